"""Commands for real drivers, who report one at a time, in coordinates, and not always in turn.

None of them reads the roads. `placing` does that for them, at the start of the next round.
"""

import math
from typing import NamedTuple

import numpy as np

from jitney._jit import lean_kernel
from jitney.dispatch import journal, progress
from jitney.dispatch.engine import Engine
from jitney.dispatch.journal import Why
from jitney.dispatch.progress import Visits
from jitney.dispatch.reasons import Reason
from jitney.model.events import EventKind
from jitney.roads.base import Floats, Ints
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
    Legs,
    Plan,
)
from jitney.routing.room import capacity, has_space, load_of, update_loads

SILENCES_TO_LEAVE = 10
"""A driver who stays silent for this many times the limit is taken off duty."""
ARRIVED_METERS = 100
AT_PICKUP_METERS = 60
"""A rider is told that a car this near is there."""
NO_SHOW_METERS = 250
EARLY_SECONDS = 900
"""A driver cannot report a pickup longer than this before the rider is due."""
OPEN_SHIFT_SECONDS, OPEN_AHEAD_SECONDS = 10 * 3600, 4 * 3600
"""A shift with no end takes rides up to so long after its start, or from now if that is later."""
_LENGTHEN_SECONDS = 600


class Conflict(Exception):
    """A report that does not fit what is known. Nothing was changed."""


class Report(NamedTuple):
    """When and where a driver says that something happened. One with a time may come late."""

    time: int | None = None
    lat: float | None = None
    lon: float | None = None

    def when(self, now: int) -> int:
        return now if self.time is None else min(self.time, now)


UNTIMED = Report()


def start_shifts(engine: Engine, rows: Ints) -> None:
    """Put real drivers on duty. Nobody drives for ever, whether or not they name an end."""
    new = rows[engine.state.cars.latest[rows] == NEVER]
    engine.open_ended = np.append(engine.open_ended, new)
    _set_ends(engine, new, _horizon(engine, new, 0))
    engine.start_shifts(rows)


def take_position(engine: Engine, c: int, report: Report, now: int) -> None:
    """Take the position of a report that has one, unless a later one is known."""
    time = report.when(now)
    is_news = time == now or time >= engine.state.cars.heard[c]
    if report.lat is not None and report.lon is not None and is_news:
        position(engine, c, report.lat, report.lon, time)
        if now - time < _LENGTHEN_SECONDS:
            _note_arrivals(engine, c, now)


def position(engine: Engine, c: int, lat: float, lon: float, now: int) -> None:
    """Take where a driver is. Most requests are these, and columns read faster than a record."""
    cars, stops = engine.state.cars, engine.state.stops
    ahead = [k for k in _stops_of(engine, c)[1:] if stops.action[k] != SKIPPED]
    _move(engine, c, lat, lon, stops.place[ahead[0]] if ahead else cars.goal[c], now)
    cars.between_stops[c] = True

    def is_near(lats: Floats, lons: Floats) -> bool:
        return meters_apart(lat, lon, lats[c], lons[c]) < ARRIVED_METERS

    at_depot = not cars.carpool[c] and is_near(cars.destination_lat, cars.destination_lon)
    if not (cars.started[c] or at_depot or is_near(cars.origin_lat, cars.origin_lon)):
        cars.started[c] = True
    if cars.started[c] and cars.left[c] == NEVER:
        progress.note_leaving(engine.state.plan, c, now)
    if cars.goal[c] != NOBODY and is_near(cars.goal_lat, cars.goal_lon):
        cars.goal[c] = NOBODY
    if cars.started[c] and at_depot and len(ahead) == 1:
        _visit(engine, c, END, NOBODY, now)


def arrive(
    engine: Engine, rider: int, driver: int | None, now: int, report: Report = UNTIMED
) -> None:
    """Tell a rider that their car is there, as its driver says."""
    row = _next_leg(engine, rider, driver)
    check_time(engine.state.legs.ready[rider], now)
    _tell_arrival(engine, row, now)


def pickup(
    engine: Engine, rider: int, driver: int | None, now: int, report: Report = UNTIMED
) -> None:
    """Board a rider, also out of turn. If `driver` is None, the operator says so."""
    row = _next_leg(engine, rider, driver)
    if driver is not None:
        check_time(engine.state.legs.ready[rider], report.when(now))
    check_room(engine, int(engine.state.legs.car[row]), row, report)
    board(engine, row, now, report)


