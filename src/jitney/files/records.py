"""Validate one Rider or Driver into a row of the model's frames, without building a frame."""

from datetime import tzinfo
from functools import cache
from operator import itemgetter
from typing import Any

from jitney._errors import InputError
from jitney.files import values
from jitney.files.datetimes.parsing import LAST, SECOND
from jitney.files.datetimes.zones import instant
from jitney.files.formats.frames import as_text
from jitney.files.limits import MAX_TEXT
from jitney.files.places import NO_NAMES, PlaceNames
from jitney.files.schema import coordinates, persons, points, rules
from jitney.model.fields import FieldSpec, Kind, space_spec, specs_of
from jitney.model.people import Driver, Rider, Time
from jitney.model.tables import DRIVER_SCHEMA, RIDER_SCHEMA


def rider_row(
    rider: Rider, zone: tzinfo | None = None, names: PlaceNames = NO_NAMES
) -> dict[str, Any]:
    """A row of RIDER_SCHEMA, with a null `id` if it has none. Naive times are in `zone`, or UTC."""
    return _row(rider, Rider, zone, {}, names)


def driver_row(
    driver: Driver, zone: tzinfo | None = None, seats: int = 4, names: PlaceNames = NO_NAMES
) -> dict[str, Any]:
    """A row of DRIVER_SCHEMA. `seats` is for a driver whose own is None."""
    return _row(driver, Driver, zone, {"seats": seats}, names)


def whole_seconds(time: Time, zone: tzinfo | None = None) -> int:
    """One moment in seconds since 1970, rounded down."""
    try:
        return instant((as_text(time) or "").strip(), zone) // SECOND
    except ValueError as remedy:
        raise InputError(f"the time is {values.shown(time)}; {remedy}") from None


@cache
def _defaults(kind: type) -> dict[str, Any]:
    schema, specs = RIDER_SCHEMA if kind is Rider else DRIVER_SCHEMA, specs_of(kind)
    row = dict.fromkeys(schema) | {
        name: spec.default for name, spec in specs.items() if name in schema
    }
    return row | {"line": 1} | {n: int(v) for n, v in row.items() if isinstance(v, float)}


def _row(
    person: Any, kind: type, zone: tzinfo | None, defaults: dict[str, Any], names: PlaceNames
) -> dict[str, Any]:
    specs, row = specs_of(kind), _defaults(kind) | defaults
    stated = [
        (specs[name], given)
        for name, given in vars(person).items()
        if given is not None and name in row and name in specs and given is not row[name]
    ]
    stated += [(spec, given) for name, given in person._spaces if (spec := space_spec(name))]
    for spec, given in stated:
        try:
            value = _read(spec, given, zone)
        except ValueError as remedy:
            raise _refusal(person, f"{spec.name} is {values.shown(given)}; {remedy}") from None
        if type(value) is dict:
            row |= {f"{spec.name}_factor": value["factor"]} if spec.has_factor else {}
            value = value["seconds"]
        if value is not None:
            row[spec.name] = value
    if kind is Rider:
        if all(row[name] is None for name in rules.RIDE_TIMES):
            raise _refusal(person, rules.NO_TIME)
        times = [time for time in (row["requested"], row["earliest"]) if time is not None]
        row["no_earliest"] = row["earliest"] is None
        row["arrive_by"] = row["no_earliest"] and row["latest"] is not None
        row["requested"], row["earliest"] = (times[0], times[-1]) if times else (None, None)
        row["rounded"] = any(time % SECOND for time in times)
    named = _place(person, "origin", row, names) | _place(person, "destination", row, names)
    if problem := _problem(row, kind):
        raise _refusal(person, problem)
    row |= named  # Only now, as a matrix's nodes may lie anywhere.
    for spec in _times(kind):
        if row[spec.name] is not None:
            row[spec.name] = rules.whole(spec, row[spec.name])
    for name in _lists(kind):
        row[name] = list(row[name])
    row["person"] = persons.person_of(row)
    return row


