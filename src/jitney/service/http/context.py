"""What the routes share."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Header, Request

from jitney.service.access import OPERATOR
from jitney.service.area import Area
from jitney.service.bookings import Bookings
from jitney.service.errors import Forbidden
from jitney.service.http.answers import Problem
from jitney.service.http.views import Views
from jitney.service.metrics import Metrics
from jitney.service.request_context import RequestContext

IdempotencyKey = Annotated[
    str | None,
    Header(min_length=1, max_length=255, description="Send it again, and nothing is made twice."),
]

_MEANINGS = {
    400: "The body cannot be read.",
    401: "No key or token, or a wrong one.",
    403: "The token does not reach this.",
    404: "There is no such thing.",
    409: "It does not fit the present status.",
    410: "The quote has expired.",
    413: "The body is too large.",
    422: "A value cannot be used.",
    429: "Too many requests.",
    503: "This process cannot dispatch now. The request can be sent again.",
}


@dataclass(frozen=True, kw_only=True)
class Service:
    """The parts of a running service."""

    area: Area
    bookings: Bookings
    views: Views
    metrics: Metrics
    streets: bytes
    """For the operator's page, as gzipped JSON."""


def service(request: Request) -> Service:
    """The service that a request came to."""
    return request.app.state.service


def context(request: Request) -> RequestContext:
    """Start a request's dealings with the area."""
    return RequestContext(service(request).area, request.scope["caller"])


def require_operator(request: Request) -> None:
    """Refuse a rider's or driver's token."""
    if request.scope["caller"] is not OPERATOR:
        raise Forbidden


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For OpenAPI: these refusals, and those that any route may give."""
    every = sorted({400, 401, 403, 413, 422, 429, 503, *statuses})
    return {status: {"model": Problem, "description": _MEANINGS[status]} for status in every}
