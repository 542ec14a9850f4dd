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


def settle_ride(tariff: Tariff, quote: int, legs: Sequence[int]) -> list[Share]:
    """Split a quote among a ride's legs, given the direct meters of each.

    Under cost sharing these are only ceilings, for `jitney.pricing.sharing.settle_route`.
    """
    pay = int(driver_pay(tariff, quote))
    parts = zip(apportion(pay, legs), apportion(quote - pay, legs), strict=True)
    return [Share(paid + kept, paid, kept) for paid, kept in parts]


def apportion(cents: int, weights: Sequence[int]) -> list[int]:
    """Parts that add up to `cents`, each less than a cent from its exact proportion.

    If every weight is 0, the parts are equal.
    """
    running = list(accumulate(map(int, weights if any(weights) else [1] * len(weights)), initial=0))
    total = max(running[-1], 1)
    cuts = [(2 * int(cents) * part + total) // (2 * total) for part in running]
    return [after - before for before, after in pairwise(cuts)]
