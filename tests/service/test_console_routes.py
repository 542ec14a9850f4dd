"""What the staff do: find, book by phone, change, move, end, undo, correct, and keep a roster."""

import pytest

from jitney.model.tariff import Tariff
from tests.service.day import DAY, HOUR, START, seconds
from tests.service.server import at, way


def test_lists_are_paged_and_searched(open_day, database):
    day = open_day(database)
    for name in ("c", "a", "b"):
        day.driver(name, 0, name=f"Driver {name.upper()}%")
    names = ["Ünal", "Bo", "Cy", "Di", "Ed"]
    rides = [
        day.book(
            0,
            5,
            name=name,
            phone=f"555-{n}",
            earliest=START + n // 2 * HOUR,
            pinned_to="abc"[n % 3],
        )
        for n, name in enumerate(names)
    ]
    day.call("DELETE", f"/rides/{rides[1]['id']}")

    def found(**query):
        page = day.call("GET", "/rides", limit=2, **query)
        rest = found(**query | {"after": page["next"]}) if page["next"] else []
        return [ride["name"] for ride in page["rides"]] + rest

    assert sorted(found()) == sorted(names)
    assert found(order="desc") == found()[::-1]
    assert found(q="üN") == found(q=rides[0]["id"]) == ["Ünal"]
    assert (found(q="555-2"), found(q="%"), found(status="cancelled,served")) == (
        ["Cy"],
        [],
        ["Bo"],
    )
    assert sorted(found(**{"from": START + HOUR, "to": START + 2 * HOUR})) == ["Cy", "Di"]
    assert found(driver="a") == ["Ünal", "Di"]
    page = day.call("GET", "/drivers", limit=2)
    assert ([d["id"] for d in page["drivers"]], page["next"]) == (["a", "b"], "b")
    assert day.call("GET", "/drivers", after="b")["next"] is None
    assert [d["id"] for d in day.call("GET", "/drivers", q="r c%")["drivers"]] == ["c"]
    for query in ({"status": "lost"}, {"after": "x"}, {"from": "soon"}):
        day.refusal("GET", "/rides", code=422, **query)
    day.refusal("GET", "/rides", by=rides[0], code=403)


def test_the_page_keeps_bookings_ahead_apart_and_riders_aboard_first(open_day):
    day = open_day()
    day.driver("van", 0, latest=START + 2 * DAY)
    riding, soon, ahead = day.book(0, 5), day.book(1, 5), day.book(0, 5, earliest=START + DAY)
    day.report("pickup", riding)
    lists = day.call("GET", "/page/overview")["lists"]
    assert [row["id"] for row in lists["under_way"]] == [riding["id"], soon["id"]]
    assert [(row["id"], row["due"]) for row in lists["ahead"]] == [(ahead["id"], START + DAY)]


def test_the_driver_sees_the_phone_the_note_and_the_needs_as_they_change(open_day):
    day = open_day()
    van = day.driver("van", 0, tags=["ramp"], space_luggage=2)
    ride = day.book(1, 5, phone="555 0100", note="side door", needs=["ramp"], space_luggage=1)
    fields = ("phone", "note", "needs", "spaces", "earliest")
    wanted = ["555 0100", "side door", ["ramp"], {"luggage": 1}, ride["pickup_from"]]
    assert [day.stops(van)[0][name] for name in fields] == wanted
    day.call("PATCH", f"/rides/{ride['id']}", {"note": "", "name": "Ann"})
    assert [day.stops(van)[0][name] for name in ("name", *fields[:2])] == ["Ann", "555 0100", None]
    assert day.call("GET", "/events", by=van)["events"][-1]["kind"] == "rerouted"


