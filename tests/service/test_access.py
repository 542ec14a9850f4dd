"""Who may reach what, and the limits on what they send."""

import re

import pytest

from tests.service.server import KEY, at, bearer, client, way

OPEN = {"/health", "/", "/page/style.css"}
OPEN |= {f"/page/{name}.js" for name in ("main", "map", "story", "text")}


def _routes():
    from jitney.service.http.app import ROUTERS

    return [(m, route.path_format) for r in ROUTERS for route in r.routes for m in route.methods]


@pytest.fixture(scope="module")
def people(shared):
    """Two riders, each with a driver of their own."""
    found = []
    for km in (1000, 1100):
        driver, ride = shared.driver(km), shared.book(km, km + 5)
        shared.until(ride, "matched")
        found.append((ride, driver))
    return found


def _statuses(server, token, ride, driver):
    """The status of every route that needs a key, aimed at this ride and driver."""
    bodies = {"position": at(1000), "quotes": way(0, 1), "drivers": at(0, "origin")}
    bodies["keys"] = {"name": "Sam"}
    bodies["rides"] = {"quote": server.quote(0, 1)["id"]}
    bodies |= {"{id}": bodies["rides"], "driver": {"driver": driver}, "roster": bodies["drivers"]}
    bodies |= {"undo": {"report": "pickup"}, "fare": {"fare": 1}}
    aimed = [("GET", "/v1/events?rider={ride}"), ("GET", "/v1/events?driver={driver}")]
    found = {}
    for method, path in _routes() + aimed:
        if path not in OPEN:
            url = path.format(id=ride if "rides" in path else driver, ride=ride, driver=driver)
            body = {} if method == "PATCH" else bodies.get(path.rpartition("/")[2])
            answer = server.http.request(method, url, json=body, headers=bearer(token))
            found[f"{method} {path}"] = answer.status_code
    return found


def test_only_the_health_check_and_the_pages_files_answer_without_a_key(shared, people):
    (ride, _), _ = people
    stranger = client()
    del stranger.headers["Authorization"]
    others = [("GET", "/docs"), ("GET", "/page/../metrics"), ("POST", "/health")]
    assert len(_routes()) > 20
    for method, path in _routes() + others:
        url = shared.url + path.format(id=ride["id"])
        expected = 200 if path in OPEN and method != "POST" else 401
        for offer in (None, "Bearer", "Bearer wrong", f"Bearer {KEY}x", f"Basic {KEY}", KEY):
            headers = {"Authorization": offer} if offer else {}
            assert stranger.request(method, url, headers=headers).status_code == expected, path


def test_a_token_that_was_altered_is_no_token(shared, people):
    (mine, _), (theirs, driver) = people
    claim, signature = theirs["token"].rpartition(".")[0], mine["token"].rpartition(".")[2]
    for token in (f"{claim}.{signature}", f"{claim}.", claim, "jt.", "jt.%.%"):
        assert set(_statuses(shared, token, theirs["id"], driver["id"]).values()) == {401}


@pytest.mark.parametrize("holder", [0, 1], ids=["rider", "driver"])
def test_no_token_reaches_anothers_data_or_learns_whether_it_exists(shared, people, holder):
    token, (ride, driver) = people[0][holder]["token"], people[1]
    for target in ((ride["id"], driver["id"]), ("r_none", "nobody")):
        statuses = _statuses(shared, token, *target)
        answered = {route for route, status in statuses.items() if status != 403}
        assert answered == {"GET /openapi.json", "GET /v1/events", "GET /v1/me"}
    events = shared.call("GET", "/v1/events", token=token)["events"]
    assert {event[("rider", "driver")[holder]] for event in events} == {people[0][holder]["id"]}
    assert shared.ride(ride)["status"] == "matched"


def test_a_rider_cannot_act_as_their_driver_nor_the_driver_as_the_rider(shared):
    driver, ride = shared.driver(1200), shared.book(1200, 1205)
    shared.until(ride, "matched")
    for person, closed in (
        (ride, r"POST|/drivers|driver=|/page|/metrics"),
        (driver, r"(GET|DELETE) /v1/rides|rider=|POST /v1/\w+$|/page|/metrics"),
    ):
        statuses = _statuses(shared, person["token"], ride["id"], driver["id"])
        assert {statuses[route] for route in statuses if re.search(closed, route)} == {403}
        assert 200 in statuses.values()


def test_a_drivers_token_ends_with_their_next_shift(shared):
    old = shared.driver(1300, id="again")
    assert (
        shared.http.post("/v1/drivers", json=at(0, "origin") | {"id": "again"}).status_code == 409
    )
    shared.call("DELETE", "/v1/drivers/again", token=old["token"])
    new = shared.driver(1300, id="again")
    answers = [shared.http.get("/v1/drivers/again", headers=bearer(d["token"])) for d in (old, new)]
    assert [answer.status_code for answer in answers] == [403, 200]


def test_a_body_over_the_limit_is_refused_with_or_without_a_length(shared):
    for content in (b" " * 70_000, b" " * 20_000_000, iter([b" " * 40_000] * 2)):
        answer = shared.http.post("/v1/quotes", content=content)
        assert (answer.status_code, "65,536 bytes" in answer.text) == (413, True)


def test_a_caller_over_their_rate_is_slowed_and_nobody_else_is(start):
    server = start("--rate-limit", "2").ready()
    driver = server.driver(0)
    answers = [server.http.get("/metrics") for _ in range(20)]
    assert {(a.status_code, a.headers.get("Retry-After")) for a in answers} == {
        (200, None),
        (429, "1"),
    }
    assert server.call("GET", f"/v1/drivers/{driver['id']}", token=driver["token"])["seats"] == 4


def test_an_allowance_refills_at_its_rate():
    from jitney.service.http.guard import Allowance

    allowance = Allowance()
    spent = [sum(allowance.spend("a", 50, clock) for _ in range(500)) for clock in (5, 5.5, 500)]
    assert spent == [100, 25, 100]
