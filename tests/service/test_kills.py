"""SIGKILL at random moments under load."""

import os
import random
import threading
import time
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import httpx

from tests.service.server import KEY, at, bearer, client, way

KILLS = int(os.environ.get("JITNEY_TEST_KILLS", "50"))
SEATS = 3
FAR = 500


class Crowd:
    """Riders and drivers who send every request again until it is answered."""

    def __init__(self):
        self.url = None
        self.done = threading.Event()
        self.parties = {}
        self.acknowledged = set()
        self.interrupted = 0
        self.cases = []
        """What the clerk did and was told."""

    def send(self, http, method, path, body=None, key=None, allowed=()):
        headers, deadline = {"Idempotency-Key": key} if key else {}, time.monotonic() + 60
        while time.monotonic() < deadline:
            try:
                answer = http.request(method, self.url + path, json=body, headers=headers)
                if answer.status_code != 503:
                    assert answer.is_success or answer.status_code in allowed, answer.text
                    return answer.json() if answer.is_success else None
            except httpx.TransportError as error:
                self.interrupted += not isinstance(error, httpx.ConnectError)
            time.sleep(0.05)
        raise TimeoutError(path)

    def book(self, seed):
        chance, http = random.Random(seed), client()
        while not self.done.wait(0.03):
            km, party = chance.uniform(0, 2), chance.choice([1, 1, 2])
            rider = way(km, km + chance.uniform(0.2, 1)) | {"party": party}
            body = {"quote": self.send(http, "POST", "/v1/quotes", rider)["id"]}
            ride = self.send(http, "POST", "/v1/rides", body, key=uuid.uuid4().hex)["id"]
            assert ride not in self.parties
            self.parties[ride] = party
            self.acknowledged.add(("requested", ride))
            if chance.random() < 0.2 and self.send(
                http, "DELETE", f"/v1/rides/{ride}", allowed=[409]
            ):
                self.acknowledged.add(("cancelled", ride))

    def drive(self, seed):
        chance, http = random.Random(seed), client()
        body = at(1, "origin") | {"seats": SEATS}
        keys = [uuid.uuid4().hex for _ in range(4)]
        drivers = [self.send(http, "POST", "/v1/drivers", body, key)["id"] for key in keys]
        while not self.done.is_set():
            driver = chance.choice(drivers)
            self.send(http, "PUT", f"/v1/drivers/{driver}/position", at(chance.uniform(0, 3)))
            stops = self.send(http, "GET", f"/v1/drivers/{driver}/stops")["stops"]
            _check_route(stops)
            # Mostly in turn, but a driver may also try to take whoever comes next in the list.
            for stop in stops[:3] if chance.random() < 0.8 else stops[1:]:
                report = (stop["action"], stop["rider"])
                if self.send(http, "POST", "/v1/rides/{1}/{0}".format(*report), allowed=[409]):
                    self.acknowledged.add(report)

    def clerk(self):
        """Far from the others, takes one ride after another through every route of the staff."""
        http = client()

        def send(method, path, body=None, allowed=()):
            return self.send(http, method, f"/v1{path}", body, uuid.uuid4().hex, allowed)

        while not self.done.is_set() or len(self.cases) < 2:
            number = len(self.cases)
            km, name = FAR + 20 * number, f"clerk{number}"
            http.headers.update(bearer(KEY))
            key = send("POST", "/keys", {"name": name, "role": "admin"})
            http.headers.update(bearer(key["key"]))
            later = {"id": name, "earliest": time.time() + 9000, "latest": time.time() + 9900}
            send("POST", "/roster", at(km, "origin") | later, allowed=[409])
            driver = send("POST", "/drivers", at(km, "origin") | {"id": f"{name}-now"})
            quote = send("POST", "/quotes", way(km, km + 3) | {"id": name, "name": "Ann"})
            ride = send("POST", "/rides", {"quote": quote["id"], "firm": True})
            path, car = f"/rides/{ride['id']}", f"/drivers/{driver['id']}"
            quote = send("POST", "/quotes", way(km, km + 4) | {"id": name, "replaces": ride["id"]})
            send("PUT", path, {"quote": quote["id"], "firm": True})
            send("PATCH", path, {"note": "Ring twice"})
            send("PUT", f"{path}/driver", {"driver": driver["id"]})
            send("DELETE", f"{path}/driver")
            send("POST", f"{path}/arrived")
            send("POST", f"{path}/pickup")
            send("POST", f"{path}/undo", {"report": "pickup"}, allowed=[409])
            send("PUT", f"{path}/driver", {"driver": driver["id"]})
            send("POST", f"{path}/pickup")
            send("POST", f"{path}/end", at(km + 2))
            send("PUT", f"{path}/fare", {"fare": 1, "reason": "Late"})
            send("POST", f"{car}/breakdown")
            for holder in (path, car):
                send("DELETE", f"{holder}/token")
            if number % 2:
                send("DELETE", f"/people/{name}", allowed=[404])
            http.headers.update(bearer(KEY))
            send("DELETE", f"/keys/{key['id']}")
            self.cases.append((key, ride, driver, at(km + 4)["lat"]))


