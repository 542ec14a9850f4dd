"""The rides and cars that are under way, and a list of what has changed about them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from jitney.dispatch.reported.records import Car, Notice, Position, Ride, Stop
from jitney.model.events import EventKind
from jitney.model.settings import Settings

REROUTED, SILENT, OFF_DUTY = "rerouted", "silent", "off_duty"
"""Kinds of event that only drivers on the real clock have."""


class Conflict(Exception):
    """A report that does not fit what is known. Nothing was changed."""


@dataclass
class Changes:
    """Records that are new or different."""

    rides: dict[str, Ride] = field(default_factory=dict)
    cars: dict[str, Car] = field(default_factory=dict)
    positions: dict[str, Position] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.rides or self.cars or self.positions or self.notices)


class Snapshot(NamedTuple):
    """The board at one moment, which another thread may read."""

    time: int
    rides: Mapping[str, Ride]
    cars: Mapping[str, Car]
    positions: Mapping[str, Position]


class Board:
    """One area's present state. Only one thread may use it."""

    def __init__(self, settings: Settings, known: Changes | None = None, last_event: int = 0):
        known = known or Changes()
        self.settings = settings
        self.rides, self.cars, self.positions = known.rides, known.cars, known.positions
        self.last_event = last_event
        self.changes = Changes()

    def snapshot(self, now: int) -> Snapshot:
        """A copy that later reports do not touch."""
        return Snapshot(now, self.rides.copy(), self.cars.copy(), self.positions.copy())

    def put_ride(self, ride: Ride, **changes: Any) -> Ride:
        """Keep a ride, with these fields changed."""
        ride = replace(ride, **changes)
        self.rides[ride.id] = self.changes.rides[ride.id] = ride
        return ride

    def put_car(self, car: Car, **changes: Any) -> Car:
        """Keep a car, with these fields changed."""
        car = replace(car, **changes)
        self.cars[car.id] = self.changes.cars[car.id] = car
        return car

    def hear(self, car: Car, position: Position) -> Car:
        """Keep where a driver is, which also ends a silence."""
        self.positions[car.id] = self.changes.positions[car.id] = position
        if car.status != "silent":
            return car
        place = {"lat": position.lat, "lon": position.lon}
        self.tell(position.time, EventKind.ON_DUTY, driver=car.id, **place)
        return self.put_car(car, status="on_duty")

    def tell(self, now: int, kind: str, **fields: Any) -> None:
        """Add an event."""
        self.last_event += 1
        self.changes.notices.append(Notice(id=self.last_event, time=now, kind=kind, **fields))

    def reroute(self, car: Car, stops: Iterable[Stop], now: int) -> None:
        """Give a car its stops, and tell its driver if more than their times has changed."""
        stops = tuple(stops)
        if stops != car.stops:
            self.put_car(car, stops=stops)
            if _outline(stops) != _outline(car.stops):
                self.tell(now, REROUTED, driver=car.id)

    def take_changes(self) -> Changes:
        """All that changed since the last call."""
        changes, self.changes = self.changes, Changes()
        return changes

    def shed(self, stored: Changes) -> None:
        """Forget what is over, now that it is stored."""
        for ride in stored.rides.values():
            if not ride.active and self.rides.get(ride.id) is ride:
                del self.rides[ride.id]
        for car in stored.cars.values():
            if not car.active and self.cars.get(car.id) is car:
                del self.cars[car.id], self.positions[car.id]


def _outline(stops: Iterable[Stop]) -> list[tuple[Any, ...]]:
    return [(stop.action, stop.rider, stop.lat, stop.lon) for stop in stops]
