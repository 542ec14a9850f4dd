"""Hands requests to the dispatcher, and keeps the stored records in step with its events."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from jitney.dispatch import incidents, seats, tracking
from jitney.dispatch.background import BackgroundRound, Command
from jitney.dispatch.engine import Engine
from jitney.dispatch.intake import Vetted
from jitney.dispatch.journal import RELEASED
from jitney.dispatch.promises import Window
from jitney.dispatch.seats import Seat
from jitney.dispatch.tracking import UNTIMED, Conflict, Report
from jitney.dispatch.trials import Trials
from jitney.model.events import POINT_KINDS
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

T = TypeVar("T")

AT_ONCE = 100
"""Of the cars for which a round has only new times, so many are written in one step."""

_CALLED_OFF = "cancelled", "the ride was called off"


class Drafts(NamedTuple):
    """What is made beside a round."""

    routes: dict[int, tuple[int, tuple[StopRecord, ...]]]
    """Each car's version and stops."""
    shares: dict[str, settling.Settled]
    put_off: list[str]
    """The drivers whose `routes` still have the old times."""


class Ledger:
    """One area's present state. Only one thread may use it."""

    def __init__(self, engine: Engine, known: Changes | None = None, last_event: int = 0) -> None:
        known = known or Changes()
        self.engine, self.settings = engine, engine.state.settings
        self.rides, self.cars, self.positions = known.rides, known.cars, known.positions
        self.last_event = last_event
        self.changes = Changes()
        self.recalls = 0
        """How often a record that was only on disk has been changed."""
        self._round: BackgroundRound | None = None
        self._trials: Trials | None = None
        resume(engine, known)
        self._versions = engine.state.cars.version.copy()

    def quote(self, trip: Trip, now: int) -> int:
        return int(self.engine.quote(Vetted([to_row(trip, requested=now)]), now)[0])

    def trials(self) -> Trials:
        """A copy of the present plan, which is made for the first quote after each round."""
        if self._trials is None or self._trials.failed:
            self._trials = Trials(self.engine)
        return self._trials

    def book(
        self, name: str, trip: Trip, quote: int, now: int, firm: tuple[Window, Seat] | None = None
    ) -> RideRecord:
        """A `firm` booking's seat must be free."""
        row = Vetted([to_row(trip, id=name, requested=now, quote=quote)])

        def command(engine: Engine) -> None:
            engine.request(rows := engine.add_riders(row), now)
            if firm is not None:
                engine.bookings.promises.make_firm(int(rows[0]), firm[0])
                seats.take(engine, firm[1], now)

        limits: dict[str, Any] = dict.fromkeys(("ready", "pickup_by", "arrive_by"), 0)  # As yet.
        self.rides[name] = RideRecord(id=name, trip=trip, quote=quote, requested=now, **limits)
        self.run(command, now, reroutes=firm is not None)
        return self.rides[name]

    def cancel(self, ride: RideRecord, now: int) -> RideRecord:
        if ride.status == "cancelled":
            return ride
        if ride.status not in ("waiting", "matched"):
            raise Conflict(f"the ride is {ride.status}; it can be cancelled only before the pickup")
        self.run(lambda e: e.end_ride(e.rider_rows[ride.id], now, _CALLED_OFF), now)
        return self.rides[ride.id]

    def start_shift(self, name: str, shift: Shift, now: int) -> CarRecord:
        if name in self.cars and self.cars[name].active:
            raise Conflict(f"driver {name!r} has a shift that is not over; end it first")
        row, split = Vetted([to_row(shift, id=name)]), self.settings.tariff.split
        self.put_car(CarRecord(id=name, shift=shift, split=split, first_event=self.last_event))
        self.run(lambda e: tracking.start_shifts(e, e.add_drivers(row, True, now)), now)
        return self.move(self.cars[name], shift.origin_lat, shift.origin_lon, now)

    def move(
        self, car: CarRecord, lat: float, lon: float, now: int, time: int | None = None
    ) -> CarRecord:
        """Take a position from a driver who is on duty, or still has riders."""
        if car.status == "off_duty" and not car.stops:
            raise Conflict("the driver is off duty; start a new shift first")
        report = Report(time, lat, lon)
        self.run(
            lambda e: tracking.take_position(e, e.driver_rows[car.id], report, now),
            now,
            moved=car.id if car.status == "on_duty" and not car.shift.carpool else None,
        )
        self._put_position(car.id)
        return self.cars[car.id]

    def end_shift(self, car: CarRecord, now: int) -> CarRecord:
        if car.status == "off_duty":
            return car
        self.run(lambda e: e.end_shift(e.driver_rows[car.id], now), now, reroutes=True)
        return self.cars[car.id]

    def close_shift(self, car: CarRecord, now: int) -> CarRecord:
        """Make way for a driver's next shift, if they have only forgotten to finish this one."""
        has_run_out = car.shift.latest is not None and now > car.shift.latest
        is_left = car.status == "silent" and any(s.action == "dropoff" for s in car.stops[:1])
        if car.status == "off_duty" or has_run_out or is_left:
            if self.end_shift(car, now).has_riders:
                self.run(
                    lambda e: incidents.assume_dropoffs(e, e.driver_rows[car.id], now),
                    now,
                    reroutes=True,
                )
            return self.cars[car.id]
        raise Conflict(f"driver {car.id!r} has a shift that is not over; end it first")

    def unpin(self, ride: RideRecord, now: int) -> RideRecord:
        self.run(lambda e: incidents.unpin(e, e.rider_rows[ride.id]), now)
        return self.put_ride(replace(ride, trip=ride.trip.pinned(None)))

    def break_down(self, car: CarRecord, now: int, report: Report = UNTIMED) -> CarRecord:
        if car.broke_down is None and car.id in self.cars:
            self.put_car(replace(car, broke_down=report.when(now)))
        for name in {stop.rider for stop in car.stops if stop.action == "pickup"}:
            if (ride := self.rides[name or ""]).trip.more.get("pinned_to"):
                self.unpin(ride, now)
        if car.status != "off_duty" or car.stops:
            self.run(
                lambda e: incidents.break_down(e, e.driver_rows[car.id], now, report),
                now,
                reroutes=True,
            )
            self._put_position(car.id)
        return self.cars.get(car.id, car)

    def start_round(self, now: int, silence: int, listening_since: int) -> Callable[[], Drafts]:
        """Returns the round's work, for another thread. Then call `finish_round`."""
        engine = self.engine
        self.run(
            partial(
                tracking.expire_drivers, now=now, silence=silence, listening_since=listening_since
            ),
            now,
        )
        self.run(partial(tracking.start_breaks, now=now), now)
        self.run(partial(incidents.close_forgotten, now=now), now)
        riders, cars = engine.finished()
        engine.forget(riders, cars[engine.state.cars.duty[cars] == OFF_DUTY], now)
        self._round, self._versions = BackgroundRound(engine, now), engine.state.cars.version.copy()
        return partial(_plan, self._round, self.snapshot(now))

    def finish_round(self, drafts: Drafts, now: int) -> list[EventRecord]:
        """Carry out as much of the plan as still fits. Returns its events."""
        assert self._round is not None
        self.engine, self._round, told = self._round.finish(now), None, len(self.changes.events)
        self._versions, self._trials = self._versions[:0], None
        self._record(now, drafts.routes, {})
        self.settle(drafts.shares, now)
        if drafts.put_off:
            rides = (self.rides.get(event.rider or "") for event in self.changes.events[told:])
            self.retime({leg.driver for ride in rides if ride for leg in ride.legs}, now)
        return self.changes.events[told:]

    def retime(self, drivers: Collection[str], now: int) -> None:
        """Write the stops that a round has put off."""
        rows = {name: self.engine.driver_rows.get(name) for name in drivers}
        known = {row: name for name, row in rows.items() if row is not None and name in self.cars}
        for row, stops in projection.routes(self.engine.state, list(known), now).items():
            if not projection.is_as_told(self.cars[known[row]].stops, stops):
                self._put_stops(self.cars[known[row]], stops, now)

    def settle(self, shares: Mapping[str, settling.Settled], now: int) -> None:
        """Write shared costs into the records of each driver and their rides."""
        for driver, settled in shares.items():
            if driver in self.cars and settled.fits(self.cars[driver]):
                car, rides = settling.apply(self.cars[driver], self.rides, settled)
                self.put_car(car)
                for ride in rides:
                    self.put_ride(ride)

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

    def recall(self, stored: Changes, change: Callable[..., T], *arguments: Any) -> T:
        """Call ``change(ledger, *arguments)`` with some records that were shed. Only those that
        it changes stay."""
        self.rides |= stored.rides
        self.cars |= stored.cars
        self.positions |= stored.positions
        try:
            return change(self, *arguments)
        finally:
            for name in stored.rides.keys() - self.changes.rides.keys():
                del self.rides[name]
            for name in stored.cars.keys() - self.changes.cars.keys():
                del self.cars[name], self.positions[name]
            self.recalls += bool(
                stored.rides.keys() & self.rides.keys() or stored.cars.keys() & self.cars.keys()
            )

    def run(
        self,
        command: Command,
        now: int,
        *,
        boarded: str | None = None,
        moved: str | None = None,
        reroutes: bool = False,
        told: Mapping[str, str | None] | None = None,
    ) -> None:
        """Give a command to the dispatcher and its copies. If it `reroutes` cars, a round that is
        being planned leaves those as they are. Events may be `told` as other kinds, or not at all.
        """
        command(self.engine)
        changed = self._record(now, {}, told or {})
        if self._trials is not None and moved is not None and not changed:
            self._trials.note_position(self.engine, moved)
        elif self._trials is not None:
            self._trials.note(command)
        if self._round is not None:
            self._round.note(command, boarded, changed if reroutes else ())

    def _record(
        self,
        now: int,
        drafts: dict[int, tuple[int, tuple[StopRecord, ...]]],
        told: Mapping[str, str | None],
    ) -> Collection[str]:
        """Bring the records up to date with the dispatcher's events and routes. Returns the
        drivers whose routes have changed."""
        engine, state = self.engine, self.engine.state
        for event in engine.journal.take_rows():
            self._take(event, now, told.get(event["kind"], event["kind"]))
        if state.cars.version.data == self._versions.data:  # NumPy would give up Python's lock.
            return ()
        seen, self._versions = self._versions, state.cars.version.copy()
        changed = np.flatnonzero(self._versions[: len(seen)] != seen).tolist()
        changed += range(len(seen), len(self._versions))
        routes = {c: drafts[c][1] for c in changed if drafts.get(c, [None])[0] == self._versions[c]}
        routes |= projection.routes(state, [c for c in changed if c not in routes], now)
        names = {row: state.names.get(state.cars.person[row], "") for row in routes}
        for row, stops in routes.items():
            car = self.cars.get(names[row])
            if car and engine.driver_rows.get(car.id) == row and stops != car.stops:
                self._put_stops(car, stops, now)
        return names.values()

    def _put_stops(self, car: CarRecord, stops: tuple[StopRecord, ...], now: int) -> None:
        self.put_car(replace(car, stops=stops))
        if projection.is_rerouted(car.stops, stops, self.rides):
            self.tell(time=now, kind="rerouted", driver=car.id)

    def _take(self, event: dict[str, Any], now: int, told: str | None) -> None:
        kind, time = event["kind"], now
        ride, car = self.rides.get(event["rider"]), self.cars.get(event["driver"])
        if ride is not None:
            ride = self.put_ride(projection.ride_after(ride, event, self.engine, self.cars, now))
        if kind in ("matched", "reassigned") and ride is not None:
            leg = ride.legs[event["leg"] - 1]
            event |= {"lat": leg.origin_lat, "lon": leg.origin_lon}
        elif car is not None:
            if kind == "dropoff" and ride is not None:
                car, ride = settling.settle_dropoff(car, ride, event["leg"], self.settings.tariff)
                self.put_ride(ride)
            if (after := projection.car_after(car, event)) is not self.cars[car.id]:
                self.put_car(after)
            if kind in ("pickup", "dropoff"):
                self._put_position(car.id)
        if kind in ("pickup", "dropoff", "served"):
            time = event["time"]
        if told not in (None, "via", RELEASED):
            names = ("rider", "driver", "leg", "lat", "lon", "due", "due_from", "quote")
            same = {name: event[name] for name in names}
            why = {"reason_code": event["reason"], "reason": event["detail"]}
            walk = event["seconds"] if kind in POINT_KINDS else None
            self.tell(time=time, kind=told, walk_seconds=walk, **why, **same)

    def tell(self, **fields: Any) -> None:
        self.last_event += 1
        self.changes.events.append(EventRecord(id=self.last_event, **fields))

    def put_ride(self, ride: RideRecord) -> RideRecord:
        self.rides[ride.id] = self.changes.rides[ride.id] = ride
        return ride

    def put_car(self, car: CarRecord) -> None:
        self.cars[car.id] = self.changes.cars[car.id] = car

    def _put_position(self, driver: str) -> None:
        cars, row = self.engine.state.cars, self.engine.driver_rows[driver]
        lat, lon, time = float(cars.lat[row]), float(cars.lon[row]), int(cars.heard[row])
        position = PositionRecord(lat=lat, lon=lon, time=time)
        self.positions[driver] = self.changes.positions[driver] = position
        if cars.has_limits[row] and cars.left[row] < NEVER and self.cars[driver].left is None:
            self.put_car(replace(self.cars[driver], left=int(cars.left[row])))


def _plan(round: BackgroundRound, before: Snapshot) -> Drafts:
    round.plan()
    state, rows, kept = round.copy.state, round.copy.driver_rows, set(round.kept_cars().tolist())
    put_off = [name for name, c in rows.items() if c in kept and name in before.cars][AT_ONCE:]
    routes = {rows[name]: before.cars[name].stops for name in put_off}
    routes |= projection.routes(state, [c for c in rows.values() if c not in routes], round.now)
    shares = settling.share_costs(before, state.settings.tariff, state.roads)
    state.roads.raise_pending()
    versions = state.cars.version.tolist()
    return Drafts({c: (versions[c], stops) for c, stops in routes.items()}, shares, put_off)
