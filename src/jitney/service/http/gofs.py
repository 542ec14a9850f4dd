"""The GOFS feed, which anyone may read. It is mounted only if the operator asks for it."""

import json
import time
from collections.abc import Awaitable, Callable
from functools import lru_cache

from fastapi import APIRouter, Response

from jitney.service.gofs import FILES, Gofs

PATHS = {f"/gofs/{name}.json": name for name in FILES}
_KEPT_SECONDS = 600


def router(feed: Gofs) -> APIRouter:
    """A route for each file."""

    @lru_cache(len(FILES))  # No key is needed, so an answer must cost next to nothing.
    def body(name: str, now: int) -> bytes:
        return json.dumps(feed.file(name, now), separators=(",", ":")).encode()

    def route(name: str) -> Callable[[], Awaitable[Response]]:
        async def read() -> Response:
            now = int(time.time()) // _KEPT_SECONDS * _KEPT_SECONDS
            return Response(body(name, now), media_type="application/json")

        return read

    routes = APIRouter(include_in_schema=False)
    for path, name in PATHS.items():
        routes.add_api_route(path, route(name), methods=["GET"], name=f"gofs_{name}")
    return routes
