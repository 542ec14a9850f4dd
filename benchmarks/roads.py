"""Measures the roads: python -m benchmarks.roads DATA [maps] [table] [osrm] [replay] [osrm-replay]

Run it from the project's folder. DATA holds osm/ and manhattan/. The OSRM parts need .ci/get-osrm.
"""

import json
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.timing import process
from jitney._cache import cache_folder
from jitney.model.settings import Settings
from jitney.roads.graph import STOP, Graph
from jitney.roads.metric import UNREACHABLE
from jitney.roads.osm.maps import read_map
from jitney.simulation.loading import load_roads
from tests.roads.osrm.server import prepare, serving

OPEN = """
import sys, numpy as np
from jitney.model.settings import Settings
from jitney.simulation.loading import load_roads
roads = load_roads(Settings(roads=sys.argv[1]))
some = np.arange(0, len(roads.metric.points), 10)
lat, lon = roads.coordinates(some)
places = roads.locate(lat + 1e-4, lon)
roads.trips(places[places >= 0], places[places >= 0][::-1])
"""


def forget_maps() -> None:
    for folder in cache_folder("maps").iterdir():
        shutil.rmtree(folder)


def maps(data: Path, _work: Path) -> None:
    for path in sorted((data / "osm").iterdir()):
        load_roads(Settings(roads=str(path)))  # Compiles the kernels.
        forget_maps()
        first, again = (process("-c", OPEN, path)[0] for _ in range(2))
        print(
            f"{path.name}: {len(read_map(path).lat):,} nodes, prepared in {first:.1f} s, "
            f"reopened in {again:.1f} s"
        )


def table(data: Path, _work: Path) -> None:
    settings = Settings(roads=str(data / "manhattan" / "roads"))
    load_roads(settings)
    forget_maps()
    for what in "built", "reopened":
        start = time.perf_counter()
        load_roads(settings)
        print(f"Manhattan's table: {what} in {time.perf_counter() - start:.2f} s")


def random_spots(graph: Graph, count: int, rng: np.random.Generator) -> np.ndarray:
    """Rows of lat and lon, at nodes where cars may stop."""
    nodes = rng.choice(np.flatnonzero(graph.roles == STOP), count)
    return np.column_stack((graph.lat[nodes], graph.lon[nodes]))


def osrm(data: Path, work: Path) -> None:
    path = data / "osm" / "monaco.osm.pbf"
    spots = random_spots(read_map(path), 2000, np.random.default_rng(0))
    trips = []
    with serving(prepare(path, work)) as (url, _):
        for source in str(path), url:
            roads = load_roads(Settings(roads=source))
            trips.append(np.array(roads.trips(*roads.locate(*spots.T).reshape(2, -1))))
    both = (np.array(trips)[:, 0] < UNREACHABLE).all(axis=0) & (trips[1][0] > 0)
    print(f"Monaco: {both.sum()} of 1,000 pairs have a way in both")
    for unit, ours, theirs in zip("sm", trips[0][:, both], trips[1][:, both], strict=True):
        low, median, high = np.quantile(ours / theirs - 1, [0.05, 0.5, 0.95])
        print(
            f"  mean {ours.mean():.0f} {unit} against OSRM's {theirs.mean():.0f}; difference: "
            f"median {median:+.1%}, 5% {low:+.1%}, 95% {high:+.1%}, mean absolute "
            f"{np.abs(ours - theirs).mean():.0f} {unit}; r = {np.corrcoef(ours, theirs)[0, 1]:.3f}"
        )


def write_requests(path: Path, graph: Graph, count: int) -> None:
    """An hour of requests, each between two random nodes."""
    rng = np.random.default_rng(0)
    times = np.datetime64("2026-03-02T08:00:00") + np.sort(rng.integers(3600, size=count))
    columns = {"requested": times.astype(str)}
    for end in "origin", "destination":
        columns[f"{end}_lat"], columns[f"{end}_lon"] = random_spots(graph, count, rng).T
    pl.DataFrame(columns).write_csv(path)


def run_replay(name: str, work: Path, roads: object, cars: int) -> None:
    options = "--roads", roads, "--fleet", cars, "--out", work / "out"
    seconds, memory = process("-m", "jitney", "replay", work / "riders.csv", *options)
    summary = json.loads((work / "out" / "summary.json").read_text())
    print(
        f"{name}: {summary['served']:,} of {summary['riders']:,} served by {cars:,} cars, in "
        f"{seconds:.1f} s and {memory:.0f} MB"
    )


def replay(data: Path, work: Path) -> None:
    path = data / "osm" / "rhein-neckar.osm.pbf"
    write_requests(work / "riders.csv", read_map(path), 5000)
    load_roads(Settings(roads=str(path)))
    run_replay("Rhine-Neckar", work, path, 1000)


def osrm_replay(data: Path, work: Path) -> None:
    path = data / "osm" / "monaco.osm.pbf"
    write_requests(work / "riders.csv", read_map(path), 500)
    with serving(prepare(path, work)) as (url, _):
        run_replay("Monaco on OSRM", work, url, 50)


def main(data: str, *chosen: str) -> None:
    parts = {f.__name__.replace("_", "-"): f for f in (maps, table, osrm, replay, osrm_replay)}
    kernels = cache_folder("kernels")
    for part in chosen or parts:
        with tempfile.TemporaryDirectory() as folder:
            # A cache of its own for the maps, beside the usual kernels.
            os.environ["JITNEY_CACHE_DIR"] = folder
            Path(folder, "kernels").symlink_to(kernels)
            parts[part](Path(data), Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