def _place(person: Any, end: str, row: dict[str, Any], names: PlaceNames) -> dict[str, Any]:
    """Read an end that is given in one field. Returns the coordinates, if it is a name."""
    if (given := getattr(person, end)) is None:
        return {}
    text, lat, lon = values.composed((as_text(given) or "").strip()), f"{end}_lat", f"{end}_lon"
    if row[lat] is not None or row[lon] is not None:
        place = names.leading.find([text]).get(text) if names.leading else None
    elif (place := names.find([text]).get(text)) is None and text.lower() not in values.ABSENT:
        row[lat], row[lon] = points.point_in(text) or (None, None)
        place = names.unknown if row[lat] is None else None
    if place is None:
        return {}
    if place.problem:
        raise _refusal(person, f"{end} is {values.shown(text)}, {place.problem}")
    row |= {lat: None, lon: None, f"{end}_name": text, f"{end}_node": place.node}
    row |= {f"{end}_precision": place.precision, f"{end}_found": place.label}
    return {lat: place.lat, lon: place.lon}


@cache
def _times(kind: type) -> list[FieldSpec]:
    return [spec for spec in specs_of(kind).values() if spec.kind == Kind.TIME]


@cache
def _lists(kind: type) -> list[str]:
    return [name for name, spec in specs_of(kind).items() if spec.kind == Kind.WORDS]


def _read(spec: FieldSpec, value: Any, zone: tzinfo | None) -> Any:
    """Read a field as the same cell of a file would be read. A time is in microseconds."""
    kind, plain = spec.kind, type(value) in (int, float) and abs(value) < 2**53
    if plain and kind is Kind.DEGREES:
        return float(value)
    if plain and kind is Kind.TIME and 0 <= value < LAST / SECOND:
        return round(value * SECOND)
    text = (as_text(value) or "").strip()
    if spec.name == "id":
        return values.composed(text) or None
    if text.lower() in values.ABSENT:
        return None
    if spec.name == "wheelchairs" and text.lower() in values.SWITCHES:
        return int(values.switch(text))
    if kind in rules.TEXT_READERS:
        return rules.TEXT_READERS[kind](text)
    if kind == Kind.DURATION:
        return rules.duration(spec, "s", text)
    if kind == Kind.TIME:
        return instant(text, zone)
    if kind == Kind.DEGREES:
        return values.degrees(text)
    if not rules.in_bounds(spec, number := value if plain else values.number(text)):
        raise ValueError(rules.bounds_remedy(spec))
    return int(rules.whole(spec, number))


def _problem(row: dict[str, Any], kind: type) -> str | None:
    if len(row["id"] or "") > MAX_TEXT:
        return rules.LONG_ID
    for end in ("origin", "destination"):
        lat, lon = row[f"{end}_lat"], row[f"{end}_lon"]
        if lat is not None and lon is not None:
            for fault, message in coordinates.faults(lat, lon, end):
                if fault:
                    return message.format(lat, lon)
        elif lat != lon or (specs_of(kind)[end].required and row[f"{end}_name"] is None):
            return coordinates.ABSENT.format(end)
    for rule in rules.ROW_RULES[kind]:
        given = itemgetter(*rule.fields.split())(row)
        if None not in given and rule.broken(*given):
            return rule.message
    if (
        kind is Driver
        and row["break_time"] is None
        and (row["break_earliest"] or row["break_latest"])
    ):
        return rules.NO_BREAK
    return rules.NO_CIRCLE if row["circle_only"] and not row["circle"] else None


def _refusal(person: Rider | Driver, problem: str) -> InputError:
    who = "rider" if isinstance(person, Rider) else "driver"
    name = f"the {who}" if person.id is None else f"{who} {values.shown(person.id)}"
    return InputError(f"{name}: {problem}")
