"""When a run is busy. Playback and charts skip the rest, which may be years."""

from datetime import datetime, tzinfo
from typing import NamedTuple

import numpy as np
import polars as pl

from jitney.roads.base import Ints

_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_LONGEST_LULL = 20 * _MINUTE
_MOST_EMPTY_BINS = 4
_WIDTHS = [
    *(minutes * _MINUTE for minutes in (1, 2, 5, 10, 15, 30)),
    *(hours * _HOUR for hours in (1, 2, 3, 6, 12)),
    *(days * _DAY for days in (1, 2, 7, 14, 28, 91, 364, 3640, 364_000)),
]


class Spans(NamedTuple):
    """Stretches of time that do not touch, in order, with both ends included."""

    starts: Ints
    ends: Ints


class Bins(NamedTuple):
    """Equal stretches of time, in order. Long idle times have none."""

    starts: Ints
    width: int


def busy_spans(riders: pl.DataFrame, stops: pl.DataFrame) -> Spans:
    """The times when somebody waits, rides or drives."""
    usable = riders.filter(pl.col("status") != "invalid")
    asked = usable.select(start="ready", end=pl.max_horizontal(pl.col("ready") + 59, "dropoff"))
    driven = stops.select(start=pl.col("time") - pl.col("seconds"), end="time")
    both = pl.concat([asked, driven]).drop_nulls().sort("start")
    return _merged(both["start"].to_numpy(), both["end"].to_numpy(), _LONGEST_LULL)


def bins_over(spans: Spans, most: int, zone: tzinfo | None) -> Bins:
    """The narrowest bins, on round local times, of which `most` cover the spans."""
    if not len(spans.starts):
        return Bins(spans.starts, _MINUTE)
    shift = _offset(int(spans.starts[0]), zone)
    for width in _WIDTHS:
        first, last = ((moments + shift) // width for moments in spans)
        first, last = _merged(first, last, max(_MOST_EMPTY_BINS + 1, _HOUR // width))
        if (last - first + 1).sum() <= most:
            break
    numbers = np.concatenate([np.arange(a, b + 1) for a, b in zip(first, last, strict=True)])
    return Bins(numbers * width - shift, width)


def clock_changes(moments: Ints, zone: tzinfo | None) -> list[tuple[int, int]]:
    """From which moments on the zone has which offset, as far as these moments can tell."""
    if zone is None:
        return [(0, 0)]
    changes: list[tuple[int, int]] = []
    for moment in (np.unique(moments // 900) * 900).tolist():
        offset = _offset(moment, zone)
        if not changes or offset != changes[-1][1]:
            changes.append((moment, offset))
    return changes or [(0, 0)]


def _offset(moment: int, zone: tzinfo | None) -> int:
    offset = zone and datetime.fromtimestamp(moment, zone).utcoffset()
    return int(offset.total_seconds()) if offset else 0


def _merged(starts: Ints, ends: Ints, gap: int) -> Spans:
    """Join intervals, sorted by start, that are at most `gap` apart."""
    if not len(starts):
        return Spans(starts, ends)
    reach = np.maximum.accumulate(ends)
    apart = starts[1:] - reach[:-1] > gap
    return Spans(starts[np.append(True, apart)], reach[np.append(apart, True)])
