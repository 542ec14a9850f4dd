# ruff: noqa: F811
"""The driver's and the rider's page, in Chromium at the size of a phone."""

import json
import time
from datetime import datetime

import numpy as np
import pytest

from tests.browser import chromium  # noqa: F401
from tests.roads.towns import STREET, osm_text, spot_of
from tests.service.line import line_to
from tests.service.pages import (
    NAME,
    PHONE,
    act,
    assert_sound,
    expect,
    find,
    link_of,
    opened,
    press,
    serving,
    type_in,
)
from tests.service.server import at, wait_for


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("phones")) as server:
        yield server


def _fix(km):
    return {"latitude": at(km)["lat"], "longitude": at(km)["lon"]}


def _in_car(km):
    return PHONE | {"permissions": ["geolocation"], "geolocation": _fix(km)}


def _link(server, page, person):
    return f"{server.url}/{page}#token={person['token']}"


def test_from_a_phone_booking_through_an_offline_driver_and_a_breakdown_to_the_receipt(
    server, chromium
):
    server.driver(0, id="dee", name="Dee", vehicle="white van", wheelchairs=1)
    with opened(chromium, server, **PHONE) as desk:
        press(desk, "Book a ride")
        type_in(desk, name=NAME, phone="0761 111", destination="<i>Clinic</i>")
        type_in(desk, wheelchairs=1, note="<b id=bold>Ring</b> twice")
        desk.get_by_role("combobox", name="From").fill("3 Mill")
        expect(desk.get_by_role("option", name="3 Mill Lane")).to_be_visible()
        for key in ("ArrowDown", "Enter", "Enter"):
            desk.keyboard.press(key)
        expect(desk.locator(".offer")).to_contain_text("From 3 Mill Lane to <i>Clinic</i>")
        window = desk.locator(".offer b").inner_text().partition(", ")[2]
        press(desk, "Book it")
        expect(desk.locator("#story h2")).to_have_text(f"{NAME}matched")
        riders_link = link_of(desk, "Rider's link")
        find(desk, "dee")
        drivers_link = link_of(desk, "Driver's link")
    (ride,) = server.call("GET", "/v1/rides?q=0761")["rides"]

    with opened(chromium, server, riders_link, **PHONE) as rider:
        expect(rider.locator("#progress")).to_contain_text("Your car is coming")
        expect(rider.locator("#progress time")).to_have_text(window)
        expect(rider.locator("main")).to_contain_text("white van")
        assert_sound(rider)

        with (
            line_to(server) as line,
            opened(
                chromium, line, drivers_link.replace(server.url, line.url), **_in_car(0.3)
            ) as dee,
        ):
            stop = dee.get_by_role("region", name="Next stop")
            for text in (NAME, "3 Mill Lane", "1 wheelchair", "<b id=bold>Ring</b> twice"):
                expect(stop).to_contain_text(text)
            way = stop.get_by_role("link", name="Navigate").get_attribute("href")
            assert way.startswith(f"geo:{at(0.3)['lat']},-74")
            assert_sound(dee)
            expect(rider.locator("#progress")).to_contain_text("Your car is here")

            dee.wait_for_function("() => navigator.serviceWorker.ready")
            line.is_cut = True
            press(dee, "Picked up")
            pressed = time.time()
            dee.reload()
            expect(stop).to_contain_text(f"Drop off {NAME}")
            expect(dee.locator("#state")).to_contain_text("1 report is kept")
            time.sleep(max(pressed + 3 - time.time(), 0))
            assert server.ride(ride)["status"] == "matched"
            dee.context.set_geolocation(_fix(1.5))
            line.is_cut = False
            boarded = server.until(ride, "riding")["legs"][0]["pickup"]
            assert datetime.fromisoformat(boarded).timestamp() <= pressed
            wait_for(lambda: server.ride(ride)["position"]["lat"] == at(1.5)["lat"])

            act(dee, "Breakdown", "Report the breakdown")
            expect(stop).to_contain_text("Your shift has ended")
            expect(rider.locator("#progress")).to_contain_text("Finding you another car")

        spare = server.driver(1.5, name="Eve", wheelchairs=1)
        with opened(chromium, server, _link(server, "driver", spare), **_in_car(1.5)) as eve:
            press(eve, "Picked up")
            press(eve, "Dropped off")
            act(eve, "End shift", "End the shift")
            wait_for(lambda: server.call("GET", "/v1/drivers?q=Eve&status=off_duty")["drivers"])

        expect(rider.locator("#progress")).to_contain_text("You have arrived")
        receipt = server.call("GET", f"/v1/rides/{ride['id']}/receipt")
        expect(rider.locator("main")).to_contain_text(f"You pay{receipt['fare']:.2f}")
    assert [leg["driver"] for leg in receipt["legs"]] == ["dee", spare["id"]]
    assert 0 < receipt["fare"] <= ride["quote"]


