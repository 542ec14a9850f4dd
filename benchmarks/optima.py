"""Jitney beside OR-Tools, VROOM and PyVRP, on published instances and on a shuttle's day.

    python -m benchmarks.optima sets FOLDER [--effort high] [--only cordeau lc101] [--peers VROOM]
    python -m benchmarks.optima shuttle FOLDER [--seconds 60]

For `sets`, FOLDER has a folder for each set, with NAME.txt and a best.csv of `instance`, `vehicles`
and `cost`. Each peer gets the time that Jitney took, and one check judges every plan.
"""

import argparse
import csv
import tempfile
import time
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np

from benchmarks import shuttle
from benchmarks.instances import Instance, Plan, check, read
from benchmarks.peers import PEERS, can_state

MIDNIGHT = datetime(2026, 1, 5)


class Score(NamedTuple):
    """`gap` is in percent of the best cost. `failure` is empty if the plan counts."""

    gap: float
    extra_cars: int
    failure: str

    def __str__(self) -> str:
        cars = f", {self.extra_cars:+} cars" if self.extra_cars else ""
        return self.failure or f"{self.gap:z.2f}%{cars}"


def write_roads(instance: Instance, folder: Path) -> None:
    """A matrix. Its nodes' coordinates are only for drawing."""
    points = np.array([node[:2] for node in instance.nodes])
    points = 0.2 * (points - points.min(axis=0)) / np.ptp(points, axis=0).max() + (45, 7)
    nodes = [f"n{n},{lat:.7f},{lon:.7f}\n" for n, (lat, lon) in enumerate(points)]
    (folder / "nodes.csv").write_text("id,lat,lon\n" + "".join(nodes))
    pairs = [f"n{a},n{b},{t}\n" for (a, b), t in np.ndenumerate(instance.whole_travel()) if a != b]
    (folder / "matrix.csv").write_text("from,to,seconds\n" + "".join(pairs))


def by_jitney(instance: Instance, effort: str) -> tuple[Plan, float]:
    """The plan, and the seconds of `jitney.match`, which include reading the matrix."""
    import jitney

    def row(id: int, ends: tuple[int, int], room: tuple[int, ...], **spans: float | None) -> dict:
        first, last = (instance.nodes[n] for n in ends)
        return (
            {"id": str(id), "origin": f"n{ends[0]}", "destination": f"n{ends[1]}"}
            | {"earliest": moment(first.opens), "latest": moment(last.closes)}
            | {f"space_{kind}": amount for kind, amount in enumerate(room)}
            | {name: instance.whole(span) for name, span in spans.items() if span is not None}
        )

    def moment(when: float) -> datetime:
        return MIDNIGHT + timedelta(seconds=instance.whole(when))

    riders = []
    for n, request in enumerate(instance.requests):
        on, off = instance.nodes[request.pickup], instance.nodes[request.dropoff]
        spans = {"max_ride": request.max_ride, "board_time": on.service, "alight_time": off.service}
        windows = {"latest_pickup": moment(on.closes), "earliest_arrival": moment(off.opens)}
        riders.append(row(n, request[:2], on.load, **spans) | windows)
    drivers = [
        row(k, car[:2], car.capacity, max_shift=car.max_shift) | {"fleet": True, "seats": 1000}
        for k, car in enumerate(instance.cars)
    ]
    options = {"objective": "cars" if instance.cars_count else "riders", "delay_weight": 0}
    with tempfile.TemporaryDirectory() as roads:
        write_roads(instance, Path(roads))
        start = time.perf_counter()
        stops = jitney.match(riders, drivers, roads=roads, effort=effort, **options).stops
        seconds = time.perf_counter() - start
    plan: Plan = {}
    for driver, action, rider in stops.select("driver", "action", "rider").rows():
        if action in ("pickup", "dropoff"):
            node = instance.requests[int(rider)][action == "dropoff"]
            plan.setdefault(int(driver), []).append(node)
    return plan, seconds


def score(instance: Instance, plan: Plan, best: dict[str, str]) -> Score:
    served, cars, cost, faulty = check(instance, plan)
    left = len(instance.requests) - served
    failure = f"{faulty} faulty routes" if faulty else f"{left} unserved" if left else ""
    extra = cars - int(best["vehicles"]) if best["vehicles"] else 0
    return Score(100 * (cost / float(best["cost"]) - 1), extra, failure)


def in_all(scores: list[Score]) -> str:
    """The mean gap is over the plans with no more cars than the record: others may drive less."""
    valid = [s for s in scores if not s.failure]
    gaps, cars = [s.gap for s in valid if s.extra_cars <= 0], sum(s.extra_cars for s in valid)
    parts = [f"{mean(gaps):z.2f}% on {len(gaps)}"] if gaps else []
    parts += [f"{cars:+} cars"] if cars else []
    parts += [f"{len(scores) - len(valid)} failed"] if len(valid) < len(scores) else []
    return ", ".join(parts) or "cannot state"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def compare(folder: Path, options: argparse.Namespace) -> None:
    chosen = [
        (table.parent, best)
        for table in sorted(folder.glob("*/best.csv"))
        for best in csv.DictReader(table.read_text().splitlines())
        if not options.only or {table.parent.name, best["instance"]} & set(options.only)
    ]
    known = {name for home, best in chosen for name in (home.name, best["instance"])}
    if not chosen or set(options.only) - known:
        raise SystemExit(f"{folder} lacks {sorted(set(options.only) - known) or '*/best.csv'}")
    solvers = [f"Jitney, {options.effort}", *options.peers]
    print_row("Instance", "Requests", "Seconds", *solvers)
    print("|---" * (3 + len(solvers)) + "|")
    sets: dict[str, list[tuple[float, dict[str, Score]]]] = {}
    for home, best in chosen:
        instance = read(home / f"{best['instance']}.txt", 2 * int(best["vehicles"] or 0) + 5)
        if home.name not in sets:  # Loading the kernels is not timed.
            by_jitney(replace(instance, requests=instance.requests[:8]), "normal")
        plan, seconds = by_jitney(instance, options.effort)
        scores = {solvers[0]: score(instance, plan, best)}
        for peer in options.peers:
            if can_state(peer, instance):
                plan = PEERS[peer](instance, options.seconds or seconds)
                scores[peer] = score(instance, plan, best)
        sets.setdefault(home.name, []).append((seconds, scores))
        cells = [scores.get(solver, "cannot state") for solver in solvers]
        print_row(best["instance"], len(instance.requests), f"{seconds:.1f}", *cells)
    print()
    print_row("Set", "Instances", "Most seconds", *solvers)
    print("|---" * (3 + len(solvers)) + "|")
    for name, runs in sets.items():
        cells = [in_all([run[solver] for _, run in runs if solver in run]) for solver in solvers]
        print_row(name, len(runs), f"{max(seconds for seconds, _ in runs):.1f}", *cells)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=["sets", "shuttle"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--only", nargs="+", default=[], help="names of sets or instances")
    parser.add_argument("--peers", nargs="*", choices=list(PEERS), default=list(PEERS))
    parser.add_argument("--seconds", type=float, help="a peer's time, whatever Jitney took")
    parser.add_argument("--no-breaks", action="store_true", help="spare OR-Tools the breaks")
    options = parser.parse_args()
    if options.part == "sets":
        compare(options.folder, options)
    else:
        peer = "OR-Tools" in options.peers
        shuttle.compare(
            options.folder, options.effort, options.seconds, peer, not options.no_breaks
        )


if __name__ == "__main__":
    main()
