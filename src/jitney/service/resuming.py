"""Gives a new dispatcher the rides and shifts that are under way, from their stored records."""

from collections.abc import Mapping

import numpy as np

from jitney.dispatch import meeting, progress, tracking
from jitney.dispatch.engine import Engine
from jitney.dispatch.intake import Vetted
from jitney.dispatch.restoring import SavedLeg, restore_legs, restore_route
from jitney.routing.records import DROPOFF, NEVER, NOBODY, OFF_DUTY, ON_DUTY, PICKUP, SILENT
from jitney.service.records import CarRecord, Changes, PositionRecord, RideRecord, to_row

_DUTIES = {"on_duty": ON_DUTY, "silent": SILENT, "off_duty": OFF_DUTY}


def resume(engine: Engine, known: Changes) -> None:
    """A restart loses only the demand that rebalancing remembers, and idle cars' moves."""
    cars = [car for car in known.cars.values() if car.status != "off_duty" or car.stops]
    rides = [ride for ride in known.rides.values() if ride.ended is None]
    if cars:
        resume_cars(engine, cars, known.positions)
    legs = resume_rides(engine, rides, cars) if rides else {}
    for car in cars:
        stops = [
            (
                legs[stop.rider][(stop.leg or 1) - 1],
                PICKUP if stop.action == "pickup" else DROPOFF,
                stop.time,
            )
            for stop in car.stops
            if stop.rider
        ]
        restore_route(engine, engine.driver_rows[car.id], stops)
    engine.journal.discard()


def resume_cars(
    engine: Engine, cars: list[CarRecord], positions: Mapping[str, PositionRecord]
) -> None:
    """With no riders as yet."""
    rows = engine.add_drivers(Vetted([to_row(car.shift, id=car.id) for car in cars]), True, 0)
    tracking.start_shifts(engine, rows)
    new = engine.state.cars
    for row, car in zip(rows.tolist(), cars, strict=True):
        last = positions[car.id]
        if car.left is not None:
            progress.note_leaving(engine.state.plan, row, car.left)
        new.break_time[row] *= not car.rested
        tracking.position(engine, row, last.lat, last.lon, last.time)
        new.duty[row], new.done[row] = _DUTIES[car.status], car.status == "off_duty"
        new.paid[row], new.used[row] = car.earned, car.earned or any(s.rider for s in car.driven)
        new.started[row] |= new.used[row] and car.shift.carpool
        new.between_stops[row], new.carried[row] = False, new.used[row]
        if new.has_conditions[row]:
            engine.unmeasured += [(row, stop.lat, stop.lon) for stop in car.driven]


def resume_rides(
    engine: Engine, rides: list[RideRecord], cars: list[CarRecord]
) -> dict[str, list[int]]:
    """Gives the rows of each ride's legs. Limits of 0 are worked out anew."""
    given = [
        to_row(r.trip, id=r.id, requested=r.requested, quote=r.quote, earliest=r.ready)
        for r in rides
    ]
    rows, legs = engine.add_riders(Vetted(given)), engine.state.legs
    for ride, row in zip(rides, rows.tolist(), strict=True):
        if ride.pickup_point or ride.dropoff_point or (ride.legs and legs.max_walk[row]):
            meeting.fix(engine.state, row, ride.meeting)
    anew = [not ride.arrive_by for ride in rides]
    legs.pickup_by[rows] = np.where(anew, legs.pickup_by[rows], [ride.pickup_by for ride in rides])
    legs.deadline[rows] = np.where(anew, legs.deadline[rows], [ride.arrive_by for ride in rides])
    legs.area_closes[rows[[ride.deserted for ride in rides]]] = NEVER
    legs.warned[rows] = [ride.warned or -NEVER for ride in rides]
    engine.state.close_windows(legs, rows)
    engine.request(rows, rides[-1].requested)
    promises = engine.bookings.promises
    promises.rows.doubted[rows] = [ride.reason_code is not None for ride in rides]
    for ride, row in zip(rides, rows.tolist(), strict=True):
        if ride.window is not None:
            promises.make_firm(row, ride.window)
    engine.bookings.put_first(rows[[ride.deserted for ride in rides]])
    due = {(s.rider, s.leg): s.time for car in cars for s in car.stops if s.action == "pickup"}
    return {
        ride.id: restore_legs(engine, row, _saved_legs(ride, engine.driver_rows, due))
        for ride, row in zip(rides, rows.tolist(), strict=True)
    }


def _saved_legs(
    ride: RideRecord, cars: dict[str, int], due: dict[tuple[str | None, int | None], int]
) -> list[SavedLeg]:
    saved = [
        SavedLeg(
            NOBODY if leg.dropped_off is not None else cars[leg.driver],
            (leg.origin_lat, leg.origin_lon, leg.destination_lat, leg.destination_lon),
            leg.meters,
            due.get((ride.id, number)),
            leg.picked_up,
            leg.dropped_off,
        )
        for number, leg in enumerate(ride.legs, 1)
    ]
    if saved and (rest := ride.legs[-1].onward_meters) is not None:  # It still needs a car.
        ends = *saved[-1].ends[2:], *ride.meeting.dropoff[:2]
        saved.append(SavedLeg(NOBODY, ends, rest, None, None, None))
    return saved
