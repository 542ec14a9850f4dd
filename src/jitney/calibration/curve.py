"""The traffic's curve: a factor for each quarter of an hour of the week.

Its logarithm is a Gaussian process about the curve that was known before. It has a level, a
shape that all days share, one for weekends, and one for each day. A shape is used only if the
trips make it far likelier, so a few trips give one factor, and an hour without any gets the level.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse import coo_array, csr_array

from jitney.calibration.cleaning import Trips
from jitney.calibration.errors import weights
from jitney.files.traffic import DAY_NAMES, GREATEST_FACTOR, LEAST_FACTOR
from jitney.roads.base import Floats, Ints
from jitney.roads.traffic import DAY, WEEK, Traffic, weekly

SLOT = 900
STARTS = np.arange(0, WEEK, SLOT)

_A_MONDAY = 4 * DAY
_LEVEL = 0.7
_SIZES = (0.04, 0.12, 0.35)
_HOURS = (1.5, 5, 15)
_EVIDENCE = 3.0
"""By how much a further shape must raise the log of the trips' likelihood."""
_POINTS = np.array([1, 3, 5, 7]) / 8
"""Where in each drive its time of day is taken."""


class _Prior(NamedTuple):
    """The standard deviations of the three shapes, and the hours over which they change."""

    hours: float = _HOURS[0]
    daily: float = 0
    weekend: float = 0
    each_day: float = 0

    def covariance(self, rows: Ints, columns: Ints) -> Floats:
        slots = np.arange(DAY // SLOT)
        near = np.exp(-np.minimum(slots, len(slots) - slots) * SLOT / 3600 / self.hours)
        a, b = rows[:, None] // len(slots), columns // len(slots)
        size = self.daily**2 + self.weekend**2 * ((a > 4) == (b > 4)) + self.each_day**2 * (a == b)
        return _LEVEL**2 + size * near[(rows[:, None] - columns) % len(slots)]


def curve_of(traffic: Traffic) -> Floats:
    """The mean factor in each slot, for traffic that was made with no zone."""
    if traffic.least_factor == traffic.greatest_factor:
        return np.full(len(STARTS), traffic.least_factor)
    # Faster traffic counts its whole seconds more finely.
    covered = traffic.scaled(0.05).progresses(_A_MONDAY + STARTS, _A_MONDAY + STARTS + SLOT)
    return SLOT * 20 / covered


def slots_of(times: np.ndarray) -> Ints:
    return ((times - _A_MONDAY) % WEEK // SLOT).astype(np.int64)


def clock_of(slot: int) -> str:
    minutes = slot * SLOT // 60 % 1440
    return f"{minutes // 60:02}:{minutes % 60:02}"


def planned(curve: Floats, start: Ints, free: Floats) -> Floats:
    """The seconds that the engine would plan for each drive."""
    return np.maximum(weekly(STARTS, curve).arrivals(start, np.ceil(free)) - start, 1.0)


def fit_curve(trips: Trips, free: Floats, known: Floats, curve: Floats) -> Floats:
    """A better curve than `curve`, for these free-flow seconds. `known` is the prior's mean."""
    plan = planned(curve, trips.start, free)
    shares = _shares(trips.start, plan)
    misses = np.log(trips.real / plan) + shares @ np.log(curve / known)
    weighted = csr_array(shares.T * weights(trips.real, plan))
    seen = np.unique(shares.indices)
    precision, pull = (weighted @ shares)[seen][:, seen], (weighted @ misses)[seen]

    def solve(prior: _Prior) -> tuple[float, _Prior, Floats]:
        covariance = prior.covariance(seen, seen)
        factored = lu_factor(np.eye(len(seen)) + precision @ covariance)
        solution = lu_solve(factored, pull)
        evidence = pull @ covariance @ solution - np.log(np.abs(np.diag(factored[0]))).sum()
        return evidence / 2, prior, solution

    best = solve(_Prior())
    days = np.unique(seen * SLOT // DAY)
    for shape, possible in {
        "daily": True,
        "weekend": days[0] <= 4 < days[-1],
        "each_day": len(days) > 1,
    }.items():
        lengths = [best[1].hours] if any(best[1][1:]) else _HOURS
        priors = [best[1]._replace(hours=h, **{shape: s}) for h in lengths for s in _SIZES]
        if possible and (found := max(map(solve, priors), key=lambda f: f[0]))[0] > (
            best[0] + _EVIDENCE
        ):
            best = found
    change = best[1].covariance(np.arange(len(STARTS)), seen) @ best[2]
    return rounded(known * np.exp(change))


def rounded(curve: Floats) -> Floats:
    """As a table of traffic can hold it."""
    return np.clip(curve, LEAST_FACTOR, GREATEST_FACTOR).round(3)


def _shares(start: Ints, plan: Floats) -> csr_array:
    """How much of each drive lies in each slot."""
    slots = slots_of(start[:, None] + plan[:, None] * _POINTS).ravel()
    rows = np.arange(len(start)).repeat(len(_POINTS))
    parts = np.full(len(rows), 1 / len(_POINTS))
    return coo_array((parts, (rows, slots)), (len(start), len(STARTS))).tocsr()


def day_groups(curve: Floats) -> dict[str, Floats]:
    """The curve of each set of days that have the same, under its name in a table of traffic."""
    groups: dict[bytes, list[int]] = {}
    days = curve.reshape(7, -1)
    for day in range(7):
        groups.setdefault(days[day].tobytes(), []).append(day)
    return {_name(members): days[members[0]] for members in groups.values()}


def _name(days: list[int]) -> str:
    names = [DAY_NAMES[day][:3] for day in days]
    is_run = len(days) > 1 and days[-1] - days[0] == len(days) - 1
    return f"{names[0]}-{names[-1]}" if is_run else " ".join(names)
