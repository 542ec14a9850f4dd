"""Takes a ride back to an earlier state, or gives it another form. The dispatcher drops the ride
and is given its new record, as after a restart."""

from dataclasses import replace
from typing import Any

from jitney.dispatch import incidents, seats
from jitney.dispatch.engine import Engine
from jitney.dispatch.seats import Seat
from jitney.dispatch.tracking import Conflict, Report
from jitney.service import resuming, settling
from jitney.service.ledger import Ledger
from jitney.service.records import CarRecord, LegRecord, RideRecord

ANEW: dict[str, Any] = {"pickup_by": 0, "arrive_by": 0}
"""In place of a ride's limits: they are to count from when it is `ready`."""


def enter(ledger: Ledger, ride: RideRecord, seat: Seat | None, now: int) -> RideRecord:
    """Put this record in place of the ride's. It has only the legs that are over."""

    def command(engine: Engine) -> None:
        _readmit(engine, ride)
        if seat is not None:
            seats.take(engine, seat, now)

    had_car = len(ledger.rides[ride.id].legs) > len(ride.legs)
    ledger.put_ride(ride)
    told = {"requested": None} | ({"matched": "reassigned"} if had_car else {})
    ledger.run(command, now, reroutes=True, told=told)
    return ledger.rides[ride.id]


def reopened(ride: RideRecord, legs: int | None = None, **news: Any) -> RideRecord:
    """A ride that waits for a car again, after so many of its legs, or all that are over."""
    done = tuple(leg for leg in ride.legs if leg.dropped_off is not None)[:legs]
    blank = dict.fromkeys(("ended", "reason_code", "reason", "reported_by", "warned", "correction"))
    news = blank | news
    return replace(ride, legs=done, arrived=False, corrected=False, **news)


def collect(
    ledger: Ledger, ride: RideRecord, car: CarRecord, now: int, report: Report
) -> RideRecord:
    """Give a ride back to a driver who has picked the rider up, even if it has ended since."""
    if ride.ended is None:
        return _board(ledger, ride, car, now, report, {"matched": "reassigned"})
    ledger.tell(time=now, kind="reopened", rider=ride.id, reason="a driver had picked them up")
    told = {"requested": None, "matched": "reassigned"}
    return _board(ledger, reopened(ride), car, now, Report(report.when(now)), told, anew=True)


def put_back_aboard(ledger: Ledger, ride: RideRecord, now: int) -> RideRecord:
    """Take back a ride's last dropoff, with its money."""
    leg, number = ride.begun[-1], len(ride.begun)
    if (car := ledger.cars.get(leg.driver)) is None or not leg.is_by(car):
        raise Conflict("that driver has begun another shift; correct the fare instead")
    if not can_take_back(car, leg):
        raise Conflict("the car's costs have been shared already; correct the fare instead")
    car = forget_stops(car, ride.id, number)
    ledger.put_car(car := replace(car, earned=car.earned - (leg.fare - leg.commission)))
    kind = "undone" if ride.ended is None else "reopened"
    ledger.tell(time=now, kind=kind, rider=ride.id, driver=car.id, leg=number)
    told = dict.fromkeys(("requested", "matched", "reassigned", "pickup"))
    again = reopened(ride, number - 1)
    ride = _board(ledger, again, car, now, Report(leg.picked_up), told, anew=True)
    return ledger.put_ride(
        replace(ride, legs=(*again.legs, settling.as_agreed(ride.legs[-1], leg)))
    )


def can_take_back(car: CarRecord, leg: LegRecord) -> bool:
    """Shared costs cannot be, since they have set other riders' fares."""
    return not (leg.settled and settling.shares(car))


def forget_stops(car: CarRecord, ride: str, number: int) -> CarRecord:
    """The car still drove there, but no longer for this leg."""
    driven = tuple(
        replace(stop, action="via", rider=None, leg=None)
        if (stop.rider, stop.leg) == (ride, number)
        else stop
        for stop in car.driven
    )
    return replace(car, driven=driven)


def _board(
    ledger: Ledger,
    ride: RideRecord,
    car: CarRecord,
    now: int,
    report: Report,
    told: Any,
    anew: bool = False,
) -> RideRecord:
    position = ledger.positions[car.id]
    if car.id not in ledger.engine.driver_rows:  # It is empty, so there is room.
        report = Report(report.when(now))

    def command(engine: Engine) -> None:
        if car.id not in engine.driver_rows:
            resuming.resume_cars(engine, [car], {car.id: position})
            engine.journal.discard()
        if anew:
            _readmit(engine, ride)
        incidents.collect(
            engine, engine.rider_rows[ride.id], engine.driver_rows[car.id], now, report
        )

    if anew:
        ledger.put_ride(ride)
    ledger.run(command, now, reroutes=True, told=told)
    return ledger.rides[ride.id]


def _readmit(engine: Engine, ride: RideRecord) -> None:
    incidents.discard(engine, ride.id)
    resuming.resume_rides(engine, [ride], [])
