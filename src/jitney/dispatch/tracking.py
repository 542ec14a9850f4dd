"""Commands for real drivers, who report one at a time, in coordinates, and not always in turn.

None of them reads the roads. `placing` does that for them, at the start of the next round.
"""

import math

import numpy as np

from jitney._jit import lean_kernel
from jitney.dispatch import journal, progress
from jitney.dispatch.engine import Engine
from jitney.dispatch.progress import Visits
from jitney.dispatch.reasons import Reason
from jitney.model.events import EventKind
from jitney.roads.metric import EARTH_RADIUS_M
from jitney.routing.compatibility import NONE, company
from jitney.routing.records import (
    ABOARD,
    BEFORE_DRIVE,
    BREAK,
    DROPOFF,
    END,
    NEVER,
    NOBODY,
    OFF_DUTY,
    ON_DUTY,
    PICKUP,
    SILENT,
    SKIPPED,
    STALE,
    VIA,
    Car,
    Leg,
    Plan,
)
from jitney.routing.room import capacity, has_space, load_of, update_loads

SILENCES_TO_LEAVE = 10
"""A driver who stays silent for this many times the limit is taken off duty."""
ARRIVED_METERS = 100


class Conflict(Exception):
    """A report that does not fit what is known. Nothing was changed."""


def position(engine: Engine, c: int, lat: float, lon: float, now: int) -> None:
    """Take where a driver is."""
    route = engine.state.route(c)
    car: Car = engine.state.cars.rows[c]
    ahead = route.place[1:][route.action[1:] != SKIPPED]
    _move(engine, c, lat, lon, ahead[0] if len(ahead) else car.goal, now)
    car.between_stops = True
    at_end = _is_near(car, car.destination_lat, car.destination_lon)
    car.started |= not (
        _is_near(car, car.origin_lat, car.origin_lon) or (at_end and not car.carpool)
    )
    if car.started and car.left == NEVER:
        progress.note_leaving(engine.state.plan, c, now)
    if car.goal != NOBODY and _is_near(car, car.goal_lat, car.goal_lon):
        car.goal = NOBODY
    if car.started and at_end and not car.carpool and len(ahead) == 1:
        _visit(engine, c, END, NOBODY, now)


def pickup(engine: Engine, rider: int, driver: int | None, now: int) -> None:
    """Board a rider, also out of turn if there is room. Any driver's report if `driver` is None."""
    state, row = engine.state, _next_leg(engine, rider, driver)
    leg: Leg = state.legs.rows[row]
    c = int(leg.car)
    if not _can_board(state.plan, c, row):
        raise Conflict("the party cannot ride with those aboard; follow the order of the stops")
    _move(engine, c, leg.origin_lat, leg.origin_lon, leg.origin, now)
    _visit(engine, c, PICKUP, row, now)
    if not _all_can_board(state.plan, c):
        # Out of turn, they are in the way of later riders unless they leave first.
        route = state.route(c)[1:]
        route[:] = route[np.argsort(route.leg != row, kind="stable")]
        route.seconds[:] = STALE
        _all_can_board(state.plan, c)


def dropoff(engine: Engine, rider: int, driver: int | None, now: int) -> None:
    """Let out a rider who is aboard."""
    legs = engine.state.legs
    aboard = [row for row in engine.state.chain(rider) if legs.status[row] == ABOARD]
    if not aboard or driver not in (None, legs.car[aboard[0]]):
        raise Conflict("the rider is not in this car; report the pickup first")
    leg: Leg = legs.rows[aboard[0]]
    _move(engine, int(leg.car), leg.destination_lat, leg.destination_lon, leg.destination, now)
    _visit(engine, int(leg.car), DROPOFF, aboard[0], now)


def no_show(engine: Engine, rider: int, driver: int | None, now: int) -> None:
    """End a ride whose rider was not at the pickup."""
    _next_leg(engine, rider, driver)
    if (early := engine.state.legs.ready[rider] - now) > 0:
        raise Conflict(f"the rider is not due for another {early} s; wait until then")
    engine.end_ride(rider, now, (Reason.NO_SHOW, "they were not at the pickup"))


