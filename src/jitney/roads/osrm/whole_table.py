"""All trips between a small run's places in one table, which kernels read faster than tiles."""

import numpy as np

from jitney.roads.base import Floats, Ints
from jitney.roads.metric import TABLE, TABLE_UNREACHABLE, UNREACHABLE, WIDE_TABLE, Metric

FEWEST_TRIPS, MOST_CELLS_PER_TRIP = 10_000, 16
"""When so many trips are asked for at once, the whole table is worth fetching."""


def whole_table(places: Ints, square: np.ndarray, points: Floats, pace: float) -> Metric:
    """From the seconds and the meters between some sorted places. No others may be looked up."""
    size = int(places[-1]) + 1
    table = np.full((2, size, size), UNREACHABLE, np.int32)
    table[:, places[:, None], places] = square
    if (table[0] >= TABLE_UNREACHABLE).sum() > (table[0] == UNREACHABLE).sum():
        unused, both = np.empty((0, 0), np.uint16), table.reshape(-1, size)
        return Metric(WIDE_TABLE, unused, both, points, pace, 1.0, 0, 0)
    narrow = np.minimum(table[0], TABLE_UNREACHABLE).astype(np.uint16)
    return Metric(TABLE, narrow, table[1].copy(), points, pace, 1.0, 0, 0)
