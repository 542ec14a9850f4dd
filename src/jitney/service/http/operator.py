"""Routes for whoever runs the service: health, metrics, and the page with what it shows."""

import asyncio
import functools
import gzip
from importlib import resources

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST

from jitney.pricing.flat_fares import flat_fare_notes
from jitney.service.errors import Unavailable
from jitney.service.http import answers
from jitney.service.http.context import context, problems, require_operator, service
from jitney.service.leadership import now
from jitney.service.overview import LISTED, RECENT_SECONDS, overview
from jitney.service.store.reader import Reader

router = APIRouter(tags=["operations"])

PAGE_FILES = {
    "/": ("index.html", "text/html"),
    "/page/style.css": ("style.css", "text/css"),
    **{
        f"/page/{name}.js": (f"{name}.js", "text/javascript")
        for name in ("main", "map", "story", "text")
    },
}
_PAGE_POLICY = "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'"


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


@router.get("/page/overview", include_in_schema=False)
async def get_overview(request: Request) -> Response:
    require_operator(request)
    async with context(request) as here:
        ledger = here.ledger.snapshot(now())
    totals = await here.area.read(Reader.totals, ledger.time - RECENT_SECONDS)
    ended = await here.area.read(Reader.last_ended, LISTED)
    more = {
        "zone": str(service(request).views.zone),
        "warnings": flat_fare_notes(here.area.settings),
    }
    body = await asyncio.to_thread(overview, ledger, totals, ended, area=here.area.name, **more)
    return Response(body, media_type="application/json")


@router.get("/page/streets", include_in_schema=False)
async def get_streets(request: Request) -> Response:
    require_operator(request)
    body, headers = service(request).streets, {"Content-Encoding": "gzip"}
    if "gzip" not in request.headers.get("accept-encoding", ""):
        body, headers = await asyncio.to_thread(gzip.decompress, body), {}
    return Response(body, headers=headers, media_type="application/json")


async def get_page_file(request: Request) -> Response:
    name, kind = PAGE_FILES[request.scope["route"].path]
    return Response(_read(name), headers={"Content-Security-Policy": _PAGE_POLICY}, media_type=kind)


@functools.cache
def _read(name: str) -> bytes:
    return (resources.files("jitney.service") / "page" / name).read_bytes()


for _path in PAGE_FILES:
    router.add_api_route(_path, get_page_file, methods=["GET", "HEAD"], include_in_schema=False)
