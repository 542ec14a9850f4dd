"""The known part of a server's table, in square tiles that kernels read and fetch on demand.

Places are grouped in blocks by their number, and a tile has the trips from one block to another.
"""

import itertools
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
_MARKS = 1 << 14
_DIRECTORY, _FETCH, _FAILED, _WATCHED, _ASKED = range(5)
_TILE_BYTES = 8 * BLOCK * BLOCK


def answer(context: int, a: int, b: int) -> int:
    """The oracle. A tile's last word says which blocks it is for, as slots may be shared."""
    state, row, column = words(context), a // BLOCK, b // BLOCK
    if a == b:
        return 0
    if words(state[_WATCHED])[a % _MARKS]:
        publish(words(state[_ASKED]), a % _MARKS, a + 1)
        publish(words(state[_ASKED]), _MARKS + b % _MARKS, b + 1)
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
    """`on_miss` gives the oracle's answer for a trip that no tile has, and may `put` others."""

    def __init__(self, on_miss: Callable[[int, int], int], most_bytes: int = 1 << 30) -> None:
        self._complete = on_miss
        self._most_tiles = max(most_bytes // _TILE_BYTES // 2, 1)
        self._tiles: dict[tuple[int, int], Ints] = {}
        self._retired: dict[tuple[int, int], Ints] = {}
        self._lock = threading.Lock()
        self._error: BaseException | None = None
        self._directory = np.zeros((_SLOTS, _SLOTS), np.int64)
        self._callback = C_FUNCTION(self._on_miss)
        self._watched, self._asked = np.zeros(_MARKS, np.int64), np.zeros(2 * _MARKS, np.int64)
        shared = self._directory, self._callback, None, self._watched, self._asked
        self._state = as_ints([0 if part is None else address_of(part) for part in shared])
        self.oracle = address_of(compile_oracle(answer))
        self.context = address_of(self._state)

    def __len__(self) -> int:
        return len(self._tiles)

    def known(self, a: int, b: int) -> int:
        """The answer for a trip if a tile has it, and else UNKNOWN."""
        tile = self._tiles.get((a // BLOCK, b // BLOCK))
        return UNKNOWN if tile is None else int(tile[a % BLOCK * BLOCK + b % BLOCK])

    def get(self, origins: Ints, ends: Ints) -> Ints:
        """The answers, or UNKNOWN, from some places of one block to some of another."""
        tile = self._tile(int(origins[0]) // BLOCK, int(ends[0]) // BLOCK)
        return tile[origins[:, None] % BLOCK * BLOCK + ends % BLOCK]

    def put(self, origins: Ints, ends: Ints, answers: Ints) -> None:
        """Keep the answers from each of some places to each of others. Both are sorted."""
        columns = _by_block(ends)
        for row, these, some_origins in _by_block(origins):
            for column, those, some_ends in columns:
                cells = some_origins[:, None] * BLOCK + some_ends
                self._tile(row, column)[cells] = answers[these, those]

    def put_one(self, a: int, b: int, answer: int) -> None:
        self._tile(a // BLOCK, b // BLOCK)[a % BLOCK * BLOCK + b % BLOCK] = answer

    def watch(self, origins: Ints) -> None:
        """Note from now on where kernels ask the way to from these places."""
        self._watched[origins % _MARKS] = 1

    def asked(self) -> tuple[Ints, Ints]:
        """The watched places that were asked from, and those asked to. Ends all watching."""
        origins, ends = (marks[marks > 0] - 1 for marks in self._asked.reshape(2, -1))
        self._watched[:] = self._asked[:] = 0
        return origins, ends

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


def _by_block(places: Ints) -> list[tuple[int, slice, Ints]]:
    """Each block of some sorted places, which of them it has, and their numbers within it."""
    blocks, within = np.divmod(places, BLOCK)
    bounds = [0, *(np.flatnonzero(blocks[1:] != blocks[:-1]) + 1).tolist(), len(places)]
    return [(int(blocks[a]), slice(a, b), within[a:b]) for a, b in itertools.pairwise(bounds)]
