"""The exact Shapley value of a shared route, in time polynomial in its stops.

Any group of the travellers would drive through its own stops, in the order of the whole route. It
drives straight from stop i to stop j just when it holds their owners and no owner of a stop in
between. The game is the sum of those simple games, and each has a Shapley value in closed form.
"""

from collections.abc import Callable, Iterator, Sequence
from math import comb

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


def shapley_meters(
    trips: Sequence[tuple[int, int]], distance: Callable[[Ints, Ints], Ints]
) -> list[float]:
    """Each traveller's part of the route's meters, from their first and last points on it."""
    stops = sorted((point, owner) for owner, ends in enumerate(trips) for point in ends)
    hops = list(_hops(stops))
    starts, ends = (np.array([hop[side] for hop in hops], np.int64) for side in (0, 1))
    values = [0.0] * len(trips)
    for (_, _, present, absent), meters in zip(hops, distance(starts, ends).tolist(), strict=True):
        part = meters / comb(len(present) + len(absent), len(present))
        for owner in present:
            values[owner] += part / len(present)
        for owner in absent:
            values[owner] -= part / len(absent)
    return values


def _hops(stops: list[tuple[int, int]]) -> Iterator[tuple[int, int, set[int], tuple[int, ...]]]:
    """The pairs of points that some group drives between, with who must and must not be in it."""
    for k, (start, owner) in enumerate(stops):
        passed: set[int] = set()
        for end, other in stops[k + 1 :]:
            if other not in passed:
                yield start, end, {owner, other}, tuple(passed)
            if other == owner:
                break
            passed.add(other)
