"""The engine's records, and small changes to single routes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jitney.model.settings import Settings
from jitney.roads.base import Ints, Roads
from jitney.routing import route
from jitney.routing.records import NOBODY, Cars, Legs, People, Plan, RuleColumns, Stops, Words
from jitney.routing.typed import Store, ranges

_SPARE_STOPS = 6


class SavedRoute(NamedTuple):
    car: int
    record: Cars
    stops: Stops


class State:
    """Every leg, car, stop and person that the engine knows."""

    def __init__(self, settings: Settings, roads: Roads) -> None:
        self.settings, self.roads = settings, roads
        self.leg_store, self.car_store = Store(Legs.blank), Store(Cars.blank)
        self.stop_store = Store(Stops.blank)
        self.person_store, self.word_store = Store(People.blank), Store(Words.blank)
        self.names: dict[int, str] = {}
        """Each person's id."""
        self.spellings: dict[int, str] = {}
        """The text of each word."""
        self.by_meters = settings.objective != "riders"
        self.second = settings.speed / 3.6 if self.by_meters else 1.0
        """What a second of driving costs, where a setting is given in seconds."""
        self.cents_per_meter = settings.tariff.cost_per_km / 10
        self.rules = rules = RuleColumns.blank(1)
        rules.dwell[0] = settings.stop_time
        rules.circle_bonus[0] = settings.circle_bonus * self.second
        rules.cents_per_meter[0] = self.cents_per_meter
        rules.by_meters[0] = self.by_meters
        rules.pooling[0] = settings.pooling
        rules.gate_profit[0] = settings.profit_function is None

    @property
    def legs(self) -> Legs:
        return self.leg_store.used

    @property
    def cars(self) -> Cars:
        return self.car_store.used

    @property
    def stops(self) -> Stops:
        return self.stop_store.used

    @property
    def plan(self) -> Plan:
        """The arrays for kernels. Good until rows or places are added."""
        people, words = self.person_store.used.rows, self.word_store.used.rows
        arrays = self.legs.rows, self.cars.rows, self.stops.rows, people, words, self.rules.rows
        return Plan(*arrays, self.roads.metric)

    def route(self, car: int) -> Stops:
        """A view of a car's stops, with the head first."""
        first = self.cars.first[car]
        return self.stops[first : first + self.cars.count[car]]

    def stop_rows(self, cars: Ints) -> Ints:
        """The rows of these cars' routes, one after another."""
        return ranges(self.cars.first[cars], self.cars.count[cars])

    def times(self, legs: Ints) -> tuple[Ints, Ints]:
        """When each leg was or is to be picked up and dropped off, or NEVER."""
        pickups, dropoffs = np.empty((2, len(legs)), np.int64)
        route.find_times(self.plan, _rows(legs), pickups, dropoffs)
        return pickups, dropoffs

    def chain(self, rider: int) -> list[int]:
        """A rider's legs, in order."""
        after, legs = self.legs.after, [rider]
        while after[legs[-1]] != NOBODY:
            legs.append(int(after[legs[-1]]))
        return legs[1:] or legs

    def ids(self, people: Ints) -> list[str]:
        return [self.names[person] for person in people.tolist()]

    def close_windows(self, legs: Legs, rows: Ints | slice = slice(None)) -> None:
        """End the boarding of some legs in time for both of their limits."""
        last = legs.deadline[rows] - legs.seconds[rows] - self.settings.stop_time
        legs.closes[rows] = np.minimum(legs.pickup_by[rows], last)

    def measure(self, legs: Legs, rows: Ints | slice = slice(None)) -> None:
        """Give some legs their direct trips, and the windows that follow."""
        ends = legs.origin[rows], legs.destination[rows]
        legs.seconds[rows], legs.meters[rows] = self.roads.trips(*ends)
        self.close_windows(legs, rows)

    def update(self, cars: ArrayLike) -> None:
        route.update_routes(self.plan, _rows(cars))

    def relax(self, cars: ArrayLike) -> None:
        route.relax(self.plan, _rows(cars))

    def make_room(self, cars: Ints, spare: int = _SPARE_STOPS) -> None:
        """Move routes that are nearly full to roomier places: kernels cannot."""
        rows = self.cars
        if len(full := cars[rows.room[cars] - rows.count[cars] < spare]):
            old, room = self.stop_rows(full), 2 * rows.count[full] + spare
            rows.first[full] = self.stop_store.add(Stops.blank(room.sum()))[room.cumsum() - room]
            self.stops[self.stop_rows(full)] = self.stops[old]
            rows.room[full] = room
            self.new_version(full)

    def new_version(self, cars: Ints | int) -> None:
        self.cars.edits[cars] = self.cars.version[cars] = (self.cars.edits[cars] + 1) & 0x7FFFFFFF

    def lift(self, leg: int) -> bool:
        """Take a leg out of its car. Returns whether the rest of the route keeps its rules."""
        car = self.legs.car[leg]
        route.unlink_leg(self.plan, int(leg))
        self.update(car)
        return bool(self.cars.valid[car])

    def remove_leg(self, leg: int) -> None:
        """Take a leg out of any car for good. That car needs `relax` before it is planned with."""
        if self.legs.car[leg] != NOBODY:
            route.skip_leg(self.plan, int(leg))

    def save(self, car: int) -> SavedRoute:
        return SavedRoute(car, self.cars[car : car + 1].copy(), self.route(car).copy())

    def restore(self, saved: SavedRoute) -> None:
        """Put a route back as `save` found it. The caller puts back the legs' `car`."""
        now, then = self.cars[saved.car : saved.car + 1], saved.record
        then.first, then.room, then.edits = now.first, now.room, now.edits
        now[:] = then
        self.route(saved.car)[:] = saved.stops


def _rows(numbers: ArrayLike) -> Ints:
    return np.array(numbers, np.int64, ndmin=1)
