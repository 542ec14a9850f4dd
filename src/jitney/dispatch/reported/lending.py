"""Roads that remember the places given out, so that a process that runs for months leaks none."""

import numpy as np

from jitney.roads.base import Floats, Ints, Paths, Roads, as_ints
from jitney.roads.metric import Metric


class Lending(Roads):
    """Other roads, for one job. Call `give_back` when the job is done, or has failed."""

    def __init__(self, roads: Roads) -> None:
        self._roads, self.rounding = roads, roads.rounding
        self._lent: list[Ints] = []
        self._returned: list[Ints] = []

    @property
    def metric(self) -> Metric:
        return self._roads.metric

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        places = self._roads.locate(lat, lon)
        self._lent.append(places[places >= 0])
        return places

    def coordinates(self, places: Ints) -> tuple[Floats, Floats]:
        return self._roads.coordinates(places)

    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        places, seconds = self._roads.along(origins, ends, elapsed)
        self._lent.append(places.copy())
        return places, seconds

    def paths(self, origins: Ints, ends: Ints) -> Paths:
        return self._roads.paths(origins, ends)

    def release(self, places: Ints) -> None:
        places = as_ints(places)
        self._returned.append(places[places >= 0])
        self._roads.release(places)

    def raise_pending(self) -> None:
        self._roads.raise_pending()

    def give_back(self) -> None:
        """Release every place that is still out."""
        lent = np.concatenate([as_ints([]), *self._lent])
        places = np.concatenate([lent, *self._returned])
        distinct, which = np.unique(places, return_inverse=True)
        owed = np.bincount(which, np.where(np.arange(len(places)) < len(lent), 1, -1))
        self._lent, self._returned = [], []
        self._roads.release(distinct.repeat(as_ints(owed)))
