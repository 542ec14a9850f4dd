"""The route for events: a page of JSON, or a stream that a client can resume."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated, Any

import pydantic_core
from fastapi import APIRouter, Header, Query, Request
from fastapi.responses import StreamingResponse

from jitney._errors import InputError
from jitney.service.access import Caller
from jitney.service.errors import Forbidden, TooMany, Unavailable
from jitney.service.feed import Listener
from jitney.service.http import answers
from jitney.service.http.context import context, problems, service
from jitney.service.options import MAX_STREAMS, TOKEN_STREAMS
from jitney.service.records import EventRecord
from jitney.service.request_context import RequestContext
from jitney.service.store.reader import LAST_NUMBER, Reader, Topic

router = APIRouter(prefix="/v1", tags=["events"], responses=problems(404))

_STREAM = "text/event-stream"
_PAGE = 500
_PING_SECONDS = 15


@router.get("/events", response_model=answers.Events)
async def get_events(
    request: Request,
    rider: Annotated[str | None, Query(description="Only this ride's events.")] = None,
    driver: Annotated[str | None, Query(description="Only this driver's events.")] = None,
    after: Annotated[int | None, Query(ge=0, le=LAST_NUMBER)] = None,
    last_event_id: Annotated[int | None, Header(ge=0, le=LAST_NUMBER)] = None,
) -> Any:
    """Up to 500 events, oldest first. A token gets its own.

    With `Accept: text/event-stream` the answer is a stream of server-sent events, each with one
    event as its data. It resumes from `Last-Event-ID` or `after`; without either, a ride's stream
    starts at its booking, and any other now.
    """
    async with context(request) as here:
        topic = await _topic(here, rider, driver)
    after = last_event_id if last_event_id is not None else after
    if _STREAM in request.headers.get("accept", ""):
        if after is None:
            after = 0 if topic.rider else here.leadership.feed.last_event
        return _Stream(request, here, topic, after).response(request.app.state.streams)
    notices = await here.area.read(Reader.events, topic, after or 0, _PAGE)
    events = [service(request).views.event(notice) for notice in notices]
    return {"events": events, "last": notices[-1].id if notices else after or 0}


async def _topic(here: RequestContext, rider: str | None, driver: str | None) -> Topic:
    if here.caller.role == "rider" and driver is None:
        rider = rider or here.caller.id
    elif here.caller.role == "driver" and rider is None:
        driver = driver or here.caller.id
    elif not here.caller.is_staff:
        raise Forbidden
    if rider is not None and driver is not None:
        raise InputError("give rider or driver, not both")
    if rider is not None:
        return Topic(rider=(await here.ride(rider)).id)
    return Topic(driver=None if driver is None else (await here.car(driver)).id)


class _Stream:
    """Sends what is stored after an event, and then what comes, each once and in order."""

    def __init__(self, request: Request, here: RequestContext, topic: Topic, after: int) -> None:
        self._parts, self._here, self._topic, self._last = service(request), here, topic, after
        self._identify = request.scope["identify"]

    def response(self, streams: Counter[Caller | None]) -> StreamingResponse:
        caller = self._here.caller
        if streams[None] >= MAX_STREAMS or (
            not caller.is_staff and streams[caller] >= TOKEN_STREAMS
        ):
            raise TooMany("too many event streams are open; close one")
        headers = {"X-Accel-Buffering": "no"}
        return StreamingResponse(self._counted(streams), headers=headers, media_type=_STREAM)

    async def _counted(self, streams: Counter[Caller | None]) -> AsyncIterator[bytes]:
        caller, feed = self._here.caller, self._here.leadership.feed
        streams.update([None, caller])
        try:
            with (
                feed.listen(self._topic) as listener,
                self._parts.metrics.streams.track_inprogress(),
                suppress(Unavailable, Forbidden),
            ):
                yield b"retry: 1000\nid: %d\n\n" % self._last
                while not feed.closed:
                    yield await self._next(listener)
        finally:
            streams.subtract([None, caller])
            if not streams[caller]:
                del streams[caller]

    async def _next(self, listener: Listener) -> bytes:
        if listener.behind:
            listener.behind, listener.held = False, []
            notices = await self._here.area.read(Reader.events, self._topic, self._last, _PAGE)
            listener.behind |= len(notices) == _PAGE
        else:
            with suppress(TimeoutError):
                async with asyncio.timeout(_PING_SECONDS):
                    await listener.news.wait()
            listener.news.clear()
            notices, listener.held = listener.held, []
        if self._identify() is None:
            raise Forbidden
        if notices and self._here.caller.role == "driver":
            await self._here.car(self._here.caller.id)  # A new shift ends the old token's stream.
        fresh = [self._frame(notice) for notice in notices if notice.id > self._last]
        self._last = max(self._last, notices[-1].id) if notices else self._last
        return b"".join(fresh) or b":\n\n"

    def _frame(self, notice: EventRecord) -> bytes:
        data = pydantic_core.to_json(self._parts.views.event(notice))
        return b"id: %d\ndata: %s\n\n" % (notice.id, data)
