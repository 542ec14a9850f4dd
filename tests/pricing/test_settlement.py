from hypothesis import given
from hypothesis import strategies as st

from jitney import Tariff
from jitney.pricing.quotes import driver_pay
from jitney.pricing.settlement import Share, apportion, settle_ride

cents = st.integers(0, 10**12)
lengths = st.lists(st.integers(0, 10**7), min_size=1, max_size=6)


def test_a_transfer_splits_pay_and_commission_by_distance():
    shares = settle_ride(Tariff(commission=0.2), 1000, [3000, 1000])
    assert shares == [Share(750, 600, 150), Share(250, 200, 50)]


@given(cents, lengths)
def test_parts_add_up_and_stay_within_a_cent_of_their_proportion(amount, weights):
    parts = apportion(amount, weights)
    weights = weights if any(weights) else [1] * len(weights)
    assert sum(parts) == amount
    for part, weight in zip(parts, weights, strict=True):
        assert abs(part * sum(weights) - amount * weight) < sum(weights)


@given(cents, lengths, st.floats(0, 1))
def test_a_ride_balances_and_gives_each_driver_what_the_engine_counted_on(quote, legs, commission):
    tariff = Tariff(commission=commission)
    shares = settle_ride(tariff, quote, legs)
    assert sum(share.fare for share in shares) == quote
    for share, meters in zip(shares, legs, strict=True):
        assert share.fare == share.pay + share.commission
        assert share.commission >= 0
        assert share.pay >= int(driver_pay(tariff, quote)) * meters // max(sum(legs), 1)