def test_a_refused_report_is_explained_a_rider_cancels_and_a_revoked_link_shows_nothing(
    server, chromium
):
    driver, ride = server.driver(100), server.book(101, 105, name="Bo")
    crowd = server.book(101, 105, party=9, latest_pickup=time.time() + 3)
    server.until(ride, "matched")
    with opened(chromium, server, _link(server, "driver", driver), **PHONE) as phone:
        expect(phone.locator("#tracking")).to_contain_text("allow this page to use your location")
        act(phone, "No-show", "Report the no-show")
        expect(phone.get_by_role("alert")).to_contain_text("No-show of Bo was not accepted")
        expect(phone.locator("#next")).to_contain_text("Pick up Bo")
        press(phone, "Dismiss")
        expect(phone.get_by_role("alert")).to_have_count(0)

        server.call("DELETE", f"/v1/drivers/{driver['id']}/token")
        expect(phone.locator("#state")).to_contain_text("This link does not work")
        assert "Bo" not in phone.locator("main").inner_text()
        assert phone.evaluate("localStorage.getItem('jitney.shift')") == "null"

        phone.goto(_link(server, "ride", ride))
        act(phone, "Cancel this ride", "Cancel the ride")
        expect(phone.locator("#progress")).to_contain_text("This ride is cancelled")
        expect(phone.locator("#progress")).to_be_focused()

        assert "split" in server.until(crowd, "unserved")["reason"]
        phone.goto(_link(server, "ride", crowd))
        expect(phone.locator("#progress")).to_contain_text("has room for your party")
        assert "split" not in phone.locator("main").inner_text()
    assert server.ride(ride)["status"] == "cancelled"


def test_an_address_keeps_its_number_and_every_page_names_the_meeting_points(
    start, chromium, tmp_path
):
    nodes = {k + 1: (0, 100 * k) for k in range(31)}
    ways = [(range(1, 17), STREET | {"name": "Elm Road"}), (range(16, 32), STREET)]
    house = {"addr:street": "Elm Road", "addr:housenumber": "2"}
    (tmp_path / "town.osm").write_text(osm_text(nodes, ways, {1: house}))
    stops = {"<i>Inn</i>": 900, "Mill": 2900}
    rows = ["{},{},{}\n".format(name, *spot_of(0, east)) for name, east in stops.items()]
    (tmp_path / "stops.csv").write_text("name,lat,lon\n" + "".join(rows))
    flags = ("--roads", "town.osm", "--meeting-points", "stops.csv", "--max-walk", "5m")
    server = start(*flags, "--objective", "riders").ready()
    driver = server.call("POST", "/v1/drivers", {"origin": "2 Elm Road"})

    with opened(chromium, server) as desk:
        press(desk, "Book a ride")
        end = "{}, {}".format(*spot_of(0, 3000))
        type_in(desk, name="Ann", origin="77 Elm Road", destination=end)
        press(desk, "Find a time")
        expect(desk.locator(".offer")).to_contain_text("Elm Road (only the street was found)")
        press(desk, "Book it")
        for text in ("From77 Elm Road", "Meeting point<i>Inn</i>", "Set out by", "Gets out atMill"):
            expect(desk.locator("#story")).to_contain_text(text)
        link = link_of(desk, "Rider's link")
        press(desk, "Ride home")
        expect(desk.get_by_role("combobox", name="To")).to_have_value("77 Elm Road")

    with opened(chromium, server, link, **PHONE) as phone:
        for text in ("From77 Elm Road", "Meeting point<i>Inn</i>", "Set out by", "get out atMill"):
            expect(phone.locator("main")).to_contain_text(text)
        way = phone.get_by_role("link", name="Show the way").first.get_attribute("href")
        assert float(way.rpartition(",")[2]) == pytest.approx(spot_of(0, 900)[1], abs=1e-5)
        assert_sound(phone)
        phone.goto(_link(server, "driver", driver))
        for text in ("<i>Inn</i>", "A meeting point"):
            expect(phone.locator("#next")).to_contain_text(text)


def test_a_riders_map_has_the_streets_near_both_ends_of_the_ride():
    from jitney.roads.base import Paths
    from jitney.service.nearby_streets import nearby_streets
    from jitney.service.overview import street_lines

    lat = np.repeat(np.arange(10_000) / 1000, 2)
    paths = Paths(starts=np.arange(0, 20_001, 2), lat=lat, lon=np.tile([5.0, 5.001], 10_000))
    lines = json.loads(nearby_streets(street_lines(paths), [(2.0005, 5), (8.0005, 5)]))
    assert sorted(line[0] for line in lines) == [
        k / 1000 for k in (*range(1251, 2751), *range(7251, 8751))
    ]
    assert nearby_streets(street_lines(None), [(2, 5)]) == b"[]"
