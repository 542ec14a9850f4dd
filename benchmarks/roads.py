"""Measures the roads: python -m benchmarks.roads DATA [PART...]

The parts are maps, table, matrix, turns, osrm, replay and osrm-runs. Run it from the project's
folder. DATA holds osm/ and manhattan/. The OSRM parts need .ci/get-osrm.
"""

import compileall
import json
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

import jitney
from benchmarks.osm_facts import forbidden_turns, places_on_roads, read_restrictions
from benchmarks.timing import process
from jitney._cache import cache_folder
from jitney.model.settings import Settings
from jitney.roads.metric import UNREACHABLE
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
        if path.suffix == ".csv":
            continue
        process("-c", OPEN, path)  # Compiles the kernels.
        segments = len(load_roads(Settings(roads=str(path))).streets().starts) - 1
        forget_maps()
        first, again = (process("-c", OPEN, path)[0] for _ in range(2))
        print(
            f"{path.name}: {segments:,} segments, prepared in {first:.1f} s, "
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


def matrix(_data: Path, work: Path) -> None:
    for count in 200, 200, 1000, 3000:  # The first compiles the kernels.
        lat, lon = np.random.default_rng(0).random((2, count))
        a, b = np.divmod(np.arange(count * count), count)
        seconds = np.ceil(np.hypot(lat[a] - lat[b], lon[a] - lon[b]) * 1e5).astype(int)
        pl.DataFrame({"id": range(count), "lat": lat, "lon": lon}).write_csv(work / "nodes.csv")
        pl.DataFrame({"from": a, "to": b, "seconds": seconds}).write_csv(work / "matrix.csv")
        start = time.perf_counter()
        load_roads(Settings(roads=str(work)))
        print(f"A matrix of {count:,} nodes: opened in {time.perf_counter() - start:.2f} s")


def turns(data: Path, _work: Path) -> None:
    """Random trips, and one through each turn that a restriction forbids."""
    for name in "monaco", "malta", "helsinki":
        path = data / "osm" / f"{name}.osm.pbf"
        roads, rules = load_roads(Settings(roads=str(path))), read_restrictions(path)
        ends = np.vstack((places_on_roads(path, 10_000).reshape(-1, 2, 2), rules.tempting_trips()))
        places = roads.locate(*ends.reshape(-1, 2).T).reshape(-1, 2)
        places = places[(places >= 0).all(axis=1)]
        paths = roads.paths(*places.T)
        met, broken = forbidden_turns(rules, paths)
        print(
            f"{name}: {len(rules.runs):,} restricted turns, met {met:,} times on {len(places):,} "
            f"routes, and broken {broken} times"
        )


def osrm(data: Path, work: Path) -> None:
    for name in "monaco", "malta":
        path = data / "osm" / f"{name}.osm.pbf"
        points = places_on_roads(path, 4000)
        with serving(prepare(path, work)) as (url, _):
            both = [load_roads(Settings(roads=source)) for source in (str(path), url)]
            places = np.array([roads.locate(*points.T).reshape(2, -1) for roads in both])
            placed = (places >= 0).all(axis=(0, 1))
            trips = np.array([both[k].trips(*places[k][:, placed]) for k in range(2)])
        usable = (trips[:, 0] < UNREACHABLE).all(axis=0) & (trips[1, 0] > 0)
        print(f"{name}: {usable.sum():,} of 2,000 pairs have a way in both")
        for unit, ours, theirs in zip("sm", *trips[:, :, usable], strict=True):
            low, median, high = np.quantile(ours / theirs - 1, [0.05, 0.5, 0.95])
            print(
                f"  mean {ours.mean():.0f} {unit} against OSRM's {theirs.mean():.0f}; difference: "
                f"median {median:+.1%}, 5% {low:+.1%}, 95% {high:+.1%}; within 15%: "
                f"{(np.abs(ours / theirs - 1) <= 0.15).mean():.1%}"
            )


def write_requests(path: Path, source: Path, count: int) -> None:
    """An hour of requests, each between two random places on a map's roads."""
    seconds = np.sort(np.random.default_rng(0).integers(3600, size=count))
    columns = {"requested": (np.datetime64("2026-03-02T08:00:00") + seconds).astype(str)}
    points = places_on_roads(source, 2 * count).reshape(2, -1, 2)
    for end, some in zip(("origin", "destination"), points, strict=True):
        columns[f"{end}_lat"], columns[f"{end}_lon"] = some.T
    pl.DataFrame(columns).write_csv(path)


def run(command: str, name: str, work: Path, roads: object, cars: int) -> None:
    options = "--roads", roads, "--fleet", cars, "--out", work / "out"
    for _ in range(2):  # The first prepares the map, and compiles the kernels.
        seconds, memory = process("-m", "jitney", command, work / "riders.csv", *options)
    summary = json.loads((work / "out" / "summary.json").read_text())
    print(
        f"{name}, {command}: {summary['served']:,} of {summary['riders']:,} served by {cars:,} "
        f"cars, in {seconds:.1f} s and {memory:.0f} MB"
    )


def replay(data: Path, work: Path) -> None:
    path = data / "osm" / "rhein-neckar.osm.pbf"
    write_requests(work / "riders.csv", path, 5000)
    run("replay", "Rhine-Neckar", work, path, 1000)


def osrm_runs(data: Path, work: Path) -> None:
    path = data / "osm" / "monaco.osm.pbf"
    write_requests(work / "riders.csv", path, 500)
    with serving(prepare(path, work)) as (url, _):
        for command in "match", "replay":
            run(command, "Monaco on OSRM", work, url, 50)


def main(data: str, *chosen: str) -> None:
    every = osrm_runs, replay, maps, table, turns, osrm, matrix
    parts = {part.__name__.replace("_", "-"): part for part in every}
    compileall.compile_dir(Path(jitney.__file__).parent, quiet=1)  # As installing does.
    kernels = cache_folder("kernels")
    for part in chosen or parts:
        with tempfile.TemporaryDirectory() as folder:
            # A cache of its own for the maps, beside the usual kernels.
            os.environ["JITNEY_CACHE_DIR"] = folder
            Path(folder, "kernels").symlink_to(kernels)
            parts[part](Path(data), Path(folder))


if __name__ == "__main__":
    main(*sys.argv[1:])
