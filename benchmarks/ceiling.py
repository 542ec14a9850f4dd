"""The most carpool riders that any plan can serve: python -m benchmarks.ceiling RIDERS DRIVERS

For straight lines at 45 km/h, four seats, single riders and no transfers. Riders with more than
five possible drivers are counted as served. For the rest, every set that each driver could carry
is listed, and an integer program picks the best. It shares no code with Jitney.
"""

import math
import sys
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

SECONDS_PER_RADIAN = 6_371_008.8 * 1.3 / (45 / 3.6)
SEATS, FEW = 4, 5


class Trips(NamedTuple):
    origin: np.ndarray
    destination: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray


def read(path: str) -> Trips:
    table = pl.read_csv(path, try_parse_dates=True)
    ends = []
    for end in ("origin", "destination"):
        lat, lon = np.radians(table.select(f"{end}_lat", f"{end}_lon").to_numpy().T)
        ends.append(np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return Trips(*ends, *(table[name].dt.epoch("s").to_numpy() for name in ("earliest", "latest")))


def times(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.round(SECONDS_PER_RADIAN * 2 * np.arcsin(np.linalg.norm(a - b, axis=-1) / 2))


def time(a: np.ndarray, b: np.ndarray) -> int:
    return round(SECONDS_PER_RADIAN * 2 * math.asin(math.dist(a, b) / 2))


def possible_drivers(riders: Trips, r: int, drivers: Trips) -> np.ndarray:
    origin, destination, earliest, latest = (column[r] for column in riders)
    pickup = np.maximum(drivers.earliest + times(drivers.origin, origin), earliest)
    arrival = pickup + time(origin, destination)
    home = arrival + times(destination, drivers.destination)
    return np.flatnonzero((arrival <= latest) & (home <= drivers.latest))


def can_carry(riders: Trips, group: tuple[int, ...], drivers: Trips, d: int) -> bool:
    def go(here: np.ndarray, now: int, waiting: frozenset, aboard: frozenset) -> bool:
        arrivals = {r: now + time(here, riders.destination[r]) for r in aboard}
        late = now + time(here, drivers.destination[d]) > drivers.latest[d]
        if late or any(arrival > riders.latest[r] for r, arrival in arrivals.items()):
            return False
        steps = [(riders.destination[r], arrivals[r], waiting, aboard - {r}) for r in aboard]
        for r in waiting if len(aboard) < SEATS else ():
            pickup = max(now + time(here, riders.origin[r]), riders.earliest[r])
            steps.append((riders.origin[r], pickup, waiting - {r}, aboard | {r}))
        return not steps or any(go(*step) for step in steps)

    return go(drivers.origin[d], drivers.earliest[d], frozenset(group), frozenset())


def main(riders: Trips, drivers: Trips) -> None:
    count = len(riders.origin)
    choices = [possible_drivers(riders, r, drivers) for r in range(count)]
    wanted = defaultdict(list)
    for r, some in enumerate(choices):
        for d in some if len(some) <= FEW else ():
            wanted[d].append(r)
    loads = []
    for d, candidates in wanted.items():
        groups = [(r,) for r in candidates]
        while groups:
            loads += [(count + d, *group) for group in groups]
            larger = ((*group, r) for group in groups for r in candidates if r > group[-1])
            groups = [g for g in larger if g[1:] in groups and can_carry(riders, g, drivers, d)]
    cells = np.array([(person, k) for k, load in enumerate(loads) for person in load])
    once = LinearConstraint(coo_array((np.ones(len(cells)), tuple(cells.T))), ub=1)
    gains = [1 - len(load) for load in loads]
    best = milp(gains, constraints=once, integrality=1, bounds=Bounds(0, 1))
    ceiling = sum(len(some) > FEW for some in choices) + math.floor(1e-6 - best.mip_dual_bound)
    print(f"{sum(len(some) > 0 for some in choices)} have a driver; at most {ceiling} can ride")


if __name__ == "__main__":
    main(read(sys.argv[1]), read(sys.argv[2]))
