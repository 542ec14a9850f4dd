"""The price that a rider is told before matching. All amounts are whole cents."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jitney.model.tariff import COST_SPLITS, Tariff

Cents = NDArray[np.int64]


def shares_costs(tariff: Tariff) -> bool:
    """Whether riders share the driver's costs, rather than pay fares."""
    return tariff.split in COST_SPLITS


def quote(
    tariff: Tariff, seconds: ArrayLike, meters: ArrayLike, alone: ArrayLike, surge: ArrayLike
) -> Cents:
    """The most that each rider will pay, from their direct trip.

    Under cost sharing it is what driving alone would cost them.
    """
    km = np.asarray(meters) / 1000
    if shares_costs(tariff):
        return _whole(100 * tariff.cost_per_km * km)
    metered = tariff.base + tariff.per_km * km + tariff.per_minute * np.asarray(seconds) / 60
    discount = np.where(np.asarray(alone), 0.0, tariff.share_discount)
    return _whole(100 * np.maximum(metered, tariff.minimum) * np.asarray(surge) * (1 - discount))


def surge(tariff: Tariff, demand: ArrayLike, seats: ArrayLike) -> NDArray[np.float64]:
    """People who want a ride for each free seat near them, from 1 up to the tariff's cap."""
    cap = 1.0 if shares_costs(tariff) else tariff.surge_cap
    return np.clip(np.asarray(demand, np.float64) / np.maximum(seats, 1), 1.0, cap)


def driver_pay(tariff: Tariff, quote: ArrayLike) -> Cents:
    """What a quote leaves for drivers: under cost sharing, the most that they can be given."""
    cents = np.asarray(quote, np.int64)
    return cents if shares_costs(tariff) else cents - _whole(cents * tariff.commission)


def least_pay_per_km(tariff: Tariff) -> int:
    """What each km of detour must bring, if no carpool driver is to lose by sharing costs."""
    return math.ceil(100 * tariff.cost_per_km - 1e-9) if shares_costs(tariff) else 0


def _whole(cents: NDArray[np.floating]) -> Cents:
    """Rounds halves up, also those that floating point left a hair short."""
    return np.floor(cents + (0.5 + 1e-6)).astype(np.int64)
