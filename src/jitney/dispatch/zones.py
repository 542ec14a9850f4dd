"""Kernels that sum up recent demand in zones, and value a car in each."""

import numpy as np

from jitney._jit import lean_kernel
from jitney.dispatch.layout import Floats, Ints
from jitney.roads.metric import chord


@lean_kernel
def spread_centers(points: Floats, places: Ints, radius: float, gaps: Floats, centers: Ints) -> int:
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
def find_zones(points: Floats, places: Ints, centers: Floats, zones: Ints) -> None:
    """Write the nearest center of each place. `centers` has a row for each axis."""
    for n in range(len(places)):
        x, y, z = points[places[n], 0], points[places[n], 1], points[places[n], 2]
        nearest = -np.inf
        for k in range(centers.shape[1]):
            cosine = x * centers[0, k] + y * centers[1, k] + z * centers[2, k]
            if cosine > nearest:
                zones[n], nearest = k, cosine


@lean_kernel
def catch_rates(reach: Floats, demand: Floats, cover: Floats, rates: Floats) -> None:
    """The requests that one more car in each zone would get, if each zone's requests are shared
    among the cars that cover it. `reach[to, from]` is how well a car covers another zone."""
    for k in range(len(rates)):
        rates[k] = 0.0
    for to in range(len(demand)):
        share = demand[to] / (1.0 + cover[to])
        for k in range(len(rates)):
            rates[k] += share * reach[to, k]
