"""Which recorded trips are drives on these roads, and why the others are not."""

from typing import NamedTuple

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.dispatch.vetting import vet_riders
from jitney.files.datetimes.parsing import SECOND
from jitney.files.datetimes.zones import to_wall
from jitney.files.people import People
from jitney.model.settings import Settings
from jitney.roads.base import Floats, Ints, Roads
from jitney.roads.sphere import meters_between, to_points

_SHORTEST_S = 30
_NEAR_M = 150
_WILDEST = 6
"""A trip whose pace is so many times off the usual one was no direct drive."""
_FASTEST, _SLOWEST = 1 / 5, 8
"""No traffic makes the median trip take so many times the roads' own time."""
_NEARLY_AN_HOUR = 3300
_PLACES = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")


class Trips(NamedTuple):
    """Drives that can be learnt from."""

    ends: Floats
    """A row of the origin's and the destination's lat and lon, on the roads."""
    start: Ints
    """Seconds since 1970 on the local clocks."""
    real: Floats
    free: Floats
    """The seconds that the given roads state."""

    def take(self, rows: np.ndarray) -> "Trips":
        return Trips._make(column[rows] for column in self)


class LeftOut(NamedTuple):
    reason: str
    trips: int
    line: int
    """Of the first."""


def clean(
    table: People, roads: Roads, settings: Settings, most: int
) -> tuple[Trips, list[LeftOut]]:
    """The usable trips in random order, from a sample of `most` if there are more."""
    left_out: list[LeftOut] = []

    def without(frame: pl.DataFrame, bad: pl.Expr | pl.Series, reason: str) -> pl.DataFrame:
        marked = frame.with_columns(bad=bad).with_columns(pl.col("bad").fill_null(False))
        if len(lines := marked.filter("bad")["line"].sort()):
            left_out.append(LeftOut(reason, len(lines), lines[0]))
        return frame.filter(~marked["bad"])

    problem, nowhere = pl.col("problem"), "end where they began"
    frame = without(table.frame, pl.col("latest") < pl.col("earliest"), "end before they begin")
    if len(frame) < len(table.frame) / 2:
        raise InputError(
            f"{table.name}: most of its trips end before they begin, as on line "
            f"{left_out[0].line}. Check its columns, and that starts and ends are in the same zone"
        )
    frame = without(frame, pl.col("seconds") < _SHORTEST_S, f"last under {_SHORTEST_S} s")
    frame = without(frame, problem.str.contains("are the same"), nowhere)
    unread = problem.is_not_null() | pl.col("seconds").is_null() | pl.col("earliest").is_null()
    frame = without(frame, unread, "lack a usable place or time")
    frame = without(frame, pl.col("shared"), "were shared, or had a transfer")
    twin = ~pl.struct(
        *_PLACES, "origin_node", "destination_node", "earliest", "seconds"
    ).is_first_distinct()
    frame = without(frame, twin, "repeat another row")
    frame = frame[np.random.default_rng(settings.seed).permutation(len(frame))]
    frame = without(frame, pl.int_range(pl.len()) >= most, f"are beyond a sample of {most:,}")

    frame = vet_riders(frame, roads, settings)
    frame = without(
        frame,
        problem.is_not_null() & ~problem.str.contains("the same"),
        "leave the map, or have no way",
    )
    frame = without(frame, pl.col("direct_seconds") == 0, "begin and end at one place on the roads")
    frame = without(frame, pl.Series(_is_far(frame, roads)), "begin or end far from the roads")
    pace = (pl.col("seconds") / pl.col("direct_seconds")).log()
    _refuse_absurd(table.name, frame)
    wild = (pace - pace.median()).abs() > np.log(_WILDEST)
    frame = without(frame, wild, f"are over {_WILDEST} times as slow or as fast as is usual")
    if frame.is_empty():
        reasons = "; ".join(f"{n:,} {why} (as on line {line})" for why, n, line in left_out)
        raise InputError(
            f"{table.name} has no trip to learn from: {reasons}. Check its columns and the roads"
        )
    trips = Trips(
        ends=_on_roads(frame, roads),
        start=(to_wall(frame["earliest"] * SECOND, table.zone) // SECOND).to_numpy(),
        real=frame["seconds"].cast(pl.Float64).to_numpy(),
        free=frame["direct_seconds"].cast(pl.Float64).to_numpy(),
    )
    return trips, left_out


def _refuse_absurd(name: str, frame: pl.DataFrame) -> None:
    """A wrong unit or zone shifts all trips alike, so none of them stands out from the rest."""
    if frame.is_empty():
        return
    trips = frame.select("line", real="seconds", free="direct_seconds")
    trips = trips.sort(pl.col("real") / pl.col("free"), "line")
    line, real, free = trips.row(len(trips) // 2)
    an_hour_off = real > 3 * free and (trips["real"] < _NEARLY_AN_HOUR).sum() < len(trips) / 20
    if _FASTEST <= real / free <= _SLOWEST and not an_hour_off:
        return
    cause = "Check the unit of the durations (see --time-unit), and the speeds of the roads"
    if real > 300 * free:
        cause = "If the durations are in milliseconds, call their column duration_ms"
    elif real > free:
        cause = (
            "Check that starts and ends are in the same zone, and the unit of the durations "
            "(see --time-unit)"
        )
    raise InputError(
        f"{name}: its trips take {real / free:,.2f} times as long as the roads say, which no "
        f"traffic explains: line {line} was read as {real:,} s, for a drive of {free:,} s. {cause}"
    )


def _on_roads(frame: pl.DataFrame, roads: Roads) -> Floats:
    ends = (roads.coordinates(frame[end].to_numpy()) for end in ("origin", "destination"))
    return np.column_stack([axis for end in ends for axis in end])


def _is_far(frame: pl.DataFrame, roads: Roads) -> np.ndarray:
    """Such a trip went on past the map's edge. What is far depends on how coarse the map is."""
    given, found = frame.select(_PLACES).to_numpy(), _on_roads(frame, roads)
    gaps = meters_between(*(to_points(*ends.reshape(-1, 2).T) for ends in (given, found)))
    gaps = np.nan_to_num(gaps).reshape(-1, 2)
    return gaps.max(axis=1) > max(_NEAR_M, 4 * np.median(gaps) if len(gaps) else 0)
