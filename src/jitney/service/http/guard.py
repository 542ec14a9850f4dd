"""What every request passes first: the key, the rate limit and the size limit."""

import hmac
import json
import logging
import time
from collections.abc import Collection
from functools import partial

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from jitney.service import access
from jitney.service.access import KEY_PREFIX, OPERATOR, TOKEN_PREFIX, Caller
from jitney.service.area import Area
from jitney.service.errors import Refusal, TooLarge, TooMany, Unauthorized
from jitney.service.metrics import Metrics
from jitney.service.options import BURST_SECONDS, MAX_BODY_BYTES, TOKEN_RATE

log = logging.getLogger("jitney.service")

STREAM = "text/event-stream"
_HEADERS = [(b"cache-control", b"no-store"), (b"x-content-type-options", b"nosniff")]
_ADVICE = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "1"},
    503: {"Retry-After": "1"},
}


def problem(scope: Scope, status: int, detail: str) -> Response:
    """The answer to any request that is not carried out."""
    body, headers = json.dumps({"detail": detail}), _ADVICE.get(status, {})
    if scope["path"] == "/v1/events" and STREAM in Headers(scope=scope).get("accept", ""):
        if status == 503:  # EventSource gives up for good at any status but 200.
            return Response(f"retry: 1000\n: {detail}\n\n", 200, headers, STREAM)
        headers = headers | {"Connection": "close"}  # A refused stream must not keep a file open.
    return Response(body, status, headers, "application/json")


class Allowance:
    """A token bucket for each caller, kept as the time at which it is full again."""

    def __init__(self) -> None:
        self._full_at: dict[Caller, float] = {}
        self._swept = 0.0

    def spend(self, caller: Caller, rate: int, clock: float) -> bool:
        """Count a request, unless the caller is over their rate."""
        if clock - self._swept > 10 * BURST_SECONDS:
            self._full_at = {who: when for who, when in self._full_at.items() if when > clock}
            self._swept = clock
        full_at = max(self._full_at.get(caller, clock), clock) + 1 / rate
        if full_at - clock > BURST_SECONDS + 1e-6:
            return False
        self._full_at[caller] = full_at
        return True


class Guard:
    """ASGI middleware. A path needs a key unless it is named here, so a new route is closed."""

    def __init__(
        self,
        app: ASGIApp,
        *,
        key: str,
        rate: int,
        open_paths: Collection[str],
        area: Area,
        metrics: Metrics,
    ) -> None:
        self._app, self._key, self._rate, self._open = app, key.encode(), rate, open_paths
        self._area, self._metrics = area, metrics
        self._allowance = Allowance()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.monotonic()

        async def send_measured(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
                self._record(scope, message["status"], time.monotonic() - started)
            await send(message)

        try:
            if scope["path"] not in self._open or scope["method"] not in ("GET", "HEAD"):
                scope["caller"] = self._admit(scope, started)
                scope["body"], receive = await _read_body(receive)
                # A body is JSON whatever it is called, as by curl. The first such header counts.
                scope["headers"] = [(b"content-type", b"application/json"), *scope["headers"]]
        except Refusal as refusal:
            return await problem(scope, refusal.status, str(refusal))(scope, receive, send_measured)
        await self._app(scope, receive, send_measured)

    def _admit(self, scope: Scope, clock: float) -> Caller:
        header = next((value for name, value in scope["headers"] if name == b"authorization"), b"")
        scheme, _, token = header.partition(b" ")
        scope["identify"] = partial(self._identify, token.strip())  # A stream asks again.
        caller = scope["identify"]() if scheme.lower() == b"bearer" else None
        if caller is None:
            raise Unauthorized("send a key or token that is valid, as Authorization: Bearer KEY")
        rate = self._rate if caller.is_staff else TOKEN_RATE
        if not self._allowance.spend(caller, rate, clock):
            raise TooMany(f"this caller may send {rate} requests a second; slow down")
        return caller

    def _identify(self, token: bytes) -> Caller | None:
        area = self._area
        if hmac.compare_digest(token, self._key):
            is_revoked = area.current and access.operator_revoked(token, area.current.shelf)
            return None if is_revoked else OPERATOR
        if not token.startswith((TOKEN_PREFIX, KEY_PREFIX)):
            return None
        shelf = area.leadership().shelf  # Raises: only the holder knows what was revoked.
        return access.verify(token, area.secret or b"", shelf)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        route = f"{scope['method']} {scope['route'].path}" if "endpoint" in scope else "other"
        if status == 405:
            route = "other"
        self._metrics.requests.labels(route, status).observe(seconds)
        log.debug("%s %r: %d in %.0f ms", scope["method"], scope["path"], status, 1000 * seconds)


async def _read_body(receive: Receive) -> tuple[bytes, Receive]:
    """Take in a whole body within the limit, and offer it again."""
    body, more = b"", True
    while more:
        message = await receive()
        if message["type"] != "http.request":
            raise Refusal("the request was cut short")
        body, more = body + message.get("body", b""), message.get("more_body", False)
        if len(body) > MAX_BODY_BYTES:
            raise TooLarge(f"a body may have {MAX_BODY_BYTES:,} bytes at most")
    unread = [{"type": "http.request", "body": body}]

    async def again() -> Message:
        return unread.pop() if unread else await receive()

    return body, again
