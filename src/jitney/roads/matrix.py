"""Travel times that are given for each pair of nodes, and count as they stand."""

import functools
import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney._jit import lean_kernel
from jitney.roads.base import OFF_ROAD, REACH_M, Floats, Ints, Paths, Roads, as_ints
from jitney.roads.folder import FolderTable, ReadTable, find_ids
from jitney.roads.metric import TABLE, TABLE_UNREACHABLE, UNREACHABLE, WIDE_TABLE, Metric
from jitney.roads.nearest import Nearest
from jitney.roads.sphere import meters_between, on_earth, to_points

MOST_NODES = 3000
LARGEST_FILE = 512 << 20
MOST_VERIFIED_NODES = 2000
"""Looking for a quicker way through another node takes the cube of the nodes."""

_NO_TIME = ["", "-", "\N{EN DASH}", "null"]
_REMEDY = "keep only the places in use, or give edges.csv, a map or an OSRM server"


def read_matrix(path: Path, nodes: FolderTable | None, read: ReadTable, speed: float) -> "Matrix":
    """The roads of matrix.csv. `speed`, in km/h, gives the lengths that nothing else does."""
    _refuse_over(path, 0 if nodes is None else len(nodes))
    pairs = FolderTable(path, lambda path: _as_pairs(path, *read(path)))
    if lacking := [name for name in ("from", "to", "seconds") if not pairs.has(name)]:
        raise InputError(
            f"{path} has no column {lacking[0]!r}; give a row for each pair, with from, to and "
            "seconds, or a square of seconds with the same ids in its first row and first column"
        )
    if nodes is None:
        ids = pl.concat([pairs.text("from"), pairs.text("to")]).drop_nulls().unique().sort()
        _refuse_over(path, len(ids))
        lat = lon = np.full(len(ids), np.nan)
    else:
        ids, (lat, lon) = nodes.ids(), _coordinates(nodes)
        pairs.decimal_comma = nodes.decimal_comma
    tails, heads = pairs.positions("from", ids), pairs.positions("to", ids)
    given = pairs.numbers("seconds", 0, 10_000_000)
    meters = pairs.numbers("meters", 0, 50_000_000, optional=True)
    if estimated := bool(np.isnan(meters).any()):
        points = to_points(lat, lon)
        lines = meters_between(points[:, None], points)[tails, heads]
        guess = np.where(np.isnan(lines), given * (speed / 3.6), lines)
        if (np.isnan(meters) & np.isnan(lines)).any():
            logging.getLogger("jitney").warning(
                "%s lacks meters, so distances are estimated from its times at --speed %g.",
                path,
                speed,
            )
        meters = np.where(np.isnan(meters), np.minimum(guess, 50_000_000), meters)

    table = np.full((2, len(ids), len(ids)), UNREACHABLE, np.int32)
    cells = tails * len(ids) + heads
    for name, flat, values in zip(
        ("seconds", "meters"),
        table.reshape(2, -1),
        (np.ceil(given - 1e-8), np.rint(meters)),
        strict=True,
    ):
        flat[cells[::-1]] = values[::-1]
        differs = pl.Series(flat[cells] != values)
        pairs.refuse(name, differs, "an earlier row gives this pair another; keep one of them")
        flat[:: len(ids) + 1] = 0
    if given[tails == heads].any():
        logging.getLogger("jitney").warning(
            "%s gives times from a node to itself, which are taken as 0.", path
        )
    roads = Matrix(ids, lat, lon, table, rounding=int((given % 1).any()))
    roads.estimates_meters = estimated
    return roads


def _as_pairs(path: Path, frame: pl.DataFrame, lines: pl.Series) -> tuple[pl.DataFrame, pl.Series]:
    """A row for each filled cell of a square. Any other table stays as it is."""
    origins, ends = frame.to_series().head(MOST_NODES + 1), frame.columns[1:]
    if 2 * len(set(origins) & set(ends)) <= len(ends):
        return frame, lines
    _refuse_over(path, max(frame.height, len(ends)))
    logging.getLogger("jitney").warning(
        "%s is read as seconds, from each row's id to each column's.", path
    )
    rows = np.tile(np.arange(frame.height), len(ends))
    pairs = pl.DataFrame(
        {
            "from": origins.gather(rows),
            "to": pl.Series(ends).gather(np.arange(len(ends)).repeat(frame.height)),
            "seconds": pl.concat([frame[end] for end in ends]),
        }
    )
    filled = ~pairs["seconds"].fill_null("").is_in(_NO_TIME)
    return pairs.filter(filled), lines.gather(rows).filter(filled)


def _refuse_over(path: Path, nodes: int) -> None:
    if nodes > MOST_NODES:
        raise InputError(
            f"{path} has {nodes:,} nodes, and the limit for a matrix is {MOST_NODES:,}; {_REMEDY}"
        )
    if (size := path.stat().st_size) > LARGEST_FILE:
        raise InputError(
            f"{path} has {size >> 20:,} MiB, and the limit for a matrix is {LARGEST_FILE >> 20} "
            f"MiB and {MOST_NODES:,} nodes; {_REMEDY}"
        )


