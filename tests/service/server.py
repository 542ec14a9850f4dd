"""`jitney serve` as a real process, and a client for it."""

import json
import multiprocessing
import os
import re
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

KEY = "the-operators-key"
_IMPORTS = ["jitney.cli.main", "jitney.service.server", "psycopg", "httpx", "pytest"]
_IMPORTS += ["scipy.spatial", "scipy.sparse.csgraph", "tests.service.nursery"]


def wait_for(condition, seconds=30):
    """The first true value of a function."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return value


def at(km, end=None):
    """A place on a straight road, where 1 km takes 156 s."""
    prefix = f"{end}_" if end else ""
    return {f"{prefix}lat": round(40 + km / 111.195, 6), f"{prefix}lon": -74.0}


def way(km, to):
    return at(km, "origin") | at(to, "destination")


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def client():
    # No certificate is met on loopback, and loading the usual ones is slow.
    return httpx.Client(headers=bearer(KEY), timeout=20, trust_env=False, verify=False)


def environment(key=KEY):
    kept = {k: v for k, v in os.environ.items() if k not in ("JITNEY_API_KEY", "JITNEY_DB")}
    return kept | ({"JITNEY_API_KEY": key} if key else {})


def _run(arguments, folder, variables, log, before):
    from jitney.cli.main import main

    if before:
        before()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(variables)
    for stream in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), stream)
    sys.argv = ["jitney", *arguments]
    main()


class Server:
    """Its process is forked from one that has done the imports, which take most of a start."""

    def __init__(
        self, folder, *flags, key=KEY, before=None, command=("serve", "--port", "0", "--round", "1")
    ):
        handle, path = tempfile.mkstemp(".log", dir=folder)
        self.folder, self._log = folder, Path(path)
        os.close(handle)
        nursery = multiprocessing.get_context("forkserver")
        nursery.set_forkserver_preload(_IMPORTS)
        arguments = [*command, *map(str, flags)]
        self.process = nursery.Process(
            target=_run, args=(arguments, folder, environment(key), path, before)
        )
        self.process.start()
        self.http = client()

    @property
    def log(self):
        return self._log.read_text()

    def listening(self):
        def address():
            assert self.process.is_alive(), self.log
            return re.search(r"Listening on (\S+)\n", self.log)

        self.url = self.http.base_url = wait_for(address, 300)[1]  # It may have to compile.
        return self

    def health(self):
        return self.http.get("/health").json()["status"]

    def ready(self):
        self.listening()
        wait_for(lambda: self.health() == "ok")
        return self

    def kill(self):
        self.process.kill()
        self.process.join()

    def exit_status(self):
        self.process.join(300)
        return self.process.exitcode

    def close(self):
        self.kill()
        self.http.close()
        assert "Traceback" not in self.log, self.log

    def call(self, method, path, body=None, token=KEY):
        answer = self.http.request(method, path, json=body, headers=bearer(token))
        assert answer.is_success, answer.text
        return answer.json()

    def driver(self, km, **fields):
        return self.call("POST", "/v1/drivers", at(km, "origin") | fields)

    def quote(self, km, to, **fields):
        return self.call("POST", "/v1/quotes", way(km, to) | fields)

    def book(self, km, to, **fields):
        return self.call("POST", "/v1/rides", {"quote": self.quote(km, to, **fields)["id"]})

    def ride(self, ride):
        return self.call("GET", f"/v1/rides/{ride['id']}")

    def until(self, ride, status):
        return wait_for(lambda: (found := self.ride(ride))["status"] == status and found)

    def stops(self, driver):
        return self.call("GET", f"/v1/drivers/{driver['id']}/stops")["stops"]

    def drive(self, driver):
        """Make every stop, as the driver's app would."""
        for stop in self.stops(driver):
            if stop["rider"]:
                path = f"/v1/rides/{stop['rider']}/{stop['action']}"
                self.call("POST", path, token=driver["token"])

    def story(self, ride):
        events = self.call("GET", f"/v1/events?rider={ride['id']}")["events"]
        return [event["kind"] for event in events]

    @contextmanager
    def stream(self, token=KEY, after=None):
        """The events of a stream, one at a time."""
        headers = bearer(token) | {"Accept": "text/event-stream"}
        headers |= {} if after is None else {"Last-Event-ID": str(after)}
        with self.http.stream("GET", "/v1/events", headers=headers) as answer:
            assert answer.status_code == 200
            yield (json.loads(line[6:]) for line in answer.iter_lines() if line[:6] == "data: ")
