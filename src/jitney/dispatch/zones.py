"""Kernels that sum up recent demand in zones, and value a car in each."""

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
def find_zones(points: Floats, centers: Floats, cosines: Floats, zones: Ints) -> None:
    """Write the nearest center of each point. `points` has a row for each axis."""
    for k in range(len(centers)):
        x, y, z = centers[k, 0], centers[k, 1], centers[k, 2]
        for n in range(len(zones)):
            cosine = x * points[0, n] + y * points[1, n] + z * points[2, n]
            zones[n] = k if cosine > cosines[n] else zones[n]
            cosines[n] = max(cosine, cosines[n])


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
