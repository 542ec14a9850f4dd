"""Recorded trips whose true times are known."""

import numpy as np
import polars as pl

from jitney.calibration.job import calibrate
from jitney.model.settings import Settings
from tests.roads.towns import DEGREE_M, grid, spot_of

MONDAY = 1_772_409_600
RUSH = "time,factor\n00:00,1.2\n07:00,2\n10:00,1.2\n"


def wishes(count, side, days=1, seed=0):
    """Trips in a square with this many meters to a side."""
    rng = np.random.default_rng(seed)
    start = pl.from_epoch(pl.Series(MONDAY + rng.integers(days * 86_400, size=count)))
    columns = {"earliest": start}
    for end in "origin", "destination":
        columns[f"{end}_lat"], columns[f"{end}_lon"] = spot_of(*rng.uniform(0, side, (2, count)))
    return pl.DataFrame(columns)


def driven(trips, seconds, noise=0.1):
    """The trips as a meter would record them."""
    real = seconds.to_numpy() * np.random.default_rng(1).lognormal(0, noise, len(trips))
    end = pl.col("earliest") + pl.duration(seconds=pl.Series(real).round().cast(pl.Int64))
    return trips.with_columns(dropoff_time=end).rename({"earliest": "pickup_time"})


def write_grid(folder, slow_east=1):
    """A town 2.2 km across, whose eastern half may be slower."""
    graph = grid(12)
    lat, lon = spot_of((graph.lat - 10) * 2 * DEGREE_M, (graph.lon - 20) * 2 * DEGREE_M)
    seconds = 2 * graph.seconds * np.where(graph.tails % 12 > 5, slow_east, 1)
    folder.mkdir()
    nodes = {"id": [f"n{k}" for k in range(len(lat))], "lat": lat, "lon": lon, "name": "Elm"}
    pl.DataFrame(nodes).write_csv(folder / "nodes.csv")
    ends = {"from": [f"n{k}" for k in graph.tails], "to": [f"n{k}" for k in graph.heads]}
    pl.DataFrame(ends | {"seconds": seconds}).write_csv(folder / "edges.csv")
    return folder


def calibrated(folder, records, out="out", **options):
    records.write_csv(folder / "trips.csv")
    return calibrate(folder / "trips.csv", Settings(**options), folder / out)


def error(found, true):
    return (found["seconds"] / true["seconds"] - 1).abs().median()
