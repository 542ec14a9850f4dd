# ruff: noqa: F811
"""What a dispatcher does in the console, in Chromium and by keyboard."""

import sqlite3
import zipfile
from contextlib import closing
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.browser import chromium  # noqa: F401
from tests.service.pages import NAME, act, expect, find, link_of, opened, press, serving, type_in
from tests.service.server import at, bearer

DAY = datetime.now(ZoneInfo("Asia/Kolkata")).date() + timedelta(days=3)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("console")) as server:
        yield server


def _book(desk, opener, submit, **fields):
    press(desk, opener)
    type_in(desk, **fields)
    press(desk, "Find a time")
    expect(desk.locator(".offer b")).to_be_visible()
    offer = desk.locator(".offer").inner_text()
    press(desk, submit)
    expect(desk.locator("dialog")).to_have_count(0)
    return offer


def test_a_day_ahead_is_rostered_booked_changed_moved_and_cancelled(server, chromium):
    def rides():
        return server.call("GET", "/v1/rides?q=Ann")["rides"]

    with opened(chromium, server) as desk:
        story = desk.locator("#story")
        press(desk, "Roster")
        shift = {"origin": "Depot", "date": DAY, "start": "07:00", "end": "15:00", "returns": True}
        act(desk, "Add shifts ahead", "Add to the roster", id="pat", **shift)
        weekly = {f"{DAY:%a}": True, "until": DAY + timedelta(days=8)}
        act(desk, "Add shifts ahead", "Add to the roster", id="lee", **shift, **weekly)
        expect(desk.locator("#roster tbody tr")).to_have_count(3)
        expect(desk.locator("#roster tbody tr").first).to_contain_text("07:00 to 15:00")

        trip = {"origin": "3 Mill Lane", "destination": "18 Elm Road", "when": "earliest"}
        offer = _book(desk, "Book a ride", "Book it", name=NAME, **trip, date=DAY, time="09:00")
        assert f"Pickup {DAY:%a} {DAY.day} {DAY:%b}" in offer
        expect(story).to_contain_text("Pickup promised09:00")
        _book(desk, "Change trip", "Change it", when="latest", time="10:30", party=2)
        expect(story).to_contain_text("2 people")
        act(desk, "Edit details", "Save", phone="0761 222")
        (ride,) = rides()
        assert ride["latest"] == f"{DAY}T10:30:00+05:30"
        assert f"{DAY}T10:00" <= ride["legs"][0]["dropoff"] <= ride["latest"]
        assert (ride["name"], ride["phone"], ride["origin"]) == (NAME, "0761 222", "3 Mill Lane")

        other = f"{'lee' if ride['driver'].startswith('pat') else 'pat'}.{DAY:%Y%m%d}-0700"
        act(desk, "Move or pin", "Pin to this driver", driver=other)
        assert (rides()[0]["driver"], rides()[0]["pinned_to"]) == (other, other[:3])
        press(desk, "Unpin")
        expect(story).not_to_contain_text("Pinned to")

        assert "No car can take" in _book(
            desk, "Ride home", "Put on the waiting list", time="22:00"
        )
        expect(story).to_contain_text("Ride home of")
        assert (rides()[1]["return_of"], rides()[1]["origin"]) == (ride["id"], "18 Elm Road")

        press(desk, "← Back to the list")
        press(desk, "Ahead")
        expect(desk.locator("#rides button").first).to_contain_text(f"{DAY.day} {DAY:%b}")
        press(desk, "Bookings")
        desk.locator("#bookings").get_by_label("Day").fill(str(DAY))
        expect(desk.locator("#bookings tbody tr")).to_have_count(2)
        press(desk, NAME)
        act(desk, "Cancel ride", "Cancel the ride")
        assert [ride["status"] for ride in rides()] == ["cancelled"] * 2
        act(desk, "Undo cancellation", "Undo it")
        server.until(ride, "matched")

        press(desk, "Roster")
        desk.locator("#roster tbody tr").last.get_by_role("button").press("Enter")
        act(desk, "End shift", "End the shift")
        expect(desk.locator("#roster tbody tr")).to_have_count(2)