def test_a_change_keeps_the_ride_and_what_was_not_changed_or_else_changes_nothing(open_day):
    day = open_day()
    van = day.driver("van", 0, seats=2, tags=["ramp"])
    ride = day.book(1, 5, party=2, name="Ann", needs=["ramp"], id="ann")
    path = f"/rides/{ride['id']}"
    assert not day.quote(1, 7)["available"]
    quote = day.call("POST", "/quotes", at(7, "destination") | {"replaces": ride["id"]})
    day.refusal("POST", "/rides", {"quote": quote["id"]})
    for _ in range(2):
        changed = day.call("PUT", path, {"quote": quote["id"], "firm": True})
    kept = ("id", "status", "party", "name", "needs", "person", "origin_lat")
    assert [changed[name] for name in kept] == [ride[name] for name in kept]
    assert changed["quote"] == quote["fare"] > ride["quote"]
    assert day.story(ride).count("changed") == 1

    too_many = day.quote(1, 7, party=3, replaces=ride["id"])
    day.refusal("PUT", path, {"quote": too_many["id"], "firm": True})
    day.round()
    assert [stop["lat"] for stop in day.stops(van)] == [at(1)["lat"], at(7)["lat"]]
    later = day.quote(1, 7, earliest=START + HOUR, replaces=ride["id"])
    assert day.call("PUT", path, {"quote": later["id"]})["status"] == "waiting"
    day.round()
    assert seconds(day.call("GET", path, by=ride)["due"]) == HOUR


def test_a_ride_is_moved_and_pinned_or_refused_with_the_reason(open_day):
    day = open_day()
    near, other, far = day.driver("near", 1), day.driver("other", 3), day.driver("far", 20)
    ride = day.book(1, 5)
    path = f"/rides/{ride['id']}/driver"
    moved = day.call("PUT", path, {"driver": "other"})
    assert (moved["driver"], moved["pinned_to"], moved["firm"]) == ("other", "other", True)
    assert (day.route(near), len(day.route(other))) == ([], 2)
    assert "could reach" in day.refusal("PUT", path, {"driver": "far"})
    day.call("PUT", path, {"driver": "far", "force": True})
    day.restart()
    day.book(1, 5, firm=False)
    day.round()
    assert day.route(far) == [("pickup", ride["id"]), ("dropoff", ride["id"])]
    assert day.story(ride) == ["requested", "matched", "reassigned", "reassigned"]
    assert day.call("DELETE", path)["pinned_to"] is None
    day.book(1, 5, firm=False)
    day.round()
    assert day.ride(ride)["driver"] == "near"


def test_a_ride_that_is_ended_early_pays_for_its_part(open_day):
    day = open_day()
    van, ride = day.driver("van", 0), day.book(0, 8)
    day.refusal("POST", f"/rides/{ride['id']}/end")
    day.report("pickup", ride, van)
    day.move(van, 4)
    for _ in range(2):
        ended = day.report("end", ride)
    assert [ended[name] for name in ("status", "reason_code", "fare")] == [
        "served",
        "ended_early",
        8.05,
    ]
    day.round()
    assert (day.stops(van), day.pay(van), day.story(ride).count("served")) == ([], 6.44, 1)


def test_each_report_can_be_undone_with_its_money(open_day, database):
    day = open_day(database)
    van = day.driver("van", 0, latest=START + 2 * DAY)
    ride = day.book(0, 5, earliest=START + DAY)
    day.report("pickup", ride)
    day.report("dropoff", ride)
    day.round()
    day.restart()
    assert "only its dropoff" in day.refusal(
        "POST", f"/rides/{ride['id']}/undo", {"report": "pickup"}
    )
    assert day.report("undo", ride, report="dropoff")["status"] == "riding"
    assert (day.pay(van), day.route(van)) == (0, [("dropoff", ride["id"])])
    undone = day.report("undo", ride, report="pickup")
    same = ("status", "driver", "firm", "pickup_from", "pickup_by", "fare")
    assert [undone[name] for name in same] == [ride[name] for name in same]

    for report in ("no_show", "cancel"):
        other = day.book(0, 1)
        day.wait(600)
        day.report("no-show", other) if report == "no_show" else day.call(
            "DELETE", f"/rides/{other['id']}"
        )
        day.round()
        assert day.ride(other)["undoable"] == report
        assert day.report("undo", other, report=report)["status"] == "matched"
        assert day.story(other)[-3:] == ["cancelled", "reopened", "matched"]
    log = day.call("GET", "/log", ride=ride["id"])["entries"]
    assert [entry["action"] for entry in log[:2]] == ["undo_report"] * 2


