"""Validate one Rider or Driver into a row of the model's frames, without building a frame."""

import math
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

from jitney._errors import InputError
from jitney.files import rules, stamps, values
from jitney.files.frames import as_text
from jitney.files.limits import MAX_TEXT
from jitney.files.stamps import SECOND
from jitney.model.people import Driver, Rider, Time

_EPOCH = stamps.EPOCH.replace(tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


def rider_row(rider: Rider, zone: tzinfo | None = None) -> dict[str, Any]:
    """A row of RIDER_SCHEMA, with a null `id` if it has none. Naive times are in `zone`, or UTC."""
    requested, earliest = _time(rider, "requested", zone), _time(rider, "earliest", zone)
    requested = earliest if requested is None else requested
    earliest = requested if earliest is None else earliest
    if requested is None or earliest is None:
        raise _refusal(rider, rules.NO_TIME)
    row = _person(rider, earliest, zone)
    if (row["origin_lat"], row["origin_lon"]) == (row["destination_lat"], row["destination_lon"]):
        raise _refusal(rider, rules.SAME_PLACE)
    row["requested"] = _up(requested)
    row["rounded"] = bool(requested % SECOND or earliest % SECOND)
    row["cancelled"] = _up(_time(rider, "cancelled", zone))
    row["party"] = _whole(rider, "party", 1)
    row["max_transfers"] = _whole(rider, "max_transfers", None)
    row["alone"] = _switch(rider, "alone")
    return row


def driver_row(driver: Driver, zone: tzinfo | None = None, seats: int = 4) -> dict[str, Any]:
    """A row of DRIVER_SCHEMA. `seats` is for a driver whose own is None."""
    row = _person(driver, _time(driver, "earliest", zone), zone)
    row["announced"] = _up(_time(driver, "announced", zone))
    row["seats"] = _whole(driver, "seats", seats)
    row["max_detour"] = _read(driver, "max_detour", values.duration)
    row["min_pay_per_km"] = _money(driver, "min_pay_per_km")
    row["min_profit"] = _money(driver, "min_profit")
    row["tolls"] = _money(driver, "tolls") or 0
    return row


def whole_seconds(time: Time, zone: tzinfo | None = None) -> int:
    """One moment in seconds since 1970, rounded down."""
    try:
        return _instant((as_text(time) or "").strip(), zone) // SECOND
    except ValueError as remedy:
        raise InputError(f"the time is {values.shown(time)}; {remedy}") from None


def _person(person: Rider | Driver, earliest: int | None, zone: tzinfo | None) -> dict[str, Any]:
    name = values.composed(as_text(person.id) or "").strip() or None
    if name and len(name) > MAX_TEXT:
        raise _refusal(person, rules.LONG_ID)
    row: dict[str, Any] = {"line": 1, "id": name, "problem": None}
    row["origin_lat"], row["origin_lon"] = _point(person, "origin")
    row["destination_lat"], row["destination_lon"] = _point(person, "destination")
    latest = _time(person, "latest", zone)
    if latest is not None and earliest is not None and latest < earliest:
        raise _refusal(person, rules.BACKWARDS)
    row["earliest"], row["latest"] = _up(earliest), None if latest is None else latest // SECOND
    for field in rules.WORD_LISTS:
        row[field] = _read(person, field, values.words) or []
    row["circle"] = _read(person, "circle", values.circle)
    row["circle_only"] = _switch(person, "circle_only")
    if row["circle_only"] and not row["circle"]:
        raise _refusal(person, rules.NO_CIRCLE)
    return row


def _point(person: Rider | Driver, end: str) -> tuple[float | None, float | None]:
    lat = _number(person, f"{end}_lat", values.degrees)
    lon = _number(person, f"{end}_lon", values.degrees)
    if lat is None and lon is None and end == "destination" and isinstance(person, Driver):
        return None, None
    if lat is None or lon is None:
        raise _refusal(person, rules.no_coordinates(end))
    if lat == 0 and lon == 0:
        raise _refusal(person, rules.zero(end).format(lat, lon))
    if (90 < abs(lat) <= 180 and abs(lon) <= 90) or (-90 <= lat < -65 and -56 <= lon <= 72):
        raise _refusal(person, rules.swapped(end).format(lat, lon))
    if abs(lat) > 90 or abs(lon) > 180:
        raise _refusal(person, rules.off_the_globe(end).format(lat, lon))
    return lat, lon


def _time(person: Rider | Driver, field: str, zone: tzinfo | None) -> int | None:
    """Microseconds since 1970."""
    value = getattr(person, field)
    if value is None:
        return None
    if type(value) in (int, float) and 0 <= value < stamps.LAST / SECOND:
        return round(value * SECOND)
    return _read(person, field, lambda text: _instant(text, zone))


def _instant(text: str, zone: tzinfo | None) -> int:
    try:
        instant = round(float(text) * SECOND) if float(text) >= 0 else stamps.LAST
    except (ValueError, OverflowError):
        instant = (_datetime(text, zone) - _EPOCH) // _MICROSECOND
    if not stamps.FIRST <= instant < stamps.LAST:
        raise ValueError(stamps.REMEDY)
    return instant


def _datetime(text: str, zone: tzinfo | None) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(stamps.REMEDY) from None
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone or UTC)
        if moment.replace(fold=1) - _EPOCH < moment - _EPOCH:
            raise ValueError(rules.skipped(zone))
    return moment


def _whole(person: Rider | Driver, field: str, default: int | None) -> int | None:
    number = _number(person, field, values.number)
    low, high = rules.WHOLE_RANGES[field]
    if number is None:
        return default
    if not low <= number <= high or number != int(number):
        raise _bad_value(person, field, rules.whole_remedy(field))
    return int(number)


def _money(driver: Driver, field: str) -> int | None:
    amount = _number(driver, field, values.number)
    low, high = rules.MONEY_RANGES[field]
    if amount is not None and not low <= amount <= high:
        raise _bad_value(driver, field, rules.money_remedy(field))
    return None if amount is None else math.floor(amount * 100 + rules.HALF_CENT)


def _number(person: Rider | Driver, field: str, read: Callable[[str], float]) -> float | None:
    value = getattr(person, field)
    if type(value) is float or (type(value) is int and abs(value) < 2**53):
        return None if math.isnan(value) else float(value)
    return _read(person, field, read)


def _switch(person: Rider | Driver, field: str) -> bool:
    value = getattr(person, field)
    return value if type(value) is bool else bool(_read(person, field, values.switch))


def _read(person: Rider | Driver, field: str, read: Callable[[str], Any]) -> Any:
    """Read a field as the same cell of a file would be read."""
    value = getattr(person, field)
    if value is None or (type(value) in (tuple, list) and not value):
        return None
    text = (as_text(value) or "").strip()
    try:
        return None if text.lower() in values.ABSENT else read(text)
    except ValueError as remedy:
        raise _bad_value(person, field, str(remedy)) from None


def _up(microseconds: int | None) -> int | None:
    return None if microseconds is None else -(-microseconds // SECOND)


def _bad_value(person: Rider | Driver, field: str, remedy: str) -> InputError:
    return _refusal(person, f"{field} is {values.shown(getattr(person, field))}; {remedy}")


def _refusal(person: Rider | Driver, problem: str) -> InputError:
    who = "rider" if isinstance(person, Rider) else "driver"
    name = f"the {who}" if person.id is None else f"{who} {values.shown(person.id)}"
    return InputError(f"{name}: {problem}")
