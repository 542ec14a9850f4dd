"""One request's dealings with an area, and who may reach what."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from jitney.service.access import Caller, issue, name_of
from jitney.service.actions import ActionRecord
from jitney.service.area import Area
from jitney.service.errors import Forbidden, NotFound
from jitney.service.leadership import now
from jitney.service.records import CarRecord, RideRecord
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
        result = self.leadership.apply(change, *arguments, now())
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

    async def carried(self, name: str) -> tuple[RideRecord, str | None]:
        """A ride and who reports on it: one of its drivers, or None for the operator."""
        if self.caller.is_staff:
            return await self.ride(name), None
        car = await self.car(self.caller.id)
        ride = await self.find(RideRecord, self.ledger.rides, name)
        if ride is None or car.id not in (ride.reported_by, *(leg.driver for leg in ride.legs)):
            raise Forbidden
        return ride, car.id

    async def find(self, kind: type[T], in_memory: dict[str, T], name: str) -> T | None:
        """A record that is under way, or else a stored one. Use it before the next ``await``."""
        if name in in_memory:
            return in_memory[name]
        stored = await self.area.read(Reader.find, kind, name)
        return in_memory.get(name, stored)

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
