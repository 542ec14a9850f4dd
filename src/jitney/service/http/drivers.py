"""Routes for drivers."""

from functools import partial

from fastapi import APIRouter, Request

from jitney._errors import InputError
from jitney.dispatch.tracking import UNTIMED
from jitney.service.access import Caller
from jitney.service.http import answers
from jitney.service.http.answers import Json
from jitney.service.http.bodies import DriverBody, PositionBody, ReportBody
from jitney.service.http.context import IdempotencyKey, context, problems, require_operator, service
from jitney.service.ledger import Ledger
from jitney.service.records import CarRecord

router = APIRouter(prefix="/v1/drivers", tags=["drivers"], responses=problems(404, 409))


@router.put("/{id}/position", response_model=answers.Driver)
async def report_position(request: Request, id: str, body: PositionBody) -> Json:
    """Say where the driver is now. A driver who stops doing so gets no more riders."""
    async with context(request) as here:
        car = await here.car(id)
        if body.lat == body.lon == 0:
            raise InputError("lat 0, lon 0 is what a device gives with no fix; wait for one")
        _check_place(body, car)
        time = body.report(service(request).views.zone).time
        car = here.report(partial(Ledger.move, time=time), car, body.lat, body.lon)
        return service(request).views.driver(car, here.ledger)


@router.get("/{id}/stops", response_model=answers.Stops)
async def get_stops(request: Request, id: str) -> Json:
    """What to do next, in order."""
    async with context(request) as here:
        return service(request).views.stops(await here.car(id), here.ledger)


@router.post("", status_code=201, response_model=answers.NewDriver)
async def start_shift(
    request: Request, body: DriverBody, idempotency_key: IdempotencyKey = None
) -> Json:
    """Put a driver on duty."""
    require_operator(request)
    bookings, fields = service(request).bookings, body.given()
    async with context(request) as here:
        name = await bookings.once(
            here, idempotency_key, f"driver {fields}", lambda: bookings.enlist(here, fields)
        )
        car = await here.car(name)
        token = here.token(Caller.driving(car))
        return service(request).views.driver(car, here.ledger) | {"token": token}


@router.get("/{id}", response_model=answers.Driver)
async def get_driver(request: Request, id: str) -> Json:
    """The driver's status, position and pay."""
    async with context(request) as here:
        return service(request).views.driver(await here.car(id), here.ledger)


@router.delete("/{id}", response_model=answers.Driver)
async def end_shift(request: Request, id: str) -> Json:
    """Go off duty. Riders aboard are still to be dropped off; the others get another car."""
    async with context(request) as here:
        car = here.report(Ledger.end_shift, await here.car(id))
        return service(request).views.driver(car, here.ledger)


@router.post("/{id}/breakdown", response_model=answers.Driver)
async def report_breakdown(request: Request, id: str, body: ReportBody | None = None) -> Json:
    """End the shift here. Those aboard wait at the car's last position for another."""
    async with context(request) as here:
        car = await here.car(id)
        report = body.report(service(request).views.zone) if body else UNTIMED
        _check_place(body, car)
        car = here.report(partial(Ledger.break_down, report=report), car)
        return service(request).views.driver(car, here.ledger)


def _check_place(body: ReportBody | None, car: CarRecord) -> None:
    """Not against the last position: if that was the wrong one, none could correct it."""
    if body and (stop := next((stop for stop in car.stops if stop.rider), None)):
        body.check_against(stop.lat, stop.lon)
