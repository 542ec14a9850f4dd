"""From records to the JSON of `answers`."""

from dataclasses import asdict, fields
from datetime import datetime, tzinfo

from jitney.dispatch.promises import NEAR_SECONDS, Window
from jitney.dispatch.reasons import Reason
from jitney.service.http.answers import Json
from jitney.service.leadership import now
from jitney.service.ledger import Ledger
from jitney.service.records import (
    CarRecord,
    EventRecord,
    LegRecord,
    PointRecord,
    PositionRecord,
    QuoteRecord,
    RideRecord,
    StopRecord,
    Trip,
)

_SHOWN_SECONDS = 1800
"""A rider sees where their car is from so long before their pickup."""


class Views:
    """Writes times in one zone."""

    def __init__(self, zone: tzinfo) -> None:
        self.zone = zone

    def time(self, seconds: int | None) -> datetime | None:
        return None if seconds is None else datetime.fromtimestamp(seconds, self.zone)

    def position(self, position: PositionRecord | None) -> Json | None:
        if position is None:
            return None
        return {"lat": position.lat, "lon": position.lon, "time": self.time(position.time)}

    def driver(self, car: CarRecord, ledger: Ledger) -> Json:
        ahead = [stop for stop in car.stops if stop.rider in ledger.rides]
        rides = [ledger.rides[stop.rider or ""] for stop in ahead if stop.action == "dropoff"]
        return _car(car) | {
            "person": car.shift.person or car.id,
            "earliest": self.time(car.shift.earliest),
            "latest": self.time(car.shift.latest),
            "aboard": sum(r.trip.party for r in rides if r.aboard and r.aboard.is_by(car)),
            "stops": len(ahead),
            "status": car.status,
            "seats": car.shift.seats,
            "wheelchairs": car.shift.more.get("wheelchairs", 0),
            "position": self.position(ledger.positions.get(car.id)),
            "pay": money(car.earned),
        }

    def stops(self, car: CarRecord, ledger: Ledger) -> Json:
        stops = [self._stop(stop, car, ledger) for stop in car.stops]
        return {"driver": car.id, "status": car.status, "stops": stops, "time": self.time(now())}

    def quote(self, quote: QuoteRecord) -> Json:
        return _places(quote.trip) | {
            "id": quote.id,
            "available": quote.window is not None,
            **self._window(quote.window),
            "reason_code": quote.reason_code,
            "reason": quote.reason,
            "origin": quote.trip.more.get("origin_name"),
            "destination": quote.trip.more.get("destination_name"),
            **_addresses(quote.trip),
            "earliest": self.time(quote.trip.earliest),
            "notes": quote.notes,
            "fare": money(quote.fare),
            "expires": self.time(quote.expires),
            "direct_seconds": quote.trip.direct_seconds,
            "direct_meters": quote.trip.direct_meters,
            "parts": [part.trip.party for part in quote.parts],
        }

    def ride(self, ride: RideRecord, ledger: Ledger) -> Json:
        present = next((leg for leg in ride.legs if leg.dropped_off is None), None)
        named = present or (ride.legs[-1] if ride.legs else None)
        more, car = ride.trip.more, ledger.cars.get(present.driver) if present else None
        is_near = bool(ride.begun) or ride.ready <= now() + _SHOWN_SECONDS
        is_sought = ride.deserted and not present and ride.ready <= now() + NEAR_SECONDS
        return _places(ride.trip) | {
            "id": ride.id,
            "status": ride.status,
            "person": ride.trip.person,
            "name": ride.trip.name,
            "phone": ride.trip.phone,
            "note": ride.trip.note,
            "needs": ride.trip.wishes.needs,
            "firm": ride.window is not None,
            **self._window(Window(ride.ready, ride.pickup_by, ride.arrive_by)),
            "pinned_to": more.get("pinned_to"),
            "car": _car(car) if car else None,
            "arrived": ride.arrived,
            "undoable": None if more.get("erased") else ride.undoable,
            "erased": bool(more.get("erased")),
            "party": ride.trip.party,
            "wheelchairs": more.get("wheelchairs", 0),
            "origin": more.get("origin_name"),
            "destination": more.get("destination_name"),
            **_addresses(ride.trip),
            "requested": self.time(ride.requested),
            "earliest": self.time(max(ride.requested, ride.trip.earliest)),
            "latest_pickup": self.time(more.get("latest_pickup")),
            "earliest_arrival": self.time(more.get("earliest_arrival")),
            "latest": self.time(ride.trip.latest),
            "return_of": more.get("return_of"),
            "part_of": more.get("part_of"),
            "quote": money(ride.quote),
            "fare": money(ride.fare),
            "driver": named.driver if named else None,
            "position": self.position(ledger.positions[car.id]) if car and is_near else None,
            "legs": [self._leg(ride, number, ledger) for number in range(1, len(ride.legs) + 1)],
            "pickup_point": self._point(ride.pickup_point),
            "dropoff_point": self._point(ride.dropoff_point),
            "due_from": self.time(ride.due_from if ride.legs else None),
            "due": self.time(ride.due if ride.legs else None),
            "delayed": (is_sought and ride.status != "served") or ride.warned is not None,
            "reason_code": ride.reason_code,
            "reason": _reason(ride),
        }

    def event(self, event: EventRecord) -> Json:
        return {field.name: getattr(event, field.name) for field in fields(event)} | {
            "time": self.time(event.time),
            "due": self.time(event.due),
            "due_from": self.time(event.due_from),
            "quote": money(event.quote),
        }

    def _window(self, window: Window | None) -> Json:
        return {f.name: self.time(getattr(window, f.name, None)) for f in fields(Window)}

    def _stop(self, stop: StopRecord, car: CarRecord, ledger: Ledger) -> Json:
        ride = ledger.rides[stop.rider] if stop.rider else None
        trip, (earliest, latest, place) = ride.trip if ride else None, _terms(stop, ride, car)
        point = ride and _point_at(stop, ride)
        return {
            "action": stop.action,
            "rider": stop.rider,
            "name": trip.name if trip else None,
            "phone": trip.phone if trip else None,
            "note": trip.note if trip else None,
            "needs": trip.wishes.needs if trip else (),
            "spaces": _spaces(trip) if trip else {},
            "arrived": bool(ride and ride.arrived and stop.action == "pickup"),
            "party": trip.party if trip else None,
            "wheelchairs": trip.more.get("wheelchairs", 0) if trip else None,
            "leg": stop.leg,
            "time": self.time(stop.time),
            "earliest": self.time(earliest),
            "latest": self.time(latest),
            "stay_seconds": car.shift.more.get("break_time") if stop.action == "break" else None,
            "lat": stop.lat,
            "lon": stop.lon,
            "place": point.name if point else place,
            "walk_seconds": point.walk_seconds if point else None,
        }

    def _point(self, point: PointRecord | None) -> Json | None:
        return None if point is None else asdict(point) | {"set_out": self.time(point.set_out)}

    def _leg(self, ride: RideRecord, number: int, ledger: Ledger) -> Json:
        leg = ride.legs[number - 1]
        car = ledger.cars.get(leg.driver)
        ahead = car.stops if car and leg.dropped_off is None else ()
        due = {s.action: s.time for s in ahead if (s.rider, s.leg) == (ride.id, number)}
        return _places(leg) | {
            "driver": leg.driver,
            "pickup": self.time(due.get("pickup", leg.picked_up)),
            "dropoff": self.time(due.get("dropoff", leg.dropped_off)),
            "picked_up": leg.picked_up is not None,
            "dropped_off": leg.dropped_off is not None,
            "cut_short": leg.cut_short,
        }


