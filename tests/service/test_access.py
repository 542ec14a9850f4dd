"""Who may reach what, and the limits on what they send."""

import re
import time
from itertools import count

from tests.service.server import KEY, at, bearer, client, way

STAFF = {"dispatcher", "admin"}
ACCESS = {
    route.strip(): callers
    for callers, routes in (
        (
            {"stranger", "rider", "driver", "another", *STAFF},
            "GET /health, GET PAGE, HEAD PAGE",
        ),
        (
            {"rider", "driver", "another", *STAFF},
            "GET /openapi.json, GET /v1/me, GET /v1/events",
        ),
        (
            {"rider", *STAFF},
            """GET /v1/rides/{id}, DELETE /v1/rides/{id}, GET /v1/rides/{id}/receipt,
            GET /v1/events?rider={id}, GET /rides/{id}/streets""",
        ),
        (
            {"driver", *STAFF},
            """GET /v1/drivers/{id}, DELETE /v1/drivers/{id}, GET /v1/drivers/{id}/stops,
            PUT /v1/drivers/{id}/position, POST /v1/drivers/{id}/breakdown,
            POST /v1/rides/{id}/arrived, POST /v1/rides/{id}/pickup, POST /v1/rides/{id}/dropoff,
            POST /v1/rides/{id}/no-show, GET /v1/events?driver={id}""",
        ),
        (
            STAFF,
            """POST /v1/quotes, POST /v1/rides, GET /v1/rides, PATCH /v1/rides/{id},
            PUT /v1/rides/{id}, PUT /v1/rides/{id}/driver, DELETE /v1/rides/{id}/driver,
            POST /v1/rides/{id}/end, POST /v1/rides/{id}/undo, PUT /v1/rides/{id}/fare,
            GET /v1/rides/{id}/token, DELETE /v1/rides/{id}/token,
            POST /v1/drivers, GET /v1/drivers, POST /v1/roster, GET /v1/roster,
            GET /v1/drivers/{id}/token, DELETE /v1/drivers/{id}/token,
            GET /v1/addresses, GET /v1/log, GET /metrics, GET /page/overview, GET /page/streets""",
        ),
        (
            {"admin"},
            """POST /v1/keys, GET /v1/keys, DELETE /v1/keys/{id}, DELETE /v1/people/{id},
            GET /v1/export""",
        ),
    )
    for route in routes.split(",")
}
"""Who may call each route. A rider and a driver aim at their own, and `another` at someone's."""
PAGE = r"/|/driver|/ride|/page/[\w-]+\.(js|css)"
NOT_LOGGED = ("POST /v1/quotes", "PUT /v1/drivers/{id}/position")
_FIRST = {  # The reports that a ride needs before a route can succeed.
    **dict.fromkeys(("dropoff", "end", "undo"), ("pickup",)),
    **dict.fromkeys(("receipt", "fare", "people"), ("pickup", "dropoff")),
}
_KILOMETERS = count(1400, 20)


def _routes():
    """Each one's line in ACCESS, its method and its path."""
    from jitney.service.http.app import ROUTERS

    routes = [(m, route.path_format) for r in ROUTERS for route in r.routes for m in route.methods]
    routes += [("GET", f"/v1/events?{whose}={{id}}") for whose in ("rider", "driver")]
    return [(f"{m} {'PAGE' if re.fullmatch(PAGE, path) else path}", m, path) for m, path in routes]


def _couple(server):
    """A ride, and the driver who stands at its pickup."""
    km = next(_KILOMETERS)
    driver, quote = server.driver(km), server.quote(km, km + 5)
    return server.call("POST", "/v1/rides", {"quote": quote["id"], "firm": True}), driver, km


def _request(server, method, path, ride, driver, km):
    """The URL and the body of a request that would succeed."""
    words, target = path.split("/"), ride["id"] if re.search("ride|people", path) else driver["id"]
    for action in next((_FIRST[word] for word in words if word in _FIRST), ()):
        server.call("POST", f"/v1/rides/{ride['id']}/{action}")
    if path == "/v1/keys/{id}":
        target = server.call("POST", "/v1/keys", {"name": "Leaver"})["id"]
    shift = {"id": f"at{km}", "earliest": time.time() + 9000, "latest": time.time() + 9900}
    bodies = {
        "POST /v1/quotes": lambda: way(km, km + 1),
        "POST /v1/rides": lambda: {"quote": server.quote(km, km + 1)["id"]},
        "PUT /v1/rides/{id}": lambda: {"quote": server.quote(km, km + 1, replaces=target)["id"]},
        "PATCH /v1/rides/{id}": lambda: {"note": "Ring twice"},
        "PUT /v1/rides/{id}/driver": lambda: {"driver": driver["id"]},
        "POST /v1/rides/{id}/undo": lambda: {"report": "pickup"},
        "PUT /v1/rides/{id}/fare": lambda: {"fare": 1},
        "POST /v1/drivers": lambda: at(km, "origin"),
        "PUT /v1/drivers/{id}/position": lambda: at(km),
        "POST /v1/roster": lambda: at(km, "origin") | shift,
        "POST /v1/keys": lambda: {"name": "Sam"},
    }
    url = path.format(id=target) + "?day=2001-01-01" * (path == "/v1/export")
    return url, bodies.get(f"{method} {path}", lambda: None)()


