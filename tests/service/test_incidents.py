"""Breakdowns, and reports that are false, late, doubled or missing."""

import pytest

from jitney.model.tariff import Tariff
from tests.service.day import DAY, HOUR, START
from tests.service.server import at

SPLITS = pytest.mark.parametrize("split", ["commission", "distance"])


def paid(day, ride):
    return [(leg["driver"], leg["fare"]) for leg in day.receipt(ride)["legs"]]


@pytest.mark.parametrize("restart", [False, True])
def test_after_a_breakdown_those_aboard_wait_there_for_another_car(open_day, restart):
    day = open_day()
    van = day.driver("van", 0)
    ride, later = day.book(0, 8, latest=START + 900, pinned_to="van"), day.book(3, 8)
    day.report("pickup", ride, van)
    day.wait(200)
    day.move(van, 2)
    for _ in range(2):
        assert day.call("POST", "/drivers/van/breakdown", by=van)["status"] == "off_duty"
    stranded = day.ride(ride)
    assert (stranded["status"], stranded["reason_code"]) == ("waiting", "breakdown")
    assert (stranded["delayed"], day.ride(later)["status"], day.stops(van)) == (True, "waiting", [])
    day.round()
    if restart:
        day.restart()
    rescue = day.driver("rescue", -15)
    day.round(30)
    assert [day.ride(ride)[name] for name in ("status", "driver")] == ["matched", "rescue"]
    assert [stop["lat"] for stop in day.stops(rescue)] == [at(2)["lat"], at(8)["lat"]]
    day.report("pickup", ride, rescue)
    assert day.report("dropoff", ride, rescue)["status"] == "served"
    assert ride["quote"] == 16.1
    assert paid(day, ride) == [("van", 4.03), ("rescue", 12.07)]
    assert day.story(ride)[3:] == [
        "dropoff",
        "delayed",
        "reassigned",
        "pickup",
        "dropoff",
        "served",
    ]


def test_a_swapped_place_is_refused_and_costs_no_fare(open_day):
    day = open_day()
    van, ride = day.driver("van", 0), day.book(0, 8)
    day.report("pickup", ride, van)
    day.move(van, 2)
    swapped, end = {"lat": at(2)["lon"], "lon": at(2)["lat"]}, f"/rides/{ride['id']}/end"
    for call in (
        ("PUT", "/drivers/van/position"),
        ("POST", "/drivers/van/breakdown"),
        ("POST", end),
    ):
        answer = day.run(day.send(*call, swapped))
        assert (answer.status_code, "swap them back" in answer.text) == (422, True)
    day.call("POST", end)
    assert paid(day, ride) == [("van", 4.03)]


def test_a_stranded_rider_can_cancel_be_given_a_car_or_at_last_be_refused(open_day):
    day = open_day()
    van = day.driver("van", 0)
    rides = [day.book(0, 8) for _ in range(3)]
    for ride in rides:
        day.report("pickup", ride, van)
    day.call("POST", "/drivers/van/breakdown", at(4))
    day.call("DELETE", f"/rides/{rides[0]['id']}", by=rides[0])
    day.driver("taxi", 5, seats=1)
    moved = day.call("PUT", f"/rides/{rides[1]['id']}/driver", {"driver": "taxi"})
    assert (moved["status"], moved["legs"][1]["origin_lat"]) == ("matched", at(4)["lat"])
    day.report("pickup", rides[1])
    day.call("DELETE", "/drivers/taxi")
    day.round(2 * HOUR)
    assert [day.ride(ride)["status"] for ride in rides] == ["cancelled", "riding", "unserved"]
    assert paid(day, rides[0]) == paid(day, rides[2]) == [("van", 8.05)]


@SPLITS
def test_a_forgotten_dropoff_does_not_block_the_next_shift(open_day, split):
    day = open_day(tariff=Tariff(split=split), objective="riders")
    van, ride = day.driver("van", 0), day.book(0, 5)
    day.report("pickup", ride, van)
    assert "not over" in day.refusal("POST", "/drivers", {"id": "van"} | at(9, "origin"))
    day.wait(HOUR)
    day.call("DELETE", "/drivers/van", by=van)
    again = day.driver("van", 9)
    assert [day.ride(ride)[name] for name in ("status", "reason_code")] == [
        "served",
        "dropoff_assumed",
    ]
    assert (paid(day, ride), again["pay"], day.stops(again)) == ([("van", ride["quote"])], 0, [])


