"""`in_process` without `await`: a shuttle's day on a straight road, where 1 km takes 100 s."""

import asyncio
from contextlib import AsyncExitStack
from datetime import datetime

from tests.service.in_process import KEY, town
from tests.service.server import at, bearer, way

START = 1_800_000_000  # A Friday, at 08:00 UTC.
HOUR, DAY = 3600, 86400
ROAD = {"speed": 36, "circuity": 1, "threads": 1, "rebalance": False}


def seconds(text):
    """Since START."""
    return round(datetime.fromisoformat(text).timestamp()) - START


class Day:
    def __init__(self, monkeypatch, db, silence=10**6, **settings):
        self._runner, self._stack = asyncio.Runner(), AsyncExitStack()
        self._open = lambda now: town(monkeypatch, db, now, **ROAD | settings)
        self._silence = silence
        self._start(START)

    def _start(self, now):
        self.town = self.run(self._stack.enter_async_context(self._open(now)))
        self.town._service.area._rounds._silence = self._silence

    def run(self, work):
        return self._runner.run(work)

    def restart(self):
        self.run(self._stack.aclose())
        self._start(self.now)

    def close(self):
        self.run(self._stack.aclose())
        self._runner.close()

    @property
    def now(self):
        return self.town.clock.now

    def wait(self, seconds):
        self.town.clock.now += seconds

    def round(self, after=0):
        self.wait(after)
        self.run(self.town.round())

    def send(self, method, path, body=None, by=None, **query):
        """To be awaited. `by` is a driver or a ride, with its token."""
        path, headers = (
            path if "/page" in path else f"/v1{path}",
            bearer(by["token"] if by else KEY),
        )
        return self.town._client.request(method, path, json=body, headers=headers, params=query)

    def ask(self, *request, **more):
        return self.run(self.send(*request, **more))

    def call(self, *request, **more):
        answer = self.ask(*request, **more)
        assert answer.is_success, answer.text
        return answer.json()

    def refusal(self, *request, code=409, **more):
        answer = self.ask(*request, **more)
        assert answer.status_code == code, answer.text
        return answer.json()["detail"]

    def driver(self, id, km, **fields):
        return self.call("POST", "/drivers", {"id": id} | at(km, "origin") | fields)

    def move(self, driver, km, **more):
        return self.call("PUT", f"/drivers/{driver['id']}/position", at(km) | more, driver)

    def stops(self, driver):
        return self.call("GET", f"/drivers/{driver['id']}/stops")["stops"]

    def route(self, driver):
        return [(stop["action"], stop["rider"]) for stop in self.stops(driver) if stop["rider"]]

    def pay(self, driver):
        return self.call("GET", f"/drivers/{driver['id']}")["pay"]

    def quote(self, km, to, **fields):
        return self.call("POST", "/quotes", way(km, to) | fields)

    def book(self, km, to, firm=True, **fields):
        quote = self.quote(km, to, **fields)
        return self.call("POST", "/rides", {"quote": quote["id"], "firm": firm})

    def report(self, action, ride, by=None, **body):
        return self.call("POST", f"/rides/{ride['id']}/{action}", body or None, by)

    def ride(self, ride):
        return self.call("GET", f"/rides/{ride['id']}")

    def receipt(self, ride):
        return self.call("GET", f"/rides/{ride['id']}/receipt")

    def events(self, ride):
        return self.call("GET", "/events", rider=ride["id"])["events"]

    def story(self, ride):
        return [event["kind"] for event in self.events(ride)]
