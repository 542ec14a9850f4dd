"""An answer at once: quotes with a window or a reason, and firm bookings."""

import asyncio

from jitney.model.tariff import Tariff
from jitney.service import ledger, rounds
from jitney.service.ledger import Ledger
from tests.service.day import DAY, HOUR, START, seconds
from tests.service.server import at, way

WINDOW = ("pickup_from", "pickup_by", "arrival_by")


def window(answer):
    return tuple(seconds(answer[name]) for name in WINDOW)


def test_a_quote_gives_a_window_or_the_reason_and_holds_no_seat(open_day):
    day = open_day(max_wait=600)
    quote = day.quote(1, 5)
    assert (quote["available"], quote["reason_code"], quote["pickup_by"]) == (
        False,
        "no_driver",
        None,
    )
    assert "no driver" in day.refusal("POST", "/rides", {"quote": quote["id"], "firm": True})
    van = day.driver("van", 0, seats=2)
    for _ in range(2):
        quote = day.quote(1, 5, party=2)
        assert (quote["available"], quote["reason"], window(quote)) == (
            True,
            None,
            (100, 400, 1000),
        )
    assert day.stops(van) == []
    assert day.quote(1, 5, party=3)["reason_code"] == "party_too_large"
    assert day.quote(7, 9)["reason_code"] == "out_of_reach"
    assert day.quote(1, 5, needs=["ramp"])["reason_code"] == "preference"
    assert day.quote(1, 5, max_fare=1)["reason_code"] == "over_max_fare"
    day.move(van, 6)
    assert window(day.quote(7, 9))[0] == 100

    ride = day.book(6, 20, party=2)
    assert (ride["status"], ride["driver"], ride["firm"]) == ("matched", "van", True)
    assert day.story(ride) == ["requested", "matched"]
    assert day.quote(7, 9)["reason_code"] == "seats_taken"
    day.call("DELETE", f"/rides/{ride['id']}")
    assert day.quote(7, 9)["available"]
    day.round()
    assert day.stops(van) == []


def test_a_firm_booking_is_refused_once_the_quotes_times_cannot_be_kept(open_day):
    day = open_day()
    van, quote = day.driver("van", 0), day.quote(1, 5)
    day.move(van, -4)
    assert "no longer" in day.refusal("POST", "/rides", {"quote": quote["id"], "firm": True})
    assert day.call("GET", "/rides")["rides"] == []
    assert day.call("POST", "/rides", {"quote": quote["id"]})["status"] == "waiting"
    assert "without firm" in day.refusal("POST", "/rides", {"quote": quote["id"], "firm": True})


def test_firm_bookings_at_one_moment_never_share_a_seat(open_day, database):
    day = open_day(database)
    vans = [day.driver(f"van{n}", 0, seats=3) for n in range(2)]
    quotes = [day.quote(1, 9) for _ in range(12)]

    async def all_at_once():
        bodies = [{"quote": quote["id"], "firm": True} for quote in quotes]
        return await asyncio.gather(*(day.send("POST", "/rides", body) for body in bodies))

    assert sorted(a.status_code for a in day.run(all_at_once())) == [201] * 6 + [409] * 6
    day.round()
    assert [len(day.route(van)) for van in vans] == [6, 6]


def test_a_round_under_way_gives_up_the_seat_that_a_firm_booking_took(open_day):
    day = open_day()
    van, waiting = day.driver("van", 0, seats=1), day.book(1, 9, firm=False)
    leadership = day.town._service.area.leadership()
    drafts = leadership.apply(Ledger.start_round, day.now, 300, day.now)()
    firm = day.book(1, 8)
    leadership.apply(Ledger.finish_round, drafts, day.now)
    assert day.route(van) == [("pickup", firm["id"]), ("dropoff", firm["id"])]
    assert (day.story(firm), day.ride(waiting)["status"]) == (["requested", "matched"], "waiting")


