"""Restarts, repeated requests, rival processes, and a database that goes away."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

from tests.service.server import at, wait_for, way


def _outline(stops):
    return [(stop["action"], stop["rider"], stop["lat"]) for stop in stops]


def test_a_restart_resumes_rides_plans_quotes_tokens_and_streams(start, database):
    server = start("--db", database).ready()
    driver, riding, matched = server.driver(0), server.book(0, 6), server.book(1, 5)
    for ride in (riding, matched):
        server.until(ride, "matched")
    server.call("POST", f"/v1/rides/{riding['id']}/pickup")
    waiting, quote, stops = server.book(50, 55), server.quote(2, 4), server.stops(driver)
    with server.stream(riding["token"]) as events:
        seen = [next(events) for _ in range(2)]
    server.kill()

    server = start("--db", database).ready()
    statuses = [server.ride(ride)["status"] for ride in (riding, matched, waiting)]
    assert statuses == ["riding", "matched", "waiting"]
    assert _outline(server.stops(driver)) == _outline(stops)
    assert server.call("POST", "/v1/rides", {"quote": quote["id"]})["quote"] == quote["fare"]
    server.driver(50)
    server.until(waiting, "matched")
    with server.stream(riding["token"], after=seen[-1]["id"]) as events:
        server.drive(driver)
        seen += [next(events) for _ in range(3)]
    assert [e["kind"] for e in seen] == ["requested", "matched", "pickup", "dropoff", "served"]


def test_a_request_that_is_sent_many_times_books_once(start, database):
    server = start("--db", database).ready()

    def post(path, body, key):
        return server.http.post(path, json=body, headers={"Idempotency-Key": key} if key else {})

    bookings = [("/v1/rides", {"quote": server.quote(0, 1)["id"]}, key) for key in ("a", None)]
    for request in (*bookings, ("/v1/drivers", at(0, "origin"), "b")):
        with ThreadPoolExecutor(8) as threads:
            answers = list(threads.map(post, *zip(*[request] * 8, strict=True)))
        assert len({(a.status_code, a.json()["id"], a.json()["token"]) for a in answers}) == 1
    kinds = [event["kind"] for event in server.call("GET", "/v1/events")["events"]]
    assert (kinds.count("requested"), kinds.count("on_duty")) == (2, 1)
    reused = post("/v1/rides", {"quote": server.quote(0, 2)["id"]}, "a")
    assert (reused.status_code, "another request" in reused.text) == (422, True)


def test_a_second_process_stands_by_and_takes_over_when_the_first_dies(start, database):
    first = start("--db", database).ready()
    ride = first.book(0, 5)
    second, elsewhere = start("--db", database), start("--db", database, "--area", "north")
    second.listening()
    wait_for(lambda: second.health() == "standby")
    assert second.http.get("/health").status_code == 503
    assert second.http.post("/v1/drivers", json=at(0, "origin")).status_code == 503

    elsewhere.ready().driver(0)
    elsewhere.until(elsewhere.book(0, 5), "matched")
    assert elsewhere.http.get(f"/v1/rides/{ride['id']}").status_code == 404
    assert first.ride(ride)["status"] == "waiting"

    first.kill()
    second.ready().driver(0)
    second.until(ride, "matched")


def test_a_frozen_process_loses_its_area_and_writes_nothing_when_it_thaws(start, postgres):
    database = postgres.new_database()
    first = start("--db", database).ready()
    second, ride = start("--db", database).listening(), first.book(0, 5)
    os.kill(first.process.pid, signal.SIGSTOP)
    second.ready()
    os.kill(first.process.pid, signal.SIGCONT)
    assert first.http.delete(f"/v1/rides/{ride['id']}").status_code == 503
    wait_for(lambda: first.health() == "standby")
    assert second.story(ride) == ["requested"]


def test_without_postgresql_it_answers_503_and_then_recovers_by_itself(start, postgres):
    database = postgres.new_database()
    server = start("--db", database).ready()
    driver, ride, quote = server.driver(0), server.book(0, 5), server.quote(1, 4)
    server.until(ride, "matched")
    postgres.stop()
    try:
        answers = [
            server.http.post("/v1/rides", json={"quote": quote["id"]}),
            server.http.post("/v1/quotes", json=way(0, 1)),
            server.http.post(f"/v1/rides/{ride['id']}/pickup"),
            server.http.get(f"/v1/drivers/{driver['id']}/stops"),
        ]
        assert {(a.status_code, a.headers["Retry-After"]) for a in answers} == {(503, "1")}
        assert server.http.get("/health").status_code == 503
        newcomer = start("--db", database, "--area", "north").listening()
        wait_for(lambda: newcomer.health() == "no_database")
    finally:
        postgres.start()
    newcomer.ready()
    assert server.ready().ride(ride)["status"] == "matched"
    server.until(server.call("POST", "/v1/rides", {"quote": quote["id"]}), "matched")