def _check_cases(server, cases, events):
    told = Counter((event["kind"], event["rider"] or event["driver"]) for event in events)
    roster = [shift["person"] for shift in server.call("GET", "/v1/roster")["shifts"]]
    for number, (key, ride, driver, end) in enumerate(cases):
        now = server.ride(ride)
        assert (now["status"], now["reason_code"], now["fare"]) == ("served", "ended_early", 1)
        kept = (None, 0) if number % 2 else ("Ring twice", end)
        assert (now["note"], now["destination_lat"]) == kept
        kinds = ("requested", "pickup", "undone", "dropoff", "served", "fare_corrected")
        assert [told[kind, ride["id"]] for kind in kinds] == [1, 2, 1, 1, 1, 1]
        assert (told["off_duty", driver["id"]], roster.count(key["name"])) == (1, 1)
        assert server.call("GET", f"/v1/drivers/{driver['id']}")["pay"] == 0.8
        for old in (key["key"], ride["token"], driver["token"]):
            assert server.http.get("/v1/me", headers=bearer(old)).status_code == 401
        entries = server.call("GET", f"/v1/log?key={key['id']}&limit=500")["entries"]
        assert {entry["action"] for entry in entries} == {
            *("plan_shifts", "start_shift", "book_ride", "change_ride", "change_details"),
            *("move_ride", "unpin_ride", "report_arrival", "report_pickup", "undo_report"),
            *("end_ride", "correct_fare", "report_breakdown"),
            *("revoke_ride_token", "revoke_driver_token", *["erase_person"] * (number % 2)),
        }


def _check_route(stops):
    load = 0
    for stop in reversed(stops):
        load += stop["party"] if stop["action"] == "dropoff" else -stop["party"]
        assert 0 <= load <= SEATS, stops


def _all_events(server):
    events, last = [], 0
    while (page := server.call("GET", f"/v1/events?after={last}"))["events"]:
        events, last = events + page["events"], page["last"]
    return events


def test_nothing_acknowledged_is_lost_or_doubled_and_no_car_is_overfilled(start, database):
    flags = ("--db", database, "--no-rebalance", "--effort", "fast", "--lock-time", "0")
    chance, crowd, server = random.Random(1), Crowd(), start(*flags).ready()
    crowd.url = server.url
    with ThreadPoolExecutor(5) as threads:
        jobs = [threads.submit(job, seed) for job in (crowd.book, crowd.drive) for seed in (1, 2)]
        jobs.append(threads.submit(crowd.clerk))
        try:
            for _ in range(KILLS):
                time.sleep(
                    chance.uniform(0, 0.6) if chance.random() < 0.8 else chance.uniform(0.9, 1.2)
                )
                server.kill()
                server = start(*flags).listening()
                crowd.url = server.url
                server.ready()
        finally:
            crowd.done.set()
    for job in jobs:
        job.result()

    events = _all_events(server)
    assert [event["id"] for event in events] == list(range(1, len(events) + 1))
    _check_cases(server, crowd.cases, events)
    clerks = {ride["id"] for _, ride, _, _ in crowd.cases}
    events = [e for e in events if e["rider"] not in clerks and "clerk" not in (e["driver"] or "")]
    once = ("requested", "cancelled", "pickup", "dropoff")
    stored = Counter((e["kind"], e["rider"]) for e in events if e["kind"] in once)
    assert stored == Counter(crowd.acknowledged)
    assert sum(event["kind"] == "on_duty" for event in events) == 8
    aboard = Counter()
    for event in events:
        change = {"pickup": 1, "dropoff": -1}.get(event["kind"], 0)
        aboard[event["driver"]] += change * crowd.parties.get(event["rider"], 0)
        assert 0 <= aboard[event["driver"]] <= SEATS
    for ride in crowd.parties:
        status = server.ride({"id": ride})["status"]
        assert (status == "served") == (("dropoff", ride) in stored)
        assert (status == "cancelled") == (("cancelled", ride) in stored)
        assert (status in ("riding", "served")) == (("pickup", ride) in stored)
    kinds = Counter(kind for kind, _ in stored)
    print(f"{KILLS} kills cut {crowd.interrupted} requests short: {dict(kinds)}")
    print(f"The clerk got through {len(crowd.cases)} rides.")
    assert crowd.interrupted > 0 and all(kinds[kind] for kind in once)
