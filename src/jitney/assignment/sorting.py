"""Two sorts that NumPy and SciPy do too slowly, or not the same way on every machine."""

import numpy as np
from numba.extending import register_jitable

from jitney._jit import lean_kernel
from jitney.assignment import lanes
from jitney.assignment.lanes import WIDTH
from jitney.assignment.problem import Profits

_BUCKETS = 1024
_SHORT = 256


@register_jitable
def by_falling_profit(peaks: np.ndarray) -> np.ndarray:
    """The riders, roughly by falling best profit, so that few are seated only to be put out."""
    space = np.zeros(len(peaks) + min(len(peaks), _BUCKETS) + 2, np.int64)
    _sort_by_buckets(peaks, space)
    return space[: len(peaks)]


@lean_kernel
def _sort_by_buckets(peaks: np.ndarray, space: np.ndarray) -> None:
    queue, counts = space[: len(peaks)], space[len(peaks) :]
    high, low, buckets = 0.0, np.inf, len(counts) - 2
    for i in range(len(peaks)):
        high, low = max(high, peaks[i]), min(low, max(peaks[i], 0.0))
    width = max((high - low) / buckets, 1e-300)
    for i in range(len(peaks)):
        counts[int((high - max(peaks[i], 0.0)) / width) + 1] += 1
    for bucket in range(buckets):
        counts[bucket + 1] += counts[bucket]
    for i in range(len(peaks)):
        bucket = int((high - max(peaks[i], 0.0)) / width)
        queue[counts[bucket]] = i
        counts[bucket] += 1


def with_sorted_rows(profits: Profits) -> Profits | None:
    """A sparse matrix with each row in order of driver. None if a row is long or repeats one."""
    assert profits.columns is not None
    if np.diff(profits.starts).max(initial=0) > _SHORT:
        return None
    cells, columns = np.empty_like(profits.cells), np.empty_like(profits.columns)
    source = profits.cells.view(np.int64)
    source.setflags(write=False)
    for first, last in profits.blocks(1 << 23):
        starts = profits.starts[first : last + 1]
        if not _sort_by_rank(starts, profits.columns, source, columns, cells.view(np.int64)):
            return None
    return profits._replace(cells=cells, columns=columns)


@lean_kernel
def _sort_by_rank(
    starts: np.ndarray,
    columns: np.ndarray,
    cells: np.ndarray,
    sorted_columns: np.ndarray,
    sorted_cells: np.ndarray,
) -> bool:
    """An entry's place is the number of smaller ones, which vectors count without branches."""
    for i in range(len(starts) - 1):
        start, end, ranks = starts[i], starts[i + 1], 0
        for block in range(start, end, WIDTH):
            ours, below = lanes.load_until(columns, block, end, 0), lanes.spread(np.int32(0))
            for at in range(start, end):
                below = below + lanes.cast(ours > columns[at], np.int32)
            for at in range(block, min(block + WIDTH, end)):
                rank = lanes.lane(below, at - block)
                sorted_columns[start + rank], sorted_cells[start + rank] = columns[at], cells[at]
                ranks += rank
        if 2 * ranks != (end - start) * (end - start - 1):
            return False
    return True
