"""Taking a person out of the stored rows. `anonymous` says what is left."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any

import sqlalchemy as sa

from jitney.service import anonymous
from jitney.service.actions import ActionRecord
from jitney.service.records import CarRecord, EventRecord, PositionRecord, RideRecord
from jitney.service.store import tables
from jitney.service.store.shelf import parse
from jitney.service.store.writer import Writer


@dataclass
class Traces:
    """What the database knows of a person."""

    rides: dict[str, RideRecord] = field(default_factory=dict)
    shifts: list[CarRecord] = field(default_factory=list)
    quotes: list[str] = field(default_factory=list)
    places: set[anonymous.Point] = field(default_factory=set)
    """Where their rides began, changed cars and ended."""
    drivers: set[str] = field(default_factory=set)
    """Who was ever sent for them."""


def trace_rider(writer: Writer, name: str) -> Traces:
    """By the id that they were booked under, or by that of one of their rides."""
    rides, quotes, events = tables.rides.c, tables.quotes.c, tables.events.c
    with writer.connection.begin():
        found = _read(writer, tables.rides, RideRecord, rides.person == name)
        if not found and (own := _read(writer, tables.rides, RideRecord, rides.id == name)):
            if (person := own[name].trip.person) is not None:
                own, name = _read(writer, tables.rides, RideRecord, rides.person == person), person
            found = own
        found = _with_tied(writer, found)
        told = _read(writer, tables.events, EventRecord, events.rider.in_(found)).values()
        names = {ride.trip.name for ride in found.values() if ride.trip.name}
        theirs = sa.or_(
            quotes.person == name,
            quotes.id.in_([f"q{ride[1:]}" for ride in found]),
            quotes.record["replaces"].as_string().in_(found),
            quotes.person.is_(None) & quotes.record["trip"]["name"].as_string().in_(names),
        )
        asked = sa.select(quotes.id).where(quotes.area == writer.area, theirs)
        return Traces(
            rides=found,
            quotes=list(writer.connection.scalars(asked)),
            places=anonymous.places_in((*found.values(), *told)),
            drivers={event.driver for event in told if event.driver},
        )


def _with_tied(writer: Writer, found: dict[str, RideRecord]) -> dict[str, RideRecord]:
    """Add the rest of a party and the other way of a round trip, unless booked under an id."""
    rides = tables.rides.c
    while found:
        bookings = {ride.booking for ride in found.values()}
        named = {ride.trip.more.get("return_of", ride.booking) for ride in found.values()}
        named |= bookings | {
            f"{ride.booking}-{n + 1}"
            for ride in found.values()
            for n in range(ride.trip.more.get("parts", 0))
        }
        tied = rides.id.in_(named) | tables.outward_ride.in_(bookings)
        wanted = rides.person.is_(None) & rides.id.not_in(found) & tied
        if not (more := _read(writer, tables.rides, RideRecord, wanted)):
            break
        found = found | more
    return found


def trace_driver(writer: Writer, name: str) -> Traces:
    """By their id, which the ids of their shifts on the roster begin with."""
    driver = tables.shifts.c.driver
    with writer.connection.begin():
        maybe = (driver == name) | driver.startswith(f"{name}.", autoescape=True)
        cars = _read(writer, tables.shifts, CarRecord, maybe).values()
    own = [car for car in cars if name in (car.id, car.shift.person)]
    return Traces(shifts=own)


def erase(writer: Writer, traces: Traces) -> None:
    """Within the transaction of a batch."""
    _erase_rides(writer, traces)
    _erase_shifts(writer, {car.id for car in traces.shifts})
    _delete(writer, tables.quotes, traces.quotes)


def _erase_rides(writer: Writer, traces: Traces) -> None:
    if not (rides := traces.rides):
        return
    drivers, places, events = traces.drivers, traces.places, tables.events.c
    _change(writer, tables.rides, RideRecord, tables.rides.c.id.in_(rides), anonymous.without_rider)
    _change(writer, tables.events, EventRecord, events.rider.in_(rides), anonymous.stripped)
    about = tables.actions.c.ride.in_(rides)
    _change(writer, tables.actions, ActionRecord, about, anonymous.without_text)

    def elsewhere(event: EventRecord) -> EventRecord:
        return replace(event, lat=None, lon=None) if anonymous.is_near(event, places) else event

    def away(car: CarRecord) -> CarRecord:
        return anonymous.away_from(car, places, rides)

    def blurred(position: PositionRecord) -> PositionRecord:
        return anonymous.blurred(position, places)

    located = events.record["lat"].as_string().is_not(None)
    own = events.driver.in_(drivers) & events.rider.is_(None) & located
    _change(writer, tables.events, EventRecord, own, elsewhere)
    _change(writer, tables.drivers, CarRecord, tables.drivers.c.id.in_(drivers), away)
    _change(writer, tables.shifts, CarRecord, tables.shifts.c.driver.in_(drivers), away)
    _change(writer, tables.positions, PositionRecord, tables.positions.c.id.in_(drivers), blurred)


def _erase_shifts(writer: Writer, drivers: set[str]) -> None:
    if not drivers:
        return
    for table, key in ((tables.drivers, "id"), (tables.shifts, "driver")):
        _change(writer, table, CarRecord, table.c[key].in_(drivers), anonymous.without_driver)
    own = tables.events.c.driver.in_(drivers) & tables.events.c.rider.is_(None)
    _change(writer, tables.events, EventRecord, own, anonymous.stripped)
    about = tables.actions.c.driver.in_(drivers)
    _change(writer, tables.actions, ActionRecord, about, anonymous.without_text)
    _delete(writer, tables.positions, drivers)


def _read(writer: Writer, table: sa.Table, kind: type, wanted: Any) -> dict[Any, Any]:
    query = sa.select(table.c.id, table.c.record).where(table.c.area == writer.area, wanted)
    return {name: parse(kind, record) for name, record in writer.connection.execute(query)}


def _change(
    writer: Writer, table: sa.Table, kind: type, wanted: Any, change: Callable[[Any], Any]
) -> None:
    for name, record in _read(writer, table, kind, wanted).items():
        if (after := change(record)) != record:
            columns = table.columns.keys()[2:-1]
            values = dict(zip(columns, tables.repeated(table, after, 0), strict=True))
            values.pop("seen", None)
            row = table.update().where(table.c.area == writer.area, table.c.id == name)
            writer.connection.execute(row.values(record=after, **values))


def _delete(writer: Writer, table: sa.Table, names: Collection[str]) -> None:
    where = table.c.area == writer.area, table.c.id.in_(names)
    writer.connection.execute(table.delete().where(*where))
