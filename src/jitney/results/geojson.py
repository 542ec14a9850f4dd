"""Each driver's route as a GeoJSON line."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl
from polars import col

from jitney.results.history import starts_group
from jitney.results.run import Run
from jitney.roads.base import Roads

_STOPS_AT_ONCE = 50_000
_DECIMALS = 6  # A tenth of a meter.


def write_routes(run: Run, path: Path) -> None:
    """Write a feature for each shift that has stops, one to a line."""
    firsts = run.stops.select(starts_group("shift").arg_true()).to_series().to_numpy()
    cuts = firsts[np.unique(firsts // _STOPS_AT_ONCE, return_index=True)[1]].tolist()
    drivers = run.drivers.filter(col("status") != "invalid")
    properties = drivers.select("riders", "seconds", "meters", "shift", driver="id")
    with path.open("wb") as file:
        file.write(b'{"type":"FeatureCollection","features":[\n')
        for start, stop in pairwise([*cuts, len(run.stops)]):
            features = _features(_lines(run.stops[start:stop], run.roads), properties)
            file.write((",\n" * (start > 0) + ",\n".join(features)).encode())
        file.write(b"\n]}\n")


def _lines(stops: pl.DataFrame, roads: Roads) -> pl.DataFrame:
    """Each driver's points as JSON text, without the repeats where two moves join."""
    ways = roads.paths(stops["from_place"].to_numpy(), stops["place"].to_numpy())
    is_first = stops.select(starts_group("shift")).to_series().to_numpy()
    keep = np.ones(len(ways.lat), bool)
    keep[ways.starts[:-1][~is_first]] = False
    ends = np.append(ways.starts[:-1][is_first][1:], len(keep))
    bounds = np.append(0, keep.cumsum()[ends - 1])
    points = pl.Series(np.column_stack((ways.lon[keep], ways.lat[keep])).round(_DECIMALS))
    lines = points.to_frame("points").group_by(
        line=pl.Series(np.repeat(np.arange(len(ends)), np.diff(bounds))).set_sorted(),
        maintain_order=True,
    )
    # GeoJSON wants two points even of a driver who never moved.
    coordinates = lines.agg("points").select(
        pl.when(col("points").list.len() > 1)
        .then("points")
        .otherwise(pl.concat_list("points", "points"))
    )
    # The nodes of a matrix need have no coordinates.
    drawn = ~np.logical_or.reduceat(np.isnan(ways.lat), ways.starts[:-1][is_first])
    return coordinates.with_columns(shift=stops["shift"].filter(is_first), drawn=drawn)


def _features(lines: pl.DataFrame, properties: pl.DataFrame) -> pl.Series:
    feature = pl.struct(
        type=pl.lit("Feature"),
        properties=pl.struct("driver", "riders", "seconds", "meters"),
        geometry=pl.when("drawn").then(pl.struct(type=pl.lit("LineString"), coordinates="points")),
    )
    lines = lines.join(properties, on="shift", maintain_order="left")
    return lines.select(feature.struct.json_encode()).to_series()
