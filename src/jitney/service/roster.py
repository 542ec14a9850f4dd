"""Shifts that are planned ahead. Each is a driver of its own, so one person can have many."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta, tzinfo
from typing import Any, Literal, get_args

from jitney._errors import InputError
from jitney.dispatch.tracking import Conflict
from jitney.files.records import whole_seconds
from jitney.service.leadership import now
from jitney.service.ledger import Ledger
from jitney.service.options import MAX_DAYS_AHEAD
from jitney.service.quoting import Quoting
from jitney.service.records import CarRecord, Shift
from jitney.service.request_context import RequestContext

Day = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_TIMES = ("earliest", "latest", "break_earliest", "break_latest")


async def plan_shifts(
    context: RequestContext,
    quoting: Quoting,
    driver: Mapping[str, Any],
    days: Collection[Day],
    until: date | None,
) -> list[CarRecord]:
    """One shift or, with `days` or `until`, one on each such day at the same time of day."""
    if missing := [name for name in ("id", "earliest", "latest") if name not in driver]:
        raise InputError(f"{missing[0]} is missing; a shift on the roster needs one")
    person, shifts = check_id(driver["id"]), {}
    for times in _repeats(driver, days, until, quoting.zone):
        start = datetime.fromtimestamp(times["earliest"], quoting.zone)
        if times["latest"] > now():
            shift = await quoting.shift({**driver, **times}, now())
            shifts[f"{person}.{start:%Y%m%d-%H%M}"] = replace(shift, person=person)
    if not shifts:
        raise InputError("no such shift lies ahead; check its times, days and until")
    context.note(driver=person, shifts=len(shifts))
    return context.report(_start_all, shifts)


def check_id(name: str) -> str:
    if "/" in name or name in (".", ".."):
        raise InputError(f"id is {name!r}; give one that can be part of a URL, with no slash")
    return name


def check_free(cars: Sequence[CarRecord], person: str, shift: Shift) -> None:
    """Nobody drives two shifts at once. One with no end counts only for its start."""
    for car in cars:
        if (car.shift.person or car.id) == person and car.status != "off_duty":
            one, two = sorted((car.shift, shift), key=lambda some: some.earliest)
            if two.earliest < (one.latest or one.earliest + 1):
                raise Conflict(f"it overlaps their shift {car.id!r}; end that one first")


def _repeats(
    driver: Mapping[str, Any], days: Collection[Day], until: date | None, zone: tzinfo
) -> Iterator[dict[str, int]]:
    seconds = {name: whole_seconds(driver[name], zone) for name in _TIMES if name in driver}
    if not all(abs(time - now()) < 2 * MAX_DAYS_AHEAD * 86400 for time in seconds.values()):
        raise InputError(f"give times within {MAX_DAYS_AHEAD} days of now")
    if not days and until is None:
        yield seconds
        return
    first = {name: datetime.fromtimestamp(time, zone) for name, time in seconds.items()}
    count = 7 if until is None else (until - first["earliest"].date()).days + 1
    if count > MAX_DAYS_AHEAD:
        raise InputError(f"until is over {MAX_DAYS_AHEAD} days ahead; plan nearer the time")
    for number in range(count):
        times = {name: time + timedelta(days=number) for name, time in first.items()}
        if not days or get_args(Day)[times["earliest"].weekday()] in days:
            yield {name: int(time.timestamp()) for name, time in times.items()}


def _start_all(ledger: Ledger, shifts: Mapping[str, Shift], now: int) -> list[CarRecord]:
    """All or none. Those that are there already stay, so the request can be sent again."""
    person = next(iter(shifts.values())).person or ""
    cars = [car for car in ledger.cars.values() if (car.shift.person or car.id) == person]
    new = {}
    for name, shift in shifts.items():
        if (old := ledger.cars.get(name)) and old.active:
            same = replace(shift, id=old.shift.id, earliest=old.shift.earliest) == old.shift
            if same and old.status != "off_duty":
                continue
            raise Conflict(f"it overlaps their shift {name!r}; end that one first")
        check_free(cars, person, shift)
        cars.append(CarRecord(id=name, shift=shift))
        new[name] = shift
    for name, shift in new.items():
        ledger.start_shift(name, shift, now)
    return [ledger.cars[name] for name in shifts]
