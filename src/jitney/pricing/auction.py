"""The money of a ride that is given out by auction. All amounts are whole cents."""

import math

import numpy as np
from numpy.typing import ArrayLike

from jitney.model.tariff import Tariff
from jitney.pricing.quotes import Cents, driver_pay


def default_bid(tariff: Tariff) -> int:
    """For a km, of a driver who names no `min_pay_per_km`."""
    return math.ceil(100 * tariff.cost_per_km - 1e-9)


def fare_for(tariff: Tariff, pay: ArrayLike, quote: ArrayLike) -> Cents:
    """The least fare that leaves the driver this pay, or the quote if they get all it leaves."""
    pay, quote = np.asarray(pay, np.int64), np.asarray(quote, np.int64)
    low, high = np.where(pay < driver_pay(tariff, quote), pay, quote), quote
    while (low < high).any():  # A cent more of fare is never less pay, and at most a cent more.
        middle = (low + high) // 2
        enough = (driver_pay(tariff, middle) >= pay) | (low == high)
        low, high = np.where(enough, low, middle + 1), np.where(enough, middle, high)
    return high
