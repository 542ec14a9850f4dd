"""A rider and a driver as the engine sees them now: E-CARGO's agent and role."""

from dataclasses import dataclass

import numpy as np

from jitney.dispatch import candidates
from jitney.dispatch.layout import (
    ABOARD,
    ARRIVED,
    CANCELLED,
    DROPOFF,
    NOBODY,
    PICKUP,
    REFUSED,
    STALE,
    UNKNOWN,
    Ints,
)
from jitney.dispatch.shortlists import Fleet
from jitney.dispatch.state import State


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


@dataclass(frozen=True, kw_only=True)
class DriverView:
    """Where a driver stands."""

    matched_riders: tuple[str, ...]
    """The paper's Ac: those aboard or to be picked up, in order of dropoff."""
    possible_riders: tuple[str, ...]
    """The paper's Ap: riders not yet picked up, any one of whom would fit into the route."""
    aboard: tuple[str, ...]


def view_rider(state: State, rider: int) -> RiderView:
    legs, chain = state.legs, state.chain(rider)
    status = legs["status"][chain]
    ahead = [leg for leg in chain if legs["status"][leg] != ARRIVED and legs["car"][leg] != NOBODY]
    if status[-1] in (ARRIVED, REFUSED, CANCELLED):
        word = {ARRIVED: "served", REFUSED: "unserved", CANCELLED: "cancelled"}[status[-1]]
    else:
        word = "riding" if status[0] in (ABOARD, ARRIVED) else "matched" if ahead else "waiting"
    drivers = [state.names[person] for person in state.cars["person"][legs["car"][ahead]]]
    return RiderView(
        status=word,
        quote=None if status[0] == UNKNOWN else int(legs["fare"][rider]) / 100,
        driver=drivers[0] if drivers else None,
        later_drivers=tuple(drivers[1:]),
        companions=_riders(state, _companions(state, ahead[0])) if ahead else (),
    )


def view_driver(state: State, car: int, open_legs: Ints) -> DriverView:
    route = state.route(car)
    matched = route["leg"][route["action"] == DROPOFF]
    others = open_legs[:0] if state.cars["gone"][car] else open_legs[~np.isin(open_legs, matched)]
    with Fleet(state, np.array([car])).batch(others, 1) as options:
        options["car"], options["version"] = car, STALE
        candidates.reprice(state.plan, others, options)
    return DriverView(
        matched_riders=_riders(state, matched),
        possible_riders=_riders(state, others[np.isfinite(options["cost"][:, 0])]),
        aboard=_riders(state, matched[state.legs["status"][matched] == ABOARD]),
    )


def _companions(state: State, leg: int) -> Ints:
    stops = list(enumerate(state.route(state.legs["car"][leg])[["action", "leg"]].tolist()))
    boards = {other: k for k, (action, other) in stops if action == PICKUP}
    alights = {other: k for k, (action, other) in stops if action == DROPOFF}
    met = [
        other
        for other, k in alights.items()
        if other != leg and boards.get(leg, 0) < k and boards.get(other, 0) < alights[leg]
    ]
    return np.array(met, np.int64)


def _riders(state: State, legs: Ints) -> tuple[str, ...]:
    return tuple(dict.fromkeys(state.names[person] for person in state.legs["person"][legs]))