def test_a_ride_is_reported_undone_ended_early_repriced_exported_and_erased(server, chromium):
    with opened(chromium, server) as desk:
        story = desk.locator("#story")
        press(desk, "Roster")
        act(
            desk,
            "Start a shift now",
            "Start the shift",
            id="kim",
            origin="{lat}, {lon}".format(**at(100)),
        )
        ride = server.book(100, 110, name="Bo Berg", id="c17")
        server.until(ride, "matched")
        find(desk, "Bo Berg")
        act(desk, "No-show", "Report the no-show")
        act(desk, "Undo no-show", "Undo it")
        act(desk, "Picked up", "Report the pickup")
        act(desk, "Dropped off", "Report the dropoff")
        act(desk, "Undo dropoff", "Undo it")
        assert server.ride(ride)["status"] == "riding"
        server.call("PUT", "/v1/drivers/kim/position", at(104))
        act(desk, "End early", "End the ride")
        assert 0 < server.until(ride, "served")["fare"] < ride["quote"]
        act(desk, "Correct fare", "Save", fare="1.50", reason=NAME)
        expect(story).to_contain_text(f"The rider pays1.50Corrected{NAME}")

        old = link_of(desk, "Rider's link")
        press(desk, "Rider's link")
        type_in(desk)
        press(desk, "Revoke and replace")
        press(desk, "Replace it")
        expect(desk.get_by_label("Link", exact=True)).not_to_have_value(old)
        press(desk, "Close")
        assert server.http.get("/v1/me", headers=bearer(old.partition("=")[2])).status_code == 401

        press(desk, "Office")
        desk.locator("#export").get_by_label("Day").fill(ride["earliest"][:10])
        with desk.expect_download(timeout=120_000) as download:
            press(desk, "Download")
        with zipfile.ZipFile(download.value.path()) as export:
            (name,) = [name for name in export.namelist() if name.endswith("riders.csv")]
            assert ride["id"] in export.read(name).decode()

        with closing(sqlite3.connect(server.folder / "jitney.db")) as backup:
            backup.executescript("BEGIN; SELECT count(*) FROM rides;")
            press(desk, "Erase person")
            press(desk, "Erase for good")
            expect(desk.get_by_role("dialog")).to_contain_text("backup")
        press(desk, "Close")
        expect(story).not_to_contain_text("Bo Berg")
        assert server.ride(ride)["name"] is None


def test_a_dispatcher_with_their_own_key_is_logged_and_locked_out_once_it_is_revoked(
    server, chromium
):
    server.driver(200, id="max")
    with opened(chromium, server) as office:
        press(office, "Office")
        press(office, "Add a key")
        type_in(office, name="<i>Sam</i>")
        press(office, "Make the key")
        key = office.get_by_label("Key", exact=True).input_value()
        press(office, "Close")

        with opened(chromium, server, f"{server.url}/#key={key}") as desk:
            press(desk, "Book a ride")
            type_in(desk, name="Cy", origin="Nowhere", destination="Depot")
            press(desk, "Find a time")
            expect(desk.get_by_role("alert")).to_contain_text("'Nowhere'")
            expect(desk.get_by_label("Name", exact=True)).to_have_value("Cy")
            press(desk, "Close")
            expect(desk.get_by_role("button", name="Book a ride")).to_be_focused()
            expect(desk.get_by_role("button", name="Office")).to_be_hidden()

            find(desk, "max")
            act(desk, "Breakdown", "Report the breakdown")
            assert server.call("GET", "/v1/drivers/max")["status"] == "off_duty"
            press(desk, "Log")
            latest = desk.locator("#log tbody tr").first
            for text in ("<i>Sam</i>", "breakdown", "max"):
                expect(latest).to_contain_text(text)

            act(office, "Revoke <i>Sam</i>", "Revoke the key")
            expect(desk.get_by_role("heading", name="Sign in")).to_be_visible()
            assert "max" not in desk.locator("body").text_content()


@pytest.mark.parametrize("width", [320, 950])
def test_no_table_scrolls_sideways_on_a_narrow_screen(server, chromium, width):
    name, km = "Wolfeschlegelsteinhausenbergerdorff-Featherstonehaugh", width
    server.driver(km, id=f"narrow{width}", name=name, vehicle="White van with a ramp")
    server.until(server.book(km, km + 5, name=name), "matched")
    with opened(chromium, server, viewport={"width": width, "height": 740}) as desk:
        for view in ("Bookings", "Roster", "Log", "Office"):
            press(desk, view)
            sheet = desk.locator(f"#{view.lower()}")
            expect(sheet.get_by_role("cell").first).to_be_visible()
            assert sheet.evaluate("sheet => sheet.scrollWidth - sheet.clientWidth") == 0, view
