"""From quote to receipt over real HTTP, on each database."""

import time
from datetime import datetime

from tests.service.server import at, wait_for


def test_a_plain_ride_a_pooled_ride_a_transfer_and_a_cancellation(start, database, tmp_path):
    (tmp_path / "hubs.csv").write_text("lat,lon\n{lat},{lon}\n".format(**at(205)))
    server = start("--db", database, "--hubs", "hubs.csv", "--no-rebalance").ready()
    for journey in (_plain, _pooled, _transfer, _cancellation):
        journey(server)


def _receipt(server, ride):
    receipt = server.call("GET", f"/v1/rides/{ride['id']}/receipt", token=ride["token"])
    assert round(100 * receipt["fare"]) == round(100 * (receipt["pay"] + receipt["commission"]))
    assert round(100 * receipt["fare"]) == round(100 * sum(leg["fare"] for leg in receipt["legs"]))
    return receipt


def _plain(server):
    driver, quote = server.driver(0), server.quote(0.5, 5.5)
    assert quote["fare"] == 14.2  # 2.5 + 6.5 km at 1.2 + 13 minutes at 0.3
    ride = server.call("POST", "/v1/rides", {"quote": quote["id"]})
    assert ride["status"] == "waiting"
    assert server.until(ride, "matched")["driver"] == driver["id"]
    assert server.http.get(f"/v1/rides/{ride['id']}/receipt").status_code == 409
    stops = [(stop["action"], stop["rider"], stop["lat"]) for stop in server.stops(driver)]
    assert stops == [
        ("pickup", ride["id"], at(0.5)["lat"]),
        ("dropoff", ride["id"], at(5.5)["lat"]),
    ]

    server.call("PUT", f"/v1/drivers/{driver['id']}/position", at(0.4), driver["token"])
    assert server.ride(ride)["position"]["lat"] == at(0.4)["lat"]
    assert server.call("POST", f"/v1/rides/{ride['id']}/pickup")["status"] == "riding"
    assert server.call("POST", f"/v1/rides/{ride['id']}/dropoff")["status"] == "served"
    receipt = _receipt(server, ride)
    assert (receipt["fare"], receipt["pay"], receipt["commission"]) == (14.2, 11.36, 2.84)
    assert server.story(ride) == ["requested", "matched", "pickup", "dropoff", "served"]
    assert server.stops(driver) == []
    assert server.call("DELETE", f"/v1/drivers/{driver['id']}")["pay"] == 11.36


def _pooled(server):
    driver, first = server.driver(100), server.book(100, 106)
    server.until(first, "matched")
    server.call("POST", f"/v1/rides/{first['id']}/pickup", token=driver["token"])
    second = server.book(101, 105, party=3)
    server.until(second, "matched")
    assert [stop["rider"] for stop in server.stops(driver)] == [
        r["id"] for r in (second, second, first)
    ]
    server.drive(driver)
    for ride in (first, second):
        assert _receipt(server, ride)["fare"] == ride["quote"]


def _transfer(server):
    now = time.time()
    one = server.driver(200, **at(205, "destination"), latest=now + 900)
    two = server.driver(205, **at(210, "destination"), earliest=now + 800, latest=now + 2000)
    ride = server.book(200.5, 210, latest=now + 2000, max_transfers=1)
    legs = server.until(ride, "matched")["legs"]
    assert [leg["driver"] for leg in legs] == [one["id"], two["id"]]
    assert legs[0]["destination_lat"] == legs[1]["origin_lat"] == at(205)["lat"]
    change = datetime.fromisoformat(legs[1]["pickup"]) - datetime.fromisoformat(legs[0]["dropoff"])
    assert change.total_seconds() >= 60
    server.drive(one)
    assert server.ride(ride)["status"] == "riding"
    server.drive(two)
    receipt = _receipt(server, ride)
    assert (receipt["status"], receipt["fare"]) == ("served", ride["quote"])
    assert [leg["driver"] for leg in receipt["legs"] if leg["pay"] > 0] == [one["id"], two["id"]]


def _cancellation(server):
    driver, ride = server.driver(300), server.book(301, 305)
    server.until(ride, "matched")
    for _ in range(2):
        answer = server.call("DELETE", f"/v1/rides/{ride['id']}", token=ride["token"])
        assert answer["status"] == "cancelled"
    assert server.stops(driver) == []
    assert _receipt(server, ride)["fare"] == 0
    assert server.http.post(f"/v1/rides/{ride['id']}/pickup").status_code == 409


def test_riders_are_replanned_and_told_when_people_let_them_down(start):
    server = start("--silence", "3s", "--quote-time", "2s", "--no-rebalance").ready()
    stale = server.quote(0, 1)
    late, ride, absent = server.driver(0), server.book(1, 5), server.book(1, 4)
    for booked in (ride, absent):
        server.until(booked, "matched")
    server.call("POST", f"/v1/rides/{absent['id']}/no-show", at(1), late["token"])
    assert server.ride(absent)["reason_code"] == "no_show"

    server.call("PUT", f"/v1/drivers/{late['id']}/position", at(-9))
    wait_for(lambda: server.ride(ride)["delayed"])
    mute = server.driver(1)
    wait_for(lambda: server.ride(ride)["driver"] == mute["id"])
    wait_for(lambda: server.story(ride).count("delayed") == 2)
    assert server.call("GET", f"/v1/drivers/{mute['id']}")["status"] == "silent"
    server.call("DELETE", f"/v1/drivers/{mute['id']}", token=mute["token"])
    assert server.ride(ride)["status"] == "waiting"
    assert server.story(ride)[2:] == ["delayed", "reassigned", "delayed", "delayed"]

    expired = server.http.post("/v1/rides", json={"quote": stale["id"]})
    assert (expired.status_code, "ask for a new one" in expired.text) == (410, True)


def test_a_rider_whom_nobody_can_reach_is_told_why(shared):
    shared.driver(0)
    ride = shared.book(900, 901, latest=time.time() + 160)
    assert shared.until(ride, "unserved")["reason_code"] == "out_of_reach"
