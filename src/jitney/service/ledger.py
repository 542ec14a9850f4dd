"""Hands requests to the dispatcher, and keeps the stored records in step with its events."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from jitney.dispatch import tracking
from jitney.dispatch.background import BackgroundRound, Command
from jitney.dispatch.engine import Engine
from jitney.dispatch.intake import Vetted
from jitney.dispatch.reasons import Reason
from jitney.dispatch.tracking import Conflict
from jitney.routing.records import NEVER, OFF_DUTY
from jitney.service import projection, settling
from jitney.service.records import (
    CarRecord,
    Changes,
    EventRecord,
    PositionRecord,
    RideRecord,
    Shift,
    Snapshot,
    StopRecord,
    Trip,
    to_row,
)
from jitney.service.resuming import resume

Drafts = tuple[dict[int, tuple[int, tuple[StopRecord, ...]]], dict[str, settling.Settled]]
"""Made beside a round: each car's version and stops, and the costs that can now be shared."""

_CALLED_OFF = "cancelled", "the rider called it off"


class Ledger:
    """One area's present state. Only one thread may use it.

    A report that repeats the last one changes nothing, so a client may always send it again.
    """

    def __init__(self, engine: Engine, known: Changes | None = None, last_event: int = 0) -> None:
        known = known or Changes()
        self.engine, self.settings = engine, engine.state.settings
        self.rides, self.cars, self.positions = known.rides, known.cars, known.positions
        self.last_event = last_event
        self.changes = Changes()
        self._round: BackgroundRound | None = None
        resume(engine, known)
        self._versions = engine.state.cars.version.copy()

    def quote(self, trip: Trip, now: int) -> int:
        return int(self.engine.quote(Vetted([to_row(trip, requested=now)]), now)[0])

    def book(self, name: str, trip: Trip, quote: int, now: int) -> RideRecord:
        row = Vetted([to_row(trip, id=name, requested=now, quote=quote)])
        limits: dict[str, Any] = {
            "ready": 0,
            "pickup_by": 0,
            "arrive_by": 0,
        }  # As yet.
        self.rides[name] = RideRecord(id=name, trip=trip, quote=quote, requested=now, **limits)
        self._run(lambda engine: engine.request(engine.add_riders(row), now), now)
        return self.rides[name]

    def cancel(self, ride: RideRecord, now: int) -> RideRecord:
        if ride.status == "cancelled":
            return ride
        if ride.status not in ("waiting", "matched"):
            raise Conflict(f"the ride is {ride.status}; it can be cancelled only before the pickup")
        self._run(lambda engine: engine.cancel(engine.rider_rows[ride.id], now, _CALLED_OFF), now)
        return self.rides[ride.id]

    def no_show(self, ride: RideRecord, driver: str | None, now: int) -> RideRecord:
        """These three take any driver's report if `driver` is None."""
        if ride.reason_code == Reason.NO_SHOW:
            return ride
        ended = self._report(tracking.no_show, ride, driver, now)
        return self._put_ride(replace(ended, reported_by=ride.legs[len(ride.begun)].driver))

    def pickup(self, ride: RideRecord, driver: str | None, now: int) -> RideRecord:
        if ride.aboard and driver in (None, ride.aboard.driver):
            return ride
        return self._report(tracking.pickup, ride, driver, now, boarded=ride.id)

    def dropoff(self, ride: RideRecord, driver: str | None, now: int) -> RideRecord:
        is_new = ride.aboard and driver in (None, ride.aboard.driver)
        if not is_new and any(driver in (None, leg.driver) for leg in ride.begun):
            return ride
        return self._report(tracking.dropoff, ride, driver, now)

    def start_shift(self, name: str, shift: Shift, now: int) -> CarRecord:
        if name in self.cars and self.cars[name].active:
            raise Conflict(
                f"driver {name!r} has a shift that is not over; end it, and drop off anyone aboard"
            )
        row = Vetted([to_row(shift, id=name)])
        self._put_car(CarRecord(id=name, shift=shift, split=self.settings.tariff.split))
        self._run(lambda engine: engine.start_shifts(engine.add_drivers(row, True, now)), now)
        return self.move(self.cars[name], shift.origin_lat, shift.origin_lon, now)

    def move(self, car: CarRecord, lat: float, lon: float, now: int) -> CarRecord:
        """Take a position from a driver who is on duty, or still has riders."""
        if car.status == "off_duty" and not car.stops:
            raise Conflict("the driver is off duty; start a new shift first")
        self._run(lambda e: tracking.position(e, e.driver_rows[car.id], lat, lon, now), now)
        self._put_position(car.id, PositionRecord(lat=lat, lon=lon, time=now))
        return self.cars[car.id]

    def end_shift(self, car: CarRecord, now: int) -> CarRecord:
        if car.status == "off_duty":
            return car
        self._run(lambda e: e.end_shift(e.driver_rows[car.id], now), now, left=car.id)
        return self.cars[car.id]

    def start_round(self, now: int, silence: int, listening_since: int) -> Callable[[], Drafts]:
        """Returns the round's work, for another thread. Then call `finish_round`."""
        engine = self.engine
        self._run(
            partial(
                tracking.expire_drivers, now=now, silence=silence, listening_since=listening_since
            ),
            now,
        )
        self._run(partial(tracking.start_breaks, now=now), now)
        riders, cars = engine.finished()
        engine.forget(riders, cars[engine.state.cars.duty[cars] == OFF_DUTY], now)
        self._round = BackgroundRound(engine, now)
        return partial(_plan, self._round, self.snapshot(now))

    def finish_round(self, drafts: Drafts, now: int) -> list[EventRecord]:
        """Carry out as much of the plan as still fits. Returns its events."""
        assert self._round is not None
        self.engine, self._round, told = self._round.finish(now), None, len(self.changes.events)
        self._versions = self._versions[:0]
        self._record(now, drafts[0])
        for driver, settled in drafts[1].items():
            car, rides = settling.apply(self.cars[driver], self.rides, settled)
            self._put_car(car)
            for ride in rides:
                self._put_ride(ride)
        return self.changes.events[told:]

    def drop_round(self) -> None:
        """Give up any round that is not finished."""
        self._round = None

    def snapshot(self, now: int) -> Snapshot:
        """A copy that later reports do not touch."""
        return Snapshot(now, self.rides.copy(), self.cars.copy(), self.positions.copy())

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

    def _report(
        self,
        report: Callable[..., None],
        ride: RideRecord,
        driver: str | None,
        now: int,
        **who: str,
    ) -> RideRecord:
        def command(engine: Engine) -> None:
            car = None if driver is None else engine.driver_rows.get(driver, len(engine.state.cars))
            report(engine, engine.rider_rows[ride.id], car, now)

        if ride.ended is not None:
            raise Conflict(f"the ride is {ride.status}, and has no stop ahead")
        self._run(command, now, **who)
        return self.rides[ride.id]

    def _run(self, command: Command, now: int, **who: str) -> None:
        command(self.engine)
        if self._round is not None:
            self._round.note(command, **who)
        self._record(now, {})

    def _record(self, now: int, drafts: dict[int, tuple[int, tuple[StopRecord, ...]]]) -> None:
        """Bring the records up to date with the dispatcher's events and routes."""
        engine, state = self.engine, self.engine.state
        for event in engine.journal.take_rows():
            self._take(event, now)
        seen, self._versions = self._versions, state.cars.version.copy()
        changed = np.flatnonzero(self._versions[: len(seen)] != seen).tolist()
        changed += range(len(seen), len(self._versions))
        routes = {c: drafts[c][1] for c in changed if drafts.get(c, [None])[0] == self._versions[c]}
        routes |= projection.routes(state, [c for c in changed if c not in routes], now)
        for row, stops in routes.items():
            name = state.names.get(state.cars.person[row], "")
            car = self.cars.get(name)
            if car and engine.driver_rows.get(name) == row and stops != car.stops:
                self._put_car(replace(car, stops=stops))
                if projection.outline(stops) != projection.outline(car.stops, self.rides):
                    self._tell(time=now, kind="rerouted", driver=name)

    def _take(self, event: dict[str, Any], now: int) -> None:
        kind, ride, car = (
            event["kind"],
            self.rides.get(event["rider"]),
            self.cars.get(event["driver"]),
        )
        if ride is not None:
            ride = self._put_ride(projection.ride_after(ride, event, self.engine, now))
        if kind in ("matched", "reassigned") and ride is not None:
            leg = ride.legs[event["leg"] - 1]
            event |= {"lat": leg.origin_lat, "lon": leg.origin_lon}
        elif car is not None:
            if kind == "dropoff" and ride is not None:
                car, ride = settling.settle_dropoff(car, ride, event["leg"], self.settings.tariff)
                self._put_ride(ride)
            if (after := projection.car_after(car, event)) is not self.cars[car.id]:
                self._put_car(after)
            if kind in ("pickup", "dropoff"):
                self._put_position(
                    car.id, PositionRecord(lat=event["lat"], lon=event["lon"], time=now)
                )
        if kind != "via":
            names = ("kind", "rider", "driver", "leg", "lat", "lon", "due", "due_from", "quote")
            same = {name: event[name] for name in names}
            self._tell(time=now, reason_code=event["reason"], reason=event["detail"], **same)

    def _tell(self, **fields: Any) -> None:
        self.last_event += 1
        self.changes.events.append(EventRecord(id=self.last_event, **fields))

    def _put_ride(self, ride: RideRecord) -> RideRecord:
        self.rides[ride.id] = self.changes.rides[ride.id] = ride
        return ride

    def _put_car(self, car: CarRecord) -> None:
        self.cars[car.id] = self.changes.cars[car.id] = car

    def _put_position(self, driver: str, position: PositionRecord) -> None:
        self.positions[driver] = self.changes.positions[driver] = position
        cars, row = self.engine.state.cars, self.engine.driver_rows[driver]
        if cars.has_limits[row] and cars.left[row] < NEVER and self.cars[driver].left is None:
            self._put_car(replace(self.cars[driver], left=int(cars.left[row])))


def _plan(round: BackgroundRound, before: Snapshot) -> Drafts:
    round.plan()
    state = round.copy.state
    routes = projection.routes(state, list(round.copy.driver_rows.values()), round.now)
    shares = settling.share_costs(before, state.settings.tariff, state.roads)
    state.roads.raise_pending()
    return {c: (state.cars.version[c], stops) for c, stops in routes.items()}, shares
