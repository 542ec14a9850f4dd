"""Cost sharing: those in a car split its fuel and tolls, and the platform takes nothing."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jitney.model.tariff import Tariff
from jitney.pricing.quotes import quote
from jitney.pricing.settlement import apportion
from jitney.pricing.shapley import shapley_meters

Distance = Callable[[NDArray[np.int64], NDArray[np.int64]], NDArray[np.int64]]
"""The direct meters between pairs of a route's points, each given by its number."""

_WEIGHT_STEPS = 2**40


class Route(NamedTuple):
    """A finished route. Point 0 is where it starts, and point k ends the k-th stretch."""

    stretches: Sequence[int]
    """The meters of each. A carpool driver's last one ends at their destination."""
    own_meters: int | None = None
    """A carpool driver's direct trip. None for a fleet car, whose driver bears no share."""
    tolls: int = 0
    min_pay_per_km: int = 0


class Passenger(NamedTuple):
    """One party's leg of a route."""

    board: int
    alight: int
    """The numbers of the points."""
    party: int
    meters: int
    """The direct way from boarding to alighting."""
    ceiling: int
    """The most that they may pay: their quote, or this leg's `fare` from `settle_ride`."""


def settle_shift(
    tariff: Tariff, route: Route, rides: Sequence[Passenger], distance: Distance
) -> list[int]:
    """The cents that each ride pays, in order of boarding.

    A carpool is one tour. A fleet car ends one whenever it empties, and spreads its tolls by km.
    """
    if route.own_meters is not None:
        return settle_route(tariff, route, rides, distance)
    ends: list[int] = []
    tours: list[list[Passenger]] = []
    for ride in rides:
        if not ends or ride.board > ends[-1]:
            ends, tours = [*ends, 0], [*tours, []]
        ends[-1] = max(ends[-1], ride.alight)
        tours[-1].append(ride)
    spans = list(pairwise([0, *ends]))
    tolls = apportion(route.tolls, [sum(route.stretches[a:b]) for a, b in spans])
    fares = []
    for (start, end), tour, toll in zip(spans, tours, tolls, strict=True):
        shifted = [r._replace(board=r.board - start, alight=r.alight - start) for r in tour]
        part = Route(route.stretches[start:end], None, toll)
        fares += settle_route(tariff, part, shifted, partial(_from_point, distance, start))
    return fares


def _from_point(
    distance: Distance, start: int, a: NDArray[np.int64], b: NDArray[np.int64]
) -> NDArray[np.int64]:
    return distance(a + start, b + start)


def settle_route(
    tariff: Tariff, route: Route, rides: Sequence[Passenger], distance: Distance
) -> list[int]:
    """The cents that each ride pays the driver. Only the Shapley split asks for a `distance`.

    Nobody pays above their ceiling. The driver bears what is left, but no more than their own trip
    would have cost, and gets their least pay, as far as the ceilings allow.
    """
    if not rides:
        return []
    cost = _fuel(tariff, sum(route.stretches)) + route.tolls
    weights = _weights(tariff, route, rides, distance)
    scale = _WEIGHT_STEPS / (sum(weights) or 1)
    shares = apportion(cost, [round(weight * scale) for weight in weights])
    fares = [min(share, ride.ceiling) for share, ride in zip(shares, rides, strict=False)]

    room = [ride.ceiling - fare for ride, fare in zip(rides, fares, strict=True)]
    shortfall = min(max(_least_pay(tariff, route, cost) - sum(fares), 0), sum(room))
    return [fare + more for fare, more in zip(fares, apportion(shortfall, room), strict=True)]


def _fuel(tariff: Tariff, meters: int) -> int:
    return int(quote(tariff, 0, meters, False, 1.0))


def _least_pay(tariff: Tariff, route: Route, cost: int) -> int:
    if route.own_meters is None:
        return cost
    added = sum(route.stretches) - route.own_meters
    alone = _fuel(tariff, route.own_meters) + route.tolls
    return max(cost - alone, math.ceil(route.min_pay_per_km * added / 1000))


def _weights(
    tariff: Tariff, route: Route, rides: Sequence[Passenger], distance: Distance
) -> list[float]:
    """Each ride's part in the cost, and after them a carpool driver's."""
    travellers = list(rides)
    if route.own_meters is not None:
        travellers.append(Passenger(0, len(route.stretches), 1, route.own_meters, 0))
    if tariff.split == "distance":
        return [ride.party * ride.meters for ride in travellers]
    if tariff.split == "equal":
        return _by_stretch(route.stretches, travellers)
    meters = shapley_meters([(ride.board, ride.alight) for ride in travellers], distance)
    tolls = route.tolls / len(travellers)
    return [max(part, 0) * tariff.cost_per_km / 10 + tolls for part in meters]


def _by_stretch(stretches: Sequence[int], travellers: Sequence[Passenger]) -> list[float]:
    aboard = [0] * len(stretches)
    for ride in travellers:
        for k in range(ride.board, ride.alight):
            aboard[k] += ride.party
    return [
        ride.party * sum(stretches[k] / aboard[k] for k in range(ride.board, ride.alight))
        for ride in travellers
    ]
