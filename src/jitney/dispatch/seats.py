"""Puts a leg into a car between rounds, at a place in its route that is already decided."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from jitney._jit import lean_kernel
from jitney.dispatch.engine import Engine
from jitney.dispatch.meeting import Meeting, fix
from jitney.roads.base import as_ints
from jitney.routing.records import DROPOFF, KEPT, NO_REST, NOBODY, ON_DUTY, PICKUP, STALE, Plan
from jitney.routing.room import update_loads
from jitney.routing.route import fill_stop, new_version
from jitney.routing.state import State

Outline = list[tuple[str, int]]
"""The rider and the action of each pickup and dropoff."""


class Seat(NamedTuple):
    """Where a trial found room for a rider. It names no rows, so any copy can take it."""

    rider: str
    driver: str
    starts: int
    """Tells the driver's shifts apart."""
    others: Outline
    i: int
    j: int
    """How many pickups and dropoffs come before this one's pickup, and before its dropoff."""
    times: list[int]
    """Of all pickups and dropoffs, with its own."""
    at: tuple[float, float]
    good_until: int
    """The route keeps its limits if the car sets off from that position by this time."""
    added_meters: int
    pay: int
    """The price that its auction reached, if rides go by auction."""
    meeting: Meeting | None = None
    """At the user's stops. Without any, a rider who is seated at once is met at their door."""


def outline(state: State, car: int, without: Collection[str]) -> Outline:
    route = state.route(car)
    stops = route.leg != NOBODY
    riders = state.ids(state.legs.person[route.leg[stops]])
    pairs = zip(riders, route.action[stops].tolist(), strict=True)
    return [pair for pair in pairs if pair[0] not in without]


def are_free(engine: Engine, seats: Sequence[Seat]) -> bool:
    """Whether the cars are still as the trial found them. This is what keeps two bookings that
    were tried at once out of one seat."""
    cars, riders = engine.state.cars, {seat.rider for seat in seats}
    for seat in seats:
        c = engine.driver_rows.get(seat.driver)
        if c is None or cars.duty[c] != ON_DUTY or cars.done[c] or cars.starts[c] != seat.starts:
            return False
        if outline(engine.state, c, riders) != seat.others:
            return False
    return True


def are_fresh(engine: Engine, seats: Sequence[Seat], now: int) -> bool:
    """Whether seats that were found a moment ago can be taken without another trial."""
    cars = engine.state.cars
    return are_free(engine, seats) and all(
        now <= seat.good_until and (cars.lat[c], cars.lon[c]) == seat.at
        for seat in seats
        for c in [engine.driver_rows[seat.driver]]
    )


def take(engine: Engine, seat: Seat, now: int) -> None:
    """Give a waiting rider a seat that is free, and tell them."""
    state, c = engine.state, engine.driver_rows[seat.driver]
    if not (ahead := engine.bookings.ahead(engine.rider_rows[seat.rider])):
        return  # They were refused along with another ride.
    leg = ahead[0]
    if seat.meeting is not None:
        fix(state, leg, seat.meeting, at_doors=engine.bookings.promises.window(leg) is None)
        state.legs.walks[leg] = KEPT
    put(state, c, leg, seat.i, seat.j, now)
    route = state.route(c)
    route.time[route.leg != NOBODY], state.legs.added_meters[leg] = seat.times, seat.added_meters
    state.legs.won_by[leg], state.legs.price[leg] = c, min(seat.pay, state.legs.pay[leg])
    engine.bookings.promise(now, as_ints([leg]))
    engine.meetings.tell(now, as_ints([leg]))
    engine.seated_between_rounds = True


def put(state: State, car: int, leg: int, i: int, j: int, time: int) -> None:
    """Like `Seat`'s `i` and `j`. The next round works out the times."""
    state.make_room(as_ints([car]))
    after = [0, *np.flatnonzero(state.route(car).leg != NOBODY).tolist()]
    _put(state.plan, int(car), int(leg), after[i], after[j], int(time))


@lean_kernel
def _put(plan: Plan, c: int, row: int, i: int, j: int, time: int) -> None:
    leg, car = plan.legs[row], plan.cars[c]
    for k in range(car.count - 1, i, -1):
        plan.stops[car.first + k + (2 if k > j else 1)] = plan.stops[car.first + k]
    car.count += 2
    for k in (i + 1, j + 2):
        stop = plan.stops[car.first + k]
        fill_stop(car, stop, leg, row, PICKUP if k == i + 1 else DROPOFF)
        stop.time, stop.earliest, stop.rest = time, time, NO_REST
        if k + 1 < car.count:
            plan.stops[car.first + k + 1].seconds = STALE
    leg.car, car.goal, car.relaxed = c, NOBODY, True
    car.rides += 1
    update_loads(plan, car)
    new_version(car)
