"""What real riders have been promised and told, beyond their car. Simulations keep none of it."""

from dataclasses import dataclass
from typing import Generic

import numpy as np

from jitney.roads.base import Ints
from jitney.routing.records import NEVER, Legs, Lower, Row, Upper
from jitney.routing.state import State
from jitney.routing.typed import Bools, Flag, Int, Record

NEAR_SECONDS = 3600
"""Until their pickup is this near, riders are not troubled with what happens to their car."""


@dataclass(frozen=True, slots=True)
class Window:
    """When a rider is picked up, and by when they arrive. The service stores it by these names."""

    pickup_from: int
    pickup_by: int
    arrival_by: int


class _Promise(Record, Generic[Int, Flag]):
    pickup_from: Lower[Int]  # These three are a firm booking's window.
    pickup_by: Upper[Int]
    arrival_by: Upper[Int]
    told: Upper[Int]  # The pickup that they last heard of, while `promised_pickup` is `basis`.
    basis: Lower[Int]
    met: Row[Int]  # The leg whose car they were told is there.
    met_car: Row[Int]
    doubted: Flag  # They were told that they have no car yet.


PromiseColumns = _Promise[Ints, Bools]


class Promises:
    """A record beside each row of the legs. Only those of whole trips are used."""

    def __init__(self, state: State) -> None:
        self._state, self._rows = state, PromiseColumns.blank(0)

    @property
    def rows(self) -> PromiseColumns:
        if len(old := self._rows) < len(self._state.legs):
            self._rows = PromiseColumns.blank(len(self._state.legs) * 3 // 2)
            self._rows[: len(old)] = old
        return self._rows

    def clear(self, riders: Ints) -> None:
        if len(self._rows):
            self.rows[riders] = PromiseColumns.blank(1)

    def window(self, rider: int) -> Window | None:
        """That of a firm booking."""
        row = self.rows.rows[rider]
        times = int(row.pickup_from), int(row.pickup_by), int(row.arrival_by)
        return None if row.pickup_by == NEVER else Window(*times)

    def make_firm(self, rider: int, window: Window) -> None:
        """From now on the window is the rider's limits, which every round keeps."""
        row = self.rows.rows[rider]
        row.pickup_from, row.pickup_by = window.pickup_from, window.pickup_by
        row.arrival_by = window.arrival_by
        hold_to(self._state, self._state.legs[rider : rider + 1], window)


def hold_to(state: State, legs: Legs, window: Window) -> None:
    """Put a window in place of the limits of whole trips."""
    walks = legs.walk_to > 0  # They cannot be there any sooner.
    legs.opens = np.where(walks, np.maximum(legs.opens, window.pickup_from), window.pickup_from)
    legs.ready[:] = window.pickup_from
    legs.pickup_by[:], legs.deadline[:] = window.pickup_by, window.arrival_by
    legs.area_closes[:] = NEVER
    state.close_windows(legs)
