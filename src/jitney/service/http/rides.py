"""Routes for quotes and rides."""

from collections.abc import Callable
from functools import partial

from fastapi import APIRouter, Request

from jitney.dispatch.tracking import UNTIMED, Conflict
from jitney.service import reports
from jitney.service.access import Caller
from jitney.service.bookings import part_ids
from jitney.service.http import answers
from jitney.service.http.answers import Json
from jitney.service.http.bodies import BookingBody, ReportBody, RiderBody
from jitney.service.http.context import IdempotencyKey, context, problems, require_operator, service
from jitney.service.http.discretion import told
from jitney.service.http.views import receipt
from jitney.service.ledger import Ledger
from jitney.service.records import RideRecord

router = APIRouter(prefix="/v1", tags=["rides"], responses=problems(404, 409))


@router.post("/quotes", status_code=201, response_model=answers.Quote)
async def ask_quote(request: Request, body: RiderBody) -> Json:
    """Price a trip, and say when a car could come or why none can. It holds no seat."""
    require_operator(request)
    async with context(request) as here:
        quote = await service(request).bookings.quote(here, body.given())
        return service(request).views.quote(quote)


@router.post("/rides", status_code=201, response_model=answers.NewRide, responses=problems(410))
async def book_ride(
    request: Request, body: BookingBody, idempotency_key: IdempotencyKey = None
) -> Json:
    """Accept a quote. Accepting it again gives the same ride."""
    require_operator(request)
    bookings, asked = service(request).bookings, f"ride {body.quote}{' firm' * body.firm}"
    async with context(request) as here:
        name = await bookings.once(
            here, idempotency_key, asked, lambda: bookings.accept(here, body.quote, body.firm)
        )

        def booked(ride: RideRecord) -> Json:
            token = here.token(Caller("rider", ride.id))
            return service(request).views.ride(ride, here.ledger) | {"token": token}

        answer = booked(first := await here.ride(name))
        parts = part_ids(name, first.trip.more.get("parts", 0))
        return answer | {"parts": [booked(await here.ride(part)) for part in parts]}


@router.get("/rides/{id}", response_model=answers.Ride)
async def get_ride(request: Request, id: str) -> Json:
    """The ride's status, its cars and their times."""
    async with context(request) as here:
        return told(here.caller, service(request).views.ride(await here.ride(id), here.ledger))


@router.delete("/rides/{id}", response_model=answers.Ride)
async def cancel_ride(request: Request, id: str) -> Json:
    """Cancel before the pickup, at no charge."""
    async with context(request) as here:
        ride = here.report(Ledger.cancel, await here.ride(id))
        return told(here.caller, service(request).views.ride(ride, here.ledger))


@router.post("/rides/{id}/arrived", response_model=answers.Progress)
async def report_arrival(request: Request, id: str, body: ReportBody | None = None) -> Json:
    """The car is at the pickup. A position there says so too."""
    return await _report(request, id, reports.arrive, body)


@router.post("/rides/{id}/pickup", response_model=answers.Progress)
async def report_pickup(request: Request, id: str, body: ReportBody | None = None) -> Json:
    """The rider has boarded their next leg."""
    return await _report(request, id, reports.pickup, body)


@router.post("/rides/{id}/dropoff", response_model=answers.Progress)
async def report_dropoff(request: Request, id: str, body: ReportBody | None = None) -> Json:
    """The rider has got out, at their destination or to change cars."""
    return await _report(request, id, reports.dropoff, body)


@router.post("/rides/{id}/no-show", response_model=answers.Progress)
async def report_no_show(request: Request, id: str, body: ReportBody | None = None) -> Json:
    """The rider was not at the pickup, which cancels the ride."""
    return await _report(request, id, reports.no_show, body)


@router.get("/rides/{id}/receipt", response_model=answers.Receipt)
async def get_receipt(request: Request, id: str) -> Json:
    """What the rider pays, each driver gets and the platform keeps."""
    async with context(request) as here:
        ride = await here.ride(id)
        if ride.ended is None:
            raise Conflict(f"the ride is {ride.status}; there is a receipt once it has ended")
        if ride.active:
            raise Conflict("costs are shared once known: when the car is empty or its shift ends")
        return told(here.caller, receipt(ride))


async def _report(
    request: Request, name: str, change: Callable[..., RideRecord], body: ReportBody | None
) -> Json:
    report = body.report(service(request).views.zone) if body else UNTIMED
    async with context(request) as here:
        driver = None if here.caller.is_staff else here.caller.id
        ride = await here.report_on(name, partial(change, report=report), driver)
        return {"id": ride.id, "status": ride.status}
