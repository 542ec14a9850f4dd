"""What the routes share."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Header, Request

from jitney.service.actions import details_of
from jitney.service.area import Area
from jitney.service.bookings import Bookings
from jitney.service.errors import Forbidden, Refusal
from jitney.service.gofs import Gofs
from jitney.service.http.answers import Problem
from jitney.service.http.views import Views
from jitney.service.metrics import Metrics
from jitney.service.request_context import RequestContext

LONGEST_KEY = 255
IdempotencyKey = Annotated[
    str | None,
    Header(
        min_length=1,
        max_length=LONGEST_KEY,
        description="Send it again, and nothing is made twice.",
    ),
]

_NOT_LOGGED = ("/v1/quotes", "/v1/drivers/{id}/position")
_SUBJECTS = {"/v1/rides/{id}": "ride", "/v1/drivers/{id}": "driver"}
_MEANINGS = {
    400: "The body cannot be read.",
    401: "No key or token, or a wrong one.",
    403: "The key or token does not reach this.",
    404: "There is no such thing.",
    409: "It does not fit the present status.",
    410: "The quote has expired.",
    413: "The body is too large.",
    422: "A value cannot be used.",
    429: "Too many requests.",
    503: "This process cannot dispatch now. The request can be sent again.",
}


class NotAdmin(Refusal):
    status = 403


@dataclass(frozen=True, kw_only=True)
class Service:
    """The parts of a running service."""

    area: Area
    bookings: Bookings
    views: Views
    metrics: Metrics
    gofs: Gofs | None = None
    streets: bytes
    """For the operator's page, as gzipped JSON."""


def service(request: Request) -> Service:
    """The service that a request came to."""
    return request.app.state.service


def context(request: Request) -> RequestContext:
    """Start a request's dealings with the area. Whatever staff change is logged."""
    area, caller, route = service(request).area, request.scope["caller"], request.scope["route"]
    if request.method == "GET" or not caller.is_staff or route.path in _NOT_LOGGED:
        return RequestContext(area, caller)
    about = {}
    with suppress(ValueError, RecursionError):  # A route that takes no body does not judge one.
        about = details_of(json.loads(request.scope["body"])) if route.body_field else {}
    for start, subject in _SUBJECTS.items():
        if route.path.startswith(start):
            about[subject] = request.path_params["id"]
    return RequestContext(area, caller, route.name, **about)


def require_operator(request: Request) -> None:
    """Refuse a rider's or driver's token."""
    if not request.scope["caller"].is_staff:
        raise Forbidden


def require_admin(request: Request) -> None:
    """Refuse a dispatcher's key too."""
    require_operator(request)
    if request.scope["caller"].role != "admin":
        raise NotAdmin("a dispatcher's key does not reach that; ask an admin")


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For OpenAPI: these refusals, and those that any route may give."""
    every = sorted({400, 401, 403, 413, 422, 429, 503, *statuses})
    return {status: {"model": Problem, "description": _MEANINGS[status]} for status in every}
