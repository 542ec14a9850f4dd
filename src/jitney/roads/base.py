"""What the engine asks of any source of travel times."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jitney.roads.metric import Metric, fill_trips

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

OFF_ROAD = -1
"""In place of a place: the point is far from any road."""
CUT_OFF = -2
"""In place of a place: the point's road is not connected, both ways, with the rest."""


class Paths(NamedTuple):
    """Several lines on a map. Line k has the points from ``starts[k]`` to ``starts[k + 1]``."""

    starts: Ints
    lat: Floats
    lon: Floats


class Roads(ABC):
    """Travel between places. A place is a number that `locate` or `along` gave out."""

    rounding: int = 0
    """By how many seconds a time may exceed the true one: 1 if fractions were rounded up."""

    @property
    @abstractmethod
    def metric(self) -> Metric:
        """The arrays for kernels. Good until the next `locate` or `along`."""

    @abstractmethod
    def locate(self, lat: Floats, lon: Floats) -> Ints:
        """The place of each point, or OFF_ROAD or CUT_OFF."""

    @abstractmethod
    def coordinates(self, places: Ints) -> tuple[Floats, Floats]:
        """The lat and lon of each place."""

    @abstractmethod
    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        """Where cars can next change course, `elapsed` seconds into the fastest way.

        Gives the first junction reached at or after that moment, at the latest the end, and the
        seconds from the origin to it, as `trips` would. The caller owns the places: see `release`.
        """

    @abstractmethod
    def paths(self, origins: Ints, ends: Ints) -> Paths:
        """The fastest ways, to draw."""

    def release(self, places: Ints) -> None:  # noqa: B027
        """Take back places, once for each time that `locate` or `along` gave them out."""

    def streets(self) -> Paths | None:
        """The road network, to draw, if it is at hand."""
        return None

    def raise_pending(self) -> None:  # noqa: B027
        """Raise any error that an oracle met while a kernel was running."""

    def trips(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """The seconds and meters of the fastest way for each pair, or UNREACHABLE."""
        out = np.empty((2, len(origins)), np.int64)
        pairs = (np.array(places, np.int64) for places in (origins, ends))
        fill_trips(self.metric, *pairs, out)  # type: ignore[call-arg]
        self.raise_pending()
        return out[0], out[1]
