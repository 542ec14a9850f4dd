"""Schemathesis, against the service's own description."""

import random
import re
import subprocess
import sys
import time
from urllib.parse import quote as quote_url

import pytest

from tests.service.server import KEY


def test_no_request_gets_a_5xx_or_an_answer_that_is_not_described(start, database, tmp_path):
    pytest.importorskip("schemathesis")
    server = start("--db", database, "--max-transfers", "1").ready()
    checks = "not_a_server_error,status_code_conformance,response_schema_conformance,ignored_auth"
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()"]
    command += ["run", f"{server.url}/openapi.json", "-H", f"Authorization: Bearer {KEY}"]
    command += ["--checks", checks, "--max-examples", "20", "--seed", "1", "--no-color"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    metrics, described = server.http.get("/metrics").text, server.call("GET", "/openapi.json")
    tried = set(re.findall(r'route="([^"]+)",status="(?!401|422)', metrics.replace(":path", "")))
    routes = {
        f"{m.upper()} {path}" for path, methods in described["paths"].items() for m in methods
    }
    assert routes - tried == set()
    assert 'status="201"' in metrics
    assert server.health() == "ok"


_PEOPLE = {
    "earliest": [0, 1e-9, "1970-01-02", "9999-12-31T23:59:59-23:59", time.time() + 7e6],
    "latest": [time.time() + 900, time.time() + 1e9, "2199-12-31T23:59:59", 1e300],
    "tags": [["a", "", "ß"], ";", "a;b"],
    "needs": [["a"], "none"],
    "avoid": [["b"], ["x" * 200] * 100],
    "circle": ["", "c"],
}
_RIDERS = _PEOPLE | {"party": [1, 1000], "max_transfers": [1, 5], "alone": [True], "id": ["a", " "]}
_DRIVERS = _PEOPLE | {"seats": [0, 1000], "max_detour": [0, "168h"], "tolls": [1e9]}
_DRIVERS |= {"min_pay_per_km": [0, 1e9], "min_profit": [-1e9, 1e9], "id": [" ", "%2F", "a b"]}
_SPOTS = [(90, 0), (-64, 180), (-64, -180), (40, -74), (40.001, -74), (40.01, -74), (-40, 106)]


@pytest.mark.parametrize("tariff", ["surge_cap=3", "split=shapley"])
def test_extreme_values_that_are_accepted_break_no_round(start, tariff):
    """Schemathesis seldom gets as far as a ride with a car, so this does."""
    server, chance = start("--tariff", tariff, "--effort", "fast").ready(), random.Random(1)

    def post(path, choices, ends):
        body = {name: chance.choice(v) for name, v in choices.items() if chance.random() < 0.2}
        for end in ends:
            body[f"{end}_lat"], body[f"{end}_lon"] = chance.choice(_SPOTS)
        return server.http.post(path, json=body)

    def correct(ride, driver):
        lat, lon = chance.choice(_SPOTS)
        report = {"lat": lat, "lon": lon, "time": chance.choice([None, 0, time.time() - 60, 1e12])}
        path, car = f"/v1/rides/{ride}", f"/v1/drivers/{quote_url(driver)}"
        method, path, body = chance.choice(
            [
                *(("POST", f"{path}/{what}", report) for what in ("arrived", "no-show", "end")),
                *(("POST", f"{path}/undo", {"report": what}) for what in ("pickup", "dropoff")),
                ("PUT", f"{path}/driver", {"driver": driver, "force": True}),
                ("PUT", f"{path}/fare", {"fare": chance.choice([0, 0.004, 1e9])}),
                ("POST", f"{car}/breakdown", report),
                ("DELETE", f"/v1/people/{ride}", None),
            ]
        )
        return server.http.request(method, path, json=body)

    rides, both = [], ["origin", "destination"]
    for _ in range(4):
        answers = [post("/v1/drivers", _DRIVERS, both[: chance.choice([1, 2])]) for _ in range(15)]
        answers += (quotes := [post("/v1/quotes", _RIDERS, both) for _ in range(25)])
        accepted = [{"quote": quote.json()["id"]} for quote in quotes if quote.is_success]
        rides += [server.call("POST", "/v1/rides", body)["id"] for body in accepted]
        time.sleep(1.2)
        for ride in rides:
            action = chance.choice(["pickup", "dropoff"])
            answers.append(server.http.post(f"/v1/rides/{ride}/{action}"))
            answers.append(server.http.get(f"/v1/rides/{ride}"))
            if chance.random() < 0.4:
                answers.append(correct(ride, answers[-1].json()["driver"] or "a b"))
        assert max(answer.status_code for answer in answers) < 500
    metrics = server.http.get("/metrics").text
    assert "jitney_failed_rounds_total 0" in metrics and 'kind="served"' in metrics
    assert server.call("GET", "/page/overview")["cars"]
    first = server.call("GET", "/v1/rides?limit=1")["rides"][0]
    assert server.http.get(f"/v1/export?day={first['earliest'][:10]}", timeout=300).is_success
