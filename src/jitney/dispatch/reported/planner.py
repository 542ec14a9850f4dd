"""One round on the real clock: from a snapshot of the board to a plan."""

from typing import NamedTuple

import numpy as np

from jitney.dispatch import diagnosis, planner
from jitney.dispatch.layout import NOBODY, OPEN, Floats, Ints
from jitney.dispatch.reasons import Reason, explain
from jitney.dispatch.reported import export
from jitney.dispatch.reported.board import Snapshot
from jitney.dispatch.reported.idle import IdleCars
from jitney.dispatch.reported.lending import Lending
from jitney.dispatch.reported.loading import Model
from jitney.dispatch.reported.placing import NowhereError
from jitney.dispatch.reported.plans import Plan
from jitney.dispatch.reported.repair import repair
from jitney.dispatch.reported.rides import DRIVER_LEFT
from jitney.dispatch.reported.sharing import share_costs
from jitney.dispatch.transfers import Transfers
from jitney.model.settings import Settings
from jitney.roads.base import Roads

_OFF_MAP = (Reason.OUT_OF_REACH.value, "the map no longer covers their trip")


class _Attempt(NamedTuple):
    """How near a waiting rider has come to being served, and when to try transfers again."""

    obstacle: int
    word: int
    spelling: str
    retry: int


class Planner:
    """Only one thread at a time may use it, or its roads."""

    def __init__(
        self, settings: Settings, roads: Roads, hubs: tuple[Floats, Floats] | None = None
    ) -> None:
        self._settings, self._roads, self._hubs = settings, roads, hubs
        self._attempts: dict[str, _Attempt] = {}
        self._idle = IdleCars()
        self._last = Lending(roads)

    def plan(self, board: Snapshot) -> Plan:
        """Repair late routes, match the waiting, steer idle cars and share costs."""
        roads = Lending(self._roads)
        try:
            plan = Plan(board, shares=share_costs(board, self._settings.tariff, roads))
            if board.cars or board.rides:
                self._decide(Model(board, self._settings, roads), plan)
            roads.raise_pending()
        except NowhereError:
            plan.refusals = {r.id: _OFF_MAP for r in board.rides.values() if r.status == "waiting"}
        finally:
            # Places are given back a round late, so that roads can keep what they know of them.
            self._last.give_back()
            self._last = roads
        return plan

    def _decide(self, model: Model, plan: Plan) -> None:
        repair(model)
        self._match(model)
        plan.legs, plan.delays = export.changed_legs(model), export.delays(model)
        plan.refusals = self._refuse(model)
        if self._settings.rebalance:
            self._idle.steer(model, plan.before)
        plan.routes = export.routes(model)

    def _match(self, model: Model) -> None:
        state, legs = model.state, model.state.legs
        waiting = _waiting(model)
        for row in waiting.tolist():
            if attempt := self._attempts.get(model.pieces[row].ride.id):
                legs["obstacle"][row], legs["word"][row], spelling, legs["retry"][row] = attempt
                state.spellings.setdefault(attempt.word, spelling)
        in_time = legs["closes"][waiting] >= np.maximum(legs["opens"][waiting], model.now)
        if len(model.offered):
            missed = waiting[~in_time]
            legs["obstacle"][missed] = np.maximum(
                legs["obstacle"][missed], diagnosis.BETWEEN_ROUNDS
            )
        waiting = waiting[in_time & ~model.off_map[waiting]]
        if len(waiting):
            far = model.times()[0] > model.now + self._settings.lock_time
            movable = np.flatnonzero(far & np.isin(legs["car"], model.offered) & ~model.off_map)
            engine = planner.Planner(state, Transfers(state, self._hubs), lambda wave: None)
            engine.plan_round(model.offered, waiting, movable, model.now)

    def _refuse(self, model: Model) -> dict[str, tuple[str, str]]:
        """Give up on those whose window closes before the next round, and remember the others."""
        state, rows = model.state, _waiting(model)
        columns = (
            state.legs[name][rows].tolist() for name in ("closes", "obstacle", "word", "retry")
        )
        next_chance = model.now + self._settings.round
        refusals, self._attempts = {}, {}
        for row, closes, obstacle, word, retry in zip(rows.tolist(), *columns, strict=True):
            ride = model.pieces[row].ride
            if ride.aboard or closes >= max(next_chance, ride.ready):
                spelling = state.spellings.get(word, "")
                self._attempts[ride.id] = _Attempt(obstacle, word, spelling, retry)
                continue
            reason_code, reason = _OFF_MAP if model.off_map[row] else explain(state, row)
            if ride.deserted:
                reason_code, reason = DRIVER_LEFT, f"their driver dropped out, and then {reason}"
            refusals[ride.id] = (str(reason_code), reason)
        return refusals


def _waiting(model: Model) -> Ints:
    legs = model.state.legs[: len(model.pieces)]
    return np.flatnonzero((legs["status"] == OPEN) & (legs["car"] == NOBODY))
