"""The nearest of many points, by a k-d tree that is no more than an order of the points.

SciPy's tree takes longer to import than a city's requests take to place, so it only breaks ties.
"""

import functools
import math
from typing import Any

import numpy as np

from jitney._jit import lean_kernel
from jitney.roads import store
from jitney.roads.base import Floats, Ints

_LEAF = 8
_WORTH_STORING = 20_000


class Nearest:
    """Distance is measured in degrees, with longitudes squeezed as at the points' mean latitude."""

    def __init__(self, lat: Floats, lon: Floats) -> None:
        self._squeeze = np.array([1, math.cos(np.radians(lat.mean()))])
        self._plane = np.column_stack((lat, lon)) * self._squeeze
        if len(lat) < _WORTH_STORING:
            tree = split(self._plane)
        else:
            tree = store.cached(store.key_of(__file__, self._plane), lambda: split(self._plane))
        self._boxes = tree["boxes"]
        self.order = tree["order"]
        """The points in an order that keeps near ones together."""
        self._sorted = self._plane[self.order]

    def find(self, lat: Floats, lon: Floats, *, as_scipy: bool = True) -> Ints:
        """The index of the nearest point to each coordinate. Ties always break the same way."""
        asked = np.column_stack((lat, lon)) * self._squeeze
        found = np.empty(len(asked), np.int64)
        _search(self._sorted, self._boxes, asked, found, np.empty(128, np.int64))
        tied = found < 0
        found = self.order[np.where(tied, ~found, found)]
        if as_scipy and tied.any():
            found[tied] = self._scipy_tree.query(asked[tied])[1]
        return found

    @functools.cached_property
    def _scipy_tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._plane)


def split(plane: Floats) -> store.Arrays:
    """Halve the points again and again. Box 1 holds them all, and box b has 2b and 2b + 1."""
    count = len(plane)
    order = np.arange(count)
    ranks = np.argsort(np.argsort(plane, axis=0, kind="stable"), axis=0)
    boxes = [np.zeros((1, 4))]
    parts = 1
    while True:
        bounds = np.arange(parts + 1) * count // parts
        low = np.minimum.reduceat(plane[order], bounds[:-1])
        high = np.maximum.reduceat(plane[order], bounds[:-1])
        boxes.append(np.hstack((low, high)))
        if count <= parts * _LEAF:
            return {"order": order, "boxes": np.concatenate(boxes)}
        part = np.repeat(np.arange(parts), np.diff(bounds))
        longer = np.argmax(high - low, axis=1)
        order = order[np.argsort(part * count + ranks[order, longer[part]])]
        parts *= 2


@lean_kernel
def _search(plane: Floats, boxes: Floats, asked: Floats, found: Ints, stack: Ints) -> None:
    """Write each nearest point's index, with its bits flipped if two are as near."""
    leaves = len(boxes) // 2
    for k in range(len(asked)):
        y, x = asked[k, 0], asked[k, 1]
        best, runner_up = np.inf, np.inf
        stack[0], depth = 1, 1
        while depth:
            depth -= 1
            box = stack[depth]
            dy = max(boxes[box, 0] - y, y - boxes[box, 2], 0.0)
            dx = max(boxes[box, 1] - x, x - boxes[box, 3], 0.0)
            if dy * dy + dx * dx > best * (1 + 1e-12):
                continue
            if box < leaves:
                nearer = 2 * box + (y > boxes[2 * box, 2] or x > boxes[2 * box, 3])
                stack[depth], stack[depth + 1] = nearer ^ 1, nearer
                depth += 2
                continue
            leaf = box - leaves
            for point in range(leaf * len(plane) // leaves, (leaf + 1) * len(plane) // leaves):
                dy, dx = plane[point, 0] - y, plane[point, 1] - x
                square = dy * dy + dx * dx
                runner_up = min(runner_up, max(square, best))
                if square < best or (square == best and point < found[k]):
                    best, found[k] = square, point
        if runner_up <= best * (1 + 1e-12):
            found[k] = ~found[k]
