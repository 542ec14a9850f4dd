"""Just enough HTTP/1.1, with a stopwatch. A general client would cost more than the server."""

import asyncio
import json
import re
import time
from collections import Counter, defaultdict
from typing import Any

Ends = tuple[asyncio.StreamReader, asyncio.StreamWriter]

_IDLE_SECONDS = 60  # The server closes a connection after 75.


class Client:
    """It opens another connection whenever all are busy, so no request waits for another."""

    def __init__(self, port: int, key: str) -> None:
        self._port, self._key = port, key
        self._idle: list[tuple[Ends, float]] = []
        self.timed: dict[str, list[tuple[float, float]]] = defaultdict(list)
        """When each request of a kind was due, and how long after that it was answered."""
        self.errors: Counter[str] = Counter()
        self.refused: Counter[str] = Counter()

    async def open(
        self, method: str, path: str, body: Any = None, token: str = "", headers: str = ""
    ) -> tuple[Ends, bytes]:
        while self._idle and time.monotonic() - self._idle[0][1] > _IDLE_SECONDS:
            self._idle.pop(0)[0][1].close()
        if self._idle:
            ends = self._idle.pop()[0]
        else:
            ends = await asyncio.open_connection("127.0.0.1", self._port)
        text = "" if body is None else json.dumps(body)
        ends[1].write(
            f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n"
            f"Authorization: Bearer {token or self._key}\r\nContent-Type: application/json\r\n"
            f"Content-Length: {len(text)}\r\n{headers}\r\n{text}".encode()
        )
        return ends, await ends[0].readuntil(b"\r\n\r\n")

    async def fetch(self, *request: Any, **more: str) -> tuple[int, bytes]:
        ends, head = await self.open(*request, **more)
        answer = await ends[0].readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))
        self._idle.append((ends, time.monotonic()))
        return int(head[9:12]), answer

    async def call(
        self, kind: str, due: float, *request: Any, may_refuse: bool = False, **more: str
    ) -> dict | None:
        """The answer's JSON, or None. A 409 is an error too, unless the service `may_refuse`."""
        try:
            async with asyncio.timeout(30):
                status, answer = await self.fetch(*request, **more)
        except (OSError, EOFError) as error:
            status = type(error).__name__
        self.timed[kind].append((due, time.monotonic() - due))
        if status in (200, 201):
            return json.loads(answer)
        if may_refuse and status == 409:
            self.refused[kind] += 1
        else:
            self.errors[f"{kind}: {status}"] += 1
        return None
