"""Measures match and replay: python -m benchmarks.dispatch DATA WORK [PART ...]

DATA holds manhattan/ and melbourne/. Inputs that are generated, and all results, go to WORK.
The parts are start, melbourne, manhattan, high, transfers, scale, method and rivals, or all.
"""

import compileall
import json
import os
import shutil
import sys
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import polars as pl

import jitney
from benchmarks import city
from benchmarks.timing import process
from jitney.dispatch import rebalancing
from jitney.search import effort

SHORT_SECONDS = 8  # A run this short is made five times, for the median.


def row(name: str, summary: dict, *more: str) -> None:
    cells = [
        name,
        f"{summary['served']:,} ({summary['served_share']:.2%})",
        f"{summary['mean_wait_seconds']:.1f} s",
        f"{summary['mean_delay_seconds']:.1f} s",
        f"{summary['added_hours']:,.1f} h",
        *more,
    ]
    print("|", " | ".join(cells), "|", flush=True)


def command(name: str, work: Path, *arguments: object) -> None:
    out = work / name.replace(" ", "-")
    line = "-m", "jitney", *arguments, "--objective=riders", "--out", out
    runs = [process(*line)]
    runs += [process(*line) for _ in range(4 if runs[0][0] < SHORT_SECONDS else 0)]
    seconds, megabytes = sorted(runs)[len(runs) // 2]
    summary = json.loads((out / "summary.json").read_text())
    rounds = f"longest round {summary['max_round_seconds']:.2f} s"
    changes = f"{summary['with_transfer']} change cars"
    row(name, summary, f"{seconds:.1f} s", f"{megabytes:,.0f} MB", rounds, changes)


def carpools(data: Path, size: str) -> list[object]:
    tables = [data / "melbourne" / f"{kind}-{size}.csv" for kind in ("riders", "drivers")]
    return [*tables, "--speed=45", "--delay-weight=0"]


def taxis(data: Path) -> list[object]:
    folder = data / "manhattan"
    return [folder / "riders.csv", folder / "drivers.csv", "--roads", folder / "roads"]


def start(data: Path, work: Path) -> None:
    """The first run, with an empty cache, and the next."""
    shutil.rmtree(work / "cache", ignore_errors=True)
    with patch.dict(os.environ, JITNEY_CACHE_DIR=str(work / "cache")):
        for name in ("first demo", "demo"):
            print(f"{name}: {process('-m', 'jitney', 'demo', '--out', work / 'demo')[0]:.1f} s")
        print(f"--help: {process('-m', 'jitney', '--help')[0]:.2f} s")


def melbourne(data: Path, work: Path) -> None:
    for size in ("peak", "day"):
        command(size, work, "match", *carpools(data, size))
        command(f"{size} transfers", work, "match", *carpools(data, size), "--max-transfers=1")
    command("day replay", work, "replay", *carpools(data, "day"))


def manhattan(data: Path, work: Path) -> None:
    for level in ("fast", "normal"):
        command(level, work, "replay", *taxis(data), "--effort", level)
    command("in advance", work, "match", *taxis(data))


def high(data: Path, work: Path) -> None:
    command("high", work, "replay", *taxis(data), "--effort=high")


def transfers(data: Path, work: Path) -> None:
    for seed in range(3):
        for most in (0, 1):
            options = f"--seed={seed}", f"--max-transfers={most}"
            command(f"seed {seed} transfers {most}", work, "replay", *taxis(data), *options)


def scale(data: Path, work: Path) -> None:
    city.requests(300_000).write_csv(work / "day.csv")
    command("generated day", work, "replay", work / "day.csv", "--fleet=3000", "--effort=fast")
    riders, drivers, *roads = taxis(data)
    tables = [work / "riders-x10.csv", work / "drivers-x10.csv"]
    for source, table in zip((riders, drivers), tables, strict=True):
        city.multiplied(pl.read_csv(source), 10).write_csv(table)
    command("ten times", work, "replay", *tables, *roads, "--effort=fast")


def method(data: Path, work: Path) -> None:
    """The two other policies, then Jitney's own with one part added at a time."""
    riders, drivers, _, roads = taxis(data)

    def run(name: str, **options: object) -> None:
        result = jitney.replay(riders, drivers, roads=roads, objective="riders", **options)
        row(name, result.summary)

    for policy in ("paper", "greedy"):
        run(policy, policy=policy, delay_weight=0, rebalance=False)
        run(f"{policy}, with the delay weight and rebalancing", policy=policy)
    with patch.dict(effort.LIVE, normal=replace(effort.LIVE["normal"], steps=0, neighbours=0)):
        run("waves", delay_weight=0, rebalance=False)
        run("+ delay weight", rebalance=False)
        with patch.object(rebalancing, "_END_COST", 0):
            run("+ rebalancing")
        run("+ the cost of where a route ends")


def rivals(data: Path, work: Path) -> None:
    """With too few cars and with enough. The CPU time is that of the call, with kernels loaded."""
    riders, drivers, _, roads = taxis(data)
    runs = {
        "greedy": {"policy": "greedy"},
        "alonso-mora": {"policy": "alonso-mora"},
        "fast": {"effort": "fast"},
        "normal": {},
        "no-favour-short": {"favour_short": False},
    }
    for cars in (1000, 1500):
        for name, options in runs.items():
            options = options | {"roads": roads, "objective": "riders"}
            fleet = pl.read_csv(drivers).head(cars)
            jitney.replay(pl.read_csv(riders).head(300), fleet.head(20), **options)
            start = time.process_time()
            summary = jitney.replay(riders, fleet, **options).summary
            cpu = time.process_time() - start
            cost = 3600 * summary["added_hours"] / summary["served"] + summary["mean_delay_seconds"]
            shares = " ".join(f"{part['served_share']:.0%}" for part in summary["served_by_length"])
            row(f"{cars} cars, {name}", summary, f"{cost:.0f} s", shares, f"{cpu:.1f} s")


if __name__ == "__main__":
    every = start, melbourne, manhattan, high, transfers, scale, method, rivals
    parts = {part.__name__: part for part in every}
    if len(sys.argv) < 3 or not set(sys.argv[3:]) <= set(parts):
        sys.exit(__doc__)
    Path(sys.argv[2]).mkdir(parents=True, exist_ok=True)
    compileall.compile_dir(Path(jitney.__file__).parent, quiet=1)  # As installing does.
    for part in sys.argv[3:] or parts:
        parts[part](Path(sys.argv[1]), Path(sys.argv[2]))
