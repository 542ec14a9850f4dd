"""Things that fall due."""

import numpy as np

from jitney.roads.base import Ints
from jitney.routing.records import NEVER


class Agenda:
    """Rows in order of time, and of arrival among equals."""

    def __init__(self) -> None:
        self._times, self._rows = np.empty((2, 0), np.int64)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def next(self) -> int:
        """When the first row falls due, or NEVER."""
        return int(self._times[0]) if len(self._times) else NEVER

    def add(self, times: Ints, rows: Ints) -> None:
        times, rows = np.append(self._times, times), np.append(self._rows, rows)
        order = np.argsort(times, kind="stable")
        self._times, self._rows = times[order], rows[order]

    def take(self, now: int) -> Ints:
        """Remove and return the rows that are due."""
        count = self._times.searchsorted(now, "right")
        due, self._times, self._rows = self._rows[:count], self._times[count:], self._rows[count:]
        return due

    def discard(self, rows: Ints) -> None:
        kept = ~np.isin(self._rows, rows)
        self._times, self._rows = self._times[kept], self._rows[kept]
