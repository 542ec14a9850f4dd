"""Routes for the staff: finding rides and drivers, putting rides right, and the roster."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, Literal, get_args

from fastapi import APIRouter, Query, Request

from jitney._errors import InputError
from jitney.dispatch.tracking import UNTIMED, Conflict
from jitney.dispatch.views import RideStatus
from jitney.files.records import whole_seconds
from jitney.service import corrections, reports, roster, round_trips
from jitney.service.access import Caller
from jitney.service.errors import Unavailable
from jitney.service.http import answers, bodies
from jitney.service.http.answers import Json
from jitney.service.http.context import context, problems, require_operator, service
from jitney.service.http.views import receipt
from jitney.service.records import DriverStatus
from jitney.service.store.reader import LAST_NUMBER, Reader, Search
from jitney.service.store.tables import ride_time

router = APIRouter(prefix="/v1", tags=["console"], responses=problems(404, 409))

Words = Annotated[str | None, Query(max_length=200, description="Part of an id, name or phone.")]
Statuses = Annotated[str | None, Query(max_length=200, description="Several, with commas.")]
Since = Annotated[str | None, Query(alias="from", max_length=200, description="A time.")]
Until = Annotated[str | None, Query(max_length=200, description="The first time left out.")]
Limit = Annotated[int, Query(ge=1, le=500)]
After = Annotated[str | None, Query(max_length=400, description="The last page's `next`.")]


@router.get("/rides", response_model=answers.Rides)
async def list_rides(
    request: Request,
    q: Words = None,
    status: Statuses = None,
    driver: Annotated[str | None, Query(max_length=200, description="Their rides ahead.")] = None,
    since: Since = None,
    to: Until = None,
    order: Literal["asc", "desc"] = "asc",
    limit: Limit = 50,
    after: After = None,
) -> Json:
    """A page of rides, by the time that they are for."""
    require_operator(request)
    search = Search(
        text=q and q.strip(),
        statuses=_statuses(status, RideStatus),
        since=_time(request, since),
        until=_time(request, to),
        after=_position(after) if after else None,
        limit=limit + 1,
        backwards=order == "desc",
    )
    async with context(request) as here:
        if driver is not None:
            stops = (await here.car(driver)).stops
            search = search._replace(ids=[stop.rider for stop in stops if stop.rider])
    rides = await here.area.read(Reader.rides, search)
    async with context(request) as here:
        page, views = rides[:limit], service(request).views
        return {
            "rides": [views.ride(here.ledger.rides.get(r.id, r), here.ledger) for r in page],
            "next": f"{ride_time(page[-1])}:{page[-1].id}" if rides[limit:] else None,
        }


@router.get("/drivers", response_model=answers.Drivers)
async def list_drivers(
    request: Request,
    q: Words = None,
    status: Statuses = None,
    limit: Limit = 50,
    after: After = None,
) -> Json:
    """A page of drivers, by id, each with their last shift."""
    require_operator(request)
    statuses = _statuses(status, DriverStatus)
    start = (0, after) if after else None
    search = Search(text=q and q.strip(), statuses=statuses, after=start, limit=limit + 1)
    cars = await service(request).area.read(Reader.drivers, search)
    async with context(request) as here:
        page, views = cars[:limit], service(request).views
        return {
            "drivers": [views.driver(here.ledger.cars.get(c.id, c), here.ledger) for c in page],
            "next": page[-1].id if cars[limit:] else None,
        }


@router.get("/addresses", response_model=answers.Addresses)
async def suggest_addresses(
    request: Request,
    q: Annotated[str, Query(max_length=200, description="As much as has been typed.")] = "",
    limit: Annotated[int, Query(ge=1, le=20)] = 8,
) -> Json:
    """Places that a text may be the start of. A `label` serves as an origin or a destination."""
    require_operator(request)
    found = await asyncio.to_thread(service(request).bookings.quoting.suggest, q, limit)
    return {"addresses": found}


@router.patch("/rides/{id}", response_model=answers.Ride)
async def change_details(request: Request, id: str, body: bodies.DetailsBody) -> Json:
    """Change the name, the phone number or the note. An empty text clears one."""
    require_operator(request)
    details = {name: text or None for name, text in body.model_dump(exclude_none=True).items()}
    async with context(request) as here:
        ride = here.report(corrections.change_details, await here.ride(id), details)
        return service(request).views.ride(ride, here.ledger)


@router.put("/rides/{id}", response_model=answers.Ride, responses=problems(410))
async def change_ride(request: Request, id: str, body: bodies.BookingBody) -> Json:
    """Before the pickup, put a quote that `replaces` the ride in its place."""
    require_operator(request)
    async with context(request) as here:
        ride = await service(request).bookings.change(here, id, body.quote, body.firm)
        return service(request).views.ride(ride, here.ledger)


@router.put("/rides/{id}/driver", response_model=answers.Ride)
async def move_ride(request: Request, id: str, body: bodies.MoveBody) -> Json:
    """Seat the ride with this driver now, and pin it there."""
    require_operator(request)
    async with context(request) as here:
        await here.ride(id)
        if (car := await here.car(body.driver)).status != "on_duty":
            raise Conflict(f"the driver is {car.status}, and can be given no ride")
        ride = await service(request).bookings.offers.move(here, id, car, body.force)
        return service(request).views.ride(ride, here.ledger)


@router.delete("/rides/{id}/driver", response_model=answers.Ride)
async def unpin_ride(request: Request, id: str) -> Json:
    """Let any driver take the ride again. It keeps its seat."""
    require_operator(request)
    async with context(request) as here:
        ride = here.report(corrections.unpin, await here.ride(id))
        return service(request).views.ride(ride, here.ledger)


@router.post("/rides/{id}/end", response_model=answers.Ride)
async def end_ride(request: Request, id: str, body: bodies.ReportBody | None = None) -> Json:
    """End a ride where its car is. The rider pays for the part that was driven."""
    require_operator(request)
    report = body.report(service(request).views.zone) if body else UNTIMED
    async with context(request) as here:
        ride = await here.ride(id)
        if body:
            body.check_against(ride.trip.destination_lat, ride.trip.destination_lon)
        ride = here.report(partial(reports.end_early, report=report), ride)
        return service(request).views.ride(ride, here.ledger)


@router.post("/rides/{id}/undo", response_model=answers.Ride)
async def undo_report(request: Request, id: str, body: bodies.UndoBody) -> Json:
    """Take back the ride's last report or its cancellation, and that of its ride home."""
    require_operator(request)
    async with context(request) as here:
        was_cancelled = (old := await here.ride(id)).status == "cancelled"
        homes = await round_trips.called_off_with(here, old) if was_cancelled else []
        rides = [await here.report_on(id, corrections.undo, body.report)]
        for home in homes:
            with suppress(Conflict):  # It has been erased, or taken back meanwhile.
                rides.append(await here.report_on(home, corrections.undo, "cancel"))
        for ride in rides:
            if ride.ended is None and not ride.aboard:
                with suppress(Conflict, Unavailable):  # Then the rounds go on trying.
                    await service(request).bookings.offers.move(here, ride.id, None)
        return service(request).views.ride(await here.ride(id), here.ledger)


