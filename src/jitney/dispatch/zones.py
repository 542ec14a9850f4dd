"""Zones that cover recent demand, and kernels that value a car in each."""

import numpy as np

from jitney._jit import lean_kernel
from jitney.roads.base import Floats, Ints, as_ints
from jitney.roads.metric import EARTH_RADIUS_M, chord
from jitney.routing.state import State

_MOST_ZONES = 256
_MOST_SAMPLES = 2000
_REACH = 1.2  # A car covers a zone a little if it is within so many of a rider's longest waits.
_RADIUS = 0.25  # Of a zone, as a part of how far a car gets while a rider waits.


class Zones:
    """Drawn around the origins of some riders, and the places where cars will be free."""

    def __init__(self, state: State, riders: Ints, ends: Ints, now: int = 0) -> None:
        self._roads = roads = state.roads
        legs, sample = state.legs, riders[:: 1 + len(riders) // _MOST_SAMPLES]
        points, places = roads.metric.points, legs.origin[sample].astype(np.int64)
        pace = (int(state.planned.arrivals(now, 600)) - now) / 600
        self.trip = max(float(legs.seconds[sample].mean()) * pace, 1.0)
        """The seconds of a mean direct trip."""
        lines = np.linalg.norm(points[places] - points[legs.destination[sample]], axis=1)
        speed = EARTH_RADIUS_M * lines.mean() / self.trip
        patience = np.clip(np.median(legs.closes[sample] - legs.opens[sample]), 60, 1800)
        centers, radius = np.empty(_MOST_ZONES, np.int64), float(_RADIUS * patience * speed)
        places = np.append(ends[:: 1 + len(ends) // _MOST_SAMPLES], places)
        count = _spread_centers(points, places, radius, np.empty(len(places)), centers)
        self.centers = centers = centers[:count]
        seconds, _ = roads.trips(np.tile(centers, count), centers.repeat(count))
        self.seconds: Floats = seconds.reshape(count, count).astype(float) * pace
        """To the row's zone, from the column's."""
        self.reach: Floats = np.clip(1 - self.seconds / (_REACH * patience), 0, 1)
        """Likewise: how well a car covers a zone, from 0 to 1."""
        self._seen, self._found = np.zeros((0, 3)), np.zeros(0, np.int64)

    def find(self, places: Ints) -> Ints:
        """The zone of each place."""
        points, found = self._roads.metric.points, np.empty(len(places), np.int64)
        if len(self._found) < len(points):
            room = len(points) + len(self._found)
            self._seen, self._found = np.zeros((room, 3)), np.zeros(room, np.int64)
        centers = points[self.centers].T.copy()
        _find_zones(points, as_ints(places), centers, self._seen, self._found, found)
        return found


@lean_kernel
def _spread_centers(
    points: Floats, places: Ints, radius: float, gaps: Floats, centers: Ints
) -> int:
    """Pick places, each the farthest from those before, until all lie within `radius` meters of
    one or `centers` is full. Returns their number."""
    farthest = len(places) - 1
    for count in range(len(centers)):
        centers[count], widest = places[farthest], 0.0
        for n in range(len(places)):
            gap = chord(points, places[n], centers[count])
            gaps[n] = min(gaps[n], gap) if count else gap
            if gaps[n] > widest:
                farthest, widest = n, gaps[n]
        if widest <= radius:
            return count + 1
    return len(centers)


@lean_kernel
def _find_zones(
    points: Floats, places: Ints, centers: Floats, seen: Floats, known: Ints, zones: Ints
) -> None:
    """Write the nearest center of each place. `centers` has a row for each axis. A place's zone is
    `known` for as long as its number stands for the point that was `seen`."""
    for n in range(len(places)):
        place = places[n] % len(points)
        x, y, z = points[place, 0], points[place, 1], points[place, 2]
        if x != seen[place, 0] or y != seen[place, 1] or z != seen[place, 2]:
            nearest, greatest = 0, -1.0
            for k in range(centers.shape[1]):
                cosine = centers[0, k] * x + centers[1, k] * y + centers[2, k] * z
                if cosine > greatest:
                    nearest, greatest = k, cosine
            seen[place, 0], seen[place, 1], seen[place, 2], known[place] = x, y, z, nearest
        zones[n] = known[place]


@lean_kernel
def catch_rates(reach: Floats, demand: Floats, cover: Floats, rates: Floats) -> None:
    """The requests that one more car in each zone would get, if each zone's requests are shared
    among the cars that cover it."""
    for k in range(len(rates)):
        rates[k] = 0.0
    for to in range(len(demand)):
        share = demand[to] / (1.0 + cover[to])
        for k in range(len(rates)):
            rates[k] += share * reach[to, k]


@lean_kernel
def best_zones(
    reach: Floats,
    demand: Floats,
    cover: Floats,
    rates: Floats,
    least: float,
    zones: Ints,
    offered: Floats,
) -> int:
    """Add cars one by one where the rate is highest, while it is above `least`. Writes their
    zones and rates, and returns their number."""
    for count in range(len(zones)):
        best = 0
        for k in range(len(rates)):
            best = k if rates[k] > rates[best] else best
        if rates[best] <= least:
            return count
        zones[count], offered[count] = best, rates[best]
        for to in range(len(demand)):
            if reach[to, best] > 0:
                lost = demand[to] / (1.0 + cover[to])
                cover[to] += reach[to, best]
                lost -= demand[to] / (1.0 + cover[to])
                for k in range(len(rates)):
                    rates[k] -= lost * reach[to, k]
    return len(zones)