def check_room(engine: Engine, c: int, row: int, report: Report) -> None:
    """A timed report needs no room, since the dropoffs that made room may be yet to come in."""
    if report.time is None and not _can_board(engine.state.plan, c, row):
        raise Conflict("the party cannot ride with those aboard; follow the order of the stops")


def board(engine: Engine, row: int, now: int, report: Report) -> None:
    """Make the pickup of a leg that has a car."""
    state = engine.state
    leg: Leg = state.legs.rows[row]
    out = leg.known if leg.before == NOBODY else state.legs.dropped_off[leg.before]
    c, time = int(leg.car), min(max(report.when(now), int(out)), now)
    _make_stop(engine, PICKUP, row, time, now)
    if not _all_can_board(state.plan, c):
        # Out of turn, they are in the way of later riders unless they leave first.
        route = state.route(c)[1:]
        route[:] = route[np.argsort(route.leg != row, kind="stable")]
        route.seconds[:] = STALE
        _all_can_board(state.plan, c)


def dropoff(
    engine: Engine, rider: int, driver: int | None, now: int, report: Report = UNTIMED
) -> None:
    """Let out a rider who is aboard."""
    legs = engine.state.legs
    aboard = [row for row in engine.state.chain(rider) if legs.status[row] == ABOARD]
    if not aboard or driver not in (None, legs.car[aboard[0]]):
        raise Conflict("the rider is not in this car; report the pickup first")
    alight(engine, aboard[0], now, report)


def alight(engine: Engine, row: int, now: int, report: Report = UNTIMED) -> None:
    """Make the dropoff of a leg that is aboard."""
    time = max(report.when(now), int(engine.state.legs.picked_up[row]))
    _make_stop(engine, DROPOFF, row, min(time, now), now)


def no_show(
    engine: Engine, rider: int, driver: int | None, now: int, report: Report = UNTIMED
) -> None:
    """End a ride whose rider was not at the pickup. A driver must have been there."""
    state, row = engine.state, _next_leg(engine, rider, driver)
    due = (state.legs.opens if state.legs.walk_to[rider] else state.legs.ready)[rider]
    if (early := due - report.when(now)) > 0:
        raise Conflict(f"the rider is not due for another {early} s; wait until then")
    leg: Leg = state.legs.rows[row]
    car: Car = state.cars.rows[leg.car]
    _, lat, lon = report
    lat, lon = (car.lat, car.lon) if lat is None or lon is None else (lat, lon)
    away = meters_apart(lat, lon, leg.origin_lat, leg.origin_lon)
    if driver is not None and away > NO_SHOW_METERS:
        raise Conflict(
            f"the car is {away:.0f} m from the pickup; go there and send its position, "
            "or ask the dispatcher"
        )
    engine.end_ride(rider, now, (Reason.NO_SHOW, "they were not at the pickup"))


def expire_drivers(engine: Engine, now: int, silence: int, listening_since: int) -> None:
    """Find the drivers whose shift is over, and those not heard from for `silence` seconds."""
    state, cars = engine.state, engine.state.cars
    ends = _horizon(engine, engine.open_ended, now)
    longer = ends > cars.latest[engine.open_ended] + _LENGTHEN_SECONDS
    _set_ends(engine, engine.open_ended[longer], ends[longer])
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
            engine.end_shift(c, now, f"nothing was heard for {quiet[c]} s", Reason.DRIVER_SILENT)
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
    if not riding and driver is not None and driver not in legs.promised_car[ahead]:
        raise Conflict("the ride has gone to another driver")
    if riding or driver not in (None, legs.promised_car[ahead[0]]):
        raise Conflict("the rider has another leg to finish first")
    return ahead[0]


def _horizon(engine: Engine, rows: Ints, now: int) -> Ints:
    cars = engine.state.cars
    ends = np.maximum(cars.starts[rows] + OPEN_SHIFT_SECONDS, now + OPEN_AHEAD_SECONDS)
    return ends + cars.own_seconds[rows]


def _set_ends(engine: Engine, rows: Ints, ends: Ints) -> None:
    cars, stops = engine.state.cars, engine.state.stops
    last = cars.first[rows] + cars.count[rows] - 1
    cars.latest[rows] = ends
    stops.closes[last] = np.where(stops.action[last] == END, ends, stops.closes[last])
    cars.relaxed[rows] |= cars.count[rows] > 1 + cars.has_end[rows]


def check_time(ready: int, time: int) -> None:
    """Refuse a driver's report that is far too early for a rider."""
    if (early := ready - time) > EARLY_SECONDS:
        raise Conflict(
            f"the rider is not due for another {early // 60} minutes; "
            "wait, or ask the dispatcher to report it"
        )


