"""Who gets a rider's fare. All amounts are whole cents, and none is lost to rounding."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from jitney.model.tariff import Tariff
from jitney.pricing.quotes import driver_pay


class Share(NamedTuple):
    """The money of one leg: the rider's `fare` is the driver's `pay` plus the `commission`."""

    fare: int
    pay: int
    commission: int


def settle_leg(
    tariff: Tariff, quote: int, earlier: Sequence[Share], meters: int, onward: int | None
) -> Share:
    """A leg's part of what the earlier legs have left of a quote, by its direct meters and those
    of the legs to come. The last leg has no `onward`, and takes the rest.

    Under cost sharing it is only a ceiling, for `jitney.pricing.sharing.settle_shift`.
    """
    left = quote - sum(share.fare for share in earlier)
    pay = min(max(int(driver_pay(tariff, quote)) - sum(share.pay for share in earlier), 0), left)
    weights = [meters] if onward is None else [meters, onward]
    paid, kept = (apportion(cents, weights)[0] for cents in (pay, left - pay))
    return Share(paid + kept, paid, kept)


def settle_ride(tariff: Tariff, quote: int, legs: Sequence[int]) -> list[Share]:
    """Split a quote among a ride's legs, given the direct meters of each."""
    shares: list[Share] = []
    for n, meters in enumerate(legs, 1):
        shares.append(
            settle_leg(tariff, quote, shares, meters, sum(legs[n:]) if legs[n:] else None)
        )
    return shares


def apportion(cents: int, weights: Sequence[int]) -> list[int]:
    """Parts that add up to `cents`, each less than a cent from its exact proportion.

    If every weight is 0, the parts are equal.
    """
    running = list(accumulate(map(int, weights if any(weights) else [1] * len(weights)), initial=0))
    total = max(running[-1], 1)
    cuts = [(2 * int(cents) * part + total) // (2 * total) for part in running]
    return [after - before for before, after in pairwise(cuts)]
