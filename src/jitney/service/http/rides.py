"""Routes for quotes and rides."""

from collections.abc import Callable

from fastapi import APIRouter, Request

from jitney.dispatch.reported import rides
from jitney.dispatch.reported.board import Conflict
from jitney.dispatch.reported.records import Ride
from jitney.service.access import Caller
from jitney.service.http import answers
from jitney.service.http.answers import Json
from jitney.service.http.bodies import BookingBody, RiderBody
from jitney.service.http.context import IdempotencyKey, problems, require_operator, service, visit
from jitney.service.http.views import receipt

router = APIRouter(prefix="/v1", tags=["rides"], responses=problems(404, 409))


@router.post("/quotes", status_code=201, response_model=answers.Quote)
async def ask_quote(request: Request, body: RiderBody) -> Json:
    """Price a trip. A quote promises a price, not a car."""
    require_operator(request)
    async with visit(request) as here:
        quote = await service(request).bookings.quote(here, body.model_dump(exclude_none=True))
        return service(request).views.quote(quote)


@router.post("/rides", status_code=201, response_model=answers.NewRide, responses=problems(410))
async def book_ride(
    request: Request, body: BookingBody, idempotency_key: IdempotencyKey = None
) -> Json:
    """Accept a quote. Accepting it again gives the same ride."""
    require_operator(request)
    bookings = service(request).bookings
    async with visit(request) as here:
        name = await bookings.once(
            here, idempotency_key, f"ride {body.quote}", lambda: bookings.accept(here, body.quote)
        )
        ride = service(request).views.ride(await here.ride(name), here.board)
        return ride | {"token": here.token(Caller("rider", name))}


@router.get("/rides/{id}", response_model=answers.Ride)
async def get_ride(request: Request, id: str) -> Json:
    """The ride's status, its cars and their times."""
    async with visit(request) as here:
        return service(request).views.ride(await here.ride(id), here.board)


@router.delete("/rides/{id}", response_model=answers.Ride)
async def cancel_ride(request: Request, id: str) -> Json:
    """Cancel before the pickup, at no charge."""
    async with visit(request) as here:
        ride = here.report(rides.cancel, await here.ride(id))
        return service(request).views.ride(ride, here.board)


@router.post("/rides/{id}/pickup", response_model=answers.Progress)
async def report_pickup(request: Request, id: str) -> Json:
    """The rider has boarded their next leg."""
    return await _report(request, id, rides.pickup)


@router.post("/rides/{id}/dropoff", response_model=answers.Progress)
async def report_dropoff(request: Request, id: str) -> Json:
    """The rider has got out, at their destination or to change cars."""
    return await _report(request, id, rides.dropoff)


@router.post("/rides/{id}/no-show", response_model=answers.Progress)
async def report_no_show(request: Request, id: str) -> Json:
    """The rider was not at the pickup, which cancels the ride."""
    return await _report(request, id, rides.no_show)


@router.get("/rides/{id}/receipt", response_model=answers.Receipt)
async def get_receipt(request: Request, id: str) -> Json:
    """What the rider pays, each driver gets and the platform keeps."""
    async with visit(request) as here:
        ride = await here.ride(id)
        if ride.ended is None:
            raise Conflict(f"the ride is {ride.status}; there is a receipt once it has ended")
        if ride.active:
            raise Conflict("costs are shared in the round after the car's last rider has left")
        return receipt(ride)


async def _report(request: Request, name: str, change: Callable[..., Ride]) -> Json:
    async with visit(request) as here:
        ride = here.report(change, *await here.carried(name))
        return {"id": ride.id, "status": ride.status}
