"""The known part of a server's table, in square tiles that kernels read and fetch on demand.

Places are grouped in blocks by their number, and a tile has the trips from one block to another.
"""

import threading
from collections.abc import Callable

import numpy as np

from jitney.roads.base import Ints, as_ints
from jitney.roads.metric import NO_WAY
from jitney.roads.native import (
    C_FUNCTION,
    acquire,
    address_of,
    call,
    compile_oracle,
    on_stack,
    publish,
    words,
)
from jitney.roads.osrm.client import SIDE

BLOCK = SIDE
UNKNOWN = -1

_SLOTS = 1024
_DIRECTORY, _FETCH, _FAILED = range(3)
_TILE_BYTES = 8 * BLOCK * BLOCK


def answer(context: int, a: int, b: int) -> int:
    """The oracle. A tile's last word says which blocks it is for, as slots may be shared."""
    state, row, column = words(context), a // BLOCK, b // BLOCK
    if a == b:
        return 0
    tile = acquire(words(state[_DIRECTORY]), row % _SLOTS * _SLOTS + column % _SLOTS)
    if tile and words(tile)[BLOCK * BLOCK] == row << 32 | column:
        known = acquire(words(tile), a % BLOCK * BLOCK + b % BLOCK)
        if known != UNKNOWN:
            return known
    if acquire(state, _FAILED):
        return NO_WAY
    reply = on_stack(1)  # An interrupted callback's own result could be anything.
    words(reply)[0] = UNKNOWN
    call(state[_FETCH], reply, a, b)
    if words(reply)[0] == UNKNOWN:
        publish(state, _FAILED, 1)
        return NO_WAY
    return words(reply)[0]


class Tiles:
    """`live` gives a block's places, and `fetch` the oracle's answers from some to others."""

    def __init__(
        self,
        live: Callable[[int], Ints],
        fetch: Callable[[Ints, Ints], Ints],
        most_bytes: int = 1 << 30,
    ) -> None:
        self._live, self._fetch = live, fetch
        self._most_tiles = max(most_bytes // _TILE_BYTES // 2, 1)
        self._tiles: dict[tuple[int, int], Ints] = {}
        self._retired: dict[tuple[int, int], Ints] = {}
        self._lock = threading.Lock()
        self._fetching = [threading.Lock() for _ in range(61)]
        self._error: BaseException | None = None
        self._directory = np.zeros((_SLOTS, _SLOTS), np.int64)
        self._callback = C_FUNCTION(self._on_miss)
        self._state = as_ints([address_of(self._directory), address_of(self._callback), 0])
        self.oracle = address_of(compile_oracle(answer))
        self.context = address_of(self._state)

    def __len__(self) -> int:
        return len(self._tiles)

    def known(self, a: int, b: int) -> int:
        """The answer for a trip if a tile has it, and else UNKNOWN."""
        tile = self._tiles.get((a // BLOCK, b // BLOCK))
        return UNKNOWN if tile is None else int(tile[a % BLOCK * BLOCK + b % BLOCK])

    def forget(self, blocks: set[int]) -> None:
        """Drop all trips to and from some blocks. No kernel may be running."""
        self._retired = {}
        for row, column in [key for key in self._tiles if not blocks.isdisjoint(key)]:
            self._directory[row % _SLOTS, column % _SLOTS] = 0
            del self._tiles[row, column]

    def raise_pending(self) -> None:
        """Raise what stopped a fetch. Until then the oracle asks the server nothing more."""
        if self._state[_FAILED]:
            error, self._error, self._state[_FAILED] = self._error, None, 0
            # With no error kept, the callback was interrupted before its first line.
            raise error or KeyboardInterrupt

    def _on_miss(self, reply: int, a: int, b: int) -> int:
        try:
            words(reply)[0] = self._complete(a, b)
        except BaseException as error:  # Nothing can be raised through a kernel.
            self._error = self._error or error
        return 0

    def _complete(self, a: int, b: int) -> int:
        row, column = a // BLOCK, b // BLOCK
        with self._fetching[hash((row, column)) % len(self._fetching)]:
            cells = self._tile(row, column)[:-1].reshape(BLOCK, BLOCK)
            if cells[a % BLOCK, b % BLOCK] == UNKNOWN:
                origins, ends = np.union1d(self._live(row), a), np.union1d(self._live(column), b)
                # Only the rows and columns that share this gap, which is all of a new tile.
                origins = origins[cells[origins % BLOCK, b % BLOCK] == UNKNOWN]
                ends = ends[cells[a % BLOCK, ends % BLOCK] == UNKNOWN]
                cells[np.ix_(origins % BLOCK, ends % BLOCK)] = self._fetch(origins, ends)
            return int(cells[a % BLOCK, b % BLOCK])

    def _tile(self, row: int, column: int) -> Ints:
        with self._lock:
            if (row, column) not in self._tiles:
                if len(self._tiles) >= self._most_tiles:
                    # Another thread may be reading a tile, so they stay until the next clear-out.
                    self._directory[:] = 0
                    self._retired, self._tiles = self._tiles, {}
                fresh = np.append(np.full(BLOCK * BLOCK, UNKNOWN), row << 32 | column)
                self._tiles[row, column] = self._retired.get((row, column), fresh)
            tile = self._tiles[row, column]
            self._directory[row % _SLOTS, column % _SLOTS] = address_of(tile)
            return tile
