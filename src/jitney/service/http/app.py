"""Puts the routes together, and turns errors into answers."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.cors import CORSMiddleware
from pydantic import BaseModel
from starlette.types import ASGIApp

from jitney import __version__
from jitney._errors import InputError
from jitney.dispatch.tracking import Conflict
from jitney.service.errors import Refusal
from jitney.service.http import (
    console,
    drivers,
    events,
    export,
    gofs,
    operator,
    pages,
    people,
    rides,
    staff,
)
from jitney.service.http.bodies import BookingBody, PositionBody, ReportBody, RiderBody
from jitney.service.http.context import Service
from jitney.service.http.guard import Guard, problem
from jitney.service.http.shortcut import Shortcut
from jitney.service.options import MAX_STREAMS

ROUTERS = (
    drivers.router,
    rides.router,
    console.router,
    events.router,
    operator.router,
    pages.router,
    staff.router,
    people.router,
    export.router,
)
_BUSIEST: dict[Callable[..., Any], type[BaseModel] | None] = {
    drivers.report_position: PositionBody,
    drivers.get_stops: None,
    rides.ask_quote: RiderBody,
    rides.book_ride: BookingBody,
    rides.report_pickup: ReportBody,
    rides.report_dropoff: ReportBody,
}
_REFUSALS = Refusal, Conflict, InputError, RequestValidationError
_MOST_COMPLAINTS = 5


class _Api(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """FastAPI cannot see the guard, so its demand for a key is added here."""
        description = super().openapi()
        description["security"] = [{"key": []}]
        description["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
        return description


def create_app(
    service: Service,
    key: str,
    rate: int,
    origins: Sequence[str] = (),
    most_streams: int = MAX_STREAMS,
) -> ASGIApp:
    """The ASGI application. Browsers let the web apps at `origins` call it."""
    app = _Api(
        title="Jitney",
        version=__version__,
        summary="Quote, accept, match, ride and settle.",
        openapi_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service, app.state.streams, app.state.key = service, Counter(), key.encode()
    app.state.most_streams = most_streams
    for router in ROUTERS:
        app.include_router(router)
    for kind in _REFUSALS:
        app.add_exception_handler(kind, _refuse)
    open_paths = {"/health", *pages.PAGE_FILES}
    if service.gofs is not None:
        app.include_router(gofs.router(service.gofs))
        open_paths |= gofs.PATHS.keys()
    direct = Shortcut(
        app, (*drivers.router.routes, *rides.router.routes), _BUSIEST, _REFUSALS, _refuse
    )
    guarded = Guard(
        direct,
        key=key,
        rate=rate,
        open_paths=open_paths,
        area=service.area,
        metrics=service.metrics,
    )
    if not origins:
        return guarded
    return CORSMiddleware(
        guarded,
        allow_origins=origins,
        allow_methods=("GET", "POST", "PUT", "PATCH", "DELETE"),
        allow_headers=("Authorization", "Cache-Control", "Idempotency-Key", "Last-Event-ID"),
        expose_headers=("Retry-After",),
    )


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        return problem(
            request.scope, 422, "; ".join(map(_complaint, error.errors()[:_MOST_COMPLAINTS]))
        )
    if isinstance(error, Refusal):
        return problem(request.scope, error.status, str(error))
    return problem(request.scope, 409 if isinstance(error, Conflict) else 422, str(error))


def _complaint(error: dict[str, Any]) -> str:
    if error["type"] == "json_invalid":
        return f"the body is not JSON: {error['ctx']['error']}"
    field = error["loc"][1] if len(error["loc"]) > 1 else "the body"
    if error["type"] == "missing":
        return f"{field} is missing"
    if error["type"] == "extra_forbidden":
        return f"there is no field {field!r:.80}"
    if error["type"] == "string_pattern_mismatch":
        return f"{field} is {error['input']!r:.80}: it cannot hold control characters"
    return f"{field} is {error['input']!r:.80}: {error['msg'][:1].lower()}{error['msg'][1:]}"
