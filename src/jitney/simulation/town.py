"""A made-up river town and its morning commuters, as the tables that a user would have."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_CENTER_LAT, _CENTER_LON = 45.0, -30.0  # At sea, so that nobody takes it for a real town.
_KM_PER_DEGREE = 111.195
_COLUMNS, _ROWS, _BLOCK_KM = 49, 37, 0.25
_AVENUE_EVERY = 6
_STREET_KMH, _AVENUE_KMH = 25, 50
_MORNING = datetime(2026, 5, 4, 7, 0)

_SUBURBS = np.array([(-4.2, 1.8), (-3.4, -2.2), (0.2, 3.2), (4.2, 1.6), (3.0, -2.6), (-0.4, -3.2)])
_WORKPLACES = {"downtown": (0.0, 0.9), "hospital": (2.8, -0.9), "campus": (-2.2, -1.0)}
_WORKERS = (0.5, 0.25, 0.25)


class Town(NamedTuple):
    """Tables with the columns of the input files."""

    nodes: pl.DataFrame
    edges: pl.DataFrame
    riders: pl.DataFrame
    drivers: pl.DataFrame


def make_town(*, riders: int = 260, carpools: int = 90, shuttles: int = 6, seed: int = 1) -> Town:
    """Riders and carpool drivers go from six suburbs to three workplaces. Shuttles are a fleet."""
    random = np.random.default_rng(seed)
    points, edges = _streets(random)
    nodes = pl.DataFrame(_degrees(points)).select(pl.int_range(pl.len()).alias("id"), pl.all())
    drivers = [_carpools(random, points, carpools), _shuttles(points, shuttles)]
    return Town(nodes, edges, _riders(random, points, riders), pl.concat(drivers, how="diagonal"))


def _streets(random: np.random.Generator) -> tuple[Floats, pl.DataFrame]:
    """A bent grid with a ragged outline, cut by a river that only some avenues cross."""
    row, column = np.divmod(np.arange(_COLUMNS * _ROWS), _COLUMNS)
    x, y = (column - _COLUMNS // 2) * _BLOCK_KM, (row - _ROWS // 2) * _BLOCK_KM
    angle = np.arctan2(y, x)
    inside = np.hypot(x / 5.6, y / 4.2) < 1 + 0.07 * np.sin(5 * angle) + 0.05 * np.cos(8 * angle)
    from_river = y + 0.1 - 0.55 * np.sin(0.8 * x + 3.3)
    bent = np.column_stack((x + 0.25 * np.sin(0.7 * y) + 0.1 * y, y + 0.22 * np.sin(0.6 * x)))
    points = bent + random.normal(0, 0.018, bent.shape)

    east, north = np.flatnonzero(column < _COLUMNS - 1), np.flatnonzero(row < _ROWS - 1)
    tails, heads = np.append(east, north), np.append(east + 1, north + _COLUMNS)
    avenue = np.append(row[east] + 3, column[north]) % _AVENUE_EVERY == 0
    bridge = np.append(np.zeros(len(east), bool), column[north] % (2 * _AVENUE_EVERY) == 0)
    dry = np.minimum(abs(from_river[tails]), abs(from_river[heads])) > 0.2
    built = avenue | (random.random(len(tails)) > 0.06 + 0.035 * np.hypot(x, y)[tails])
    kept = inside[tails] & inside[heads] & (dry | bridge) & built
    kept &= _joined(tails[kept], heads[kept], len(points))[tails]

    used, ends = np.unique([tails[kept], heads[kept]], return_inverse=True)
    ends = ends.reshape(2, -1)
    meters = 1000 * np.hypot(*(points[used][ends[0]] - points[used][ends[1]]).T)
    seconds = 3.6 * meters / np.where(avenue[kept], _AVENUE_KMH, _STREET_KMH)
    edges = {"from": ends.ravel(), "to": ends[::-1].ravel()}
    sizes = {"seconds": np.tile(seconds, 2), "meters": np.tile(meters, 2)}
    return points[used], pl.DataFrame(edges | {k: v.round().astype(int) for k, v in sizes.items()})


def _joined(tails: Ints, heads: Ints, count: int) -> NDArray[np.bool_]:
    """Which nodes can be reached from the middle one, which is on a bridge."""
    reached = np.arange(count) == count // 2
    while (frontier := reached[tails] != reached[heads]).any():
        reached[tails[frontier]] = reached[heads[frontier]] = True
    return reached


def _commutes(random: np.random.Generator, points: Floats, count: int) -> pl.DataFrame:
    homes = _SUBURBS[random.integers(len(_SUBURBS), size=count)]
    work = random.choice(len(_WORKPLACES), count, p=_WORKERS)
    works = np.array(list(_WORKPLACES.values()))[work] + random.normal(0, 0.25, (count, 2))
    homes = _nearest(points, homes + random.normal(0, 0.6, (count, 2)))
    minutes = np.sort(random.triangular(0, 45, 90, count)).astype(int)
    return pl.DataFrame(
        {
            "earliest": np.datetime64(_MORNING, "ms") + minutes.astype("timedelta64[m]"),
            **_degrees(homes, "origin_"),
            **_degrees(_nearest(points, works), "destination_"),
            "circle": np.array(list(_WORKPLACES))[work],
        }
    )


def _riders(random: np.random.Generator, points: Floats, count: int) -> pl.DataFrame:
    needs = random.choice(["", "wheelchair", "no-smoking"], count, p=[0.9, 0.02, 0.08])
    return _commutes(random, points, count).select(
        _ids("rider"),
        (pl.col("earliest") - pl.duration(minutes=15)).alias("requested"),
        pl.all(),
        party=random.choice([1, 2], count, p=[0.92, 0.08]),
        needs=pl.Series(needs).replace("", None),
    )


def _carpools(random: np.random.Generator, points: Floats, count: int) -> pl.DataFrame:
    return _commutes(random, points, count).select(
        _ids("driver"),
        "earliest",
        (pl.col("earliest") + pl.duration(minutes=35)).alias("latest"),
        pl.exclude("earliest"),
        max_detour=pl.lit("10m"),
        seats=random.choice([2, 3, 4], count),
        tags=pl.Series(random.choice(["", "no-smoking"], count, p=[0.2, 0.8])).replace("", None),
    )


def _shuttles(points: Floats, count: int) -> pl.DataFrame:
    stands = _nearest(points, _SUBURBS[np.arange(count) % len(_SUBURBS)])
    return pl.DataFrame(_degrees(stands, "origin_")).with_columns(
        _ids("shuttle"), seats=pl.lit(6, pl.Int64), tags=pl.lit("wheelchair;no-smoking")
    )


def _ids(prefix: str) -> pl.Expr:
    return (prefix + pl.int_range(1, pl.len() + 1).cast(pl.String)).alias("id")


def _nearest(points: Floats, wanted: Floats) -> Floats:
    return points[np.argmin((points**2).sum(axis=1) - 2 * wanted @ points.T, axis=1)]


def _degrees(km: Floats, prefix: str = "") -> dict[str, Floats]:
    lat = _CENTER_LAT + km[:, 1] / _KM_PER_DEGREE
    lon = _CENTER_LON + km[:, 0] / (_KM_PER_DEGREE * np.cos(np.radians(_CENTER_LAT)))
    return {prefix + "lat": lat.round(6), prefix + "lon": lon.round(6)}
