"""Validate one Rider or Driver into a row of the model's frames, without building a frame."""

import math
from datetime import tzinfo
from typing import Any

from jitney._errors import InputError
from jitney.files import values
from jitney.files.datetimes.parsing import LAST, SECOND
from jitney.files.datetimes.zones import instant
from jitney.files.formats.frames import as_text
from jitney.files.limits import MAX_TEXT
from jitney.files.schema import coordinates, persons, rules
from jitney.model.fields import FieldSpec, Kind, specs_of
from jitney.model.people import Driver, Rider, Time


def rider_row(rider: Rider, zone: tzinfo | None = None) -> dict[str, Any]:
    """A row of RIDER_SCHEMA, with a null `id` if it has none. Naive times are in `zone`, or UTC."""
    return _row(rider, Rider, zone, {})


def driver_row(driver: Driver, zone: tzinfo | None = None, seats: int = 4) -> dict[str, Any]:
    """A row of DRIVER_SCHEMA. `seats` is for a driver whose own is None."""
    return _row(driver, Driver, zone, {"seats": seats})


def whole_seconds(time: Time, zone: tzinfo | None = None) -> int:
    """One moment in seconds since 1970, rounded down."""
    try:
        return instant((as_text(time) or "").strip(), zone) // SECOND
    except ValueError as remedy:
        raise InputError(f"the time is {values.shown(time)}; {remedy}") from None


def _row(person: Any, kind: type, zone: tzinfo | None, defaults: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {"line": 1, "problem": None}
    specs = specs_of(kind)
    for name, spec in specs.items():
        given = getattr(person, name)
        try:
            value = None if given is None else _read(spec, given, zone)
        except ValueError as remedy:
            raise _refusal(person, f"{name} is {values.shown(given)}; {remedy}") from None
        row[name] = defaults.get(name, spec.default) if value is None else value
    if kind is Rider:
        times = [time for time in (row["requested"], row["earliest"]) if time is not None]
        if not times:
            raise _refusal(person, rules.NO_TIME)
        row["requested"], row["earliest"] = times[0], times[-1]
        row["rounded"] = any(time % SECOND for time in times)
    if problem := _problem(row, kind):
        raise _refusal(person, problem)
    for name, spec in specs.items():
        if spec.kind == Kind.WORDS:
            row[name] = list(row[name])
        elif row[name] is not None and spec.kind in (Kind.TIME, Kind.COUNT, Kind.MONEY):
            row[name] = int(rules.whole(spec, row[name]))
    return row | {"person": persons.person_of(row)}


def _read(spec: FieldSpec, value: Any, zone: tzinfo | None) -> Any:
    """Read a field as the same cell of a file would be read. A time is in microseconds."""
    if spec.kind == Kind.ID:
        return values.composed(as_text(value) or "").strip() or None
    plain = (type(value) is float and not math.isnan(value)) or (
        type(value) is int and abs(value) < 2**53
    )
    text = (as_text(value) or "").strip()
    if text.lower() in values.ABSENT:
        return None
    if spec.kind in rules.TEXT_READERS:
        return rules.TEXT_READERS[spec.kind](text)
    if spec.kind == Kind.DURATION:
        return values.duration(text, usual=spec.usual, longest=spec.bounds[1])
    if spec.kind == Kind.TIME:
        return (
            round(value * SECOND) if plain and 0 <= value < LAST / SECOND else instant(text, zone)
        )
    if spec.kind == Kind.DEGREES:
        return float(value) if plain else values.degrees(text)
    if not rules.in_bounds(spec, number := value if plain else values.number(text)):
        raise ValueError(rules.bounds_remedy(spec))
    return number


def _problem(row: dict[str, Any], kind: type) -> str | None:
    if len(row["id"] or "") > MAX_TEXT:
        return rules.LONG_ID
    for end in ("origin", "destination"):
        lat, lon = row[f"{end}_lat"], row[f"{end}_lon"]
        if lat is not None and lon is not None:
            for fault, message in coordinates.faults(lat, lon, end):
                if fault:
                    return message.format(lat, lon)
        elif lat != lon or specs_of(kind)[f"{end}_lat"].required:
            return coordinates.ABSENT.format(end)
    for rule in rules.ROW_RULES[kind]:
        given = [row[name] for name in rule.fields.split()]
        if None not in given and rule.broken(*given):
            return rule.message
    return rules.NO_CIRCLE if row["circle_only"] and not row["circle"] else None


def _refusal(person: Rider | Driver, problem: str) -> InputError:
    who = "rider" if isinstance(person, Rider) else "driver"
    name = f"the {who}" if person.id is None else f"{who} {values.shown(person.id)}"
    return InputError(f"{name}: {problem}")