def expire_drivers(engine: Engine, now: int, silence: int, listening_since: int) -> None:
    """Find the drivers whose shift is over, and those not heard from for `silence` seconds."""
    state, cars = engine.state, engine.state.cars
    rows = np.flatnonzero(cars.duty != OFF_DUTY)
    quiet = now - np.maximum(np.maximum(cars.heard, cars.starts), listening_since)
    may_be_over = (now > cars.latest) | (cars.carpool & cars.started)
    for c in rows[(may_be_over | (quiet > silence))[rows]].tolist():
        car: Car = cars.rows[c]
        home = (
            car.carpool and car.started and _is_near(car, car.destination_lat, car.destination_lon)
        )
        if (
            (now > car.latest or home)
            and now >= car.starts
            and (state.route(c).leg == NOBODY).all()
        ):
            engine.end_shift(c, now, "the shift is over")
        elif quiet[c] > silence * SILENCES_TO_LEAVE:
            engine.end_shift(c, now, f"nothing was heard for {quiet[c]} s")
        elif quiet[c] > silence and car.duty != SILENT:
            car.duty = SILENT
            engine.journal.note_driver(journal.SILENT, now, c)


def start_breaks(engine: Engine, now: int) -> None:
    """Drivers do not report their break, so it is taken to start when it is next and due."""
    state, cars = engine.state, engine.state.cars
    rows = np.flatnonzero((cars.break_time > 0) & (cars.left < NEVER) & (cars.duty != OFF_DUTY))
    heads = state.stops[cars.first[rows]]
    idle = cars.rides[rows] == cars.carried[rows]
    is_next = (idle & ~cars.carpool[rows]) | (heads.rest == BEFORE_DRIVE)
    due = np.maximum(cars.break_earliest[rows], heads.earliest) <= now
    for c in rows[is_next & due & (cars.aboard[rows] == 0)].tolist():
        _visit(engine, c, BREAK, NOBODY, now)


def _next_leg(engine: Engine, rider: int, driver: int | None) -> int:
    """The leg that the rider is waiting to board."""
    legs, ahead = engine.state.legs, engine.bookings.ahead(rider)
    if not ahead or legs.promised_car[ahead[0]] == NOBODY:
        raise Conflict("the ride has no pickup ahead")
    riding = (legs.status[engine.state.chain(rider)] == ABOARD).any()
    if riding or driver not in (None, legs.promised_car[ahead[0]]):
        raise Conflict("the rider has another leg to finish first")
    return ahead[0]


def _move(engine: Engine, c: int, lat: float, lon: float, course: int, now: int) -> None:
    """A car whose next stop has changed since its last report turned where it then was."""
    car: Car = engine.state.cars.rows[c]
    if car.between_stops and car.course != course:
        _visit(engine, c, VIA, NOBODY, car.heard)
    car.lat, car.lon, car.heard, car.course, car.moved = lat, lon, now, course, True
    if car.duty == SILENT:
        car.duty = ON_DUTY
        engine.journal.note_driver(EventKind.ON_DUTY, now, c, lat=lat, lon=lon)


def _visit(engine: Engine, c: int, action: int, leg: int, time: int) -> None:
    car: Car = engine.state.cars.rows[c]
    visit, goal, started = Visits.blank(1), car.goal, car.started
    visit.car[0], visit.time[0], visit.action[0], visit.leg[0] = c, time, action, leg
    visit.left[0] = time if action != VIA else NEVER
    visit.planned[0], visit.lat[0], visit.lon[0] = action not in (VIA, BREAK), car.lat, car.lon
    free = engine.state.stops.earliest[car.first]
    engine.report_visits(visit)
    if action == VIA:  # It lies in the past, and may be no more than a parked car's jitter.
        car.goal, car.started, engine.state.stops.earliest[car.first] = goal, started, free
    car.between_stops = False
    if car.has_conditions:
        engine.unmeasured.append((c, car.lat, car.lon))


def _is_near(car: Car, lat: float, lon: float) -> bool:
    east = (lon - car.lon) * math.cos(math.radians(lat))
    return math.radians(math.hypot(lat - car.lat, east)) * EARTH_RADIUS_M < ARRIVED_METERS


@lean_kernel
def _can_board(plan: Plan, c: int, row: int) -> bool:
    car, leg = plan.cars[c], plan.legs[row]
    has_room = plan.stops[car.first].load + load_of(car, leg, leg.alone) <= capacity(car)
    has_room &= not leg.takes_space or has_space(plan, car, leg, 0)
    return has_room and company(plan, car, leg, 0, 0)[0] == NONE


@lean_kernel
def _all_can_board(plan: Plan, c: int) -> bool:
    car = plan.cars[c]
    fits = update_loads(plan, car)
    for k in range(1, car.count):
        stop = plan.stops[car.first + k]
        if stop.action == PICKUP:
            fits &= company(plan, car, plan.legs[stop.leg], k - 1, k - 1)[0] == NONE
    return fits
