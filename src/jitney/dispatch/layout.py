"""The records that kernels work on.

Times are seconds since 1970 and both ends of a window count. A cost is in seconds of driving
under the `riders` objective, and in meters of driving under the others.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jitney.roads.metric import Metric

Records = NDArray[Any]
Record = Any
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

NOBODY = -1
"""In place of a car, leg, place or row."""
NEVER = 1 << 50
"""A time after all others; its negative is one before all others."""
STALE = -1
"""In a stop's `seconds`: the stop before it has changed."""

HEAD, PICKUP, DROPOFF, VIA, END = range(5)
"""A stop's action. A route is a HEAD, where the car can next change course, then its stops, and
last the END of a carpool driver's own trip."""

UNKNOWN, OPEN, ABOARD, ARRIVED, SPLIT, REFUSED, CANCELLED = range(7)
"""A leg's status. An OPEN leg may have a car. A SPLIT one was replaced by a chain of legs."""


def _record(**fields: str) -> np.dtype[Any]:
    """A record type from the names of its fields, listed by their type."""
    pairs = [(name, kind) for kind, names in fields.items() for name in names.split()]
    return np.dtype(pairs, align=True)


STOP = _record(
    # It happens at `time`, within `opens` to `closes`; up to `latest` keeps the later ones too.
    # Delay counts from `ideal`, and each second of it costs `weight`.
    i8="time latest opens closes ideal",
    # `stranding` is the cost to expect later if the route ends here.
    f8="weight stranding",
    # `seconds` and `meters` lead here from the stop before. `load` seats are taken afterwards.
    i4="place seconds meters dwell load change leg",
    i1="action",
    b1="picky",
)

LEG = _record(
    # A ride in one car: boarding from `opens` to `closes`, arrival by `deadline`.
    # A search for transfers is not repeated before `retry`.
    i8="opens closes deadline ideal known retry fare pay word",
    # Serving it gains `prize`, and may cost `limit` in driving. It cost `cost` when placed.
    f8="weight stranding prize limit cost origin_lat origin_lon destination_lat destination_lon",
    # `rider` is the row of the whole trip, whose `after` starts its chain of legs, if any.
    # `told` is the car last promised, and `slot` the leg's row in the current shortlist.
    i4="origin destination seconds meters party car told slot person rider before after number "
    "transfers",
    # `obstacle`, and the tag in `word`, say how near the rider has come to being served.
    i1="status obstacle",
    b1="alone picky locked",
)

CAR = _record(
    # Its shift is from `starts` to `until`. It `left` its `anchor` for `heading`, where it
    # `arrives`. `budget` bounds all its driving seconds, of which it has `driven` some.
    i8="known starts until left arrives budget driven planned_seconds "
    "own_meters driven_meters planned_meters min_pay min_profit paid planned_pay",
    f8="cost origin_lat origin_lon destination_lat destination_lon",
    # Its route is `count` stops from `first`, with `room` for more. `version` changes with it.
    # With no stops it may have a `goal`. The move to `heading` is `length` meters long, and
    # `lead` of them lie before the route's head.
    i4="first count room seats version edits person aboard anchor heading goal length lead "
    "own_seconds",
    i1="side",
    # `fussy` is about the driver's own conditions, and `picky` counts their riders' as well.
    b1="carpool fussy picky metered valid started gone",
)

PERSON = _record(
    # Words are hashes. A person's tags, needs and avoids lie end to end in `Plan.words`.
    i8="name circle",
    i4="tags needs avoids end",
    b1="circle_only",
)

RULES = _record(
    i8="dwell",
    f8="circle_bonus cents_per_meter",
    b1="by_meters pooling gate_profit",
)

OPTION = _record(
    # The cheapest way to put a leg into a version of a car: after stops `i` and `j`.
    f8="cost driving",
    i8="pickup arrival",
    i4="car version i j seconds meters",
)


class Plan(NamedTuple):
    """All that kernels know."""

    legs: Records
    cars: Records
    stops: Records
    people: Records
    words: Ints
    rules: Records
    metric: Metric
