"""Commands for rides that do not go as planned, and for putting them right. None reads roads."""

from enum import StrEnum

import numpy as np

from jitney.dispatch import intake, seats, tracking
from jitney.dispatch.engine import Engine
from jitney.dispatch.journal import Why
from jitney.dispatch.tracking import UNTIMED, Conflict, Report
from jitney.model.events import EventKind
from jitney.roads.base import as_ints
from jitney.routing.records import (
    ABOARD,
    ARRIVED,
    CANCELLED,
    DROPOFF,
    NEVER,
    NOBODY,
    OFF_DUTY,
    OPEN,
    SPLIT,
    Car,
    Leg,
)
from jitney.routing.state import State
from jitney.search import ties
from jitney.search.transfers import add_chain

STRANDED_SECONDS = 3600
"""After a breakdown, another car is sought for so long."""
OVERDUE_SECONDS = 3600
"""A dropoff that is not reported so long after it had to happen is taken to be forgotten."""


class Incident(StrEnum):
    """Reason codes."""

    BREAKDOWN = "breakdown"
    ENDED_EARLY = "ended_early"
    DROPOFF_ASSUMED = "dropoff_assumed"


_ASSUMED = Incident.DROPOFF_ASSUMED, "the driver did not report the dropoff"


def break_down(engine: Engine, c: int, now: int, report: Report = UNTIMED) -> None:
    """End a shift where the car is. Those aboard wait there for another, ahead of everyone else.
    The times that they named no longer count: late is better than never."""
    state = engine.state
    tracking.take_position(engine, c, report, now)
    if state.cars.duty[c] != OFF_DUTY:
        engine.end_shift(c, now, "the car has broken down", Incident.BREAKDOWN)
    why = Incident.BREAKDOWN, "their car has broken down, and another is being sought"
    for row in _aboard(state, c):
        if _to_go(state, row) < tracking.ARRIVED_METERS:
            tracking.alight(engine, row, now)
            continue
        rest = _let_out(engine, row, report.when(now), why)
        legs, rider = state.legs, int(state.legs.rider[rest])
        both = [rider, rest]
        legs.ready[both] = legs.opens[both] = now
        legs.pickup_by[both], legs.pinned[both] = now + STRANDED_SECONDS, 0
        legs.deadline[both] = (
            legs.pickup_by[rest] + 2 * legs.direct[rider] + state.settings.max_delay
        )
        legs.area_closes[both] = NEVER
        legs.earliest_arrival[rest], legs.warned[rider] = -NEVER, -NEVER
        legs.ideal[rest] = now + legs.seconds[rest]
        state.close_windows(legs, as_ints([rest]))
        engine.bookings.promises.clear(as_ints([rider]))
        engine.bookings.put_first(both)
        engine.bookings.open(rest)
        engine.journal.note_riders(EventKind.DELAYED, now, [rider], why=[why])


def end_early(engine: Engine, rider: int, now: int, report: Report = UNTIMED) -> None:
    """End a ride that has begun, where the rider is."""
    state, why = engine.state, (Incident.ENDED_EARLY, "the ride was ended before its destination")
    if not (aboard := [row for row in state.chain(rider) if state.legs.status[row] == ABOARD]):
        return engine.end_ride(rider, now, why)
    tracking.take_position(engine, int(state.legs.car[aboard[0]]), report, now)
    rest = _let_out(engine, aboard[0], report.when(now), why)
    state.legs.status[rest] = ARRIVED
    engine.journal.note_riders(EventKind.SERVED, now, [rider], why=[why])


def assume_dropoffs(engine: Engine, c: int, now: int) -> None:
    """Take everyone aboard a car to have arrived."""
    for row in _aboard(engine.state, c):
        _assume_dropoff(engine, row, now)


def close_forgotten(engine: Engine, now: int) -> None:
    """Do so for those who must long be out, so that their seats and their driver are free."""
    legs = engine.state.legs
    rows = np.flatnonzero(legs.status == ABOARD)
    last = np.maximum(legs.deadline[rows], legs.picked_up[rows] + 2 * legs.direct[rows])
    for row in rows[now > last + OVERDUE_SECONDS].tolist():
        _assume_dropoff(engine, row, now)


def collect(engine: Engine, rider: int, c: int, now: int, report: Report = UNTIMED) -> None:
    """Board a rider in a car that the plan no longer has them in, as its driver did not hear."""
    state, ahead = engine.state, engine.bookings.ahead(rider)
    if not ahead or (state.legs.status[state.chain(rider)] == ABOARD).any():
        raise Conflict("another driver has picked them up; tell the dispatcher if that is wrong")
    tracking.check_room(engine, c, ahead[0], report)
    if state.legs.promised_car[row := ahead[0]] == NOBODY:
        row = engine.bookings.unseat(rider)
    state.remove_leg(row)
    route = state.route(c)
    actions = route.action[route.leg != NOBODY].tolist()
    leaving = next((n for n, action in enumerate(actions) if action != DROPOFF), len(actions))
    seats.put(state, c, row, 0, leaving, now)
    route = state.route(c)
    route.time[route.leg == row] = report.when(now) + np.array([0, state.legs.seconds[row]])
    engine.cars = engine.cars if c in engine.cars else np.append(engine.cars, c)
    state.legs.recovery[row] = 0
    engine.bookings.promise(now, as_ints([row]))
    tracking.board(engine, row, now, report)