def _stops_of(engine: Engine, c: int) -> range:
    """The rows of a route, with the head first."""
    cars = engine.state.cars
    return range(cars.first[c], cars.first[c] + cars.count[c])


def _note_arrivals(engine: Engine, c: int, now: int) -> None:
    """The next stops are made here if they lie here."""
    cars, legs, stops = engine.state.cars, engine.state.legs, engine.state.stops
    for k in _stops_of(engine, c):
        if (row := int(stops.leg[k])) != NOBODY:
            place = _place_of(legs, row, stops.action[k])
            if meters_apart(cars.lat[c], cars.lon[c], *place) > AT_PICKUP_METERS:
                return
            if stops.action[k] == PICKUP and legs.ready[row] - now <= EARLY_SECONDS:
                _tell_arrival(engine, row, now)


def _tell_arrival(engine: Engine, row: int, now: int) -> None:
    leg: Leg = engine.state.legs.rows[row]
    known = engine.bookings.promises.rows
    if (known.met[leg.rider], known.met_car[leg.rider]) != (row, leg.car):
        known.met[leg.rider], known.met_car[leg.rider] = row, leg.car
        driver = engine.state.cars.person[leg.car]
        engine.journal.note_riders(journal.ARRIVED, now, [row], driver=driver, leg=leg.number)


def _place_of(legs: Legs, row: int, action: int) -> tuple[float, float]:
    if action == PICKUP:
        return legs.origin_lat[row], legs.origin_lon[row]
    return legs.destination_lat[row], legs.destination_lon[row]


def _make_stop(engine: Engine, action: int, row: int, time: int, now: int) -> None:
    """The car is there, unless it has been heard of since."""
    leg: Leg = engine.state.legs.rows[row]
    c = int(leg.car)
    if time < min(engine.state.cars.heard[c], now):
        return visit_unseen(engine, c, action, row, time)
    course = leg.origin if action == PICKUP else leg.destination
    _move(engine, c, *_place_of(engine.state.legs, row, action), course, time)
    _visit(engine, c, action, row, time)


def visit_unseen(
    engine: Engine, c: int, action: int, row: int, time: int, why: Why | None = None
) -> None:
    """Make a stop that says nothing of where the car is now."""
    car: Car = engine.state.cars.rows[c]
    here = car.lat, car.lon, car.between_stops
    car.lat, car.lon = _place_of(engine.state.legs, row, action)
    _visit(engine, c, action, row, time, why)
    car.lat, car.lon, car.between_stops = here
    car.moved = True


def _move(engine: Engine, c: int, lat: float, lon: float, course: int, now: int) -> None:
    """A car whose next stop has changed since its last report turned where it then was."""
    cars = engine.state.cars
    if cars.between_stops[c] and cars.course[c] != course:
        _visit(engine, c, VIA, NOBODY, cars.heard[c])
    cars.lat[c], cars.lon[c], cars.heard[c] = lat, lon, now
    cars.course[c], cars.moved[c] = course, True
    if cars.duty[c] == SILENT:
        cars.duty[c] = ON_DUTY
        engine.journal.note_driver(EventKind.ON_DUTY, now, c, lat=lat, lon=lon)


def _visit(
    engine: Engine, c: int, action: int, leg: int, time: int, why: Why | None = None
) -> None:
    car: Car = engine.state.cars.rows[c]
    visit, goal, started = Visits.blank(1), car.goal, car.started
    visit.car[0], visit.time[0], visit.action[0], visit.leg[0] = c, time, action, leg
    visit.left[0] = time if action != VIA else NEVER
    visit.planned[0], visit.lat[0], visit.lon[0] = action not in (VIA, BREAK), car.lat, car.lon
    free = engine.state.stops.earliest[car.first]
    engine.report_visits(visit, why)
    if action == VIA:  # It lies in the past, and may be no more than a parked car's jitter.
        car.goal, car.started, engine.state.stops.earliest[car.first] = goal, started, free
    car.between_stops = False
    if car.has_conditions:
        engine.unmeasured.append((c, car.lat, car.lon))


def meters_apart(lat: float, lon: float, other_lat: float, other_lon: float) -> float:
    """In a straight line, for points in one town."""
    east = ((other_lon - lon + 180) % 360 - 180) * math.cos(math.radians(other_lat))
    return math.radians(math.hypot(other_lat - lat, east)) * EARTH_RADIUS_M


def _is_near(car: Car, lat: float, lon: float) -> bool:
    return meters_apart(car.lat, car.lon, lat, lon) < ARRIVED_METERS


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
