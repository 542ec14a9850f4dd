"""What a usable rider or driver is, once for tables and single records.

A condition uses only operators that numbers and Polars expressions share.
"""

from collections.abc import Callable
from operator import eq, lt
from typing import Any, NamedTuple

from jitney.files import values
from jitney.files.limits import MAX_TEXT
from jitney.model.fields import FieldSpec, Kind
from jitney.model.people import Driver, Rider


class RowRule(NamedTuple):
    fields: str
    broken: Callable[..., Any]
    """Takes those fields. A row in which one of them is empty keeps the rule."""
    message: str


_NO_TRIP = "its origin and destination are the same"
_SHARED = [
    RowRule("latest earliest", lt, "latest is before earliest, so it would arrive before it leaves")
]
ROW_RULES: dict[type, list[RowRule]] = {
    Rider: [
        *_SHARED,
        RowRule(
            "origin_lat origin_lon destination_lat destination_lon",
            lambda lat, lon, to_lat, to_lon: (lat == to_lat) & (lon == to_lon),
            _NO_TRIP,
        ),
        RowRule("origin_name destination_name", eq, _NO_TRIP),
        RowRule("latest_pickup earliest", lt, "latest_pickup is before earliest; make it later"),
        RowRule("latest earliest_arrival", lt, "latest is before earliest_arrival; make it later"),
        RowRule("party wheelchairs", lt, "wheelchairs is more than party, which must count them"),
        RowRule("id return_of", eq, "return_of is its own id; give that of the outward ride"),
    ],
    Driver: [
        *_SHARED,
        RowRule(
            "latest earliest", eq, "its shift has no length; for a whole day, write 00:00 to 24:00"
        ),
        RowRule("break_latest break_earliest", lt, "break_latest is before break_earliest"),
    ],
}

TEXT_READERS: dict[Kind, Callable[[str], Any]] = {
    Kind.ID: values.composed,
    Kind.LABEL: values.circle,
    Kind.WORDS: values.words,
    Kind.FLAG: values.switch,
}

LONG_ID = f"its id is too long; use at most {MAX_TEXT} characters"
NO_TIME = "it has no time; give requested, earliest or latest"
NO_BREAK = "its break has a window but no length; give break_time"
RIDE_TIMES = ("earliest", "requested", "latest_pickup", "earliest_arrival", "latest")
"""A rider needs one of these."""
NO_CIRCLE = "circle_only is set, but it has no circle"


def duration(spec: FieldSpec, unit: str, text: str) -> dict[str, Any]:
    """A cell's `seconds`, and its `factor` or None."""
    factor, text = values.factor(text) if spec.has_factor else (None, text)
    bounds = (0, spec.bounds[1]) if factor else spec.bounds
    return {
        "seconds": values.duration(text, unit, usual=spec.usual, bounds=bounds),
        "factor": factor,
    }


def in_bounds(spec: FieldSpec, number: Any) -> Any:
    low, high = spec.bounds
    return (low <= number) & (number <= high) & ((number % 1 == 0) | (spec.kind == Kind.MONEY))


def bounds_remedy(spec: FieldSpec) -> str:
    what = "an amount" if spec.kind == Kind.MONEY else "a whole number"
    return "give {} from {:,} to {:,}".format(what, *spec.bounds)


def whole(spec: FieldSpec, number: Any) -> Any:
    """A count as it is, money in cents, and a time's microseconds in seconds."""
    if spec.kind == Kind.TIME:
        return (number + (0 if spec.round_down else 999_999)) // 1_000_000
    # A little over half a cent, as 1.005 is stored as 1.00499...
    return (number * 100 + 0.500001) // 1 if spec.kind == Kind.MONEY else number
