"""The engine's records, and small changes to single routes."""

from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from jitney.model.settings import Settings
from jitney.roads.base import Ints, Roads
from jitney.roads.spread import safe_factor
from jitney.roads.traffic import NO_TRAFFIC, Traffic
from jitney.routing import route
from jitney.routing.records import (
    NEVER,
    NOBODY,
    OPEN,
    Cars,
    Legs,
    Options,
    People,
    Plan,
    RuleColumns,
    Spots,
    Stops,
    Words,
)
from jitney.routing.typed import Store, ranges

_SPARE_STOPS = 6
_WAYS = 48
_MARGIN_SECONDS = 1200  # The drive whose spread sets the margin: a wait and a ride.
FIRST_ROOM = 12


class SavedRoute(NamedTuple):
    car: int
    record: Cars
    stops: Stops


class State:
    """Every leg, car, stop and person that the engine knows."""

    def __init__(self, settings: Settings, roads: Roads) -> None:
        self.settings, self.roads = settings, roads
        self.leg_store, self.car_store = Store(Legs.blank), Store(Cars.blank)
        self.stop_store, self.spot_store = Store(Stops.blank), Store(Spots.blank)
        self.person_store, self.word_store = Store(People.blank), Store(Words.blank)
        self.names: dict[int, str] = {}
        """Each person's id."""
        self.spellings: dict[int, str] = {}
        """The text of each word."""
        self.ruled_out: dict[int, tuple[str, str]] = {}
        """The code and the reason, for each person whose ride the service area does not cover."""
        self._longest = FIRST_ROOM
        self._work = self._work_space()
        self.has_identities = False
        """Whether anyone has come with an `identity`."""
        self.has_doubles = False
        """Whether someone both rides and drives."""
        self.has_walks = False
        """Whether someone may be met or left away from their door."""
        self.space_kinds: list[str] = []
        self.space = self._space_taken = np.zeros((0, 0), np.int64)
        """See `Plan`."""
        self.by_auction = settings.tariff.split == "auction"
        self.by_meters = settings.objective in ("profit", "distance") and not self.by_auction
        self.second = settings.speed / 3.6 if self.by_meters else 1.0
        """What a second of driving costs, where a setting is given in seconds."""
        self.cents_per_meter = settings.tariff.cost_per_km / 10
        self.rules = rules = RuleColumns.blank(1)
        rules.park_time[0] = settings.park_time
        rules.balance[0] = settings.balance * self.second
        rules.circle_bonus[0] = settings.circle_bonus * self.second
        rules.cents_per_meter[0] = self.cents_per_meter
        rules.by_meters[0] = self.by_meters
        rules.pooling[0] = settings.pooling
        rules.gate_profit[0] = settings.profit_function is None
        self.set_traffic(NO_TRAFFIC, 0.0)

    def set_traffic(self, traffic: Traffic, spread: float) -> None:
        """Before any rider is added. A margin is traffic that is planned slower than expected."""
        self.traffic, self.spread = traffic, spread
        self.margin = float(safe_factor(spread, self.settings.on_time, _MARGIN_SECONDS))
        self.planned = traffic.scaled(self.margin) if self.margin > 1 else traffic
        self.rules.times_add_up[0] = self.planned.free

    @property
    def has_ties(self) -> bool:
        """Whether some rides go together."""
        return bool(self.rules.has_ties[0])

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
        """The arrays for kernels on one thread. Good until rows or places are added."""
        grown = self.space_kinds and self._space_taken.shape != (
            len(self.stops),
            self.space.shape[1],
        )
        if grown:
            self._space_taken = np.zeros((len(self.stops), self.space.shape[1]), np.int64)
        people, words = self.person_store.used.rows, self.word_store.used.rows
        arrays = self.legs.rows, self.cars.rows, self.stops.rows, people, words, self.rules.rows
        plan = Plan(
            *arrays,
            self.roads.metric,
            self.planned,
            self.space,
            self._space_taken,
            *self._own_work_space(),
            _notes(),
        )
        if grown:
            route.update_spaces(plan, np.flatnonzero(self.cars.count))
        return plan

    def for_thread(self, plan: Plan) -> Plan:
        """The same arrays, with a work space of their own."""
        return Plan(*plan[:-3], *self._work_space(), _notes())

    def _own_work_space(self) -> tuple[Any, Any]:
        if len(self._work[0]) != self._longest + 2:
            self._work = self._work_space()
        return self._work

    def _work_space(self) -> tuple[Any, Any]:
        return Stops.empty(self._longest + 2), Options.empty(_WAYS)

    def copy(self) -> "State":
        """A state of its own, on the same roads."""
        shared = self.settings, self.roads, self.traffic, self.planned
        memo: dict[int, Any] = {id(part): part for part in shared}
        memo |= {id(part): part.copy() for part in (self.names, self.spellings)}
        return deepcopy(self, memo | {id(self._work): self._work_space()})

    def adopt(self, other: "State") -> None:
        """Take over the records of a copy."""
        vars(self).update(vars(other))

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
        ride = legs.seconds[rows] * (self.roads.best_shortcut <= 1)
        park = self.settings.park_time * (ride > 0)
        last = self.planned.departures(legs.deadline[rows] - park, ride) - legs.board_time[rows]
        last = np.minimum(last, legs.area_closes[rows])
        least = np.floor(ride * self.planned.least_factor) + park
        fits = (least <= legs.max_ride[rows]) & (legs.earliest_arrival[rows] <= legs.deadline[rows])
        legs.closes[rows] = np.where(fits, np.minimum(legs.pickup_by[rows], last), -NEVER)

    def measure(self, legs: Legs, rows: Ints | slice = slice(None)) -> None:
        """Give some legs their direct trips, and the windows that follow."""
        ends = legs.origin[rows], legs.destination[rows]
        legs.seconds[rows], legs.meters[rows] = self.roads.trips(*ends)
        self.close_windows(legs, rows)

    def mean_trip(self, rows: Ints) -> float:
        """What the mean direct trip of these legs costs."""
        return max(
            float((self.legs.meters if self.by_meters else self.legs.seconds)[rows].mean()), 1
        )

    def shortfall(self, riders: Ints, cars: Ints) -> tuple[float, ...]:
        """What a plan loses, to compare: the unserved of each priority but the lowest, and then
        their prizes and all costs."""
        legs = self.legs[riders]
        unserved = (legs.car == NOBODY) & (legs.status == OPEN)
        levels = np.unique(legs.priority)[:0:-1]
        changes = ((self.legs.status == OPEN) & (self.legs.number > 1)).sum()
        cost = self.cars.cost[cars].sum() + changes * self.settings.transfer_cost * self.second
        if self.settings.objective == "cars" and len(cars):  # A driver's shifts count as one car.
            used = self.person_store.used.name[self.cars.person[cars[self.cars.rides[cars] > 0]]]
            cost -= self.cars.use_cost[cars].min() * (len(used) - len(np.unique(used)))
        ranked = (float((unserved & (legs.priority == level)).sum()) for level in levels)
        return *ranked, float(legs.prize[unserved].sum() + cost)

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
            rows.room[full], self._longest = room, max(self._longest, int(room.max()))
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
        if self.space_kinds:
            route.update_spaces(self.plan, _rows(saved.car))


def _notes() -> Ints:
    return np.zeros(32, np.int64)  # Padded, so that threads share no cache line.


def _rows(numbers: ArrayLike) -> Ints:
    return np.array(numbers, np.int64, ndmin=1)