def test_a_dropoff_that_is_long_overdue_frees_the_seat(open_day):
    day = open_day()
    van, ride = day.driver("van", 0, seats=1), day.book(0, 5)
    day.report("pickup", ride, van)
    day.round(1100 + HOUR)
    assert day.ride(ride)["status"] == "riding"
    day.round(1)
    assert (day.ride(ride)["reason_code"], day.stops(van)) == ("dropoff_assumed", [])


def test_a_reused_driver_id_reaches_nothing_of_the_last_shift(open_day):
    day = open_day()
    van, ride = day.driver("van", 0), day.book(0, 5)
    for action in ("pickup", "dropoff"):
        day.report(action, ride, van)
    day.call("DELETE", "/drivers/van")
    other = day.driver("van", 9)
    assert [e["kind"] for e in day.call("GET", "/events", by=other)["events"]] == ["on_duty"]
    day.refusal("POST", f"/rides/{ride['id']}/dropoff", by=other, code=403)
    assert len(day.call("GET", "/events", driver="van")["events"]) > 5


@SPLITS
@pytest.mark.parametrize("meanwhile", ["moved", "no_show", "off_duty", "restart"])
def test_a_driver_who_collects_a_rider_while_offline_gets_the_ride(open_day, meanwhile, split):
    day = open_day(silence=60, tariff=Tariff(split=split), objective="riders")
    van, ride = day.driver("van", 0), day.book(1, 5)
    day.wait(120)
    other = day.driver("other", 1)
    day.round()
    assert day.ride(ride)["driver"] == "other"
    if meanwhile != "moved":
        day.report("no-show", ride, other)
        day.round(30 if meanwhile == "no_show" else HOUR)
        day.round(30)
    if meanwhile == "restart":
        day.restart()
    timed = {} if meanwhile == "moved" else {"time": START + 100}
    assert day.report("pickup", ride, van, **timed)["status"] == "riding"
    assert day.stops(other) == []
    assert "another driver" in day.refusal("POST", f"/rides/{ride['id']}/pickup", by=other)
    day.report("dropoff", ride, van)
    day.round(30)
    assert paid(day, ride) == [("van", ride["quote"])]
    assert (day.pay(van), day.pay(other)) == (day.receipt(ride)["pay"], 0)


def test_late_reports_keep_their_own_time_and_do_not_move_the_car_back(open_day):
    day = open_day()
    van = day.driver("van", 0, seats=1)
    first, second = day.book(0, 2), day.book(2, 4)
    day.wait(900)
    day.move(van, 7)
    assert day.move(van, 3, time=START + 300)["position"]["lat"] == at(7)["lat"]
    late = [("dropoff", second, 400), ("pickup", first, 5), ("pickup", second, 200)]
    for action, ride, time in [*late, ("dropoff", first, 190)] * 2:
        day.report(action, ride, van, time=START + time)
    assert day.call("GET", "/drivers/van")["position"]["lat"] == at(7)["lat"]
    for ride in (first, second):
        assert day.story(ride)[2:] == ["pickup", "dropoff", "served"]
    times = [day.ride(first)["legs"][0][end][11:19] for end in ("pickup", "dropoff")]
    assert times == ["08:00:05", "08:03:10"]


def test_a_dropoff_that_comes_after_the_breakdown_but_happened_before_counts(open_day):
    day = open_day()
    van, ride = day.driver("van", 0), day.book(0, 5)
    day.wait(900)
    day.call("POST", "/drivers/van/breakdown", at(7) | {"time": START + 700}, van)
    assert day.report("pickup", ride, van, time=START + 10)["status"] == "waiting"
    assert day.report("dropoff", ride, van, time=START + 510)["status"] == "served"
    assert (paid(day, ride), day.pay(van)) == ([("van", 11.0)], 8.8)


def test_only_the_operator_can_report_a_pickup_far_too_early_or_a_no_show_from_afar(open_day):
    day = open_day()
    van = day.driver("van", 0, latest=START + 2 * DAY)
    tomorrow = day.book(0, 5, earliest=START + DAY)
    for action in ("pickup", "dropoff"):
        path = f"/rides/{tomorrow['id']}/{action}"
        assert "not due" in day.refusal("POST", path, {"time": START + DAY}, van)
    far, near = day.book(1.7, 5), day.book(1.7, 5)
    day.wait(200)
    assert "1700 m" in day.refusal("POST", f"/rides/{far['id']}/no-show", by=van)
    assert day.report("no-show", near, van, **at(1.5))["status"] == "cancelled"
    assert day.report("no-show", far)["status"] == "cancelled"
    assert day.report("pickup", tomorrow)["status"] == "riding"
