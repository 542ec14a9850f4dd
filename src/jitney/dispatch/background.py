"""A round that is planned on a copy, while the dispatcher goes on taking commands.

When the plan is ready, the copy gives up what the commands have overtaken, is given the same
commands, and takes the dispatcher's place.
"""

from collections.abc import Callable, Iterable

import numpy as np

from jitney.dispatch import meeting, notices, placing
from jitney.dispatch.engine import Engine
from jitney.roads.base import Ints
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
        self._changed: list[str] = []

    def plan(self) -> None:
        engine = self.copy
        engine.release_places()
        if placing.place_all(engine, self.now):
            engine.recovery.retime(engine.cars)
            self._before = engine.state.copy()
            engine.plan_round(self.now)
            placing.place_goals(engine.state)
            placing.note_anchors(engine)

    def kept_cars(self) -> Ints:
        """After `plan`: those with the same pickups and dropoffs as before, in the same order."""
        state, before, cars = self.copy.state, self._before, self.copy.cars
        if before is None or state.has_walks:
            return cars[:0]
        cars = cars[state.cars.count[cars] == before.cars.count[cars]]
        new, old = state.stop_rows(cars), before.stop_rows(cars)
        differs = state.stops.leg[new] != before.stops.leg[old]
        differs |= state.stops.action[new] != before.stops.action[old]
        return np.setdiff1d(cars, cars.repeat(state.cars.count[cars])[differs])

    def note(self, command: Command, boarded: str | None = None, cars: Iterable[str] = ()) -> None:
        """Keep a command that the dispatcher has carried out, any rider who boarded by it, and
        the drivers whose routes it needs as they were."""
        self._commands.append(command)
        self._boarded += [boarded] if boarded else []
        self._changed += cars

    def finish(self, now: int) -> Engine:
        """The dispatcher from now on, with the round's events in its journal."""
        engine = self.copy
        if self._before is not None:
            self._undo(self._before, self._overtaken())
        for command in self._commands:
            command(engine)
        engine.journal.discard()  # These were told when they happened.
        engine.announce(now)
        next_round = self.now + engine.state.settings.round
        notices.tell_riders(engine, now, next_round)
        engine.expire(now, next_round)
        return engine

    def _overtaken(self) -> list[int]:
        """The cars that a command needs, or that have picked up someone who is no longer next."""
        engine, state = self.copy, self.copy.state
        cars = [engine.driver_rows[name] for name in self._changed if name in engine.driver_rows]
        for name in self._boarded:
            rider = engine.rider_rows.get(name)  # They may have booked since.
            for leg in [] if rider is None else engine.bookings.ahead(rider):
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
            meeting.put_back(state, before, int(leg))
            legs.car[leg], legs.recovery[leg] = legs.promised_car[leg], 0
        for car in undone:
            state.restore(before.save(car))
            state.cars.relaxed[car] = True  # Its transfers' times may have moved since.
