"""The engine's arrays: room for them to grow, and small changes to single routes."""

from typing import Any

import numpy as np

from jitney.dispatch import routes
from jitney.dispatch.layout import (
    CAR,
    LEG,
    NEVER,
    NOBODY,
    PERSON,
    RULES,
    STOP,
    VIA,
    Ints,
    Plan,
    Records,
)
from jitney.model.settings import Settings
from jitney.roads.base import Roads

_SPARE_STOPS = 6


class Rows:
    """An array that grows at its end. A view of it is good until the next `add`."""

    def __init__(self, dtype: Any) -> None:
        self._dtype = dtype
        self.store: Records = np.zeros(16, dtype)
        self.count = 0

    @property
    def used(self) -> Records:
        return self.store[: self.count]

    def add(self, count: int) -> Ints:
        """Append rows of zeros, and return their numbers."""
        start, self.count = self.count, self.count + count
        if self.count > len(self.store):
            grown = np.zeros(max(self.count + 1024, len(self.store) * 3 // 2), self._dtype)
            grown[:start] = self.store[:start]
            self.store = grown
        else:
            self.store[start : self.count].view(np.uint8).fill(0)
        return np.arange(start, self.count)


class State:
    """Every leg, car, stop and person that the engine knows."""

    def __init__(self, settings: Settings, roads: Roads) -> None:
        self.settings, self.roads = settings, roads
        self.leg_rows, self.car_rows, self.stop_rows = Rows(LEG), Rows(CAR), Rows(STOP)
        self.person_rows, self.word_rows = Rows(PERSON), Rows(np.int64)
        self.names: list[str] = []
        """Each person's id."""
        self.spellings: dict[int, str] = {}
        """The text of each word."""
        by_meters = settings.objective != "riders"
        self.second = settings.speed / 3.6 if by_meters else 1.0
        """What a second of driving costs, where a setting is given in seconds."""
        self.rules = np.zeros(1, RULES)
        self.rules["dwell"] = settings.stop_time
        self.rules["circle_bonus"] = settings.circle_bonus * self.second
        self.rules["cents_per_meter"] = settings.tariff.cost_per_km / 10
        self.rules["by_meters"] = by_meters
        self.rules["pooling"] = settings.pooling
        self.rules["gate_profit"] = settings.profit_function is None

    @property
    def legs(self) -> Records:
        return self.leg_rows.used

    @property
    def cars(self) -> Records:
        return self.car_rows.used

    @property
    def stops(self) -> Records:
        return self.stop_rows.used

    @property
    def plan(self) -> Plan:
        """The arrays for kernels. Good until rows or places are added."""
        people, words = self.person_rows.used, self.word_rows.used
        return Plan(self.legs, self.cars, self.stops, people, words, self.rules, self.roads.metric)

    def route(self, car: int) -> Records:
        """A view of a car's stops, with the head first."""
        first = self.cars["first"][car]
        return self.stops[first : first + self.cars["count"][car]]

    def heads(self, cars: Ints, field: str) -> Any:
        return self.stops[field][self.cars["first"][cars]]

    def pickups(self, legs: Ints) -> Ints:
        """When each leg is to be picked up, or NEVER."""
        times = np.empty(len(legs), np.int64)
        routes.find_pickups(self.plan, legs, times)
        return times

    def chain(self, rider: int) -> list[int]:
        """A rider's legs, in order."""
        after, legs = self.legs["after"], [rider]
        while after[legs[-1]] != NOBODY:
            legs.append(int(after[legs[-1]]))
        return legs[1:] or legs

    def refresh(self, cars: Any) -> None:
        routes.refresh_cars(self.plan, np.array(cars, np.int64, ndmin=1))

    def make_room(self, cars: Ints, spare: int = _SPARE_STOPS) -> None:
        """Move routes that are nearly full to roomier places: kernels cannot."""
        rows = self.cars
        for car in cars[rows["room"][cars] - rows["count"][cars] < spare]:
            route = self.route(car).copy()
            room = 2 * len(route) + spare
            first = self.stop_rows.add(room)[0]
            self.stops[first : first + len(route)] = route
            rows["first"][car], rows["room"][car] = first, room
            rows["edits"][car] += 1
            rows["version"][car] = rows["edits"][car]

    def lift(self, leg: int) -> bool:
        """Take a leg out of its car. Returns whether the rest of the route keeps its rules."""
        car = self.legs["car"][leg]
        routes.unlink_leg(self.plan, int(leg))
        self.refresh(car)
        return bool(self.cars["valid"][car])

    def save(self, car: int) -> tuple[int, Records, Records]:
        return car, self.cars[car : car + 1].copy(), self.route(car).copy()

    def restore(self, saved: tuple[int, Records, Records]) -> None:
        """Put a route back as `save` found it. The caller puts back the legs' `car`."""
        car, row, route = saved
        for field in ("first", "room", "edits"):
            row[field] = self.cars[field][car]
        self.cars[car : car + 1] = row
        self.route(car)[:] = route

    def strike(self, leg: int) -> None:
        """Take a leg out of its car for good, at no harm to the other riders."""
        car = int(self.legs["car"][leg])
        self.cars["min_pay"][car] = 0  # They may have driven for a fare that will not come.
        saved = self.save(car)
        if self.lift(leg):
            return
        # Times are rounded, so the short cut can be a second slower. Then keep to the old way.
        self.restore(saved)
        route = self.route(car)
        struck = route["leg"] == leg
        for field, value in (("action", VIA), ("leg", NOBODY), ("opens", -NEVER)):
            route[field][struck] = value
        for field in ("change", "dwell", "weight", "picky"):
            route[field][struck] = 0
        self.refresh(car)
