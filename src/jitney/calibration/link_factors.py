"""A factor for each link, by damped least squares on the logarithm of the trips' times.

A link's log factor is a sum of effects: its own, its neighbourhood's at several sizes, that of
the neighbourhood's links in its direction, and that of roads of its speed. Each is drawn towards
0, so a link that few trips use follows those like it, and one far from any trip hardly changes.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack
from scipy.sparse.linalg import LinearOperator, cg

from jitney.calibration.networks import Links, Ways
from jitney.roads.base import Floats
from jitney.roads.sphere import meters_between, to_points

_OWN, _SPEED = 0.15, 0.1
_AREAS = {200: 0.07, 800: 0.07, 3200: 0.07}
_DIRECTIONS = {300: 0.1, 1200: 0.07, 4800: 0.05}
"""The standard deviation of each effect; by the side of its squares, in meters."""
_DEGREE_M = 111_195
_STEPS = 80
_WIDEST = np.log(5)


class Effects:
    """Turns effects, each in units of its standard deviation, into the links' factors."""

    def __init__(self, links: Links) -> None:
        lat, lon, to_lat, to_lon = links.ends.T
        across = np.cos(np.radians(np.median(lat)))
        north, east = to_lat - lat, ((to_lon - lon + 180) % 360 - 180) * across
        middle = np.array([lat + north / 2, lon * across + east / 2]) * _DEGREE_M
        turn = np.arctan2(east, north) / (2 * np.pi)
        meters = meters_between(to_points(lat, lon), to_points(to_lat, to_lon))
        speed = np.log(np.maximum(meters, 1) / np.maximum(links.seconds, 0.1))
        coarse = max(float(np.median(meters)) / 100, 1)

        parts = [_groups(_OWN, np.arange(len(lat))), _groups(_SPEED, speed * 4)]
        # Each size has its borders elsewhere.
        for k, (side, size) in enumerate(_AREAS.items()):
            parts.append(_groups(size, *(middle / (side * coarse) + 0.37 * k)))
        for k, (side, size) in enumerate(_DIRECTIONS.items()):
            sector = (turn * 8 + 0.5 + 0.37 * k) % 8
            parts.append(_groups(size, *(middle / (side * coarse) + 0.29 * k), sector))
        self._matrix = csr_array(hstack(parts))
        self.none = np.zeros(self._matrix.shape[1])

    def factors(self, effects: Floats) -> Floats:
        return np.exp(np.clip(self._matrix @ effects, -_WIDEST, _WIDEST))

    def seconds(self, ways: Ways, old: Floats, new: Floats) -> Floats:
        """What ways that were found under the old effects take under the new."""
        return np.maximum(
            ways.seconds + ways.links @ (self.factors(new) / self.factors(old) - 1), 1
        )

    def fit(self, ways: Ways, effects: Floats, misses: Floats, weights: Floats) -> Floats:
        """One Gauss-Newton step. `misses` are log(real / planned), of which the mean is left to
        the traffic."""
        slopes = csr_array(ways.links / np.maximum(ways.seconds, 1)[:, None])

        def pull(misses: Floats) -> Floats:
            centred = misses - weights @ misses / weights.sum()
            return self._matrix.T @ (slopes.T @ (weights * centred))

        def curvature(step: Floats) -> Floats:
            return pull(slopes @ (self._matrix @ step)) + step

        system = LinearOperator((len(effects), len(effects)), curvature, dtype=float)
        return effects + cg(system, pull(misses) - effects, rtol=1e-3, maxiter=_STEPS)[0]


def _groups(size: float, *keys: np.ndarray) -> coo_array:
    """A column for each set of links whose keys have the same whole parts."""
    group = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        values, rank = np.unique(np.floor(key), return_inverse=True)
        group = np.unique(group * len(values) + rank, return_inverse=True)[1]
    return coo_array((np.full(len(group), size), (np.arange(len(group)), group)))
