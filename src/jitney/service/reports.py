"""What a report about a ride means, given that it may be late, doubled or out of order.

A report that repeats an earlier one changes nothing, so a client may always send it again. With a
`driver` of None, it is the operator's. The ride and that driver must be in the ledger.
"""

from collections.abc import Callable
from dataclasses import replace

from jitney.dispatch import incidents, tracking
from jitney.dispatch.engine import Engine
from jitney.dispatch.incidents import Incident
from jitney.dispatch.reasons import Reason
from jitney.dispatch.tracking import UNTIMED, Conflict, Report
from jitney.service import reopening
from jitney.service.ledger import Ledger
from jitney.service.records import CarRecord, LegRecord, RideRecord


def arrive(
    ledger: Ledger, ride: RideRecord, driver: str | None, now: int, report: Report = UNTIMED
) -> RideRecord:
    if ride.aboard or ride.ended is not None:
        return ride
    return _run(ledger, tracking.arrive, ride, driver, now, report)


def no_show(
    ledger: Ledger, ride: RideRecord, driver: str | None, now: int, report: Report = UNTIMED
) -> RideRecord:
    if ride.reason_code == Reason.NO_SHOW:
        return ride
    ended = _run(ledger, tracking.no_show, ride, driver, now, report)
    return ledger.put_ride(replace(ended, reported_by=ride.legs[len(ride.begun)].driver))


def pickup(
    ledger: Ledger, ride: RideRecord, driver: str | None, now: int, report: Report = UNTIMED
) -> RideRecord:
    ride = _board(ledger, ride, driver, now, report)
    if ride.aboard and (time := ledger.cars[ride.aboard.driver].broke_down) is not None:
        ledger.break_down(ledger.cars[ride.aboard.driver], now, Report(time))
    return ledger.rides[ride.id]


def dropoff(
    ledger: Ledger, ride: RideRecord, driver: str | None, now: int, report: Report = UNTIMED
) -> RideRecord:
    """One with a time stands for a missing pickup too."""
    own, time = _legs_of(ledger, ride, driver), report.when(now)
    if own and own[-1] is not ride.aboard:
        if not (driver and _was_out_before_breakdown(ledger, ride, own[-1], report)):
            return ride
        ride = reopening.put_back_aboard(ledger, ride, now)
    elif not own and report.time is not None:
        boarded = min(max(time - ride.trip.direct_seconds, ride.ready), time)
        ride = _board(ledger, ride, driver, now, Report(boarded))
    return _run(ledger, tracking.dropoff, ride, driver, now, report)


def _board(
    ledger: Ledger, ride: RideRecord, driver: str | None, now: int, report: Report
) -> RideRecord:
    if own := _legs_of(ledger, ride, driver):
        out, time = own[-1].dropped_off, report.time
        if out is None or (time is not None and (driver or ride.ended or time < out)):
            return ride
    if driver is not None and _has_lost(ride, ledger.cars[driver], report):
        tracking.check_time(ride.ready, report.when(now))
        return reopening.collect(ledger, ride, ledger.cars[driver], now, report)
    if ride.begun and driver not in (None, *(leg.driver for leg in ride.legs)):
        raise Conflict("another driver has picked them up; tell the dispatcher if that is wrong")
    return _run(ledger, tracking.pickup, ride, driver, now, report, boarded=ride.id)


def _legs_of(ledger: Ledger, ride: RideRecord, driver: str | None) -> list[LegRecord]:
    """Those that have begun."""
    return [leg for leg in ride.begun if driver is None or leg.is_by(ledger.cars[driver])]


def _has_lost(ride: RideRecord, car: CarRecord, report: Report) -> bool:
    """Whether the next pickup was this driver's, and they may not have heard that it is not."""
    done = len(ride.begun)
    if ride.aboard or ride.status == "served" or (car.shift.id, done + 1) not in ride.given:
        return False
    if any(leg.is_by(car) for leg in ride.legs[done : done + 1]):
        return False
    if ride.status == "cancelled" and ride.reason_code != Reason.NO_SHOW:
        return report.time is not None and report.time <= (ride.ended or 0)
    has_left = car.status == "off_duty" and car.ended_by != Reason.DRIVER_SILENT
    return report.time is not None or not (has_left or ride.reported_by == car.id)


def _was_out_before_breakdown(
    ledger: Ledger, ride: RideRecord, leg: LegRecord, report: Report
) -> bool:
    car = ledger.cars[leg.driver]
    if report.time is None or car.broke_down is None or report.time >= car.broke_down:
        return False
    return leg.cut_short and leg is ride.begun[-1] and reopening.can_take_back(car, leg)


def _run(
    ledger: Ledger,
    take: Callable[..., None],
    ride: RideRecord,
    driver: str | None,
    now: int,
    report: Report,
    boarded: str | None = None,
) -> RideRecord:
    def command(engine: Engine) -> None:
        car = None if driver is None else engine.driver_rows.get(driver, len(engine.state.cars))
        take(engine, engine.rider_rows[ride.id], car, now, report)

    if ride.ended is not None:
        raise Conflict(f"the ride is {ride.status}, and has no stop ahead")
    ledger.run(command, now, boarded=boarded)
    return ledger.rides[ride.id]


def end_early(ledger: Ledger, ride: RideRecord, now: int, report: Report = UNTIMED) -> RideRecord:
    if ride.reason_code == Incident.ENDED_EARLY:
        return ride
    if ride.ended is not None or not ride.begun:
        raise Conflict(f"the ride is {ride.status}; only one that has begun can be ended early")
    ledger.run(
        lambda e: incidents.end_early(e, e.rider_rows[ride.id], now, report), now, reroutes=True
    )
    return ledger.rides[ride.id]