def test_the_window_binds_later_rounds_also_after_a_restart(open_day, tmp_path):
    def pickup_after_another_booking(firm, restart):
        day = open_day(tmp_path / f"{firm}{restart}.db", max_wait=3000, max_delay=3000)
        day.driver("van", 0, seats=1)
        ride = day.book(1, 2, firm)
        day.round()
        if restart:
            day.restart()
        other = day.book(0, -3, firm=False, latest_pickup=START + 60)
        day.round()
        return seconds(day.ride(ride)["legs"][0]["pickup"]), day.ride(other)["status"]

    assert pickup_after_another_booking(False, False) == (700, "matched")
    assert pickup_after_another_booking(True, False) == (100, "waiting")
    assert pickup_after_another_booking(True, True) == (100, "waiting")


def test_a_firm_rider_whose_driver_leaves_keeps_the_window_or_else_gets_a_later_car(open_day):
    day = open_day(max_wait=900, max_delay=900)
    day.driver("first", 0)
    ride = day.book(1, 5)
    day.driver("near", 2)
    day.driver("far", 8)
    day.call("DELETE", "/drivers/first")
    assert day.ride(ride)["delayed"]
    day.round()
    now = day.ride(ride)
    assert (now["driver"], now["delayed"], window(now)) == ("near", False, window(ride))
    day.call("DELETE", "/drivers/near")
    day.round()
    assert "later one" in day.events(ride)[-1]["reason"]
    day.round(30)
    assert [day.ride(ride)[name] for name in ("driver", "firm")] == ["far", False]


def test_a_split_party_is_firm_in_all_its_cars_or_in_none(open_day):
    day = open_day()
    vans = [day.driver(name, 0, seats=3) for name in ("one", "two")]
    quotes = [day.quote(1, 9, party=5, split=True) for _ in range(2)]
    parts = day.call("POST", "/rides", {"quote": quotes[0]["id"], "firm": True})["parts"]
    assert sorted(part["driver"] for part in parts) == ["one", "two"]
    day.refusal("POST", "/rides", {"quote": quotes[1]["id"], "firm": True})
    day.round()
    assert [len(day.route(van)) for van in vans] == [2, 2]


def test_a_booking_ahead_that_cannot_fit_hears_so_at_once_and_is_refused_in_time(open_day):
    day = open_day()
    day.driver("van", 0, earliest=START + DAY - HOUR, latest=START + DAY + HOUR, seats=1)
    day.book(1, 9, earliest=START + DAY)
    assert day.quote(1, 9, earliest=START + DAY)["reason_code"] == "seats_taken"
    ride = day.book(1, 9, firm=False, earliest=START + DAY)
    day.round()
    assert [day.ride(ride)[name] for name in ("status", "reason_code")] == [
        "waiting",
        "seats_taken",
    ]
    day.restart()
    day.round(DAY - 901)
    assert day.story(ride) == ["requested", "unmatched"]
    day.round(1)
    assert day.story(ride) == ["requested", "unmatched", "unserved"]


def test_tomorrows_booking_is_not_tied_to_a_shift_with_no_end(open_day):
    day = open_day()
    van = day.driver("van", 0, **at(0, "destination"))
    assert day.quote(1, 5, earliest=START + 8 * HOUR)["available"]
    assert day.quote(1, 5, earliest=START + DAY)["reason_code"] == "no_driver"
    ride = day.book(1, 5, firm=False, earliest=START + DAY)
    day.round()
    assert day.stops(van) == []
    day.round(DAY - HOUR)
    assert [day.ride(ride)[name] for name in ("driver", "reason_code")] == ["van", None]


def test_a_rider_is_not_troubled_with_their_car_until_their_time_is_near(open_day):
    day = open_day(silence=300)
    shift = {"latest": START + 2 * DAY}
    day.driver("first", 0, **shift)
    ride = day.book(1, 5, earliest=START + DAY)
    assert (ride["driver"], ride["position"]) == ("first", None)
    day.round(400)  # The driver is silent.
    day.call("DELETE", "/drivers/first")
    assert [day.ride(ride)[name] for name in ("status", "delayed")] == ["waiting", False]
    second = day.driver("second", 0, **shift)
    day.round()
    assert day.story(ride) == ["requested", "matched", "reassigned"]
    assert day.events(ride)[-1]["reason_code"] is None
    day.wait(DAY - 2000)
    day.move(second, 0.5)
    now = day.ride(ride)
    assert (now["position"]["lat"], now["delayed"]) == (at(0.5)["lat"], False)
    assert window(now) == window(ride)


