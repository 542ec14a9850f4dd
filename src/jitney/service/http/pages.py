"""Routes for the console and the two phone pages: their files, and what only they fetch."""

import asyncio
import functools
import gzip
from importlib import resources
from pathlib import PurePath

from fastapi import APIRouter, Request, Response

from jitney.pricing.flat_fares import flat_fare_notes
from jitney.service.http.context import context, require_operator, service
from jitney.service.leadership import now
from jitney.service.long_work import beside
from jitney.service.nearby_streets import nearby_streets
from jitney.service.overview import LISTED, RECENT_SECONDS, overview
from jitney.service.store.reader import Reader

router = APIRouter(include_in_schema=False)

_FOLDER = resources.files("jitney.service") / "page"
_KINDS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "Service-Worker-Allowed": "../driver",  # Relative, since a proxy may add a prefix.
}

PAGE_FILES = {"/": "index.html", "/driver": "driver.html", "/ride": "ride.html"} | {
    f"/page/{file.name}": file.name
    for file in _FOLDER.iterdir()
    if file.name.endswith((".css", ".js"))
}
"""By path. They hold no data, and need no key."""


@router.get("/page/overview")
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
    body = await beside(lambda: overview(ledger, totals, ended, area=here.area.name, **more))
    return Response(body, media_type="application/json")


@router.get("/page/streets")
async def get_streets(request: Request) -> Response:
    require_operator(request)
    body, headers = service(request).streets, {"Content-Encoding": "gzip"}
    if "gzip" not in request.headers.get("accept-encoding", ""):
        body, headers = await asyncio.to_thread(gzip.decompress, body), {}
    return Response(body, headers=headers, media_type="application/json")


@router.get("/rides/{id}/streets")
async def get_streets_of_ride(request: Request, id: str) -> Response:
    async with context(request) as here:
        trip = (await here.ride(id)).trip
    ends = (trip.origin_lat, trip.origin_lon), (trip.destination_lat, trip.destination_lon)
    body = await beside(lambda: nearby_streets(service(request).streets, ends))
    return Response(body, media_type="application/json")


async def get_page_file(request: Request) -> Response:
    name = PAGE_FILES[request.scope["route"].path]
    return Response(_read(name), headers=_HEADERS, media_type=_KINDS[PurePath(name).suffix])


@functools.cache
def _read(name: str) -> bytes:
    return (_FOLDER / name).read_bytes()


for _path in PAGE_FILES:
    router.add_api_route(_path, get_page_file, methods=["GET", "HEAD"])
