"""Pickup-and-delivery instances: the published formats, and a check that shares no code with
Jitney. A plan is a list of nodes for each car, without its depots."""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

Plan = dict[int, list[int]]
FOUR_DEPOTS = [(-5, -5), (5, 5), (-5, 5), (5, -5)]  # The heterogeneous files do not hold them.


class Node(NamedTuple):
    x: float
    y: float
    opens: float
    closes: float
    service: float = 0
    load: tuple[int, ...] = ()


class Request(NamedTuple):
    pickup: int
    dropoff: int
    max_ride: float | None = None


class Rest(NamedTuple):
    length: float
    earliest: float
    latest: float


class Car(NamedTuple):
    start: int
    end: int
    capacity: tuple[int, ...]
    max_shift: float | None = None
    rest: Rest | None = None


@dataclass
class Instance:
    nodes: list[Node]
    requests: list[Request]
    cars: list[Car]
    travel: np.ndarray
    unit: int = 1000  # Solvers count in whole numbers: so many to one unit of the instance's time.
    cars_count: bool = False
    park: float = 0

    @property
    def limits_rides(self) -> bool:
        return any(request.max_ride for request in self.requests)

    def whole(self, time: float) -> int:
        return round(time * self.unit)

    def whole_travel(self) -> np.ndarray:
        """Rounded up, so that what holds in whole numbers holds in the instance."""
        return np.ceil(self.travel * self.unit - 1e-9).astype(np.int64)

    def parking(self) -> np.ndarray:
        """The time to park between each two nodes."""
        parks = self.park * (self.travel > 0)
        parks[:, [car.end for car in self.cars]] = 0
        return parks


def read(path: Path, fleet: int) -> Instance:
    """An instance of any of the sets. `fleet` cars are offered where the file names no limit."""
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    if lines[0][0] == "NAME:":
        return _sartori(lines, fleet)
    head, *rows = [[float(word) for word in line] for line in lines]
    return {2: _heterogeneous, 3: _li_lim, 5: _cordeau}[len(head)](head, rows)


def _lines(nodes: list[Node]) -> np.ndarray:
    points = np.array([node[:2] for node in nodes])
    return np.linalg.norm(points[:, None] - points, axis=2)


def _cordeau(head: list[float], rows: list[list[float]]) -> Instance:
    cars, _, max_shift, capacity, max_ride = head
    nodes = [Node(x, y, a, b, service, (int(load),)) for _, x, y, service, load, a, b in rows]
    count = (len(nodes) - 1) // 2
    end = 0 if len(nodes) % 2 else len(nodes) - 1
    requests = [Request(n, count + n, max_ride) for n in range(1, count + 1)]
    fleet = [Car(0, end, (int(capacity),), max_shift)] * int(cars)
    return Instance(nodes, requests, fleet, _lines(nodes))


def _nested(amounts: list[float]) -> tuple[int, ...]:
    """A patient may take the stretcher, and a companion either one's place: so the sums count."""
    companions, seated, lying, wheelchairs = map(int, amounts)
    return (*accumulate([lying, seated, companions]), wheelchairs)


def _heterogeneous(head: list[float], rows: list[list[float]]) -> Instance:
    cars, count = map(int, head)
    vehicles, rows = rows[:cars], rows[cars:]
    nodes = [Node(r[1], r[2], r[9], r[10], r[3], _nested(r[5:9])) for r in rows]
    depots = [len(nodes) + k % 4 for k in range(cars)]
    nodes += [nodes[0]._replace(x=x, y=y) for x, y in FOUR_DEPOTS]
    requests = [Request(n, count + n, rows[n][4]) for n in range(1, count + 1)]
    fleet = [Car(d, d, _nested(v[1:]), v[0]) for v, d in zip(vehicles, depots, strict=True)]
    return Instance(nodes, requests, fleet, _lines(nodes))


def _li_lim(head: list[float], rows: list[list[float]]) -> Instance:
    nodes = [Node(r[1], r[2], r[4], r[5], r[6], (int(r[3]),)) for r in rows]
    requests = [Request(int(r[0]), int(r[8])) for r in rows if r[8]]
    fleet = [Car(0, 0, (int(head[1]),))] * int(head[0])
    return Instance(nodes, requests, fleet, _lines(nodes), cars_count=True)


def _sartori(lines: list[list[str]], fleet: int) -> Instance:
    first, last = lines.index(["NODES"]) + 1, lines.index(["EDGES"])
    capacity = next(float(line[1]) for line in lines if line[0] == "CAPACITY:")
    instance = _li_lim([fleet, capacity], np.array(lines[first:last], float).tolist())
    instance.travel = np.array(lines[last + 1 : last + 1 + last - first], float)
    instance.unit = 60
    return instance


class Verdict(NamedTuple):
    served: int
    cars: int
    cost: float
    faulty_routes: int


def check(instance: Instance, plan: Plan) -> Verdict:
    routes = [(instance.cars[car], stops) for car, stops in plan.items() if stops]
    visits = [node for _, stops in routes for node in stops]
    ways = [way for car, stops in routes for way in pairwise([car.start, *stops, car.end])]
    parks = instance.parking()
    faulty = sum(
        any(visits.count(node) > 1 for node in stops) or not _holds(instance, parks, car, stops)
        for car, stops in routes
    )
    served = len({request.pickup for request in instance.requests} & set(visits))
    return Verdict(served, len(routes), float(sum(instance.travel[way] for way in ways)), faulty)


def _holds(instance: Instance, parks: np.ndarray, car: Car, stops: list[int]) -> bool:
    position = {node: k for k, node in enumerate(stops, 1)}
    rides = [r for r in instance.requests if r.pickup in position]
    if 2 * len(rides) != len(stops) or any(
        position.get(r.dropoff, 0) < position[r.pickup] for r in rides
    ):
        return False
    if (np.cumsum([instance.nodes[n].load for n in stops], axis=0) > car.capacity).any():
        return False
    way = [car.start, *stops, car.end]
    nodes, end = [instance.nodes[n] for n in way], len(way) - 1
    steps = [(nodes[k].service, instance.travel[w], parks[w]) for k, w in enumerate(pairwise(way))]
    gaps = [(k, k + 1, sum(step)) for k, step in enumerate(steps)]
    spans = [(position[r.pickup], position[r.dropoff], r.max_ride) for r in rides]
    gaps += [(off, on, -most - nodes[on].service) for on, off, most in spans if most]
    gaps += [(end, 0, -car.max_shift)] if car.max_shift else []
    windows = [(node.opens, node.closes) for node in nodes]
    if not car.rest:
        return _can_be_timed(windows, gaps)
    rest, length = end + 1, car.rest.length
    choices = [[(rest, 0, length)], [(end, rest, 0)]]
    for k, (service, drive, park) in enumerate(steps):
        if not any(on <= k < off for on, off, _ in spans):
            choices.append([(k, rest, service), (rest, k + 1, length + drive + park)])
            choices.append([(k, rest, service + drive), (rest, k + 1, length + park)])
    return any(_can_be_timed([*windows, car.rest[1:]], gaps + choice) for choice in choices)


def _can_be_timed(windows: list[tuple[float, float]], gaps: list[tuple[int, int, float]]) -> bool:
    """Whether times exist in the windows with b at least g after a, for each (a, b, g)."""
    times = [opens for opens, _ in windows]
    for _ in range(len(times) + 1):
        before = list(times)
        for a, b, gap in gaps:
            times[b] = max(times[b], times[a] + gap)
        if math.dist(before, times) < 1e-9:
            return all(t <= closes + 1e-6 for t, (_, closes) in zip(times, windows, strict=True))
    return False
