"""An assignment problem as arrays that are known to be well formed."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

_BLOCK = 1 << 20


class Profits(NamedTuple):
    """The paper's Q, row by row. Rider i's entries are ``cells[starts[i]:starts[i + 1]]``."""

    cells: np.ndarray  # float64 or int64
    starts: np.ndarray
    columns: np.ndarray | None  # each entry's driver, as int32; None if the matrix is dense
    shape: tuple[int, int]

    def blocks(self, size: int = _BLOCK) -> Iterator[tuple[int, int]]:
        """Ranges of riders with about `size` entries each, to bound memory and heed Ctrl-C."""
        first, riders = 0, self.shape[0]
        while first < riders:
            last = riders
            if len(self.cells) > size:
                last = min(int(self.starts.searchsorted(self.starts[first] + size)), riders)
            yield first, last
            first = last

    def entries(self, first: int, last: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rider, driver and profit of each allowed pair of a range of riders."""
        starts = self.starts[first : last + 1]
        cells = self.cells[starts[0] : starts[-1]]
        riders = np.repeat(np.arange(first, last, dtype=np.int32), np.diff(starts))
        if self.columns is None:
            drivers = np.tile(np.arange(self.shape[1], dtype=np.int32), last - first)
        else:
            drivers = self.columns[starts[0] : starts[-1]]
        allowed = cells > -np.inf
        if allowed.all():
            return riders, drivers, cells
        return riders[allowed], drivers[allowed], cells[allowed]

    def at(self, riders: np.ndarray, drivers: np.ndarray) -> np.ndarray:
        """The profits of some pairs, with -inf for those that are forbidden."""
        if self.columns is None:
            return self.cells.take(riders * self.shape[1] + drivers)
        if not len(self.cells):
            return np.full(len(riders), -np.inf)
        place, end = self.starts[riders], self.starts[riders + 1]
        for power in reversed(range(int((end - place).max(initial=0)).bit_length())):
            ahead = np.minimum(place + (1 << power), end - 1)
            place = np.where(self.columns[ahead] <= drivers, ahead, place)
        found = (place < end) & (self.columns.take(place, mode="clip") == drivers)
        cells = self.cells.take(place, mode="clip")
        return cells if found.all() else np.where(found, cells, -np.inf)


class Limits(NamedTuple):
    """How many pairs each rider, or each driver, may be in."""

    least: np.ndarray
    most: np.ndarray


class Instance(NamedTuple):
    """Maximise the total profit of the chosen pairs, within the limits."""

    profits: Profits
    legs: Limits
    seats: Limits
    most_pairs: bool = False
    forcing: bool = False  # whether lower limits or `most_pairs` can force a loss
    names: tuple[Sequence[Any], Sequence[Any]] | None = None  # of riders and drivers, for messages


class Prices(NamedTuple):
    """Dual prices, as whole units of ``1 / scale``."""

    riders: np.ndarray
    drivers: np.ndarray
    bonus: int  # added to every profit, to put the most pairs first
    scale: float
    exact: bool  # False if profits were rounded up to such units


class Solution(NamedTuple):
    """What a method found."""

    pairs: np.ndarray  # sorted
    optimal: bool
    prices: Prices | None = None
    total: float | None = None  # if the method has it at hand
