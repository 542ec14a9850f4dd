"""Takes in, in batches, the stops that cars have made and where they are."""

from typing import Generic

import numpy as np

from jitney._jit import inline, lean_kernel
from jitney.dispatch.journal import CODES, Journal, Why
from jitney.model.events import EventKind
from jitney.roads.base import Floats, Ints
from jitney.roads.metric import trip
from jitney.routing.clock import departs
from jitney.routing.pay import surplus
from jitney.routing.records import (
    ABOARD,
    ARRIVED,
    BREAK,
    DROPOFF,
    END,
    NEVER,
    NOBODY,
    PICKUP,
    SKIPPED,
    STALE,
    VIA,
    Car,
    Degrees,
    Lower,
    Plan,
    Row,
    Upper,
)
from jitney.routing.room import update_loads
from jitney.routing.route import new_version, remove_stop, update_route
from jitney.routing.schedule import dropoff_by
from jitney.routing.state import State
from jitney.routing.typed import Array, Bools, Flag, Int, Real, Record

_KINDS = np.full(BREAK + 1, CODES[EventKind.VIA])
_KINDS[[PICKUP, DROPOFF, BREAK]] = [CODES[kind] for kind in ("pickup", "dropoff", "break")]


class _Visit(Record, Generic[Int, Real, Flag]):
    """A car has made a stop of its route or, if it is not `planned`, has turned or parked."""

    car: Int
    time: Int
    action: Int
    leg: Row[Int]
    planned: Flag
    place: Row[Int]
    lat: Degrees[Real]  # These two, for a via.
    lon: Degrees[Real]
    seconds: Lower[Int]  # These two since its last visit, if the driver knows them.
    meters: Lower[Int]
    took: Lower[Int]  # The real time of those seconds, which are at free flow.
    left: Upper[Int]  # When the car set off for it.
    aboard: Int  # The dispatcher's count.


class _Position(Record, Generic[Int, Flag]):
    """Where and when a car can next change course, after so many seconds since its last visit.
    It may add where it is heading, when it arrives, the seconds left and all the move's meters."""

    car: Int
    place: Int
    time: Int
    seconds: Int
    heading: Row[Int]
    arrives: Upper[Int]
    rest: Int
    meters: Int
    left: Upper[Int]
    parked: Flag


Visit = _Visit[int, float, bool]
Visits = _Visit[Ints, Floats, Bools]
Position = _Position[int, bool]
Positions = _Position[Ints, Bools]


def record_visits(state: State, journal: Journal, visits: Visits, why: Why | None = None) -> None:
    """Take stops off their routes, and write the events. It needs no travel times."""
    _complete(state.plan, visits.rows)
    legs, cars, leg, car = state.legs, state.cars, visits.leg, visits.car
    # Where a person named the place, give their coordinates rather than the junction's.
    for action, lat, lon, rows in (
        (PICKUP, legs.origin_lat, legs.origin_lon, leg),
        (DROPOFF, legs.destination_lat, legs.destination_lon, leg),
        (END, cars.destination_lat, cars.destination_lon, car),
    ):
        here = np.flatnonzero(visits.action == action)
        visits.lat[here], visits.lon[here] = lat[rows[here]], lon[rows[here]]
    rider, number = np.full((2, len(visits)), NOBODY)
    rides = leg != NOBODY
    rider[rides], number[rides] = legs.person[leg[rides]], legs.number[leg[rides]]
    journal.note(
        _KINDS[visits.action],
        visits.time,
        len(visits),
        driver=cars.person[car],
        rider=rider,
        leg=number,
        lat=visits.lat,
        lon=visits.lon,
        seconds=visits.took,
        meters=visits.meters,
        aboard=visits.aboard,
        place=visits.place,
        why=why and [why] * len(visits),
    )
    out = np.flatnonzero(visits.action == DROPOFF)
    out = out[legs.after[leg[out]] == NOBODY]
    journal.note_riders(EventKind.SERVED, visits.time[out], leg[out], why=why and [why] * len(out))


@inline
def _note_leaving(car: Car, time: int) -> None:
    """A shift's length counts from here, and a break may have fitted before."""
    if car.left == NEVER and time < NEVER:
        car.left = time
        car.break_time = 0 if time >= car.break_earliest + car.break_time else car.break_time


