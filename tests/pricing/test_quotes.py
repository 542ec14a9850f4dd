import numpy as np

from jitney import Tariff
from jitney.pricing.quotes import driver_pay, least_pay_per_km, quote, surge


def test_a_fare_adds_base_distance_and_time():
    assert quote(Tariff(), [600], [5000], [False], [1.0]).tolist() == [250 + 600 + 300]


def test_the_minimum_applies_before_surge_and_discount():
    tariff = Tariff(share_discount=0.25, surge_cap=3)
    assert quote(tariff, [1, 1], [1, 1], [True, False], [2.0, 2.0]).tolist() == [1000, 750]


def test_half_a_cent_rounds_up_despite_floating_point():
    tariff = Tariff(base=1.005, per_km=0, per_minute=0, minimum=0)
    assert quote(tariff, 0, 0, True, 1.0) == 101


def test_surge_follows_demand_over_seats_between_one_and_the_cap():
    factors = surge(Tariff(surge_cap=2), np.array([0, 3, 6, 50, 9]), np.array([0, 8, 4, 4, 0]))
    assert factors.tolist() == [1, 1, 1.5, 2, 2]


def test_cost_sharing_quotes_the_cost_of_driving_alone_and_takes_no_commission():
    tariff = Tariff(split="equal", cost_per_km=0.2, surge_cap=3, share_discount=0.5)
    assert surge(tariff, [9], [1]).tolist() == [1]
    assert quote(tariff, [600], [5000], [False], [1.0]).tolist() == [100]
    assert driver_pay(tariff, [100]).tolist() == [100]


def test_only_cost_sharing_sets_a_least_pay():
    assert least_pay_per_km(Tariff()) == 0
    assert least_pay_per_km(Tariff(split="equal", cost_per_km=0.07)) == 7
    assert least_pay_per_km(Tariff(split="equal", cost_per_km=0.125)) == 13
