"""A depth-first search for routes that serve each leg once, bounded by their reduced costs.

With long routes the linear program's bound is weak, and HiGHS spends seconds on cuts before it
branches. This looks at ten times as many routes, for an amount of work that is set beforehand.
"""

from typing import NamedTuple

import numpy as np

from jitney._jit import inline, lean_kernel
from jitney.roads.base import Floats, Ints

_FIRST, _END, _NEXT, _LEG, _TAKEN = range(5)  # In a level: its list of routes, and its choice.
_NONE = -1


class Candidates(NamedTuple):
    """Route k serves `legs[starts[k] : starts[k + 1]]`. They are in order of reduced cost."""

    starts: Ints
    legs: Ints
    kinds: Ints
    costs: Floats
    reduced: Floats


def cheapest_cover(
    routes: Candidates, wanted: np.ndarray, supplies: Ints, gap: float, to_beat: float, work: int
) -> Ints | None:
    """Routes for just the `wanted` legs that cost less than `to_beat`, and whose reduced costs add
    up to less than `gap`. `supplies` are the cars of each kind, and last those of all kinds."""
    usable = np.flatnonzero(np.minimum.reduceat(wanted[routes.legs], routes.starts[:-1]))
    lists, depth = np.empty(8 * len(usable), np.int64), int(wanted.sum()) + 2
    levels, spent = np.empty((depth, 5), np.int64), np.empty((depth, 2))
    tally, best = np.empty((len(wanted), 2)), np.full(depth, _NONE)
    for share in (0.15, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0):  # A narrow search is far quicker.
        lists[: len(usable)] = usable
        levels[0, _FIRST], levels[0, _END] = 0, len(usable)
        notes = wanted.copy(), supplies.copy(), lists, levels, spent, tally, best
        work -= _search(routes, *notes, gap * share, gap, to_beat, work)
        if best[0] != _NONE or work <= 0:
            break
    return best[: np.argmax(best == _NONE)] if best[0] != _NONE else None


@inline
def _toggle(routes: Candidates, k: int, wanted: np.ndarray, supplies: Ints, step: int) -> None:
    for n in range(routes.starts[k], routes.starts[k + 1]):
        wanted[routes.legs[n]] = step > 0
    supplies[routes.kinds[k]] += step
    supplies[len(supplies) - 1] += step


@lean_kernel
def _search(
    routes: Candidates,
    wanted: np.ndarray,
    supplies: Ints,
    lists: Ints,
    levels: Ints,
    spent: Floats,
    tally: Floats,
    best: Ints,
    limit: float,
    gap: float,
    to_beat: float,
    work: int,
) -> int:
    """Level d + 1 lists the routes of level d that are still possible, and tries each that serves
    the leg with fewest. `spent` has the reduced costs and costs so far. Returns the work done."""
    depth, done, entering = 1, 0, True
    spent[1, 0] = spent[1, 1] = 0.0
    while depth and done < work:
        level, above = levels[depth], levels[depth - 1]
        if entering:
            for leg in range(len(wanted)):
                tally[leg, 0], tally[leg, 1] = 0, np.inf  # Its routes, and its least part of one.
            end = level[_FIRST] = level[_NEXT] = above[_END]
            for at in range(above[_FIRST], above[_END] if supplies[len(supplies) - 1] else 0):
                k, done = lists[at], done + 4
                if spent[depth, 0] + routes.reduced[k] >= limit or end == len(lists):
                    break
                first, last = routes.starts[k], routes.starts[k + 1]
                fits = supplies[routes.kinds[k]] > 0
                for n in range(first, last):
                    fits &= wanted[routes.legs[n]]
                if fits:
                    lists[end], end, done = k, end + 1, done + 8
                    part = routes.reduced[k] / (last - first)
                    for n in range(first, last):
                        tally[routes.legs[n], 0] += 1
                        tally[routes.legs[n], 1] = min(tally[routes.legs[n], 1], part)
            rarest, bound, done = _NONE, spent[depth, 0], done + len(wanted)
            for leg in range(len(wanted)):
                if wanted[leg]:
                    bound += tally[leg, 1]
                    rarest = leg if rarest == _NONE or tally[leg, 0] < tally[rarest, 0] else rarest
            if rarest == _NONE and spent[depth, 1] < to_beat:
                gap, to_beat = gap - to_beat + spent[depth, 1], spent[depth, 1]
                limit, best[depth - 1] = min(limit, gap), _NONE
                for d in range(1, depth):
                    best[d - 1] = levels[d, _TAKEN]
            level[_END], level[_LEG] = end if bound < limit else level[_FIRST], rarest
        else:
            _toggle(routes, level[_TAKEN], wanted, supplies, 1)
        entering = False
        while level[_NEXT] < level[_END] and not entering:
            k = level[_TAKEN] = lists[level[_NEXT]]
            level[_NEXT] += 1
            for n in range(routes.starts[k], routes.starts[k + 1]):
                entering |= routes.legs[n] == level[_LEG]
        if entering:
            k = level[_TAKEN]
            _toggle(routes, k, wanted, supplies, -1)
            spent[depth + 1, 0] = spent[depth, 0] + routes.reduced[k]
            spent[depth + 1, 1] = spent[depth, 1] + routes.costs[k]
        depth += 1 if entering else -1
    return done
