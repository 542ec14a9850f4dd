"""The route for a day's export."""

import asyncio
import io
import pickle
import subprocess
import sys
import tempfile
import zipfile
from datetime import date
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from jitney._errors import InputError
from jitney.service.area import Area
from jitney.service.errors import NotFound, TooMany, Unavailable
from jitney.service.export.options import bounds, zone_of
from jitney.service.http.context import context, problems, require_admin
from jitney.service.long_work import beside
from jitney.service.request_context import RequestContext
from jitney.service.store.reader import Reader, Search

router = APIRouter(prefix="/v1", tags=["staff"], responses=problems(404))

_ZIP = "application/zip"
_MOST_SECONDS = 600
_one_at_a_time = asyncio.Lock()


@router.get("/export", response_class=Response, responses={200: {"content": {_ZIP: {}}}})
async def export_day(request: Request, day: Annotated[date, Query()]) -> Response:
    """The rides that were for a day, as the zipped folder of a run with its report."""
    require_admin(request)
    async with context(request) as here:
        if not 1970 < day.year < 2200:
            raise NotFound("ride on", day.isoformat())
    since, until = bounds(day, zone_of(here.area.settings))
    if not await here.area.read(Reader.rides, Search(since=since, until=until, limit=1)):
        raise NotFound("ride on", day.isoformat())
    if _one_at_a_time.locked():
        raise TooMany("another export is being made; try again shortly")
    async with _one_at_a_time:
        body = await beside(lambda: _zipped(here.area, day.isoformat()))
    async with RequestContext(here.area, here.caller, "export_day", day=day.isoformat()):
        headers = {"Content-Disposition": f'attachment; filename="{here.area.name}-{day}.zip"'}
        return Response(body, headers=headers, media_type=_ZIP)


def _zipped(area: Area, day: str) -> bytes:
    """In another process, which neither slows requests down nor leaves this one larger."""
    with tempfile.TemporaryDirectory(prefix="jitney-export-") as folder:
        job = pickle.dumps((area.db, area.name, day, area.settings, out := Path(folder, day)))
        command = [sys.executable, "-P", "-m", "jitney.service.export.folder"]
        try:
            done = subprocess.run(command, input=job, stdout=subprocess.PIPE, timeout=_MOST_SECONDS)
        except subprocess.TimeoutExpired:
            raise Unavailable("the export takes too long; run jitney export") from None
        if done.returncode == 2:
            raise InputError(done.stdout.decode(errors="replace"))
        if done.returncode:
            raise Unavailable("the export failed; the service's log says why")
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(out.iterdir()):
                archive.write(path, f"{day}/{path.name}")
    return packed.getvalue()
