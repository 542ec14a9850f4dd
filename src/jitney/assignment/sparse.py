"""The dispatcher's entry to the solver: sparse problems, with no checks and little to compile."""

import numpy as np

from jitney._jit import lean_kernel
from jitney.assignment.grid import on_grid
from jitney.assignment.market import column_lengths, list_entries, new_market
from jitney.assignment.problem import Limits
from jitney.assignment.search import Searcher


def solve_sparse(
    starts: np.ndarray,
    drivers: np.ndarray,
    profits: np.ndarray,
    seats: np.ndarray,
    legs: np.ndarray | None = None,
) -> np.ndarray:
    """The indices, ascending, of the entries that an optimal assignment takes.

    Rider i's entries are ``starts[i]:starts[i + 1]``, each with another driver. Profits are whole
    numbers held as floats. An entry whose profit is not positive is never taken.
    """
    m, n, columns = len(starts) - 1, len(seats), drivers.astype(np.int32)
    zeros = np.zeros(max(m, n), np.int64)
    limits = Limits(zeros[:m], zeros[:m] + 1 if legs is None else legs), Limits(zeros[:n], seats)
    market = new_market(*limits, starts, column_lengths(columns, n))
    list_entries(market, on_grid(profits), columns, 0, m, 0)
    searcher, queue, cursor = Searcher(market, None), np.arange(m, dtype=np.int64), 0
    while cursor < m:
        cursor, _ = searcher.serve(queue, cursor)
    entries = np.empty(len(market.seats), np.int64)
    return entries[: _held_entries(market.riders, market.options, columns, profits, entries)]


@lean_kernel
def _held_entries(
    riders: np.ndarray,
    options: np.ndarray,
    columns: np.ndarray,
    profits: np.ndarray,
    entries: np.ndarray,
) -> int:
    count = 0
    for i in range(len(riders) - 1):
        start = riders[i].start
        for entry in range(start, riders[i + 1].start):
            for at in range(start, start + riders[i].held):
                if options[at].driver == columns[entry] and options[at].value == profits[entry]:
                    entries[count], options[at].driver = entry, -1
                    count += 1
    return count
