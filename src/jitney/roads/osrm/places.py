"""The places in use on a server's map, numbered in blocks that are reused when they are empty."""

import numpy as np

from jitney.roads.base import Ints
from jitney.roads.osrm.client import points_of
from jitney.roads.osrm.tiles import BLOCK


class OsrmPlaces:
    """One place for each spot, with a count of those who hold it."""

    def __init__(self) -> None:
        self.spots = np.empty((0, 4), np.int64)
        """What the server is always asked about, so that equal coordinates give equal times."""
        self.points = np.empty((0, 3))
        """Where on its roads the server puts them."""
        self._holders = np.empty(0, np.int64)
        self._places: dict[tuple[int, ...], int] = {}
        self._empty_blocks: list[int] = []
        self._unused = range(0)

    def find(self, pairs: Ints) -> Ints:
        """The place of each lat and lon, or -1."""
        return np.array([self._places.get(tuple(pair), -1) for pair in pairs.tolist()], np.int64)

    def hold(self, spots: Ints) -> Ints:
        """The place of each spot, with one more holder."""
        places, points = np.empty(len(spots), np.int64), points_of(spots[:, 2:])
        for k, spot in enumerate(map(tuple, spots[:, :2].tolist())):
            if spot not in self._places:
                place = self._places[spot] = self._take()
                self.spots[place], self.points[place] = spots[k], points[k]
            places[k] = self._places[spot]
        np.add.at(self._holders, places, 1)
        return places

    def release(self, places: Ints) -> set[int]:
        """Count one holder less, and give the blocks that this empties."""
        places = places[places >= 0]
        places = places[self._holders[places] > 0]
        np.subtract.at(self._holders, places, 1)
        self._holders[places] = np.maximum(self._holders[places], 0)
        emptied = {block for block in set((places // BLOCK).tolist()) if not len(self.live(block))}
        if self._unused:
            emptied.discard(self._unused[0] // BLOCK)
        for block in sorted(emptied):
            for spot in self.spots[block * BLOCK : (block + 1) * BLOCK, :2].tolist():
                del self._places[tuple(spot)]
            self._empty_blocks.append(block)
        return emptied

    def held(self, places: Ints) -> Ints:
        """Those of the places that exist, and that someone holds."""
        places = places[places < len(self._holders)]
        return places[self._holders[places] > 0]

    def live(self, block: int) -> Ints:
        """The places of a block that someone holds."""
        return block * BLOCK + np.flatnonzero(self._holders[block * BLOCK : (block + 1) * BLOCK])

    def _take(self) -> int:
        if not self._unused:
            if not self._empty_blocks:
                self._grow()
            start = self._empty_blocks.pop() * BLOCK
            self._unused = range(start, start + BLOCK)
        place, self._unused = self._unused[0], self._unused[1:]
        return place

    def _grow(self) -> None:
        blocks = len(self._holders) // BLOCK
        more = max(blocks, 1) * BLOCK
        self.spots = np.pad(self.spots, ((0, more), (0, 0)))
        self.points = np.pad(self.points, ((0, more), (0, 0)))
        self._holders = np.pad(self._holders, (0, more))
        self._empty_blocks += reversed(range(blocks, len(self._holders) // BLOCK))
