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
from jitney.service.http.discretion import told
from jitney.service.http.guard import STREAM
from jitney.service.leadership import now
from jitney.service.numbering import gap, numbering_of, restore_gap
from jitney.service.options import TOKEN_STREAMS
from jitney.service.records import EventRecord
from jitney.service.request_context import RequestContext
from jitney.service.store.reader import LAST_NUMBER, Reader, Topic

router = APIRouter(prefix="/v1", tags=["events"], responses=problems(404))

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
    if STREAM in request.headers.get("accept", ""):
        if after is None:
            after = 0 if topic.rider else here.leadership.feed.last_event
        return _Stream(request, here, topic, after).response()
    notices = await _stored(here, topic, after or 0)
    events = [told(here.caller, service(request).views.event(notice)) for notice in notices]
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


async def _stored(here: RequestContext, topic: Topic, after: int) -> list[EventRecord]:
    """A page of events, with a gap wherever some that a client has or awaits are gone."""
    numbering = numbering_of(here.shelf)
    if after > here.ledger.last_event:  # A restore that left no other sign.
        return [gap(here.leadership.feed.last_event, "restored", now())]
    if 0 < after < numbering.expired and not topic.rider:
        return [gap(numbering.expired, "expired", now())]
    first = (await here.car(here.caller.id)).first_event if here.caller.role == "driver" else 0
    notices = await here.area.read(Reader.events, topic, max(after, first), _PAGE)
    if after and topic != Topic():
        notices += [restore_gap(number) for number in numbering.restores if number > after]
    return sorted(notices, key=lambda notice: notice.id)[:_PAGE]


class _Stream:
    """Sends what is stored after an event, and then what comes, each once and in order."""

    def __init__(self, request: Request, here: RequestContext, topic: Topic, after: int) -> None:
        self._parts, self._here, self._topic, self._last = service(request), here, topic, after
        self._identify, self._state = request.scope["identify"], request.app.state

    def response(self) -> StreamingResponse:
        caller, streams = self._here.caller, self._state.streams
        if streams[None] >= self._state.most_streams or (
            not caller.is_staff and streams[caller] >= TOKEN_STREAMS
        ):
            raise TooMany("too many event streams are open; close one")
        headers = {"X-Accel-Buffering": "no"}
        return StreamingResponse(self._counted(streams), headers=headers, media_type=STREAM)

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
            notices = await _stored(self._here, self._topic, self._last)
            if notices and notices[0].kind == "gap":  # Its number may be lower than the client's.
                listener.behind, self._last = True, notices[0].id - 1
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
        data = pydantic_core.to_json(told(self._here.caller, self._parts.views.event(notice)))
        return b"id: %d\ndata: %s\n\n" % (notice.id, data)
