"""What callers send, and what they are told."""

import json
import time
from contextlib import ExitStack

import pytest

from tests.service.server import at, bearer, way


@pytest.mark.parametrize(
    ("path", "body", "words"),
    [
        ("quotes", at(0, "origin"), "give destination_lat"),
        ("quotes", way(0, 0), "same"),
        ("quotes", way(0, 1) | {"origin_lat": 91}, "origin_lat is 91"),
        ("quotes", way(0, 1) | {"origin_lat": 0, "origin_lon": 0}, "origin"),
        ("quotes", way(0, 1) | {"party": 0}, "party is 0"),
        ("quotes", way(0, 1) | {"need": "ramp"}, "there is no field 'need'"),
        ("quotes", way(0, 1) | {"earliest": "soon"}, "earliest is 'soon'"),
        ("quotes", way(0, 1) | {"earliest": "2099-01-01T00:00"}, "90 days"),
        ("quotes", way(0, 1) | {"latest": "2020-01-01T00:00Z"}, "latest"),
        ("quotes", way(0, 1) | {"name": "a\0b"}, "control characters"),
        ("quotes", [], "the body"),
        ("drivers", at(0, "origin") | {"id": "a/b"}, "no slash"),
        ("drivers", at(0, "origin") | {"destination_lat": 41}, "destination"),
        ("drivers", way(0, 900) | {"latest": time.time() + 86400}, "their own trip takes"),
    ],
)
def test_a_bad_value_is_named(shared, path, body, words):
    answer = shared.http.post(f"/v1/{path}", json=body)
    assert answer.status_code == 422
    assert words in answer.json()["detail"]


@pytest.mark.parametrize(
    "text", [b"", b"{", b"\xff", b'{"origin_lat": NaN}', b'{"\\ud800": "\\ud800"}', b"[" * 60_000]
)
def test_a_broken_body_is_refused(shared, text):
    assert shared.http.post("/v1/quotes", content=text).status_code in (400, 422)


@pytest.mark.parametrize("key", ["", "k" * 256])
def test_a_bad_idempotency_key_is_refused(shared, key):
    quote = shared.http.post("/v1/quotes", json=way(0, 1)).json()["id"]
    answer = shared.http.post("/v1/rides", json={"quote": quote}, headers={"Idempotency-Key": key})
    assert answer.status_code == 422
    assert "idempotency-key" in answer.json()["detail"].lower()


@pytest.mark.parametrize("kind", ["application/x-www-form-urlencoded", "text/plain"])
def test_json_is_read_whatever_its_content_type(shared, kind):
    body, headers = json.dumps(way(0, 1)), {"Content-Type": kind}
    assert shared.http.post("/v1/quotes", content=body, headers=headers).status_code == 201


def test_a_row_of_a_file_can_be_sent_as_it_is(shared):
    row = {"id": 7, "requested": "2015-12-01 08:00:00", "party": "2", "tags": "Dog; Bike"}
    body = {name: str(value) for name, value in way(2000, 2005).items()} | row
    ride = shared.call(
        "POST", "/v1/rides", {"quote": shared.call("POST", "/v1/quotes", body)["id"]}
    )
    assert (ride["person"], ride["party"], ride["earliest"]) == ("7", 2, ride["requested"])
    driver = shared.driver(2000, id="Zoë #1", needs=["dog"])
    assert shared.until(ride, "matched")["driver"] == driver["id"]


def test_times_are_read_and_written_in_the_areas_zone(start):
    server = start("--timezone", "Asia/Tokyo").ready()
    day = time.strftime("%Y-%m-%d", time.gmtime(time.time() + 2 * 86400))
    server.driver(0, latest=f"{day} 12:00")
    ride = server.book(0, 5, earliest=f"{day} 08:00")
    assert server.until(ride, "matched")["legs"][0]["pickup"] == f"{day}T08:00:00+09:00"


def test_a_quote_surges_with_demand_and_the_fare_stays_as_quoted(start):
    server = start("--tariff", "surge_cap=2").ready()
    driver, ride = server.driver(0, seats=1), server.book(0, 5)
    server.until(ride, "matched")
    time.sleep(1)
    assert server.quote(0, 5)["fare"] == 2 * ride["quote"]
    server.drive(driver)
    assert server.ride(ride)["fare"] == ride["quote"]


def test_what_does_not_exist_is_404(shared):
    for path in (
        "rides/r_1",
        "rides/%00",
        "rides/r_1/receipt",
        "drivers/x/stops",
        "events?rider=x",
    ):
        assert shared.http.get(f"/v1/{path}").status_code == 404
    assert shared.http.post("/v1/rides", json={"quote": "q_1"}).status_code == 404


def test_a_driver_hears_of_their_riders_and_of_every_change_of_stops(shared):
    driver = shared.driver(2100)
    with shared.stream(driver["token"]) as events:
        ride = shared.book(2100, 2105)
        assert [next(events)["kind"] for _ in range(2)] == ["matched", "rerouted"]
        shared.call("DELETE", f"/v1/rides/{ride['id']}")
        assert next(events)["kind"] == "rerouted"


def test_a_stream_from_far_back_has_every_event_once_and_in_order(start):
    server = start().ready()
    for _ in range(300):
        server.call("DELETE", f"/v1/drivers/{server.driver(0)['id']}")
    with server.stream(after=3) as events:
        server.driver(0)
        assert [next(events)["id"] for _ in range(598)] == list(range(4, 602))


def test_a_token_may_hold_five_streams(shared):
    token = shared.driver(2200)["token"]
    with ExitStack() as streams:
        for _ in range(5):
            streams.enter_context(shared.stream(token))
        headers = bearer(token) | {"Accept": "text/event-stream"}
        with shared.http.stream("GET", "/v1/events", headers=headers) as sixth:
            assert sixth.status_code == 429


def test_metrics_count_by_route_and_never_by_id(shared):
    from prometheus_client.parser import text_string_to_metric_families

    ride = shared.book(2300, 2305)
    shared.ride(ride)
    text = shared.http.get("/metrics").text
    samples = [s for family in text_string_to_metric_families(text) for s in family.samples]
    values = {(s.name, *sorted(s.labels.values())): s.value for s in samples}
    assert values["jitney_request_seconds_count", "200", "GET /v1/rides/{id}"] >= 1
    assert values["jitney_rides", "waiting"] >= 1
    assert values["jitney_events_total", "requested"] >= 1
    assert ride["id"] not in text
