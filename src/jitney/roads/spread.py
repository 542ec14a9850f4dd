"""How far real drives stray from their planned times.

log(real / planned) is taken to be normal, about 0. Of its variance for a drive of ten minutes,
one part is common to the whole drive, such as the driver's pace. The rest, such as red lights,
evens out with length. docs/benchmarks/traffic.md compares this with recorded trips.
"""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from jitney._portable import exp
from jitney.roads.base import Floats

USUAL_SECONDS = 600
"""The drive for which a spread is stated."""
_COMMON = 0.6
_SHORTEST = 60


def deviation(spread: float, seconds: ArrayLike = USUAL_SECONDS) -> Floats:
    """The standard deviation of log(real / planned) for drives that are planned to take so long."""
    lengths = np.maximum(np.asarray(seconds, float), _SHORTEST) / USUAL_SECONDS
    return spread * np.sqrt(_COMMON + (1 - _COMMON) / lengths)


def safe_factor(spread: float, share: float | None, seconds: ArrayLike = USUAL_SECONDS) -> Floats:
    """The multiple of its planned time within which that share of such drives end; 1 for None."""
    deviations = round(NormalDist().inv_cdf(share or 0.5), 9)  # Its last bit varies by processor.
    return exp(deviations * deviation(spread, seconds))
