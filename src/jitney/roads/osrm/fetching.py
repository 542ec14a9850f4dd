"""Which trips to ask a server for, and when.

A table costs the server mostly by its rows and columns, and little by its cells. So trips between
lasting places are fetched a whole tile at a time. Moving cars have new places in every round, and
they get one table to the places that kernels asked about from their last ones.
"""

import functools
import threading
from collections import deque
from collections.abc import Callable

import numpy as np

from jitney.roads.base import Floats, Ints, as_ints
from jitney.roads.metric import NO_WAY, UNREACHABLE
from jitney.roads.osrm.client import SIDE, Client
from jitney.roads.osrm.places import OsrmPlaces
from jitney.roads.osrm.tiles import BLOCK, UNKNOWN, Tiles
from jitney.roads.sphere import meters_between

TOP_SPEED = 140
"""km/h as the crow flies. A faster answer is slowed to this, which makes `pace` a true bound."""

_NEXT_PLACES = 8
"""Requests are numbered as they come, so the places after a newly wanted one are wanted soon."""
_REMEMBERED_ROUNDS = 8
_MOST_NARROW_FETCHES = 40
"""In a round. Then it is plain that whole tiles are needed."""
_MOST_CARS = 2 * SIDE


class Fetcher:
    """Fills the tiles."""

    def __init__(self, client: Client, places: OsrmPlaces, most_bytes: int = 1 << 30) -> None:
        self._client, self._places = client, places
        self.tiles = Tiles(self._on_miss, most_bytes)
        self._locks = [threading.Lock() for _ in range(61)]
        self._cars = self._moving = self._wanted = as_ints([])
        """The places of cars that kernels ask from; those of them that are new; and where to."""
        self._car_places: set[int] = set()
        self._recent: deque[Ints] = deque(maxlen=_REMEMBERED_ROUNDS)
        self._missed: list[int] = []

    def trips(self, origins: Ints, ends: Ints, keep: bool = False) -> Ints:
        """The oracle's answer for each pair."""
        packed = as_ints(list(map(self.tiles.known, origins.tolist(), ends.tolist())))
        packed[origins == ends] = 0
        if (unknown := packed == UNKNOWN).any():
            a, b, spots = origins[unknown], ends[unknown], self._places.spots
            packed[unknown] = self._pack(self._client.pairs(spots[a], spots[b]), a, b)
            if keep:
                for trip in zip(a.tolist(), b.tolist(), packed[unknown].tolist(), strict=True):
                    self.tiles.put_one(*trip)
        return packed

    def square(self, places: Ints) -> np.ndarray:
        """A table of seconds and one of meters, between every two of some sorted places."""
        tables = np.empty((2, len(places), len(places)), np.int32)
        blocks = np.split(np.arange(len(places)), np.flatnonzero(np.diff(places // BLOCK)) + 1)

        def fill(tile: tuple[Ints, Ints]) -> None:
            origins, ends = places[tile[0]], places[tile[1]]
            if ((found := self.tiles.get(origins, ends)) == UNKNOWN).any():
                found = self._fetch(origins, ends)
            rows, columns = (slice(side[0], side[-1] + 1) for side in tile)
            tables[:, rows, columns] = found >> 32, found & 0xFFFFFFFF

        self._client.each(fill, [(rows, columns) for rows in blocks for columns in blocks])
        for table in tables:
            np.fill_diagonal(table, 0)
        return tables

    def lasting_places(self) -> Ints:
        """Those that are held, and were not made for a moving car."""
        held = self._places.held(np.arange(len(self._places.spots)))
        return np.setdiff1d(held, as_ints(list(self._car_places)))

    def follow_cars(self, origins: Ints, places: Ints, ends: Ints) -> None:
        """Fetch the trips to and from the cars' new places, and those likely to be asked next."""
        asking, asked = self.tiles.asked()
        parked = self._places.held(np.setdiff1d(asking, self._moving))
        soon = np.setdiff1d(asked, self._wanted)[:, None] + np.arange(_NEXT_PLACES)
        self._recent.append(asked)
        self._wanted = np.unique(np.concatenate(self._recent))
        self._moving, self._missed = places, []
        self._cars = np.union1d(places, parked)
        self.tiles.watch(self._cars)
        jobs: list[Callable[[], Ints]] = []
        # With many cars, each is near only a few of the places.
        if len(asked) and len(self._cars) <= _MOST_CARS:
            columns = self._places.held(np.union1d(np.append(self._wanted, soon), ends))
            width = min(SIDE * SIDE // len(self._cars), 2 * SIDE)
            for some in np.array_split(columns, -(-len(columns) // width)):
                jobs.append(functools.partial(self._fetch, self._cars, some))
        jobs.append(functools.partial(self.trips, origins, places, keep=True))
        self._client.each(lambda job: job(), jobs)

    def more_cars(self, places: Ints) -> None:
        """Count some more new places among those of the cars."""
        self._moving, self._cars = np.append(self._moving, places), np.union1d(self._cars, places)
        self.tiles.watch(places)

    def hold_for_cars(self, spots: Ints) -> Ints:
        """The places of spots on the way."""
        new = self._places.find(spots[:, :2]) < 0
        places = self._places.hold(spots)
        self._car_places.update(places[new].tolist())
        return places

    def release(self, places: Ints) -> None:
        if emptied := self._places.release(places):
            self.tiles.forget(emptied)
            self._car_places = {
                place for place in self._car_places if place // BLOCK not in emptied
            }

    def _on_miss(self, a: int, b: int) -> int:
        row, column = a // BLOCK, b // BLOCK
        narrow = a in self._car_places and len(self._missed) < _MOST_NARROW_FETCHES
        narrow &= len(self._cars) <= _MOST_CARS
        with self._locks[0 if narrow else hash(frozenset((row, column))) % len(self._locks)]:
            if (known := self.tiles.known(a, b)) != UNKNOWN:
                return known
            if narrow:
                self._cars = np.union1d(self._cars, a)
                self.tiles.watch(self._cars)
                near = np.append(self._wanted, b + np.arange(_NEXT_PLACES))
                # Only its own car asks the way to a dropoff, but all ask the way to a pickup.
                rows = self._cars if b in self._missed or b in self._wanted else as_ints([a])
                self._missed.append(b)
                origins, ends = self._gap(a, b, *map(self._places.held, (rows, near)))
                tables = [(origins, ends)]
            else:
                rows, columns = self._places.live(row), self._places.live(column)
                origins, ends = self._gap(a, b, rows, columns)
                tables = [(origins, ends)]
                # The way back is mostly wanted too, and the server has more than one thread.
                whole = row != column and min(len(origins), len(ends)) > BLOCK // 2
                if whole and self._client.threads > 1 and self.tiles.known(b, a) == UNKNOWN:
                    tables.append(self._gap(b, a, columns, rows))
            found = self._client.each(lambda table: self._fetch(*table), tables)[0]
            return int(found[origins.searchsorted(a), ends.searchsorted(b)])

    def _gap(self, a: int, b: int, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """Those rows and columns that share a trip's gap, which is all of a new tile."""
        origins, ends = np.union1d(rows, a), np.union1d(columns, b)
        return (
            as_ints([n for n in origins.tolist() if n == a or self.tiles.known(n, b) == UNKNOWN]),
            as_ints([n for n in ends.tolist() if n == b or self.tiles.known(a, n) == UNKNOWN]),
        )

    def _fetch(self, origins: Ints, ends: Ints) -> Ints:
        spots = self._places.spots
        found = self._pack(self._client.table(spots[origins], spots[ends]), origins[:, None], ends)
        self.tiles.put(origins, ends, found)
        return found

    def _pack(self, cells: Floats, origins: Ints, ends: Ints) -> Ints:
        line = meters_between(self._places.points[origins], self._places.points[ends])
        usable = (cells < UNREACHABLE - 1).all(axis=0)
        seconds, meters = np.where(usable, cells, 0)
        seconds = np.ceil(np.maximum(seconds, line * (3.6 / TOP_SPEED))).astype(np.int64)
        return np.where(usable, seconds << 32 | np.rint(meters.clip(0)).astype(np.int64), NO_WAY)
