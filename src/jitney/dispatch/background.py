"""A round that is planned on a copy, while the dispatcher goes on taking commands.

When the plan is ready, the copy gives up what the commands have overtaken, is given the same
commands, and takes the dispatcher's place.
"""

from collections.abc import Callable

import numpy as np

from jitney.dispatch import placing
from jitney.dispatch.engine import Engine
from jitney.routing.records import NOBODY, OPEN, PICKUP
from jitney.routing.state import State

Command = Callable[[Engine], object]
"""It finds riders and drivers by id, since the copy may put new ones in other rows."""


class BackgroundRound:
    """`plan` may run on another thread. The rest belongs to the dispatcher's own."""

    def __init__(self, engine: Engine, now: int) -> None:
        self.copy, self.now = engine.copy(), now
        self._before: State | None = None
        self._commands: list[Command] = []
        self._boarded: list[str] = []
        self._left: list[str] = []

    def plan(self) -> None:
        engine = self.copy
        engine.release_places()
        if placing.place_all(engine, self.now):
            engine.recovery.retime()
            self._before = engine.state.copy()
            engine.plan_round(self.now)
            placing.place_goals(engine.state)

    def note(self, command: Command, boarded: str | None = None, left: str | None = None) -> None:
        """Keep a command that the dispatcher has carried out, and any rider who boarded or driver
        who left by it."""
        self._commands.append(command)
        self._boarded += [boarded] if boarded else []
        self._left += [left] if left else []

    def finish(self, now: int) -> Engine:
        """The dispatcher from now on, with the round's events in its journal."""
        engine = self.copy
        if self._before is not None:
            self._undo(self._before, self._overtaken())
        for command in self._commands:
            command(engine)
        list(engine.journal.take_rows())  # These were told when they happened.
        engine.announce(now)
        engine.expire(now, self.now + engine.state.settings.round)
        return engine

    def _overtaken(self) -> list[int]:
        """The cars whose driver has left, or has picked up someone who is no longer next."""
        engine, state = self.copy, self.copy.state
        cars = [engine.driver_rows[name] for name in self._left if name in engine.driver_rows]
        for name in self._boarded:
            for leg in engine.bookings.ahead(engine.rider_rows[name]):
                if (car := int(state.legs.promised_car[leg])) != NOBODY:
                    route = state.route(car)
                    cars += [] if route.leg[route.leg != NOBODY][:1].tolist() == [leg] else [car]
        return cars

    def _undo(self, before: State, cars: list[int]) -> None:
        """Give cars their old routes. So must those whose riders they were to take."""
        engine, state, legs = self.copy, self.copy.state, self.copy.state.legs
        undone = dict.fromkeys(cars)
        while cars:
            route = state.route(cars.pop())
            for leg in route.leg[route.action == PICKUP].tolist():
                if (home := int(legs.promised_car[leg])) == NOBODY:
                    if legs.car[leg] != NOBODY:
                        engine.bookings.unseat(int(legs.rider[leg]))
                elif home not in undone:
                    undone[home] = None
                    cars.append(home)
        for leg in np.flatnonzero(np.isin(legs.promised_car, list(undone)) & (legs.status == OPEN)):
            state.remove_leg(int(leg))
            legs.car[leg], legs.recovery[leg] = legs.promised_car[leg], 0
        for car in undone:
            state.restore(before.save(car))
            state.cars.relaxed[car] = True  # Its transfers' times may have moved since.
