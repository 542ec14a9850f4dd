"""Roads that count the places given out, so that a process that runs for months leaks none."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from jitney.roads.base import Floats, Ints, Roads, as_ints
from jitney.roads.metric import Metric


class ScopedPlaces:
    """Stands in for other roads, and passes on whatever is not about holding places."""

    def __init__(self, roads: Roads) -> None:
        self._roads, self._held = roads, np.zeros(0, np.int64)
        self.lent = 0
        """How many places were given out since `keep_only`."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._roads, name)

    @property
    def metric(self) -> Metric:
        return self._roads.metric

    def __deepcopy__(self, memo: object) -> "ScopedPlaces":
        return self

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        return self._count(self._roads.locate(lat, lon), 1)

    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        places, seconds = self._roads.along(origins, ends, elapsed)
        return self._count(places, 1), seconds

    def release(self, places: Ints) -> None:
        self._roads.release(self._count(as_ints(places), -1))

    def keep_only(self, in_use: Iterable[Ints] = ()) -> None:
        """Release every place that was given out here, but for these."""
        kept = np.zeros(len(self._held), np.bool_)
        for places in in_use:
            kept[places[(places >= 0) & (places < len(kept))]] = True
        spare = np.maximum(self._held - kept, 0)
        self.release(np.arange(len(spare)).repeat(spare))
        self.lent = 0

    def _count(self, places: Ints, change: int) -> Ints:
        real = places[places >= 0]
        if (top := real.max(initial=-1)) >= len(self._held):
            self._held = np.append(self._held, np.zeros(2 * top + 1 - len(self._held), np.int64))
        np.add.at(self._held, real, change)
        self.lent += change * len(real)
        return places