def test_a_dropoff_whose_costs_are_shared_cannot_be_undone(open_day):
    day = open_day(tariff=Tariff(split="equal"), objective="riders")
    day.driver("van", 0)
    ride = day.book(0, 5)
    for action in ("pickup", "dropoff"):
        day.report(action, ride)
        day.report("undo", ride, report=action)
        day.report(action, ride)
    day.round()
    assert day.receipt(ride)["fare"] == 1.5
    assert "shared" in day.refusal("POST", f"/rides/{ride['id']}/undo", {"report": "dropoff"})


def test_a_corrected_fare_changes_the_receipt_and_the_pay(open_day):
    day = open_day()
    van, ride = day.driver("van", 0), day.book(0, 5)
    path = f"/rides/{ride['id']}/fare"
    day.refusal("PUT", path, {"fare": 5})
    day.report("dropoff", ride, van, time=START)
    day.call("DELETE", "/drivers/van")
    day.round()
    assert "quote of 11.00" in day.refusal("PUT", path, {"fare": 11.01})
    for fare in (0, 5, 5):
        day.call("PUT", path, {"fare": fare, "reason": "late"})
    day.restart()
    receipt = day.receipt(ride)
    assert [receipt[name] for name in ("fare", "pay", "commission", "reason")] == [5, 4, 1, "late"]
    assert (day.pay(van), day.story(ride).count("fare_corrected")) == (4, 2)


def test_the_roster_takes_bookings_for_shifts_to_come(open_day):
    day = open_day(timezone="America/New_York", silence=300)
    today = day.driver("dee", 0)
    shift = {"id": "dee", "earliest": "2027-03-12T08:00", "latest": "2027-03-12T12:00"}
    shift |= at(0, "origin")
    body = shift | {"days": ["fri", "mon"], "until": "2027-03-18"}
    shifts = day.call("POST", "/roster", body)["shifts"]
    assert day.call("POST", "/roster", body)["shifts"] == shifts
    assert [(s["id"], s["person"], s["earliest"]) for s in shifts] == [
        ("dee.20270312-0800", "dee", "2027-03-12T08:00:00-05:00"),
        ("dee.20270315-0800", "dee", "2027-03-15T08:00:00-04:00"),
    ]
    assert "overlaps" in day.refusal("POST", "/roster", shift | {"earliest": "2027-03-12T11:00"})
    assert "latest is missing" in day.refusal("POST", "/roster", shift | {"latest": None}, code=422)
    day.restart()
    ride = day.book(1, 5, earliest="2027-03-15T09:00", pinned_to="dee")
    day.round(HOUR)
    assert (ride["driver"], day.stops(today)) == (shifts[1]["id"], [])
    assert not day.call("POST", "/quotes", way(1, 5) | {"earliest": "2027-03-14T09:00"})[
        "available"
    ]
    listed = day.call("GET", "/roster", **{"from": "2027-03-13T00:00"})["shifts"]
    assert [(s["id"], s["status"], s["stops"]) for s in listed] == [(shifts[1]["id"], "on_duty", 2)]
    day.call("DELETE", f"/drivers/{shifts[1]['id']}")
    day.round()
    assert day.story(ride)[-1] == "unmatched"


def test_only_the_staff_read_why_a_fare_was_corrected(open_day):
    day = open_day()
    van, ride = day.driver("van", 0), day.book(0, 5)
    day.report("dropoff", ride, van, time=START)
    day.round()
    day.call("PUT", f"/rides/{ride['id']}/fare", {"fare": 5, "reason": "a known moaner"})
    own = day.call("GET", f"/rides/{ride['id']}/receipt", by=ride)
    assert own == day.receipt(ride) | {"corrected": True, "reason": None}
    assert day.receipt(ride)["reason"] == "a known moaner"
    for path, by in ((f"/rides/{ride['id']}", ride), ("/events", ride), ("/events", van)):
        assert "moaner" not in str(day.call("GET", path, by=by))


