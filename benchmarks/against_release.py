"""This checkout against the release: python -m benchmarks.against_release DATA WORK [NAME ...]

DATA holds manhattan/ and melbourne/. The release's source and all results go to WORK. A NAME is a
workload, or the start of some, such as `manhattan` or `peak-match`; by default all are run.
Exits 1 if the checkout serves fewer riders, or takes over 1.1 times as long.
"""

import argparse
import compileall
import io
import json
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

RELEASE = "55e1281"
SLOWEST = 1.1
ROOT = Path(__file__).parent.parent


class Run(NamedTuple):
    served: int
    hours: float
    wall: float
    cpu: float


def workloads(data: Path) -> dict[str, list[object]]:
    """The command lines of `benchmarks.dispatch`, which this must not import: it loads Jitney."""
    city = data / "manhattan"
    taxis = [city / "riders.csv", city / "drivers.csv", "--roads", city / "roads"]
    lines: dict[str, list[object]] = {}
    for size in ("peak", "day"):
        tables = [data / "melbourne" / f"{kind}-{size}.csv" for kind in ("riders", "drivers")]
        for job in ("match", "replay"):
            lines[f"{size}-{job}-direct"] = line = [job, *tables, "--speed=45", "--delay-weight=0"]
            lines[f"{size}-{job}-transfers"] = [*line, "--max-transfers=1"]
    for effort in ("fast", "normal", "high"):
        lines[f"manhattan-{effort}"] = ["replay", *taxis, "--effort", effort]
    lines["manhattan-transfers"] = ["replay", *taxis, "--max-transfers=1"]
    return lines | {"manhattan-match": ["match", *taxis]}


def extract_release(folder: Path) -> Path:
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", RELEASE, "src"])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder / "src"


def run(source: Path, line: list[object], out: Path) -> Run:
    """A whole process. One that had to compile is made again."""
    command = [sys.executable, "-m", "jitney", *map(str, line), "--objective=riders", "--out", out]
    variables = os.environ | {"PYTHONPATH": str(source)}
    for _ in range(2):
        before, start = os.times(), time.perf_counter()
        done = subprocess.run(command, env=variables, capture_output=True, text=True)
        wall, after = time.perf_counter() - start, os.times()
        if done.returncode:
            sys.exit(f"{source} failed: {done.stderr}")
        if "Compiling" not in done.stderr:
            break
    summary = json.loads((out / "summary.json").read_text())
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return Run(summary["served"], summary["added_hours"], wall, cpu)


def compare(sources: dict[str, Path], line: list[object], out: Path, seconds: float) -> list[Run]:
    """Each side's medians. The two take turns to go first, until `seconds` are spent."""
    for side, source in sources.items() if "--roads" in line else ():  # It prepares the map.
        run(source, ["replay", *line[1:], "--effort=fast"], out / side)
    runs: dict[str, list[Run]] = {side: [] for side in sources}
    order, spent = list(sources), 0.0
    while not spent or spent < seconds:
        for side in order:
            runs[side].append(run(sources[side], line, out / side))
            spent += runs[side][-1].wall
        order.reverse()
    return [Run(*map(median, zip(*made, strict=True))) for made in runs.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("names", nargs="*", help=", ".join(workloads(Path())))
    parser.add_argument("--seconds", type=float, default=30, help="to repeat a workload for")
    given = parser.parse_args()
    lines, work = workloads(given.data), given.work.resolve()
    for name in given.names:
        if not any(known.startswith(name) for known in lines):
            parser.error(f"there is no workload {name!r}; use {', '.join(lines)}")
    sources = {"release": extract_release(work / RELEASE), "checkout": ROOT.resolve() / "src"}
    for source in sources.values():
        compileall.compile_dir(source, quiet=1)  # As installing does.
    print(f"| {RELEASE}, checkout | Served | Driving, h | Wall, s | Ratio | CPU, s | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    worse = []
    for name in (name for name in lines if name.startswith(tuple(given.names) or "")):
        old, new = compare(sources, lines[name], work / name, given.seconds)
        print(
            f"| {name} | {old.served:,.0f}, {new.served:,.0f} | {old.hours:.1f}, {new.hours:.1f} "
            f"| {old.wall:.1f}, {new.wall:.1f} | {new.wall / old.wall:.2f} "
            f"| {old.cpu:.1f}, {new.cpu:.1f} | {new.cpu / old.cpu:.2f} |",
            flush=True,
        )
        if new.served < old.served or new.wall > SLOWEST * old.wall:
            worse.append(name)
    if worse:
        sys.exit(f"Worse than the release: {', '.join(worse)}")


if __name__ == "__main__":
    main()
