"""What the engine asks of any source of travel times."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jitney._errors import InputError
from jitney.roads.metric import UNREACHABLE, Metric, fill_trips

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

OFF_ROAD = -1
"""In place of a place: the point is far from any road."""
CUT_OFF = -2
"""In place of a place: the point's road is a fragment that is not connected with any network."""
REACH_M = 500.0
"""A point that is farther than this from a road is off the map."""
MOTORWAY_KMH = 75.0
"""Nobody walks along a road that is driven faster than this."""
_FERRY_KMH = 7.0


class RoadsError(InputError):
    """A server of travel times failed. The same call may work later."""


def as_ints(values: ArrayLike) -> Ints:
    """A copy of the one array type that kernels are compiled for."""
    return np.array(values, np.int64)


def tableless(
    kind: int,
    points: Floats,
    pace: float,
    *,
    circuity: float = 1.0,
    oracle: int = 0,
    context: int = 0,
) -> Metric:
    """A metric of a kind that has no table."""
    seconds, meters = np.empty((0, 0), np.uint16), np.empty((0, 0), np.int32)
    return Metric(kind, seconds, meters, points, pace, circuity, oracle, context)


class Paths(NamedTuple):
    """Several lines on a map. Line k has the points from ``starts[k]`` to ``starts[k + 1]``."""

    starts: Ints
    lat: Floats
    lon: Floats


class GivenStops(NamedTuple):
    """The user's meeting points."""

    places: Ints
    lat: Floats
    lon: Floats
    names: Sequence[str | None]

    def find(self, lat: Floats, lon: Floats, places: Ints) -> Ints:
        """The row of the stop with each point's coordinates, or else at its place, or -1."""
        rows = range(len(self.places) - 1, -1, -1)
        at_point = {(round(self.lat[n], 6), round(self.lon[n], 6)): n for n in rows}
        at_place = {self.places[n]: n for n in rows}
        points = zip(zip(lat.round(6), lon.round(6), strict=True), places, strict=True)
        return as_ints([at_point.get(point, at_place.get(place, -1)) for point, place in points])


class Roads(ABC):
    """Travel between places. A place is a number that `locate` or `along` gave out.

    A map may have several parts, such as islands. Trips between them are UNREACHABLE.
    """

    rounding: int = 0
    """By how many seconds a time may exceed the true one: 1 if fractions were rounded up."""
    by_number: bool = False
    """Whether places are known by their numbers, as nodes may share coordinates or have none. On
    other roads a number may be given out again, so that only coordinates can be trusted."""
    best_shortcut: int = 0
    """The most seconds that a way through another place saves, where that can be over 1."""
    direct_is_fastest: bool = True
    """Whether no way through another place is over 1 s quicker than the direct one, or possible
    where that is not."""
    given_stops: GivenStops | None = None
    """The only places at which riders who walk are met and left."""

    @property
    @abstractmethod
    def metric(self) -> Metric:
        """The arrays for kernels. Good until the next `locate` or `along`."""

    @abstractmethod
    def locate(self, lat: Floats, lon: Floats) -> Ints:
        """The place of each point, or OFF_ROAD or CUT_OFF."""

    @abstractmethod
    def coordinates(self, places: Ints) -> tuple[Floats, Floats]:
        """The lat and lon of each place. NaN for a node of a matrix that has none."""

    @abstractmethod
    def along(self, origins: Ints, ends: Ints, elapsed: Ints) -> tuple[Ints, Ints]:
        """Where cars can next change course, `elapsed` seconds into the fastest way.

        Gives the first junction reached at or after that moment, at the latest the end, and the
        seconds from the origin to it, as `trips` would. The caller owns the places: see `release`.
        """

    @abstractmethod
    def paths(self, origins: Ints, ends: Ints) -> Paths:
        """The fastest ways, to draw."""

    def named(self, ids: Sequence[str]) -> Ints:
        """The place of the roads folder's node with each id, or OFF_ROAD. It needs no `release`."""
        return np.full(len(ids), OFF_ROAD, np.int64)

    def release(self, places: Ints) -> None:  # noqa: B027
        """Take back places, once for each time that `locate` or `along` gave them out."""

    def streets(self) -> Paths | None:
        """The road network, to draw, if it is at hand."""
        return None

    def corners(self) -> Ints | None:
        """The places that always exist and at which riders can be met, or None if any can be."""
        return None

    def walk_meters(self, doors: Ints, places: Ints, most: float) -> Floats:
        """The length of each walk, which may be infinite if it is over `most`. Where only drives
        are known, it is the shorter of the two, unless that seems to be on a motorway or a ferry.
        """
        seconds, meters = self.trips(np.append(doors, places), np.append(places, doors))
        usable = (meters * 3.6 <= (seconds + 1) * MOTORWAY_KMH) & (seconds < UNREACHABLE)
        usable &= meters * 3.6 >= seconds * _FERRY_KMH
        return np.where(usable, meters, np.inf).reshape(2, -1).min(axis=0)

    def raise_pending(self) -> None:  # noqa: B027
        """Raise any error that an oracle met while a kernel was running."""

    def trips(self, origins: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """The seconds and meters of the fastest way for each pair, or UNREACHABLE."""
        out = np.empty((2, len(origins)), np.int64)
        fill_trips(self.metric, as_ints(origins), as_ints(ends), out)
        self.raise_pending()
        return out[0], out[1]
