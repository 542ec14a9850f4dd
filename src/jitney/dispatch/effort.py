"""How much work each effort stands for. Amounts of work, never of time, so that runs repeat."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """For one mode, live or in advance."""

    width: int
    """Cars on each leg's shortlist."""
    pool: int
    """Cars that are priced to find them: those that could come soonest."""
    neighbours: int
    """Live: how many matched riders may move, for each one who is waiting."""
    steps: int
    """Moves of the local search: live, for each waiting rider; in advance, for each rider."""
    least_steps: int
    """In advance: moves that a small problem is given all the same."""
    passes: int
    """In advance: how often shortlists are drawn up anew during the search."""
    transfers: float
    """The share of directly served riders, dearest first, for whom a transfer is tried too."""


LIVE = {
    "fast": Effort(10, 100, 0, 8, 0, 1, 0.005),
    "normal": Effort(20, 200, 8, 120, 0, 1, 0.02),
    "high": Effort(32, 600, 12, 800, 0, 1, 0.05),
}

IN_ADVANCE = {
    "fast": Effort(24, 200, 0, 10, 40_000, 2, 0.02),
    "normal": Effort(48, 600, 0, 120, 400_000, 6, 0.1),
    "high": Effort(96, 2000, 0, 1000, 4_000_000, 16, 0.3),
}