@pytest.mark.parametrize("code", ["preference", "driver_left"])
def test_a_token_is_not_told_who_else_travels(open_day, code):
    day = open_day()
    day.driver("van", 0)
    day.book(0, 20, id="neighbour", earliest=START + HOUR)
    if code == "driver_left":
        day.driver("other", 0)
    ride = day.book(0, 20, code == "driver_left", earliest=START + HOUR, avoid=["neighbour"])
    if code == "driver_left":
        day.call("DELETE", "/drivers/other")
    day.round()
    assert "neighbour" in day.ride(ride)["reason"]
    assert "neighbour" in str(day.events(ride))
    own = day.call("GET", f"/rides/{ride['id']}", by=ride)
    assert (own["reason_code"], bool(own["reason"])) == (code, True)
    assert "neighbour" not in str([own, day.call("GET", "/events", by=ride)])


def test_a_breakdown_frees_the_rides_that_are_pinned_to_the_car(open_day):
    day = open_day()
    van, _ = day.driver("van", 0), day.driver("spare", 0)
    ride = day.book(1, 5)
    day.call("PUT", f"/rides/{ride['id']}/driver", {"driver": "van"})
    day.call("POST", "/drivers/van/breakdown", by=van)
    day.round()
    assert [day.ride(ride)[name] for name in ("driver", "pinned_to")] == ["spare", None]


def test_a_pin_that_outlasts_its_shift_is_named_in_the_reason(open_day):
    day = open_day()
    day.driver("van", 0)
    day.driver("spare", 0)
    ride = day.book(1, 5, pinned_to="van", earliest=START + 2 * HOUR)
    day.call("DELETE", "/drivers/van")
    day.round()
    assert day.ride(ride)["reason"].endswith("(they are pinned to 'van')")
    day.call("DELETE", f"/rides/{ride['id']}/driver")
    day.round()
    assert day.ride(ride)["driver"] == "spare"


def test_a_refused_move_suggests_force_only_where_it_could_help(open_day):
    day = open_day()
    day.driver("van", 0)
    day.driver("small", 0, seats=1)
    day.driver("soon", 0, earliest=START + HOUR // 2)
    day.driver("tomorrow", 0, earliest=START + DAY)
    path = f"/rides/{day.book(1, 5, party=2)['id']}/driver"
    small, soon, tomorrow = (
        day.refusal("PUT", path, {"driver": name}) for name in ("small", "soon", "tomorrow")
    )
    assert small.endswith("for this party")
    assert tomorrow.endswith("not on duty at that time")
    assert ("with force" in soon, "pinned" in soon) == (True, False)
    assert day.call("PUT", path, {"driver": "soon", "force": True})["driver"] == "soon"


def test_a_caller_is_found_without_accents_and_however_their_number_is_spaced(open_day, database):
    day = open_day(database)
    day.driver("van", 0, name="Zoë", phone="0170/99 88")
    ride = day.book(0, 5, name="Jörg Müller", phone="(0761) 222-33")
    day.book(0, 5, name="Jo", phone="0761 444")
    for text in ("jorg mul", "MÜLLER", "076122233", "0761 22 233", "222-33"):
        assert [found["id"] for found in day.call("GET", "/rides", q=text)["rides"]] == [ride["id"]]
    for text in ("zoe", "01709988"):
        assert len(day.call("GET", "/drivers", q=text)["drivers"]) == 1


def test_the_log_has_the_fare_that_was_set_and_the_report_that_was_undone(open_day):
    day = open_day()
    van, ride = day.driver("van", 0), day.book(0, 5)
    day.report("dropoff", ride, van, time=START)
    day.round()
    day.call("PUT", f"/rides/{ride['id']}/fare", {"fare": 2.004})
    day.report("undo", ride, report="dropoff")
    undone, corrected = (entry["details"] for entry in day.call("GET", "/log", limit=2)["entries"])
    assert (undone["report"], corrected["fare"]) == ("dropoff", 2)