@router.put("/rides/{id}/fare", response_model=answers.Receipt)
async def correct_fare(request: Request, id: str, body: bodies.FareBody) -> Json:
    """Set what the rider pays, up to their quote."""
    require_operator(request)
    async with context(request) as here:
        was = (await here.ride(id)).fare
        cents = round(100 * body.fare)
        here.note(fare=cents / 100, was=was and was / 100, reason=body.reason)
        return receipt(await here.report_on(id, corrections.correct_fare, cents, body.reason))


@router.post("/roster", status_code=201, response_model=answers.NewShifts)
async def plan_shifts(request: Request, body: bodies.RosterBody) -> Json:
    """Put a shift on the roster, once or on several days. It takes bookings from now."""
    require_operator(request)
    parts, driver = service(request), body.given()
    days, until = driver.pop("days", ()), driver.pop("until", None)
    async with context(request) as here:
        cars = await roster.plan_shifts(here, parts.bookings.quoting, driver, days, until)
        return {
            "shifts": [
                parts.views.driver(car, here.ledger) | {"token": here.token(Caller.driving(car))}
                for car in cars
            ]
        }


@router.get("/roster", response_model=answers.Shifts)
async def list_shifts(request: Request, since: Since = None, to: Until = None) -> Json:
    """The shifts that are not over, by their start."""
    require_operator(request)
    first, last = _time(request, since) or 0, _time(request, to) or LAST_NUMBER
    async with context(request) as here:
        cars = [
            car
            for car in here.ledger.cars.values()
            if car.status != "off_duty"
            and car.shift.earliest < last
            and (car.shift.latest or first) >= first
        ]
        cars.sort(key=lambda car: (car.shift.earliest, car.id))
        return {"shifts": [service(request).views.driver(car, here.ledger) for car in cars]}


def _statuses(text: str | None, kind: Any) -> Sequence[str]:
    given = [word.strip() for word in (text or "").split(",") if word.strip()]
    if unknown := [word for word in given if word not in get_args(kind)]:
        raise InputError(f"status is {unknown[0]!r}; use {', '.join(get_args(kind))}")
    return given


def _time(request: Request, text: str | None) -> int | None:
    return whole_seconds(text, service(request).views.zone) if text else None


def _position(after: str) -> tuple[int, str]:
    time, _, name = after.partition(":")
    if not (time.isascii() and time.isdigit() and len(time) < 16):
        raise InputError(f"after is {after!r}; send the `next` of the page before")
    return int(time), name