@lean_kernel
def note_leaving(plan: Plan, c: int, time: int) -> None:
    _note_leaving(plan.cars[c], time)


@inline
def _take_stop(plan: Plan, car: Car, visit: Visit) -> int:
    """Remove a visit's stop, and any via before it. Returns how long the car stays."""
    head, k = plan.stops[car.first], 1
    while True:
        stop = plan.stops[car.first + k]
        if stop.action == visit.action and stop.leg == visit.leg:
            break
        if stop.action in (VIA, SKIPPED):
            remove_stop(plan, car, k)
        else:
            k += 1
    head.load, head.end_cost, dwell = head.load + stop.change, stop.end_cost, stop.dwell
    if car.carpool or stop.action != END:  # A fleet car may leave its depot again.
        remove_stop(plan, car, k)
    return dwell


@lean_kernel
def _complete(plan: Plan, visits: Array[Visit]) -> None:
    for n in range(len(visits)):
        visit = visits[n]
        car = plan.cars[visit.car]
        head = plan.stops[car.first]
        head.time = head.earliest = visit.time + (
            _take_stop(plan, car, visit) if visit.planned else 0
        )
        _note_leaving(car, visit.left)
        head.parked = visit.leg != NOBODY or (head.parked and visit.seconds == 0)
        if visit.action == BREAK:
            head.time = head.earliest = visit.time + car.break_time
            car.break_time = 0
        elif visit.action == PICKUP:
            leg = plan.legs[visit.leg]
            leg.status, leg.picked_up, car.used = ABOARD, visit.time, True
            car.aboard += leg.party
            for k in range(car.first + 1, car.first + car.count if leg.max_ride < NEVER else 0):
                if plan.stops[k].leg == visit.leg:
                    plan.stops[k].closes = min(plan.stops[k].closes, dropoff_by(car, leg))
        elif visit.action == DROPOFF:
            leg = plan.legs[visit.leg]
            leg.status, leg.dropped_off = ARRIVED, visit.time
            car.aboard -= leg.party
            car.paid += leg.pay
            car.carried += 1
            car.surplus += surplus(car, leg)
        if visit.seconds >= 0:
            car.driven_seconds += visit.seconds
            car.driven_meters += visit.meters
            car.anchor = head.place = visit.place
        if visit.action != VIA or visit.place == car.goal:
            car.goal = NOBODY
        car.heading, car.lead_seconds, car.lead_meters = NOBODY, 0, 0
        car.started = car.started if visit.action == BREAK else visit.action != END
        car.done |= car.carpool and visit.action == END
        visit.aboard = car.aboard
        update_loads(plan, car)
        new_version(car)


@lean_kernel
def place_heads(plan: Plan, positions: Array[Position], cars: Ints, now: int) -> None:
    """Move the heads of routes to these positions, and bring all the cars up to the present."""
    for n in range(len(positions)):
        position = positions[n]
        car = plan.cars[position.car]
        head = plan.stops[car.first]
        head.place, head.earliest = position.place, max(position.time, head.earliest)
        car.heading, car.rest_seconds, head.parked = (
            position.heading,
            position.rest,
            position.parked,
        )
        car.arrives = position.arrives
        _note_leaving(car, position.left)
        car.started |= position.heading != NOBODY
        car.lead_seconds = position.seconds
        if car.metered:
            car.lead_meters = trip(plan.metric, car.anchor, head.place, True)[1]
        car.rest_meters = position.meters - car.lead_meters if car.metered else 0
    for c in cars:
        car = plan.cars[c]
        head = plan.stops[car.first]
        # A simulated car that is late may still be at its last stop, and has yet to drive on.
        at_stop = car.started and car.has_end and car.heard == 0 and head.earliest >= now
        head.time = head.earliest = max(head.earliest, now)
        if car.count > 1:
            plan.stops[car.first + 1].seconds = STALE
        if car.count > 1 + car.has_end:
            car.goal = NOBODY
        elif car.heading == NOBODY and not at_stop:
            # A carpool driver waits for riders, and at last goes alone.
            car.done |= now > departs(plan, car.latest, 0 if car.started else car.own_seconds)
        update_route(plan, car)
