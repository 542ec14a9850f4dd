"""Travel times by the time of day and the day of the week.

A factor for the whole map is a change of clock: each second covers so much of a free-flow drive.
So the fastest way stays the fastest, and leaving later never arrives sooner. Free-flow time is
counted in whole ticks, which makes every answer exact and the same on all processors.

Days in UTC that have the same factors are of one kind. A change of the clocks makes a few more
kinds, so the kernels know nothing of zones or weeks.
"""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jitney._jit import inline, lean_kernel, record
from jitney.roads.base import Floats, Ints
from jitney.roads.metric import UNREACHABLE

DAY = 86_400
WEEK = 7 * DAY

_TICKS = 1 << 32
"""In a free-flow second."""
_FAR = 1 << 45
_FIRST_DAY, _DAYS = -21_920, 7 * 15_134
"""From a Monday in 1909 into 2200. Beyond them, the first and the last week repeat."""
_PROBE = 6 * DAY
"""No zone has kept an offset for a shorter time."""
_CELL_BITS, _CELLS = 6, 2048
_STEP = record([("end", "i8"), ("ticks", "i8"), ("lead", "i8"), ("rate", "i8"), ("factor", "f8")])
"""Until the second `end`, a day has covered ``lead + rate * second``; by then, `ticks`."""


class Traffic(NamedTuple):
    """Make one with `weekly`, or take NO_TRAFFIC. All have the same type in kernels."""

    kinds: NDArray[np.uint16]
    """Of each day. Empty if there is no traffic."""
    totals: Ints
    """The ticks that each kind of day covers."""
    steps: NDArray[Any]
    by_second: NDArray[np.uint32]
    """For each kind and each 64 seconds of its day, the step in which they begin."""
    by_ticks: NDArray[np.uint32]
    """The same for each ``1 << shift`` ticks."""
    shift: int

    @property
    def free(self) -> bool:
        """Whether every drive takes its free-flow time."""
        return not len(self.kinds)

    @property
    def least_factor(self) -> float:
        """Of any time: for bounds on how soon a drive can end."""
        return 1.0 if self.free else float(self.steps["factor"].min())

    @property
    def greatest_factor(self) -> float:
        return 1.0 if self.free else float(self.steps["factor"].max())

    def scaled(self, factor: float) -> "Traffic":
        """The traffic in which every factor is so many times as great."""
        if self.free:
            return weekly([0], [factor])
        days = np.split(self.steps, self.by_second[1:, 0])
        return _of_days(self.kinds, [(day["end"], day["factor"] * factor) for day in days])

    def arrivals(self, leaves: ArrayLike, seconds: ArrayLike) -> Ints:
        """`arrival`, for arrays or numbers."""
        return _each(self, _ARRIVAL, leaves, seconds)

    def departures(self, arrives: ArrayLike, seconds: ArrayLike) -> Ints:
        """`departure`, for arrays or numbers."""
        return _each(self, _DEPARTURE, arrives, seconds)

    def progresses(self, left: ArrayLike, now: ArrayLike) -> Ints:
        """`progress`, for arrays or numbers."""
        return _each(self, _PROGRESS, left, now)


@inline
def arrival(traffic: Traffic, leaves: int, seconds: int) -> int:
    """When a drive of so many free-flow seconds ends, rounded up."""
    if len(traffic.kinds) == 0 or not _is_real(leaves, seconds):
        return leaves + seconds
    day, ticks = _covered(traffic, leaves)
    return _last_second(traffic, day, ticks + seconds * _TICKS - 1) + 1


@inline
def departure(traffic: Traffic, arrives: int, seconds: int) -> int:
    """The last second of leaving whose `arrival` is no later than `arrives`."""
    if len(traffic.kinds) == 0 or not _is_real(arrives, seconds):
        return arrives - seconds
    day, ticks = _covered(traffic, arrives)
    return _last_second(traffic, day, ticks - seconds * _TICKS)