def test_every_route_is_in_the_table():
    assert {line for line, _, _ in _routes()} - ACCESS.keys() == set()


def test_each_route_answers_those_in_the_table_and_logs_what_staff_change(start):
    server = start("--no-rebalance", "--objective", "riders", "--round", "5").ready()
    keys = {role: server.call("POST", "/v1/keys", {"name": role, "role": role}) for role in STAFF}
    outsiders = [("another", one["token"]) for one in _couple(server)[:2]] + [("stranger", "none")]
    couple = None
    for line, method, path in _routes():
        roles = ["rider", "driver", *STAFF]
        allowed = [role for role in roles if role in ACCESS[line]]
        for role in allowed:
            is_read = method in ("GET", "HEAD") and "receipt" not in path
            couple = (is_read and couple) or _couple(server)
            url, body = _request(server, method, path, *couple)
            tokens = {name: key["key"] for name, key in keys.items()}
            tokens |= {"rider": couple[0]["token"], "driver": couple[1]["token"]}

            def status(token, url=url, method=method, body=body):
                return server.http.request(
                    method, url, json=body, headers=bearer(token)
                ).status_code

            if role == allowed[0]:
                for who, token in [*outsiders, *(p for p in tokens.items() if p[0] not in allowed)]:
                    expected = 200 if who in ACCESS[line] else 401 if who == "stranger" else 403
                    assert status(token) == expected, (line, who)
                    if expected == 403:  # Nor do they learn what exists.
                        absent = path.format(id="r_none") + "?day=2001-01-01" * ("export" in path)
                        assert status(token, absent) == 403, (line, who)
            if method in ("GET", "HEAD"):
                assert status(tokens[role]) == (404 if "export" in path else 200), (line, role)
            else:
                last = server.call("GET", "/v1/log?limit=1")["entries"][0]["id"]
                assert status(tokens[role]) in (200, 201), (line, role)
                entry = server.call("GET", "/v1/log?limit=1")["entries"][0]
                is_logged = role in STAFF and line not in NOT_LOGGED
                assert entry["id"] == last + is_logged, (line, role)
                if is_logged:
                    assert entry["by"] == role
                    assert entry["ride"] or entry["driver"] or ACCESS[line] == {"admin"}, line
            couple = couple if is_read else None


def test_nothing_but_a_valid_key_or_token_opens_a_closed_route(shared):
    mine, theirs = shared.book(0, 1)["token"], shared.book(0, 1)["token"]
    claim, signature = theirs.rpartition(".")[0], mine.rpartition(".")[2]
    key = shared.call("POST", "/v1/keys", {"name": "Sam"})["key"]
    altered = (f"{claim}.{signature}", f"{claim}.", claim, "jt.", "jt.%.%", "jk.", f"{key}x")
    offers = [None, "Bearer", f"Basic {KEY}", KEY, *(f"Bearer {t}" for t in (f"{KEY}x", *altered))]
    closed = [(m, path) for line, m, path in _routes() if "stranger" not in ACCESS[line]]
    closed += [("GET", "/docs"), ("GET", "/page/../metrics"), ("POST", "/health")]
    with client() as stranger:
        del stranger.headers["Authorization"]
        for number, (method, path) in enumerate(closed):
            for offer in offers if path == "/v1/me" else (None, offers[number % len(offers)]):
                headers = {"Authorization": offer} if offer else {}
                answer = stranger.request(method, shared.url + path, headers=headers)
                assert answer.status_code == 401, (path, offer)


def test_a_token_hears_only_its_own_events(shared):
    (ride, driver, _), _ = _couple(shared), _couple(shared)
    for whose, holder in (("rider", ride), ("driver", driver)):
        events = shared.call("GET", "/v1/events", token=holder["token"])["events"]
        assert {event[whose] for event in events} == {holder["id"]}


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
