"""A rider and a driver as the engine sees them now: E-CARGO's agent and role."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from jitney.roads.base import Ints, as_ints
from jitney.routing.records import (
    ABOARD,
    ARRIVED,
    CANCELLED,
    DROPOFF,
    NOBODY,
    OPEN,
    PICKUP,
    REFUSED,
    UNKNOWN,
    Leg,
)
from jitney.routing.state import State
from jitney.search import candidates
from jitney.search.shortlists import Fleet

RideStatus = Literal["waiting", "matched", "riding", "served", "unserved", "cancelled"]
_ENDINGS: dict[int, RideStatus] = {ARRIVED: "served", REFUSED: "unserved", CANCELLED: "cancelled"}


@dataclass(frozen=True, kw_only=True)
class MeetingPoint:
    """Where a rider is met or left, away from their own place."""

    lat: float
    lon: float
    walk_seconds: int
    name: str | None = None
    """That of a stop in the table of `meeting_points`."""


@dataclass(frozen=True, kw_only=True)
class RiderView:
    """Where a rider stands."""

    status: str
    """``waiting``, ``matched``, ``riding``, ``served``, ``unserved`` or ``cancelled``."""
    quote: float | None
    """None until their request is known."""
    driver: str | None
    """The paper's Rc: the driver whom they are with, or are waiting for."""
    later_drivers: tuple[str, ...]
    """The paper's Rp: the drivers whom they will change to."""
    companions: tuple[str, ...]
    """The paper's Ng: the riders who are to share the present driver's car with them."""
    pickup_point: MeetingPoint | None = None
    """Where they are to walk to, once they have a car. None if they are met at their door."""
    dropoff_point: MeetingPoint | None = None


@dataclass(frozen=True, kw_only=True)
class DriverView:
    """Where a driver stands."""

    matched_riders: tuple[str, ...]
    """The paper's Ac: those aboard or to be picked up, in order of dropoff."""
    possible_riders: tuple[str, ...]
    """The paper's Ap: riders not yet picked up, any one of whom would fit into the route."""
    aboard: tuple[str, ...]


def rider_status(state: State, rider: int) -> RideStatus:
    chain = state.chain(rider)
    first, last = int(state.legs.status[chain[0]]), int(state.legs.status[chain[-1]])
    if last in _ENDINGS:
        return _ENDINGS[last]
    if first != OPEN and first != UNKNOWN:
        return "riding"
    return "waiting" if state.legs.car[chain[0]] == NOBODY else "matched"


def view_rider(state: State, rider: int) -> RiderView:
    legs, chain = state.legs, state.chain(rider)
    ahead = [leg for leg in chain if legs.status[leg] != ARRIVED and legs.car[leg] != NOBODY]
    drivers = state.ids(state.cars.person[legs.car[ahead]])
    return RiderView(
        status=rider_status(state, rider),
        quote=None if legs.status[rider] == UNKNOWN else int(legs.fare[rider]) / 100,
        driver=drivers[0] if drivers else None,
        later_drivers=tuple(drivers[1:]),
        companions=_riders(state, _companions(state, ahead[0])) if ahead else (),
        pickup_point=meeting_point(state, rider, boards=True),
        dropoff_point=meeting_point(state, rider, boards=False),
    )


def meeting_point(state: State, rider: int, boards: bool) -> MeetingPoint | None:
    """One that the rider has been told of."""
    leg: Leg = state.legs.rows[rider]
    if not leg.told:
        return None
    lat, lon, walk = (
        (leg.origin_lat, leg.origin_lon, leg.walk_to)
        if boards
        else (leg.destination_lat, leg.destination_lon, leg.walk_from)
    )
    name = None
    if (stops := state.roads.given_stops) is not None:
        (row,) = stops.find(np.array([lat]), np.array([lon]), as_ints([NOBODY]))
        name = stops.names[row] if row != NOBODY else None
    elif not walk:
        return None
    return MeetingPoint(lat=float(lat), lon=float(lon), walk_seconds=int(walk), name=name)


def view_driver(state: State, car: int, open_legs: Ints) -> DriverView:
    route = state.route(car)
    matched = route.leg[route.action == DROPOFF]
    others = open_legs[:0] if state.cars.done[car] else open_legs[~np.isin(open_legs, matched)]
    with Fleet(state, np.array([car])).batch(others, 1) as options:
        options.car[:] = car
        candidates.reprice(state.plan, others, options.rows)
    return DriverView(
        matched_riders=_riders(state, matched),
        possible_riders=_riders(state, others[np.isfinite(options.cost[:, 0])]),
        aboard=_riders(state, matched[state.legs.status[matched] == ABOARD]),
    )


def _companions(state: State, leg: int) -> Ints:
    route = state.route(state.legs.car[leg])
    stops = list(enumerate(zip(route.action.tolist(), route.leg.tolist(), strict=True)))
    boards = {other: k for k, (action, other) in stops if action == PICKUP}
    alights = {other: k for k, (action, other) in stops if action == DROPOFF}
    met = [
        other
        for other, k in alights.items()
        if other != leg and boards.get(leg, 0) < k and boards.get(other, 0) < alights[leg]
    ]
    return np.array(met, np.int64)


def _riders(state: State, legs: Ints) -> tuple[str, ...]:
    return tuple(dict.fromkeys(state.ids(state.legs.person[legs])))