@inline
def progress(traffic: Traffic, left: int, now: int) -> int:
    """The free-flow seconds that a car has covered, rounded up. Negative before it leaves."""
    if len(traffic.kinds) == 0 or now <= left or not _is_real(left, now - left):
        return now - left
    first, before = _covered(traffic, left)
    last, ticks = _covered(traffic, now)
    ticks -= before + now - left  # Each second's rate was rounded up, by less than a tick.
    seconds = 0
    for day in range(first, last):
        total = traffic.totals[_kind(traffic, day)]
        seconds, ticks = seconds + total // _TICKS, ticks + total % _TICKS
    return seconds - (-ticks // _TICKS)


@inline
def _is_real(time: int, seconds: int) -> bool:
    """The engine's stand-ins for "never" and "no road" pass through as plain sums."""
    return (-_FAR <= time <= _FAR) & (-UNREACHABLE < seconds < UNREACHABLE)


@inline
def _kind(traffic: Traffic, day: int) -> int:
    row = day - _FIRST_DAY
    if not 0 <= row < _DAYS:
        row = row % 7 + (_DAYS - 7 if row > 0 else 0)
    return traffic.kinds[row]


@inline
def _covered(traffic: Traffic, time: int) -> tuple[int, int]:
    """A time's day, and the ticks since that day began."""
    day = time // DAY
    second = time - day * DAY
    k = traffic.by_second[_kind(traffic, day), second >> _CELL_BITS]
    while traffic.steps[k].end <= second:
        k += np.uint32(1)
    return day, traffic.steps[k].lead + traffic.steps[k].rate * second


@inline
def _last_second(traffic: Traffic, day: int, ticks: int) -> int:
    """The last time by which no more than these ticks have passed since the day began."""
    while ticks < 0:
        day -= 1
        ticks += traffic.totals[_kind(traffic, day)]
    kind = _kind(traffic, day)
    while ticks >= traffic.totals[kind]:
        day, ticks = day + 1, ticks - traffic.totals[kind]
        kind = _kind(traffic, day)
    k = traffic.by_ticks[kind, ticks >> traffic.shift]
    while traffic.steps[k].ticks <= ticks:
        k += np.uint32(1)
    return day * DAY + (ticks - traffic.steps[k].lead) // traffic.steps[k].rate


_ARRIVAL, _DEPARTURE, _PROGRESS = range(3)


@lean_kernel
def _fill(traffic: Traffic, question: int, times: Ints, others: Ints) -> None:
    for k in range(len(times)):
        if question == _ARRIVAL:
            times[k] = arrival(traffic, times[k], others[k])
        elif question == _DEPARTURE:
            times[k] = departure(traffic, times[k], others[k])
        else:
            times[k] = progress(traffic, times[k], others[k])


def _each(traffic: Traffic, question: int, times: ArrayLike, others: ArrayLike) -> Ints:
    a, b = np.asarray(times, np.int64), np.asarray(others, np.int64)
    if traffic.free:
        return a + b if question == _ARRIVAL else a - b if question == _DEPARTURE else b - a
    a, b = (np.array(values, order="C") for values in np.broadcast_arrays(a, b))
    _fill(traffic, question, a.reshape(-1), b.reshape(-1))
    return a


def weekly(starts: ArrayLike, factors: ArrayLike, zone: tzinfo | None = None) -> Traffic:
    """Each factor holds from its start until the next, round the week.

    Starts rise, in seconds since Monday began on the zone's clocks.
    """
    begins, values = np.asarray(starts, np.int64), np.asarray(factors, float)
    if (values == 1).all():
        return NO_TRAFFIC
    changes, offsets = _offsets(zone or UTC)
    days = np.arange(_DAYS)
    midnights = (days + _FIRST_DAY) * DAY
    before = np.searchsorted(changes, midnights, "right") - 1
    after = np.searchsorted(changes, midnights + DAY) - 1
    change = np.where(after > before, changes[after] - midnights, 0)
    # Where in the local week the day begins, and when and by how much the clocks jump in it.
    monday, jump = (days * DAY + offsets[before]) % WEEK, offsets[after] - offsets[before]
    _, firsts, kinds = np.unique(
        (monday * DAY + change) * WEEK + jump % WEEK, return_index=True, return_inverse=True
    )
    steps = [_day(begins, values, monday[k], change[k], jump[k]) for k in firsts]
    return _of_days(kinds.astype(np.uint16), steps)


def _day(begins: Ints, factors: Floats, start: int, change: int, jump: int) -> tuple[Ints, Floats]:
    """The ends and factors of the steps of one kind of day."""
    cuts = np.concatenate(([0, change], (begins - start) % WEEK, (begins - start - jump) % WEEK))
    cuts = np.unique(cuts[cuts < DAY])
    local = (start + cuts + jump * (cuts >= change)) % WEEK
    values = factors[np.searchsorted(begins, local, "right") - 1]
    lasts = np.append(values[1:] != values[:-1], True)
    return np.append(cuts[1:], DAY)[lasts], values[lasts]


def _of_days(kinds: NDArray[np.uint16], days: Sequence[tuple[Ints, Floats]]) -> Traffic:
    parts = [np.zeros(len(ends), _STEP) for ends, _ in days]
    for steps, (ends, factors) in zip(parts, days, strict=True):
        # Rounded up, so that a drive which takes whole seconds on paper takes no second more.
        steps["end"], steps["factor"], steps["rate"] = ends, factors, np.ceil(_TICKS / factors)
        steps["ticks"] = np.cumsum(np.diff(ends, prepend=0) * steps["rate"])
        steps["lead"] = steps["ticks"] - steps["rate"] * ends
    totals = np.array([steps["ticks"][-1] for steps in parts], np.int64)
    shift = (int(totals.max(initial=0)) // _CELLS).bit_length()
    by_second, by_ticks = np.empty((2, len(parts), _CELLS), np.uint32)
    cells, first = np.arange(_CELLS), 0
    for kind, steps in enumerate(parts):
        by_second[kind] = first + np.searchsorted(steps["end"], cells << _CELL_BITS, "right")
        by_ticks[kind] = first + np.searchsorted(steps["ticks"], cells << shift, "right")
        first += len(steps)
    steps = np.concatenate([np.zeros(0, _STEP), *parts]).view(_STEP)
    return Traffic(kinds, totals, steps, by_second, by_ticks, shift)


def _offsets(zone: tzinfo) -> tuple[Ints, Ints]:
    """The times from which each of a zone's offsets from UTC holds, and the offsets."""
    epoch = datetime(1970, 1, 1, tzinfo=zone)

    def offset_at(time: int) -> int:
        clock = epoch + timedelta(seconds=time)
        return round((zone.fromutc(clock) - clock).total_seconds())

    changes, offsets = [_FIRST_DAY * DAY], [offset_at(_FIRST_DAY * DAY)]
    if zone.utcoffset(None) is None:  # Else it is fixed.
        for low in range(changes[0], changes[0] + _DAYS * DAY, _PROBE):
            if (offset := offset_at(low + _PROBE)) != offsets[-1]:
                span = range(low, low + _PROBE)
                changes.append(low + bisect_left(span, True, key=lambda t: offset_at(t) == offset))
                offsets.append(offset)
    return np.array(changes), np.array(offsets)


NO_TRAFFIC = _of_days(np.empty(0, np.uint16), [])