def test_riders_hear_when_their_time_moves_and_when_the_car_is_there(open_day):
    day = open_day()
    van = day.driver("van", 0, name="Dee", vehicle="white van")
    ride = day.book(1, 5)
    day.round(59)
    assert day.story(ride) == ["requested", "matched"]
    day.round(61)
    day.round(30)
    assert [(e["kind"], seconds(e["due"])) for e in day.events(ride)[2:]] == [("retimed", 220)]
    assert seconds(day.ride(ride)["due"]) == 220
    for km in (0.9, 0.96, 1):
        assert day.ride(ride)["arrived"] == (km == 1)
        day.move(van, km)
    seen = day.call("GET", f"/rides/{ride['id']}", by=ride)
    assert (seen["car"]["name"], seen["car"]["vehicle"]) == ("Dee", "white van")
    day.report("arrived", ride, van)
    day.report("pickup", ride, van)
    assert day.story(ride)[3:] == ["arrived", "pickup"]
    assert not day.ride(ride)["arrived"]


def test_a_flat_fare_is_warned_of_at_the_start_and_in_the_quote(open_day, caplog):
    day = open_day(tariff=Tariff(base=2, per_km=0, per_minute=0, minimum=0))
    assert "about 6.7 km" in caplog.text
    assert "--objective riders" in day.call("GET", "/page/overview")["warnings"][0]
    day.driver("van", 0)
    assert day.quote(0, 6)["available"]
    quote = day.quote(0, 7)
    assert (quote["reason_code"], "--objective riders" in quote["notes"][0]) == (
        "unprofitable",
        True,
    )


def test_swapped_coordinates_are_refused_and_a_past_time_is_said_to_mean_now(open_day):
    day = open_day()
    for end in ("origin", "destination"):
        trip = way(0, 5)
        trip[f"{end}_lat"], trip[f"{end}_lon"] = trip[f"{end}_lon"], trip[f"{end}_lat"]
        for path in ("/quotes", "/drivers"):
            assert "swapped" in day.refusal("POST", path, trip, code=422)
    assert day.quote(0, 400)["notes"] == []
    quote = day.quote(0, 5, earliest=START - HOUR)
    assert seconds(quote["earliest"]) == 0
    assert "07:00+00:00, has passed" in quote["notes"][0]


def test_a_quote_says_that_it_is_for_now_when_a_later_ride_may_be_meant(open_day):
    day = open_day()
    day.driver("van", 0, latest=START + 2 * DAY)
    for deadline in ("latest", "latest_pickup"):
        (note,) = day.quote(0, 5, **{deadline: START + DAY})["notes"]
        assert "is for now" in note
        assert day.quote(0, 5, **{deadline: START + HOUR // 2})["notes"] == []
    for start in ({"earliest": START}, {"earliest_arrival": START + DAY - HOUR}):
        assert day.quote(0, 5, latest=START + DAY, **start)["notes"] == []
    ahead, present = day.book(0, 5, earliest=START + DAY), day.book(0, 5)
    (note,) = day.quote(0, 6, replaces=ahead["id"])["notes"]
    assert "booked for 2027-01-16 08:00" in note
    assert day.quote(0, 6, replaces=ahead["id"], earliest=START + DAY)["notes"] == []
    assert day.quote(0, 6, replaces=present["id"])["notes"] == []


def test_a_large_fleets_new_times_are_all_written_by_the_end_of_a_round(open_day, monkeypatch):
    for module in (ledger, rounds):
        monkeypatch.setattr(module, "AT_ONCE", 2)
    monkeypatch.setattr(rounds, "_PAUSE_SECONDS", 0)
    day = open_day(max_wait=900, max_delay=900)
    vans = [day.driver(f"van{n}", 30 * n) for n in range(7)]
    for n in range(7):
        day.book(30 * n + 1, 30 * n + 5)
    day.round()
    for n, van in enumerate(vans):
        day.move(van, 30 * n - 0.5)
    day.round()
    assert [[seconds(stop["time"]) for stop in day.stops(van)] for van in vans] == [[150, 550]] * 7
