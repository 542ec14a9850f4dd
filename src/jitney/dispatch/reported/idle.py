"""Rebalancing across rounds: the demand that it remembers, and the moves that are under way."""

import numpy as np

from jitney.dispatch.bookings import RECENT
from jitney.dispatch.layout import LEG, NEVER, NOBODY
from jitney.dispatch.rebalancing import PERIOD, Rebalancer
from jitney.dispatch.reported.board import Snapshot
from jitney.dispatch.reported.cars import is_near
from jitney.dispatch.reported.loading import Model


class IdleCars:
    """A restart forgets recent demand, which costs nothing but a few minutes of rebalancing."""

    def __init__(self) -> None:
        self._recent = np.empty(0, LEG)
        self._seen: set[str] = set()
        self._due = -NEVER

    def steer(self, model: Model, board: Snapshot) -> None:
        """Set the `goal` of idle fleet cars. It adds legs, so read the riders' results first."""
        self._remember(model)
        cars = model.state.cars
        idle = model.offered[cars["count"][model.offered] == 1]
        moving = {
            row: stops[0]
            for row in idle.tolist()
            if (stops := model.cars[row].stops)
            and stops[0].action == "via"
            and not is_near(board.positions[model.cars[row].id], stops[0].lat, stops[0].lon)
        }
        lat, lon = np.array([(stop.lat, stop.lon) for stop in moving.values()]).reshape(-1, 2).T
        cars["goal"][list(moving)] = np.maximum(model.state.roads.locate(lat, lon), NOBODY)
        if len(idle) > len(moving) and model.now >= self._due:
            self._due = model.now + PERIOD
            self._send(model)

    def _remember(self, model: Model) -> None:
        """Keep each request as its first round left it: with a car, or without."""
        new = [
            row
            for row, (ride, number, _) in enumerate(model.pieces)
            if number == 1 and ride.id not in self._seen and not model.off_map[row]
        ]
        self._seen = {piece.ride.id for piece in model.pieces}
        recent = np.concatenate([self._recent, model.state.legs[new]])
        self._recent = recent[recent["known"] > model.now - RECENT]

    def _send(self, model: Model) -> None:
        state = model.state
        rows = state.leg_rows.add(len(self._recent))
        legs = state.legs[len(state.legs) - len(rows) :]
        legs[:] = self._recent
        for end in ("origin", "destination"):
            legs[end] = state.roads.locate(legs[f"{end}_lat"].copy(), legs[f"{end}_lon"].copy())
        usable = (legs["origin"] >= 0) & (legs["destination"] >= 0)
        Rebalancer(state).send_idle_cars(model.offered, rows[usable], model.now)
