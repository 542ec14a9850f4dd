"""Routes for quotes and rides."""

from collections.abc import Callable

from fastapi import APIRouter, Request

from jitney.dispatch.tracking import Conflict
from jitney.service.access import Caller
from jitney.service.bookings import part_ids
from jitney.service.http import answers
from jitney.service.http.answers import Json
from jitney.service.http.bodies import BookingBody, RiderBody
from jitney.service.http.context import IdempotencyKey, context, problems, require_operator, service
from jitney.service.http.views import receipt
from jitney.service.ledger import Ledger
from jitney.service.records import RideRecord

router = APIRouter(prefix="/v1", tags=["rides"], responses=problems(404, 409))


@router.post("/quotes", status_code=201, response_model=answers.Quote)
async def ask_quote(request: Request, body: RiderBody) -> Json:
    """Price a trip. A quote promises a price, not a car."""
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
    bookings = service(request).bookings
    async with context(request) as here:
        name = await bookings.once(
            here, idempotency_key, f"ride {body.quote}", lambda: bookings.accept(here, body.quote)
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
        return service(request).views.ride(await here.ride(id), here.ledger)


@router.delete("/rides/{id}", response_model=answers.Ride)
async def cancel_ride(request: Request, id: str) -> Json:
    """Cancel before the pickup, at no charge."""
    async with context(request) as here:
        ride = here.report(Ledger.cancel, await here.ride(id))
        return service(request).views.ride(ride, here.ledger)


@router.post("/rides/{id}/pickup", response_model=answers.Progress)
async def report_pickup(request: Request, id: str) -> Json:
    """The rider has boarded their next leg."""
    return await _report(request, id, Ledger.pickup)


@router.post("/rides/{id}/dropoff", response_model=answers.Progress)
async def report_dropoff(request: Request, id: str) -> Json:
    """The rider has got out, at their destination or to change cars."""
    return await _report(request, id, Ledger.dropoff)


@router.post("/rides/{id}/no-show", response_model=answers.Progress)
async def report_no_show(request: Request, id: str) -> Json:
    """The rider was not at the pickup, which cancels the ride."""
    return await _report(request, id, Ledger.no_show)


@router.get("/rides/{id}/receipt", response_model=answers.Receipt)
async def get_receipt(request: Request, id: str) -> Json:
    """What the rider pays, each driver gets and the platform keeps."""
    async with context(request) as here:
        ride = await here.ride(id)
        if ride.ended is None:
            raise Conflict(f"the ride is {ride.status}; there is a receipt once it has ended")
        if ride.active:
            raise Conflict("costs are shared once known: when the car is empty or its shift ends")
        return receipt(ride)


async def _report(request: Request, name: str, change: Callable[..., RideRecord]) -> Json:
    async with context(request) as here:
        ride = here.report(change, *await here.carried(name))
        return {"id": ride.id, "status": ride.status}
