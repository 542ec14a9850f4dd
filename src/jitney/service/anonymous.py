"""What is left of a record when its person is erased.

Only whole numbers and flags (times, cents and counts) stay, and the texts that are listed here. So
a new field for an address or a note is erased without being named.
"""

import math
from collections.abc import Collection
from dataclasses import MISSING, Field, fields, is_dataclass, replace
from typing import Any, TypeVar

from jitney.service.actions import HARMLESS, ActionRecord
from jitney.service.records import CarRecord, RideRecord

T = TypeVar("T")
Point = tuple[float, float]

_TEXTS = frozenset(
    {
        *("id", "status", "kind", "action", "reason_code", "split"),
        *("rider", "driver", "reported_by", "shift"),
    }
)
_MORE = ("part_of", "parts", "return_of", "fixed_cost")
_NEAR_METERS = 100
_METERS_PER_DEGREE = 111_195


def stripped(record: T) -> T:
    """Any record, with all other fields at their defaults, or else empty."""
    values = {field.name: _kept(field, getattr(record, field.name)) for field in fields(record)}  # type: ignore[arg-type]
    return replace(record, **values)  # type: ignore[type-var]


def without_rider(ride: RideRecord) -> RideRecord:
    """A ride's times and money."""
    ride = stripped(ride)
    return replace(ride, trip=replace(ride.trip, more=ride.trip.more | {"erased": True}))


def without_driver(car: CarRecord) -> CarRecord:
    """A shift's times and money, and the id that they are booked under."""
    person, car = car.shift.person, stripped(car)
    shift = replace(car.shift, person=person, more=car.shift.more | {"erased": True})
    return replace(car, shift=shift)


def without_text(action: ActionRecord) -> ActionRecord:
    """Who did what, and when."""
    return replace(action, details={k: v for k, v in action.details.items() if k in HARMLESS})


def places_in(record: Any) -> set[Point]:
    """Every pair of coordinates in a record or its parts."""
    if isinstance(record, tuple):
        return set().union(*map(places_in, record))
    if not is_dataclass(record):
        return set()
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    values |= values.get("more") or {}
    own = {(lat, values.get(f"{k[:-3]}lon")) for k, lat in values.items() if k.endswith("lat")}
    found: Any = {point for point in own if None not in point}
    return found.union(*map(places_in, values.values())) - {(0.0, 0.0)}


def is_near(record: Any, places: Collection[Point]) -> bool:
    """Whether a stop, a position or an event is at one of some places."""
    if record.lat is None:
        return False
    across = math.cos(math.radians(record.lat))
    return any(
        math.hypot(lat - record.lat, (lon - record.lon) * across) * _METERS_PER_DEGREE
        <= _NEAR_METERS
        for lat, lon in places
    )


def blurred(record: T, places: Collection[Point]) -> T:
    """A driver's stop or position, to the nearest kilometer or so if it is at one of the places."""
    point: Any = record
    if not is_near(point, places):
        return record
    return replace(point, lat=round(point.lat, 2), lon=round(point.lon, 2))


def away_from(car: CarRecord, places: Collection[Point], rides: Collection[str]) -> CarRecord:
    """A car whose way no longer shows where some rides went. Other riders' stops stay."""

    def way(stops: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(
            blurred(s, places) if s.rider is None or s.rider in rides else s for s in stops
        )

    return replace(car, stops=way(car.stops), driven=way(car.driven))


def _kept(field: Field[Any], value: Any) -> Any:
    if value is None or isinstance(value, int) or (isinstance(value, str) and field.name in _TEXTS):
        return value
    if is_dataclass(value):
        return stripped(value)
    if isinstance(value, tuple) and all(isinstance(v, int) or is_dataclass(v) for v in value):
        parts = [part if isinstance(part, int) else stripped(part) for part in value]
        return getattr(value, "_make", tuple)(parts)
    if isinstance(value, dict):
        return {name: value[name] for name in _MORE if name in value}
    return type(value)() if field.default is MISSING else field.default
