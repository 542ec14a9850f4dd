"""How planned times are compared with real ones: in logarithms, and so that dirt weighs little."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from jitney.roads.base import Floats
from jitney.roads.spread import deviation

_USUAL_SPREAD, _USUAL_WEIGHT = 0.3, 4
"""What is assumed of the spread until trips say otherwise, and how many trips that counts as."""
_HUBER = 1.0
_SHARES = (0.8, 0.9, 0.95)
_LATE_S = 300


class Errors(NamedTuple):
    """Of some trips."""

    median: float
    """Of the difference between planned and real, as a share of the real time."""
    late: float
    """The share that took over five minutes longer than planned."""


def errors(real: Floats, planned: Floats) -> Errors:
    median = np.median(np.abs(planned - real) / real)
    return Errors(float(median), float(np.mean(real - planned > _LATE_S)))


def scaled_misses(real: Floats, planned: Floats) -> Floats:
    """log(real / planned), as if each trip took ten minutes."""
    return np.log(real / planned) / deviation(1, planned)


def weights(real: Floats, planned: Floats) -> Floats:
    """For least squares on log(real / planned): one over its variance, and less if far out."""
    misses = scaled_misses(real, planned)
    misses = np.abs(misses - np.median(misses))
    noise = _tempered(1.4826 * float(np.median(misses)), len(real))
    return _HUBER / np.maximum(misses / noise, _HUBER) / deviation(noise, planned) ** 2


def spread_of(real: Floats, planned: Floats) -> float:
    """The spread that best gives the lateness of the latest trips, which margins are for."""
    normal = np.array([NormalDist().inv_cdf(share) for share in _SHARES])
    found = np.quantile(scaled_misses(real, planned), _SHARES) @ normal / (normal @ normal)
    return min(_tempered(max(float(found), 0), len(real)), 2)


def _tempered(spread: float, trips: int) -> float:
    return (trips * spread + _USUAL_WEIGHT * _USUAL_SPREAD) / (trips + _USUAL_WEIGHT)