def discard(engine: Engine, name: str) -> None:
    """Take a ride out with no event, to make way for a new form of it."""
    state = engine.state
    if (rider := engine.rider_rows.pop(name, None)) is None:
        return
    chain = state.chain(rider)
    for row in chain:
        leg: Leg = state.legs.rows[row]
        car: Car | None = state.cars.rows[leg.car] if leg.car != NOBODY else None
        if leg.status == ABOARD and car is not None:
            route = state.route(leg.car)
            route.load[0] += route.change[route.leg == row].sum()
            car.aboard -= leg.party
        if leg.status in (OPEN, ABOARD):
            state.remove_leg(row)
        elif leg.status == ARRIVED and car is not None:
            car.paid, car.carried = car.paid - leg.pay, max(car.carried - 1, 0)
    state.legs.status[[rider, *chain]] = CANCELLED
    state.legs.booking[rider] = state.legs.outward[rider] = 0
    engine.drop(rider)
    if state.has_ties:
        ties.link_rides(state)


def unpin(engine: Engine, rider: int) -> None:
    engine.state.legs.pinned[[rider, *engine.state.chain(rider)]] = 0


def _aboard(state: State, c: int) -> list[int]:
    route = state.route(c)
    rows = route.leg[route.action == DROPOFF]
    return rows[state.legs.status[rows] == ABOARD].tolist()


def _assume_dropoff(engine: Engine, row: int, now: int) -> None:
    leg: Leg = engine.state.legs.rows[row]
    time = min(int(leg.picked_up + leg.board_time + leg.seconds), now)
    tracking.visit_unseen(engine, int(leg.car), DROPOFF, row, time, _ASSUMED)


def _to_go(state: State, row: int) -> float:
    """In a straight line, from the car to the end of a leg that is aboard."""
    leg: Leg = state.legs.rows[row]
    car: Car = state.cars.rows[leg.car]
    return tracking.meters_apart(car.lat, car.lon, leg.destination_lat, leg.destination_lon)


def _let_out(engine: Engine, row: int, time: int, why: Why) -> int:
    """End a leg at its car's position. Returns a new one, for all the rest of the way.

    The leg counts as driven as far as it has brought the rider nearer, in a straight line.
    """
    state, rider = engine.state, int(engine.state.legs.rider[row])
    c, to_go = int(state.legs.car[row]), _to_go(state, row)
    if row == rider:
        row = int(add_chain(state, state.legs[[rider]])[0])
        route, legs = state.route(c), state.legs
        route.leg[route.leg == rider] = legs.after[rider] = row
        legs.status[rider], legs.mate[row] = SPLIT, NOBODY
        legs.car[rider] = legs.promised_car[rider] = NOBODY
    done, new = state.legs[[row]], state.legs[[rider]]
    ends = done.origin_lat, done.origin_lon, done.destination_lat, done.destination_lon
    left = min(to_go / max(tracking.meters_apart(*(float(x[0]) for x in ends)), 1), 1)
    later = as_ints(engine.bookings.ahead(rider))
    for name in ("meters", "seconds", "fare", "pay"):
        column = getattr(state.legs, name)
        moved = round(int(column[row]) * left)
        getattr(new, name)[0], column[row] = moved + column[later].sum(), column[row] - moved
    for leg in later.tolist():
        state.remove_leg(leg)
    state.legs.status[later] = CANCELLED
    engine.bookings.open()
    state.leg_store.free(later)
    lat, lon = state.cars.lat[c], state.cars.lon[c]
    new.origin_lat[:], new.origin_lon[:], new.origin[:] = lat, lon, NOBODY
    new.status[:], new.before[:], new.number[:] = OPEN, row, done.number + 1
    new.after[:] = new.mate[:] = new.car[:] = new.promised_car[:] = NOBODY
    new.picked_up[:] = new.max_ride[:] = NEVER
    new.max_transfers[:], new.obstacle[:], new.locked[:], new.has_preferences[:] = 0, 0, False, True
    new.prize[:] = intake.SERVING
    rest = int(state.leg_store.add(new)[0])
    legs = state.legs
    legs.after[row], legs.destination_lat[row], legs.destination_lon[row] = rest, lat, lon
    tracking.visit_unseen(engine, c, DROPOFF, row, max(time, int(legs.picked_up[row])), why)
    return rest
