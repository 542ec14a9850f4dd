"""The whole service, over HTTP and on SQLite, with a clock and rounds that the test holds."""

import asyncio
import time
from contextlib import asynccontextmanager, suppress
from types import SimpleNamespace

import httpx

from jitney.model.settings import Settings
from jitney.service import leadership, server
from jitney.service.http.app import create_app
from jitney.service.options import Options
from jitney.service.rounds import Rounds

KEY = "a key for tests"


class Town:
    def __init__(self, service, client, clock):
        self._service, self._client, self.clock = service, client, clock

    async def call(self, method, path, body=None, *, allow=(), **query):
        answer = await self._client.request(method, f"/v1{path}", json=body, params=query)
        assert answer.is_success or answer.status_code in allow, answer.text
        return answer.json()

    async def round(self):
        area = self._service.area
        await area._rounds._round(area.leadership())

    async def events(self):
        found, last = [], 0
        while (page := await self.call("GET", "/events", after=last))["events"]:
            found, last = found + page["events"], page["last"]
        return found


@asynccontextmanager
async def town(monkeypatch, db, start, retention=None, gofs=None, **settings):
    async def no_rounds(*_):
        pass

    clock = SimpleNamespace(now=start, monotonic=time.monotonic)
    clock.time = lambda: clock.now
    monkeypatch.setattr(leadership, "time", clock)
    monkeypatch.setattr(Rounds, "keep_running", no_rounds)
    limits = {"quote_time": 120, "silence": 10**6, "rate_limit": 10**6, "retention": retention}
    options = Options(
        host="127.0.0.1", port=0, db=None, area="default", demo=False, gofs=gofs, **limits
    )
    service = server._assemble(Settings(**settings), options, str(db))
    holding = asyncio.create_task(service.area.hold())
    transport = httpx.ASGITransport(create_app(service, KEY, options.rate_limit))
    headers = {"Authorization": f"Bearer {KEY}"}
    try:
        async with asyncio.timeout(30):
            while service.area.current is None:
                await asyncio.sleep(0.01)
        async with httpx.AsyncClient(
            transport=transport, base_url="http://127.0.0.1", headers=headers
        ) as client:
            yield Town(service, client, clock)
    finally:
        holding.cancel()
        with suppress(asyncio.CancelledError):
            await holding
        service.area.close()
