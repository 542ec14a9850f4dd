"""What the staff put right: a ride's details, its reports and its fare."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from jitney.dispatch.tracking import Conflict
from jitney.service import reopening, settling
from jitney.service.ledger import Ledger
from jitney.service.records import RideRecord, Undoable


def change_details(
    ledger: Ledger, ride: RideRecord, details: Mapping[str, Any], now: int
) -> RideRecord:
    """Those that no plan depends on."""
    if ride.ended is not None:
        raise Conflict(f"the ride is {ride.status}, and can no longer be changed")
    if (trip := replace(ride.trip, **details)) != ride.trip:
        ride = ledger.put_ride(replace(ride, trip=trip))
        ledger.tell(time=now, kind="changed", rider=ride.id)
        for driver in {leg.driver for leg in ride.legs if leg.dropped_off is None}:
            ledger.tell(time=now, kind="rerouted", driver=driver)
    return ride


def unpin(ledger: Ledger, ride: RideRecord, now: int) -> RideRecord:
    if ride.ended is not None:
        raise Conflict(f"the ride is {ride.status}, and can no longer be changed")
    if ride.status == "waiting" and ride.trip.more.get("pinned_to"):
        # Rounds leave a booking ahead alone once it has failed, unless it comes anew.
        freed = reopening.reopened(ride, trip=ride.trip.pinned(None))
        return reopening.enter(ledger, freed, None, now)
    return ledger.unpin(ride, now)


def undo(ledger: Ledger, ride: RideRecord, report: Undoable, now: int) -> RideRecord:
    """Take back the last report. After a dropoff the rider is aboard, and otherwise waiting."""
    _check_not_erased(ride)
    if ride.undoable != report:
        instead = f"only its {ride.undoable} can be undone" if ride.undoable else "nothing to undo"
        raise Conflict(f"the ride is {ride.status}: {instead}")
    if report == "dropoff":
        return reopening.put_back_aboard(ledger, ride, now)
    if leg := ride.aboard:
        number = len(ride.begun)
        ledger.put_car(reopening.forget_stops(ledger.cars[leg.driver], ride.id, number))
        ledger.tell(time=now, kind="undone", rider=ride.id, driver=leg.driver, leg=number)
    else:
        ledger.tell(time=now, kind="reopened", rider=ride.id)
    limits: dict[str, Any] = {}
    if now > ride.ready and not (ride.window and now < ride.window.pickup_by):
        limits = reopening.ANEW | {"ready": now, "window": None}
    return reopening.enter(ledger, reopening.reopened(ride, **limits), None, now)


def correct_fare(
    ledger: Ledger, ride: RideRecord, cents: int, reason: str | None, now: int
) -> RideRecord:
    """Set what the rider pays in all. Their drivers' pay and the commission follow."""
    if ride.active:
        raise Conflict("the fare can be corrected once the ride has ended and is settled")
    if cents > ride.quote:
        raise Conflict(f"a rider never pays more than their quote of {ride.quote / 100:.2f}")
    if not ride.legs:
        raise Conflict("nothing was driven, so there is no fare; undo the report if that is wrong")
    _check_not_erased(ride)
    if (cents, reason) == (ride.fare, ride.correction):
        return ride
    legs = settling.with_fare(ride.legs, cents, ledger.settings.tariff)
    for old, new in zip(ride.legs, legs, strict=True):
        if (car := ledger.cars.get(old.driver)) and old.is_by(car):
            more = (new.fare - new.commission) - (old.fare - old.commission)
            ledger.put_car(replace(car, earned=car.earned + more))
    ledger.tell(time=now, kind="fare_corrected", rider=ride.id, quote=cents)
    return ledger.put_ride(replace(ride, legs=legs, corrected=True, correction=reason))


def _check_not_erased(ride: RideRecord) -> None:
    if ride.trip.more.get("erased"):
        raise Conflict("the ride has been erased, and can no longer be changed")
