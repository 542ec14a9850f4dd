"""A round's decisions, and merging them with what was reported while the round ran."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TypeVar

from jitney.dispatch.reported.board import Board, Snapshot
from jitney.dispatch.reported.records import Car, Leg, Ride, Stop
from jitney.dispatch.reported.rides import end
from jitney.dispatch.reported.seating import fits
from jitney.model.events import EventKind

T = TypeVar("T")

WARN_AGAIN_SECONDS = 300
"""A rider who was told of a delay is told again when it has grown by this much."""


@dataclass(frozen=True)
class Delay:
    """Why a rider's limits may not hold, with the pickup and arrival now expected."""

    due: int | None
    arrival: int
    reason_code: str
    reason: str


@dataclass
class Plan:
    """Decisions about the board as it was in `before`."""

    before: Snapshot
    routes: dict[str, tuple[Stop, ...]] = field(default_factory=dict)
    legs: dict[str, tuple[Leg, ...]] = field(default_factory=dict)
    """All legs of each ride that gets a car, or another one. They stand or fall with `routes`."""
    delays: dict[str, Delay] = field(default_factory=dict)
    refusals: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The reason and its sentence."""
    shares: dict[str, dict[tuple[str, int], int]] = field(default_factory=dict)
    """Under cost sharing, for each driver: the fares of the legs that are now settled."""

    def parts(self, size: int) -> Iterator["Plan"]:
        """The plan in pieces that can be merged one after another, of `size` where it divides."""
        part = Plan(self.before)
        for drivers, riders in self._clusters():
            part.routes.update((driver, self.routes[driver]) for driver in drivers)
            part.legs.update((rider, self.legs[rider]) for rider in riders)
            if len(part.routes) + len(part.legs) >= size:
                yield part
                part = Plan(self.before)
        yield part
        yield from (Plan(self.before, delays=some) for some in _cut(self.delays, size))
        yield from (Plan(self.before, refusals=some) for some in _cut(self.refusals, size))
        yield from (Plan(self.before, shares=some) for some in _cut(self.shares, size))

    def cars_of(self, rider: str) -> set[str]:
        """The drivers who gain or lose a ride."""
        return {leg.driver for leg in {*self.before.rides[rider].legs} ^ {*self.legs[rider]}}

    def riders_by_car(self) -> dict[str, list[str]]:
        """The rides that each driver gains or loses."""
        found = defaultdict(list)
        for rider in self.legs:
            for driver in self.cars_of(rider):
                found[driver].append(rider)
        return found

    def _clusters(self) -> Iterator[tuple[list[str], dict[str, None]]]:
        """Groups of cars that are joined by the riders who move between them."""
        changing, seen = self.riders_by_car(), set()
        for first in self.routes:
            if first in seen:
                continue
            seen.add(first)
            drivers = [first]
            riders: dict[str, None] = {}
            for driver in drivers:
                for rider in changing[driver]:
                    riders[rider] = None
                    drivers += sorted(self.cars_of(rider) - seen)
                    seen |= self.cars_of(rider)
            yield drivers, riders


def _cut(whole: dict[str, T], size: int) -> list[dict[str, T]]:
    items = list(whole.items())
    return [dict(items[start : start + size]) for start in range(0, len(items), size)]


def merge(board: Board, plan: Plan, now: int) -> None:
    """Carry out as much of a plan as still fits the board."""
    routes, riders = _still_possible(board, plan)
    for rider in riders:
        _assign(board, board.rides[rider], plan.legs[rider], routes, now)
    for driver, stops in routes.items():
        board.reroute(board.cars[driver], stops, now)
    for rider, delay in plan.delays.items():
        _warn(board, board.rides.get(rider), delay, now)
    for rider, (reason_code, reason) in plan.refusals.items():
        if board.rides.get(rider) is plan.before.rides[rider]:
            end(board, board.rides[rider], "unserved", now, reason_code, reason)
    for driver, fares in plan.shares.items():
        _settle(board, board.cars[driver], fares)


def _still_possible(board: Board, plan: Plan) -> tuple[dict[str, list[Stop]], list[str]]:
    """The routes and changes of car that no report has overtaken.

    A ride that stays as it is needs its old cars to keep their old routes, and a car that keeps its
    route can neither gain nor lose a ride. Taking a ride out of a new route harms nobody.
    """
    void = {r for r in plan.legs if board.rides.get(r) is not plan.before.rides[r]}
    routes = {driver: _updated(board, plan, driver, void) for driver in plan.routes}
    stuck = [driver for driver, stops in routes.items() if stops is None]
    stuck += [driver for rider in void for driver in _present_cars(board, rider)]
    changing = plan.riders_by_car()
    while stuck:
        routes.pop(driver := stuck.pop(), None)
        for rider in set(changing[driver]) - void:
            void.add(rider)
            stuck += _present_cars(board, rider)
    kept = {d: [s for s in stops or () if s.rider not in void] for d, stops in routes.items()}
    return kept, [rider for rider in plan.legs if rider not in void]


def _present_cars(board: Board, rider: str) -> list[str]:
    legs = board.rides[rider].legs if rider in board.rides else ()
    return [leg.driver for leg in legs if leg.dropped_off is None]


def _updated(board: Board, plan: Plan, driver: str, void: set[str]) -> list[Stop] | None:
    """A new route less the stops made or called off meanwhile, or None if it cannot be used."""
    car, then = board.cars.get(driver), plan.before.cars[driver]
    if car is None or car.shift is not then.shift:
        return None
    if car.status == "off_duty" and then.status != "off_duty":
        return None
    ahead = {(stop.rider, stop.leg, stop.action) for stop in car.stops}
    stops = [
        stop
        for stop in plan.routes[driver]
        if stop.rider not in void
        and (
            not stop.rider
            or stop.rider in plan.legs
            or (stop.rider, stop.leg, stop.action) in ahead
        )
    ]
    if car is then or fits(stops, board.rides, car.shift.seats, board.settings.pooling):
        return stops
    return None


def _assign(
    board: Board, ride: Ride, legs: tuple[Leg, ...], routes: dict[str, list[Stop]], now: int
) -> None:
    kind = EventKind.MATCHED if ride.needs_car and not ride.deserted else EventKind.REASSIGNED
    for number, leg in enumerate(legs, 1):
        if leg not in ride.legs:
            stop = next(s for s in routes[leg.driver] if (s.rider, s.leg) == (ride.id, number))
            where = {"driver": leg.driver, "leg": number, "lat": stop.lat, "lon": stop.lon}
            board.tell(now, kind, rider=ride.id, due=stop.time, **where)
    board.put_ride(ride, legs=legs, status="riding" if ride.begun else "matched", warned=None)


def _warn(board: Board, ride: Ride | None, delay: Delay, now: int) -> None:
    if ride is None or ride.ended is not None or ride.needs_car:
        return
    if ride.warned is None or delay.arrival >= ride.warned + WARN_AGAIN_SECONDS:
        board.put_ride(ride, warned=delay.arrival)
        why = {"reason_code": delay.reason_code, "reason": delay.reason}
        board.tell(now, EventKind.DELAYED, rider=ride.id, due=delay.due, **why)


def _settle(board: Board, car: Car, fares: dict[tuple[str, int], int]) -> None:
    for (rider, number), fare in fares.items():
        legs = list(board.rides[rider].legs)
        car = replace(car, earned=car.earned + fare - legs[number - 1].fare)
        legs[number - 1] = replace(legs[number - 1], fare=fare, settled=True)
        board.put_ride(board.rides[rider], legs=tuple(legs))
    car, settled = replace(car, tolls_shared=True), car.settled + 2 * len(fares)
    if car.shift.destination_lat is None:
        board.put_car(car, driven=car.driven[settled:], settled=0)
    else:
        board.put_car(car, settled=settled)
