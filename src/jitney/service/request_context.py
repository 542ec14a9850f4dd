"""One request's dealings with an area, and who may reach what."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from jitney.service.access import Caller, issue, name_of
from jitney.service.actions import ActionRecord
from jitney.service.area import Area
from jitney.service.errors import Forbidden, NotFound
from jitney.service.leadership import now
from jitney.service.ledger import Ledger
from jitney.service.records import CarRecord, Changes, PositionRecord, RideRecord
from jitney.service.store.reader import Reader

T = TypeVar("T")


class RequestContext:
    """Use it with ``async with``, which ends only once all that was seen or changed is on disk.

    A token is refused alike for what is another's and for what does not exist. Given an `action`
    and what is known `about` it, it is logged together with its first change.
    """

    def __init__(self, area: Area, caller: Caller, action: str | None = None, **about: Any) -> None:
        self.area, self.caller = area, caller
        self.leadership = area.leadership()
        self.ledger, self.shelf = self.leadership.ledger, self.leadership.shelf
        self._action, self._about = action, about
        self._logged: ActionRecord | None = None

    async def __aenter__(self) -> "RequestContext":
        return self

    async def __aexit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self._log()
        if kind is None or issubclass(kind, Exception):
            await self.leadership.stored()

    def report(self, change: Callable[..., T], *arguments: Any) -> T:
        """Call ``change(ledger, *arguments, now)``."""
        told = len(self.ledger.changes.events)
        result = self.leadership.apply(change, *arguments, now())
        for event in self.ledger.changes.events[told:]:
            if event.kind == "requested":
                self._about.setdefault("ride", event.rider)
        if isinstance(result, RideRecord | CarRecord):
            self._about.setdefault(
                "ride" if isinstance(result, RideRecord) else "driver", result.id
            )
        self._log()
        return result

    def note(self, **details: Any) -> None:
        """Add to the log's entry. `ride` and `driver` say whom it is about."""
        self._about |= details
        if self._logged:
            self._log()

    def token(self, caller: Caller) -> str:
        """What a rider or driver shows in place of the operator's key."""
        assert self.area.secret is not None
        return issue(caller, self.area.secret, self.shelf)

    async def ride(self, name: str) -> RideRecord:
        """A ride, for the operator or its rider."""
        if not self.caller.is_staff and self.caller != Caller("rider", name):
            raise Forbidden
        if (ride := await self.find(RideRecord, self.ledger.rides, name)) is None:
            raise NotFound("ride", name)
        return ride

    async def car(self, name: str) -> CarRecord:
        """A driver's last shift, for the operator or that driver."""
        if not self.caller.is_staff and self.caller[:2] != ("driver", name):
            raise Forbidden
        if (car := await self.find(CarRecord, self.ledger.cars, name)) is None:
            raise NotFound("driver", name)
        if not self.caller.is_staff and self.caller != Caller.driving(car):
            raise Forbidden
        return car

    async def report_on(self, name: str, change: Callable[..., T], *arguments: Any) -> T:
        """Call ``change(ledger, ride, *arguments, now)``, with the ride and its drivers in the
        ledger even if they are over. A driver reaches the rides that their shift was given."""
        if not self.caller.is_staff and self.caller.role != "driver":
            raise Forbidden
        while True:
            stored, recalls = Changes(), self.ledger.recalls
            while await self._fetch(name, stored):
                pass
            if recalls == self.ledger.recalls:
                break
        ride = self.ledger.rides.get(name) or stored.rides[name]
        if not self.caller.is_staff:
            car = self.ledger.cars.get(self.caller.id) or stored.cars[self.caller.id]
            if self.caller != Caller.driving(car) or not _was_given(ride, car):
                raise Forbidden
        cars = stored.cars.keys() - self.ledger.cars.keys()
        shed = Changes(
            {} if name in self.ledger.rides else stored.rides,
            {driver: stored.cars[driver] for driver in cars},
            {driver: stored.positions[driver] for driver in cars},
        )
        return self.report(Ledger.recall, shed, change, ride, *arguments)

    async def find(self, kind: type[T], in_memory: dict[str, T], name: str) -> T | None:
        """A record that is under way, or else a stored one. Use it before the next ``await``."""
        if name in in_memory:
            return in_memory[name]
        stored = await self.area.read(Reader.find, kind, name)
        return in_memory.get(name, stored)

    async def _fetch(self, name: str, stored: Changes) -> bool:
        """Read one of the records that `report_on` lacks. False, without waiting, if it has all."""
        is_staff, read = self.caller.is_staff, self.area.read
        if (ride := self.ledger.rides.get(name) or stored.rides.get(name)) is None:
            if (ride := await self.find(RideRecord, self.ledger.rides, name)) is None:
                raise NotFound("ride", name) if is_staff else Forbidden()
            stored.rides[name] = ride
            return True
        drivers = [leg.driver for leg in ride.legs] if is_staff else [self.caller.id]
        for driver in drivers:
            if driver not in self.ledger.cars and driver not in stored.cars:
                if (car := await read(Reader.find, CarRecord, driver)) is None:
                    if is_staff:
                        continue
                    raise Forbidden
                last = await read(Reader.find, PositionRecord, driver)
                start = PositionRecord(lat=car.shift.origin_lat, lon=car.shift.origin_lon, time=0)
                stored.cars[driver], stored.positions[driver] = car, last or start
                return True
        return False

    def _log(self) -> None:
        if self._action is None:
            return
        details = dict(self._about)
        about = {"ride": details.pop("ride", None), "driver": details.pop("driver", None)}
        if self._logged is None:
            self.leadership.last_action += 1
            entry = ActionRecord(
                id=self.leadership.last_action,
                time=now(),
                key=self.caller.id,
                by=name_of(self.caller, self.shelf),
                action=self._action,
                details=details,
                **about,
            )
        elif (entry := replace(self._logged, details=details, **about)) == self._logged:
            return
        self._logged = self.leadership.batch.actions[entry.id] = entry


def _was_given(ride: RideRecord, car: CarRecord) -> bool:
    if any(shift == car.shift.id for shift, _ in ride.given):
        return True
    return any(leg.is_by(car) for leg in ride.legs) or (
        ride.reported_by == car.id and not ride.given
    )