def money(cents: int | None) -> float | None:
    """Whole units of the currency."""
    return None if cents is None else cents / 100


def receipt(ride: RideRecord) -> Json:
    """The money of a ride that is settled."""
    legs = [
        {"leg": number, "driver": leg.driver, **_split(leg.fare, leg.commission)}
        for number, leg in enumerate(ride.legs, 1)
    ]
    whole = _split(ride.fare or 0, sum(leg.commission for leg in ride.legs))
    whole |= {"corrected": ride.corrected, "reason": ride.correction}
    return {"id": ride.id, "status": ride.status, "quote": money(ride.quote), "legs": legs, **whole}


def _reason(ride: RideRecord) -> str | None:
    """A pin outlasts its driver's shift, and then it is what keeps other cars away."""
    if ride.reason_code == Reason.DRIVER_LEFT and (driver := ride.trip.more.get("pinned_to")):
        return f"{ride.reason} (they are pinned to {driver!r})"
    return ride.reason


def _point_at(stop: StopRecord, ride: RideRecord) -> PointRecord | None:
    point = ride.pickup_point if stop.action == "pickup" else ride.dropoff_point
    return point if point and (point.lat, point.lon) == (stop.lat, stop.lon) else None


def _terms(
    stop: StopRecord, ride: RideRecord | None, car: CarRecord
) -> tuple[int | None, int | None, str | None]:
    """The window asked for or promised, and the place's name. A change of cars has neither."""
    shift, more = car.shift, ride.trip.more if ride else car.shift.more
    if stop.action == "break":
        return more.get("break_earliest"), more.get("break_latest"), None
    if ride is None:
        is_end = (stop.lat, stop.lon) == (shift.destination_lat, shift.destination_lon)
        return (None, shift.latest, more.get("destination_name")) if is_end else (None, None, None)
    if stop.action == "pickup" and stop.leg == 1:
        if ride.window:
            return ride.window.pickup_from, ride.window.pickup_by, more.get("origin_name")
        return ride.trip.earliest, more.get("latest_pickup"), more.get("origin_name")
    if stop.action == "dropoff" and ride.legs[(stop.leg or 1) - 1].onward_meters is None:
        latest = ride.window.arrival_by if ride.window else ride.trip.latest
        return more.get("earliest_arrival"), latest, more.get("destination_name")
    return None, None, None


def _car(car: CarRecord) -> Json:
    shift = car.shift
    return {"id": car.id, "name": shift.name, "vehicle": shift.vehicle, "phone": shift.phone}


def _addresses(trip: Trip) -> Json:
    names = (
        f"{end}_{part}" for end in ("origin", "destination") for part in ("found", "precision")
    )
    return {name: trip.more.get(name) for name in names}


def _spaces(trip: Trip) -> Json:
    named = ((name.partition("space_"), amount) for name, amount in trip.more.items())
    return {kind: amount for (before, _, kind), amount in named if kind and not before}


def _split(fare: int, commission: int) -> Json:
    return {"fare": money(fare), "pay": money(fare - commission), "commission": money(commission)}


def _places(way: Trip | LegRecord) -> Json:
    return {
        "origin_lat": way.origin_lat,
        "origin_lon": way.origin_lon,
        "destination_lat": way.destination_lat,
        "destination_lon": way.destination_lon,
    }
