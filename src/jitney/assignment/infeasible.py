"""Messages for lower limits that cannot be met."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from jitney._errors import InfeasibleError
from jitney.assignment.problem import Instance

_SIDES = (("rider", "legs"), ("driver", "seats"))
_NAMED = 8


def check_limits(problem: Instance) -> None:
    """Refuse a minimum that is above its own maximum, or above the size of the other side."""
    for side, limits in enumerate((problem.legs, problem.seats)):
        unit, others = _SIDES[side][1], problem.profits.shape[1 - side]
        for at in np.flatnonzero(limits.least > np.minimum(limits.most, others))[:1]:
            least, most = limits.least[at], limits.most[at]
            obstacle = f"the matrix has only {_count(others, _SIDES[1 - side][0])}"
            if least > most:
                obstacle = f"{unit} is {most}"
            raise InfeasibleError(
                f"Cannot satisfy {_who(problem, side, [at])}: min_{unit} is {least}, "
                f"but {obstacle}. Lower min_{unit}."
            )


def explain(problem: Instance, group: np.ndarray, side: int) -> InfeasibleError:
    """The error for riders (side 0) or drivers (1) who together need more than they can get."""
    limits, profits = (problem.legs, problem.seats), problem.profits
    inside = np.zeros(profits.shape[side], bool)
    inside[group] = True
    links = np.zeros(profits.shape[1 - side], np.int64)
    for block in profits.blocks():
        ends = profits.entries(*block)
        links += np.bincount(ends[1 - side][inside[ends[side]]], minlength=len(links))
    unit, (other, other_unit) = _SIDES[side][1], _SIDES[1 - side]
    obstacle = f"every pair with a {other} is forbidden"
    need, supply = limits[side].least[group].sum(), np.minimum(links, limits[1 - side].most).sum()
    if need <= supply:
        raise RuntimeError("The solver gave up on limits that it cannot show to be out of reach.")
    if links.any():
        partners = _who(problem, 1 - side, np.flatnonzero(links))
        obstacle = f"the allowed pairs, with {partners}, can give only {supply:,}"
    return InfeasibleError(
        f"Cannot satisfy {_who(problem, side, group)}: min_{unit} asks for "
        f"{_count(need, 'pair')}, but {obstacle}. "
        f"Lower min_{unit}, raise {other_unit}, or allow more pairs."
    )


def _who(problem: Instance, side: int, members: Sequence[Any] | np.ndarray) -> str:
    names = [str(problem.names[side][at] if problem.names else at) for at in members[:_NAMED]]
    if len(members) > _NAMED:
        names.append(f"{len(members) - _NAMED:,} more")
    if len(names) == 1:
        return f"{_SIDES[side][0]} {names[0]}"
    return f"{_SIDES[side][0]}s {', '.join(names[:-1])} and {names[-1]}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
