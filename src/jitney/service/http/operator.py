"""Routes for whoever runs the service: health, metrics and the description of its routes."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST

from jitney.service.errors import Unavailable
from jitney.service.http import answers
from jitney.service.http.context import problems, require_operator, service

router = APIRouter(tags=["operations"])


@router.get(
    "/health",
    response_model=answers.Health,
    responses={503: {"model": answers.Health, "description": "It cannot match now."}},
    openapi_extra={"security": []},
)
async def get_health(request: Request) -> Response:
    """200 while this process can match. It needs no key."""
    area = service(request).area
    try:
        await area.leadership().stored()
        status = area.status
    except Unavailable:
        status = "no_database" if area.status == "ok" else area.status
    return JSONResponse({"status": status}, 200 if status == "ok" else 503)


@router.get(
    "/metrics",
    response_class=Response,
    responses={200: {"content": {"text/plain": {}}}, **problems()},
)
async def get_metrics(request: Request) -> Response:
    """Figures for Prometheus, also from a process that stands by."""
    require_operator(request)
    leadership = service(request).area.current
    text = service(request).metrics.render(leadership.ledger if leadership else None)
    return Response(text, media_type=CONTENT_TYPE_LATEST)


@router.get("/openapi.json", include_in_schema=False)
async def get_description(request: Request) -> Response:
    return JSONResponse(request.app.openapi())
