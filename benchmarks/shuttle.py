"""A shuttle's day, planned with the fewest cars by `jitney match` and by OR-Tools.

The folder has riders.csv and drivers.csv, with coordinates and with durations in seconds.
"""

import csv
import tempfile
import time
from datetime import datetime
from pathlib import Path

import numpy as np

from benchmarks.instances import Car, Instance, Node, Plan, Request, Rest, check
from benchmarks.peers import or_tools
from benchmarks.timing import process

PARK, DAY = 30, 86_400
SECONDS_PER_RADIAN = 6_371_008.8 * 1.3 / (30 / 3.6)  # The default circuity and speed.
OPTIONS = ["--objective", "cars", "--delay-weight", 0, "--park-time", PARK]


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def _clock(text: str, absent: int = 0) -> int:
    if not text:
        return absent
    moment = datetime.fromisoformat(text)
    return 3600 * moment.hour + 60 * moment.minute + moment.second


def _node(row: dict[str, str], end: str, opens: str, closes: str, *more: object) -> Node:
    place = float(row[f"{end}_lat"]), float(row[f"{end}_lon"])
    return Node(*place, _clock(row[opens]), _clock(row[closes], DAY), *more)


def read(riders: list[dict[str, str]], drivers: list[dict[str, str]]) -> Instance:
    """Rider n has the nodes 2n and 2n + 1. A wheelchair must fold as many seats in every car."""
    (folded,) = {int(d["seats_per_wheelchair"]) for d in drivers if int(d["wheelchairs"])}
    nodes, requests, cars = [], [], []
    for r in riders:
        chairs = int(r["wheelchairs"])
        seats = int(r["party"]) + chairs * (folded - 1)
        on, off = (
            (int(r["board_time"]), (seats, chairs)),
            (int(r["alight_time"]), (-seats, -chairs)),
        )
        requests.append(Request(len(nodes), len(nodes) + 1, int(r["max_ride"])))
        nodes.append(_node(r, "origin", "earliest", "latest_pickup", *on))
        nodes.append(_node(r, "destination", "earliest_arrival", "latest", *off))
    for d in drivers:
        ends = [_node(d, end, "earliest", "latest", 0, (0, 0)) for end in ("origin", "destination")]
        nodes += [node for node in dict.fromkeys(ends) if node not in nodes]
        rest = Rest(int(d["break_time"]), _clock(d["break_earliest"]), _clock(d["break_latest"]))
        room = int(d["seats"]), int(d["wheelchairs"])
        cars.append(Car(*map(nodes.index, ends), room, int(d["max_shift"]), rest))
    lat, lon = np.radians([node[:2] for node in nodes]).T
    across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    angles = 2 * np.arcsin(np.sqrt(np.sin((lat[:, None] - lat) / 2) ** 2 + across))
    travel = np.round(SECONDS_PER_RADIAN * angles)
    return Instance(nodes, requests, cars, travel, unit=1, cars_count=True, park=PARK)


def compare(folder: Path, effort: str, seconds: float | None, peer: bool, breaks: bool) -> None:
    files = folder / "riders.csv", folder / "drivers.csv"
    riders, drivers = map(_rows, files)
    with tempfile.TemporaryDirectory() as out:
        took, memory = process(
            "-m", "jitney", "match", *files, "--out", out, "--effort", effort, *OPTIONS
        )
        stops = _rows(Path(out) / "stops.csv")
    instance, plan = read(riders, drivers), {}
    rider, car = ({row["id"]: n for n, row in enumerate(rows)} for rows in (riders, drivers))
    for stop in stops:
        if stop["action"] in ("pickup", "dropoff"):
            node = 2 * rider[stop["rider"]] + (stop["action"] == "dropoff")
            plan.setdefault(car[stop["driver"]], []).append(node)

    def show(name: str, plan: Plan, took: float, memory: str = "") -> None:
        served, cars, cost, faulty = check(instance, plan)
        cells = name, f"{served} of {len(riders)}", cars, f"{cost / 3600:.1f}", faulty
        print("|", " | ".join(map(str, [*cells, f"{took:.1f}", memory])), "|", flush=True)

    print("| Solver | Served | Cars | Hours driven | Routes that break a rule | Seconds | MB |")
    print("|---" * 7 + "|")
    show(f"Jitney, {effort}", plan, took, f"{memory:.0f}")
    if peer:
        stated, start = read(riders, drivers), time.perf_counter()
        stated.cars = [car if breaks else car._replace(rest=None) for car in stated.cars]
        plan = or_tools(stated, seconds or 10 * took)
        show("OR-Tools" if breaks else "OR-Tools, no breaks", plan, time.perf_counter() - start)
