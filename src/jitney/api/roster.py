"""The shifts that a Dispatcher has been given, by driver."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import inf
from typing import Any

import polars as pl

Shift = dict[str, Any]

_TERMS = "^(id|announced|earliest|latest|seats.*|wheelchairs|space_.*|tags|needs)$"


class Roster:
    """A driver is held until the last of their shifts is over."""

    def __init__(self) -> None:
        self._shifts: dict[str, list[Shift]] = {}
        self._open = Counter[str]()

    def __contains__(self, name: object) -> bool:
        return name in self._shifts

    def __iter__(self) -> Iterator[Shift]:
        return (shift for shifts in self._shifts.values() for shift in shifts)

    def count(self, name: str) -> int:
        return len(self._shifts.get(name, ()))

    def overlapping(self, new: list[Shift]) -> str | None:
        """The id of the first that overlaps another shift of the same driver."""
        seen: dict[str, list[Shift]] = {}
        for shift in new:
            others = seen.setdefault(shift["id"], [*self._shifts.get(shift["id"], ())])
            start, end = _span(shift)
            if any(start < until and since < end for since, until in map(_span, others)):
                return shift["id"]
            others.append(shift)
        return None

    def add(self, shifts: list[Shift]) -> None:
        for shift in shifts:
            self._shifts.setdefault(shift["id"], []).append(shift)
            self._open[shift["id"]] += 1

    def close(self, names: Iterable[str]) -> list[str]:
        """Count one shift of each as over. Returns the drivers who have no more, and drops them."""
        gone = []
        for name in names:
            self._open[name] -= 1
            if not self._open[name]:
                del self._open[name], self._shifts[name]
                gone.append(name)
        return gone


def shifts_of(drivers: pl.DataFrame, now: int | None) -> list[Shift]:
    """What tells a vetted driver's hours and room. Those with no times start now."""
    start = pl.coalesce("earliest", "announced", pl.lit(now, pl.Int64))
    return drivers.with_columns(earliest=start).select(pl.col(_TERMS)).rows(named=True)


def _span(shift: Shift) -> tuple[float, float]:
    start, end = shift["earliest"], shift["latest"]
    return -inf if start is None else start, inf if end is None else end