def _coordinates(nodes: FolderTable) -> tuple[Floats, Floats]:
    if nodes.has("lat") or nodes.has("lon"):
        nodes.decimal_comma = nodes.text("lat").str.contains(",").any()
        for name, other in ("lat", "lon"), ("lon", "lat"):
            lacking = nodes.text(name).is_null() & nodes.text(other).is_not_null()
            nodes.refuse(name, lacking, f"fill it, or leave {other} empty too")
    lat = nodes.numbers("lat", -90, 90, optional=True)
    return lat, nodes.numbers("lon", -180, 180, optional=True)


class Matrix(Roads):
    """A place is a node. `table` has a square of seconds and one of meters."""

    by_number = True
    estimates_meters = False
    """Whether some lengths were not given."""

    def __init__(
        self, ids: pl.Series, lat: Floats, lon: Floats, table: np.ndarray, rounding: int = 0
    ) -> None:
        self._ids, self._lat, self._lon, self.rounding = ids, lat, lon, rounding
        self._drawn = np.flatnonzero(~np.isnan(lat))
        # Kernels need a point for each place, so those with none share another's.
        spare = (lat[self._drawn[0]], lon[self._drawn[0]]) if len(self._drawn) else (0, 0)
        points = to_points(np.nan_to_num(lat, nan=spare[0]), np.nan_to_num(lon, nan=spare[1]))
        seconds, exists = table[0], table[0] < UNREACHABLE
        verified = len(ids) <= MOST_VERIFIED_NODES and exists.all()
        self.best_shortcut = _best_shortcut(seconds) if verified else UNREACHABLE
        self.direct_is_fastest = self.best_shortcut <= 1
        pace = _least_pace(seconds, points)
        if seconds.max(where=exists, initial=0) < TABLE_UNREACHABLE:
            narrow = np.minimum(seconds, TABLE_UNREACHABLE).astype(np.uint16)
            self._metric = Metric(TABLE, narrow, table[1], points, pace, 1.0, 0, 0)
        else:
            unused, both = np.empty((0, 0), np.uint16), table.reshape(-1, len(ids))
            self._metric = Metric(WIDE_TABLE, unused, both, points, pace, 1.0, 0, 0)

    @property
    def metric(self) -> Metric:
        return self._metric

    def named(self, ids: Sequence[str]) -> Ints:
        return find_ids(ids, self._ids)

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        lat, lon = np.asarray(lat, float), np.asarray(lon, float)
        places, usable = np.full(len(lat), OFF_ROAD, np.int64), on_earth(lat, lon)
        if len(self._drawn):
            lat, lon = lat[usable], lon[usable]
            nodes = self._drawn[self._nearest.find(lat, lon, as_scipy=False)]
            gaps = meters_between(to_points(lat, lon), self._metric.points[nodes])
            places[usable] = np.where(gaps <= REACH_M, nodes, OFF_ROAD)
        return places

    def coordinates(self, places: Ints) -> tuple[Floats, Floats]:
        return self._lat[places], self._lon[places]

    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        whole = self.trips(origins, ends)[0]
        begun = (as_ints(elapsed) > 0) | (whole == UNREACHABLE)
        return np.where(begun, as_ints(ends), as_ints(origins)), whole * begun

    def paths(self, origins: Ints, ends: Ints) -> Paths:
        lat, lon = self.coordinates(np.column_stack((as_ints(origins), as_ints(ends))).ravel())
        return Paths(np.arange(0, len(lat) + 1, 2), lat, lon)

    def corners(self) -> Ints:
        return self._drawn[self.locate(*self.coordinates(self._drawn)) == self._drawn]

    @functools.cached_property
    def _nearest(self) -> Nearest:
        return Nearest(self._lat[self._drawn], self._lon[self._drawn])


def _least_pace(seconds: np.ndarray, points: Floats) -> float:
    """No drive, and so no chain of them, covers the great circle faster than the fastest pair."""
    pace = np.inf
    for start in range(0, len(points), 64):
        rows = slice(start, start + 64)
        lines = meters_between(points[rows, None], points)
        usable = (lines > 0) & (seconds[rows] < UNREACHABLE)
        pace = (seconds[rows][usable] / lines[usable]).min(initial=pace)
    return float(pace) * (1 - 1e-6) if pace < np.inf else 0.0


@lean_kernel
def _best_shortcut(seconds: np.ndarray) -> int:
    """The most that a way through another node is quicker than the direct one."""
    count, best = len(seconds), 0
    for start in range(0, count, 32):  # These rows stay in the processor's cache.
        for via in range(count):
            onward = seconds[via]
            for origin in range(start, min(start + 32, count)):
                direct, gain = seconds[origin], np.int32(0)
                for end in range(count):
                    gain = max(gain, np.int32(direct[end] - onward[end]))
                best = max(best, gain - direct[via])
    return best
