"""Chooses meeting points beside the other searches. In a run with no walks it does nothing."""

import numpy as np

from jitney.roads.base import Ints, as_ints
from jitney.routing.records import FREE, NEVER, NOBODY, OPEN, STALE, Options
from jitney.routing.state import State
from jitney.search import moves, walking
from jitney.search.shortlists import Fleet

_PRICE = 0.08
"""The seconds of driving that a second on foot must save."""
_PAIRS_LIVE, _PAIRS_IN_ADVANCE = 60_000, 3_000_000
"""So many pairs of an unserved leg and any car are looked at, beyond the shortlists."""
_PAIRS_PER_CALL = 200_000  # Back to Python this often, for Ctrl-C.
_SHORTLIST = 24


class PointChooser:
    """Without `searches`, no rider changes cars. `now` is -NEVER in advance."""

    def __init__(self, state: State, now: int = -NEVER, searches: bool = True) -> None:
        self._state, self._now, self._searches = state, now, searches

    def propose(self, legs: Ints) -> None:
        """Before legs are seated: give them the points that would suit them alone."""
        if (self._searches or self._state.by_auction) and len(legs := self._free(legs)):
            self._choose_alone(legs[self._state.legs.mate[legs] == NOBODY], soonest=False)

    def withdraw(self, legs: Ints) -> Ints:
        """Put those with no car back at their doors or their quickest stops, and return them."""
        return self._choose_alone(self._free(legs), soonest=True)

    def improve(self, fleet: Fleet, legs: Ints, options: Options, widely: bool = False) -> None:
        """Move legs that have shortlists to better points and cars, and seat those that can be.
        If `widely`, the unserved are tried in cars that could not come to their door."""
        state = self._state
        if state.by_auction or not len(legs := self._free(legs)):  # A bid was for these points.
            return
        listed = options.car[state.legs.slot[legs]]
        state.make_room(np.setdiff1d(as_ints(listed), NOBODY))
        self._shift(legs, options)
        if self._searches:
            legs = legs[(state.legs.car[legs] != NOBODY) | (state.legs.mate[legs] == NOBODY)]
            legs = legs[np.argsort(-state.legs.priority[legs], kind="stable")]
            self._reseat(legs, options, legs[:0])
            left = self.withdraw(legs)
            options.version[state.legs.slot[left]] = STALE
            if widely and len(fleet.cars):
                most = _PAIRS_IN_ADVANCE if self._now == -NEVER else _PAIRS_LIVE
                state.make_room(fleet.cars)
                self._reseat(left[: max(most // len(fleet.cars), 8)], options, fleet.cars)
            self._shift(legs, options)
        state.close_windows(state.legs, legs)

    def finish(self, fleet: Fleet, legs: Ints) -> None:
        """Like `improve`, widely, for legs that have no shortlists yet."""
        if len(legs := self._free(legs)):
            with fleet.batch(legs, _SHORTLIST) as options:
                fleet.draw_up(legs, options, 0)
                self.improve(fleet, legs, options, widely=True)

    def _free(self, rows: Ints) -> Ints:
        if not self._state.has_walks:
            return rows[:0]
        legs = self._state.legs
        whole = (legs.rider[rows] == rows) & (legs.status[rows] == OPEN)
        return rows[(legs.walks[rows] == FREE) & whole]

    def _choose_alone(self, legs: Ints, soonest: bool) -> Ints:
        state = self._state
        if len(legs := legs[state.legs.car[legs] == NOBODY]):
            walking.choose_alone(state.plan, self._walking(), legs, soonest)
            state.close_windows(state.legs, legs)
        return legs

    def _shift(self, legs: Ints, options: Options) -> None:
        if len(cars := np.setdiff1d(as_ints(self._state.legs.car[legs]), NOBODY)):
            walking.shift_stops(self._state.plan, self._walking(), self._move(options), cars)

    def _reseat(self, legs: Ints, options: Options, cars: Ints) -> None:
        size = _PAIRS_PER_CALL // (len(cars) or options.rows.shape[1]) + 1
        for start in range(0, len(legs), size):
            work = self._walking(), self._move(options), legs[start : start + size], cars
            walking.reseat(self._state.plan, *work)

    def _move(self, options: Options) -> moves.Move:
        longest = int(self._state.cars.room.max())
        return moves.new_move(options.rows, 1, longest, np.random.default_rng(0))

    def _walking(self) -> walking.Walking:
        state = self._state
        return walking.Walking(
            spots=state.spot_store.used.rows,
            now=int(self._now),
            price=_PRICE * state.second,
            doors=state.roads.given_stops is None,
            trial=Options.blank(2).rows,
            held=np.zeros(walking.MOST_TOGETHER, np.int64),
        )
