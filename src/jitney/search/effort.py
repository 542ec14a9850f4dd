"""How much work each effort stands for. Amounts of work, never of time, so that runs repeat."""

import math
from dataclasses import dataclass

import numpy as np

_DAY_WORK = 330_000_000
_DAY_SCALE = (24, 48, 100, 108, 200, 500), (0.4, 1.1, 1, 2.8, 3.4, 14)  # By the number of riders.


@dataclass(frozen=True, kw_only=True)
class Effort:
    """For one mode, live or in advance."""

    width: int
    """Cars on each leg's shortlist."""
    pool: int
    """Cars that are priced to find them: those that could come soonest."""
    steps: int
    """Moves of the local search: live, for each waiting rider; in advance, see `total_steps`."""
    transfers: float
    """The share of directly served riders, dearest first, for whom a transfer is tried too."""
    neighbours: int = 0
    """Live: how many matched riders may move, for each one who is waiting."""
    rescuers: int = 0
    """Live: how many more may move, for each one whom the waves left without a car."""
    passes: int = 1
    """In advance: how often shortlists are drawn up anew during the search."""

    depth: float = 0.0
    """In advance: the part of the longest search of a fleet's day that is made."""

    def day_work(self, riders: int) -> int:
        """For each chain of that search. A tiny day needs little."""
        scale = np.interp(riders, *_DAY_SCALE) * min(riders / _DAY_SCALE[0][0], 1) ** 3
        return int(self.depth * _DAY_WORK * scale) + 20_000

    def total_steps(self, riders: int) -> int:
        """In advance: a small problem is searched deeply, and a large one still ends soon."""
        return int(self.steps * min(riders, max(10 * math.sqrt(riders), riders / 50)))


LIVE = {
    "fast": Effort(width=10, pool=90, steps=8, transfers=0.005, rescuers=6),
    "normal": Effort(width=56, pool=300, steps=100, transfers=0.02, neighbours=8),
    "high": Effort(width=80, pool=600, steps=550, transfers=0.05, neighbours=12),
}

IN_ADVANCE = {
    "fast": Effort(width=24, pool=80, steps=120, transfers=0.02, passes=2, depth=0.015),
    "normal": Effort(width=48, pool=150, steps=1200, transfers=0.1, passes=6, depth=0.12),
    "high": Effort(width=96, pool=500, steps=8000, transfers=0.3, passes=16, depth=1),
}
