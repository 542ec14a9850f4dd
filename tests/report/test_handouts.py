"""The drivers' sheets and the workbook, and a shuttle's rules in the report."""

import re
import zipfile
from datetime import datetime

import polars as pl
import pytest

import jitney
from jitney.api import result
from jitney.api.result import SHEETS, WORKBOOK, write_folder
from jitney.checker.review import review
from jitney.files.plans import read_plan
from jitney.model.settings import Settings
from jitney.simulation.loading import load_inputs
from tests.browser import chromium, page  # noqa: F401
from tests.road import LON, ROAD, driver, lat, rider

TEXTS = ["=1+1", "{=SUM(A1)}", "<r><t>x</t></r>", "http://example.org", "<img src=x onerror=f()>"]


def trip(id, start, end, earliest, **more):
    ends = {"origin_lat": lat(start), "origin_lon": LON}
    ends |= {"destination_lat": lat(end), "destination_lon": LON}
    return {"id": id, **ends, "earliest": f"2026-03-{earliest}", **more}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One van on two days, the second of which runs past midnight."""
    window = {"earliest_arrival": "2026-03-02 08:15", "latest": "2026-03-02 08:30"}
    riders = [
        trip(
            "Zoë", 1, 4, "02 08:00", wheelchairs=1, phone="0049 30", Driver="asks for Jo", **window
        ),
        trip("home", 4, 1, "02 13:00", return_of="Zoë", latest_pickup="2026-03-02 13:20"),
        *(trip(f"00{k}", 1, 2, f"03 23:{38 + 5 * k}", note=text) for k, text in enumerate(TEXTS)),
        trip("night", 1, 2, "04 00:30", **{"Dropoff address": "Rue Émile 3"}),
    ]
    van = {"fleet": "yes", "wheelchairs": 1, "plate": "B-ÄÖ 1"}
    lunch = {"break_time": "30m", "break_earliest": "2026-03-02 11:00"}
    lunch |= {"break_latest": "2026-03-02 12:00", "fixed_cost": 80}
    drivers = [
        trip("<van>", 0, 0, "02 07:00", latest="2026-03-02 17:00", **van, **lunch),
        trip("<van>", 0, 0, "03 22:00", latest="2026-03-04 06:00", **van),
    ]
    plan = [{"driver": "<van>", "rider": r["id"], "action": None} for r in riders for _ in "ab"]
    plan.insert(2, {"driver": "<van>", "rider": None, "action": "break"})
    settings = Settings(**ROAD, timezone="Europe/Berlin")
    inputs = load_inputs(riders, drivers, settings, live=False)
    faults, run, _ = review(
        inputs, read_plan(plan, inputs.riders, inputs.drivers, settings, inputs.zone)
    )
    assert faults == []
    write_folder(run, folder := tmp_path_factory.mktemp("out"))
    return folder


def test_the_workbook_holds_text_as_text_and_times_on_the_local_clock(folder):
    sheets = pl.read_excel(folder / WORKBOOK, sheet_id=0)
    assert list(sheets) == ["Stops", "Riders", "Drivers", "Summary"]
    first = sheets["Stops"].select("rider", "time", "phone", "Driver (input)").row(0)
    assert first == ("Zoë", datetime(2026, 3, 2, 8, 10), "0049 30", "asks for Jo")
    assert sheets["Riders"].select("id", "note").drop_nulls().rows() == [
        (f"00{k}", text) for k, text in enumerate(TEXTS)
    ]
    assert sheets["Drivers"]["plate"].to_list() == ["B-ÄÖ 1"] * 2
    with zipfile.ZipFile(folder / WORKBOOK) as book:
        parts = [book.read(name).decode() for name in book.namelist() if "worksheets/s" in name]
    assert not re.search("<f[ >]|<hyperlink", "".join(parts))


def test_each_day_of_a_driver_prints_on_a_page_of_its_own(folder, page):  # noqa: F811
    page.goto((folder / SHEETS).as_uri())
    monday, tuesday = (" ".join(text.split()) for text in page.locator("section").all_inner_texts())
    for words in ("<van> Monday 2 March 2026", "B-ÄÖ 1", "08:10 Pick up Zoë 1 wheelchair"):
        assert words in monday
    for words in ("phone 0049 30", "08:15\N{EN DASH}08:30", "11:00 Break 30 min", "Depot"):
        assert words in monday
    for words in ("Tuesday 3 March", "00:30 Pick up night", *TEXTS):
        assert words in tuesday
    assert tuesday.count("Rue Émile 3") == 1
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 2


def test_the_report_shows_windows_wheelchairs_breaks_and_shifts(folder, page):  # noqa: F811
    def card(name):
        page.fill("#search", name)
        page.press("#search", "Enter")
        return " ".join(page.inner_text("#found").split())

    page.goto((folder / "report.html").as_uri())
    assert "Arrival window 08:15 to 08:30 Wheelchairs 1 Ride home home" in card("Zoë")
    assert "Pickup window 13:00 to 13:20" in card("home")
    van = card("<van>")
    for words in ("Shift 07:00 to 17:00", "11:00:00 Takes a break", "Zoë, 1 wheelchair"):
        assert words in van
    page.click("#found >> text=3 Mar 22:00")
    assert "Picks up night" in page.inner_text("#found")
    assert "Fixed cost of the cars used 80.00" in " ".join(page.inner_text("main").split())


def test_a_large_run_writes_them_only_if_asked_and_leaves_no_old_ones(tmp_path, monkeypatch):
    def written(**options):
        jitney.match([rider("ann", 1, 4)], [driver("car", 0)], out=tmp_path, **ROAD, **options)
        return [(tmp_path / name).exists() for name in (SHEETS, WORKBOOK)]

    assert written() == [True, True]
    assert written(handouts=False) == [False, False]
    monkeypatch.setattr(result, "MOST_HANDED_OUT", 0)
    assert written(handouts=True) == [True, True]
    assert written() == [False, False]


def test_places_that_were_given_by_name_are_handed_out_by_name(tmp_path):
    places = pl.DataFrame({"id": ["Garage", "Elm <St>", "Clinique"], "lat": map(lat, (0, 1, 4))})
    places.with_columns(lon=LON).write_csv(tmp_path / "places.csv")
    ann = {"origin": "Elm <St>", "destination": "Clinique", "earliest": "08:00"}
    van = {"origin": "Garage", "destination": "Garage"}
    jitney.match([ann], [van], places=tmp_path / "places.csv", out=tmp_path / "out", **ROAD)
    stops = pl.read_excel(tmp_path / "out" / WORKBOOK)
    assert stops["place"].to_list() == ["Elm <St>", "Clinique", "Garage"]
    sheet = (tmp_path / "out" / SHEETS).read_text(encoding="utf-8")
    names = re.findall("<b>(Day 1|Garage|Elm &lt;St&gt;|Clinique)</b>", sheet)
    assert names == ["Day 1", "Garage", "Elm &lt;St&gt;", "Clinique", "Garage"]
    assert sheet.count("Clinique") == 1
