from zoneinfo import ZoneInfo

import pytest
import xlsxwriter

from jitney import InputError
from jitney.files.places import NO_NAMES
from jitney.files.traffic import read_traffic, weekdays
from jitney.files.trips import read_trips
from jitney.model.settings import Settings
from jitney.simulation.loading import load_conditions, load_inputs
from tests.files.samples import save, trips

MONDAY = 1_772_409_600


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "traffic.csv").write_text(text.replace(" / ", "\n") + "\n")
        return tmp_path / "traffic.csv"

    return write


@pytest.mark.parametrize(
    ("text", "by_hour"),
    [
        ("time,factor / 22:00,0.5 / 07:00,2", {0: 0.5, 7: 2, 23: 0.5, 150: 0.5, 151: 2}),
        ("Hour;Factor / 7;1,5 / 7;1,5 / 9;1,250", {8: 1.5, 9: 1.25}),
        ("time,factor / 7 AM,2 / 24:00,1.5 / 00:00,1.5", {0: 1.5, 7: 2, 24: 1.5}),
        ("time,factor,days / 06:00,2,mon-fri / 22:00,3,Mon-Fri", {1: 1, 25: 3, 119: 3, 120: 1}),
        ("time,factor,days / 00:00,1.5, / 08:00,2,weekends", {8: 1.5, 128: 2, 144: 1.5}),
        ("time,factor,days / 7,2, / 7,1.5,sat / 9,1,", {103: 2, 127: 1.5, 129: 1, 151: 2}),
        ("time,until,factor,days / 7,10,2, / 8,9,3,mon", {7: 2, 8: 3, 9: 2, 10: 1, 32: 2}),
        ("time,until,factor,days / 7,,2, / 9,,1.5, / 6,10,3,mon", {5: 1.5, 7: 3, 9: 3, 10: 1.5}),
        ("time,factor / 7,125% / 8,+50 % / 9,-25%", {7: 1.25, 8: 1.5, 9: 0.75}),
        ("time,factor (%) / 7,125 / 8,+50", {7: 1.25, 8: 1.5}),
        ("time,factor (+%) / 7,25 / 8,0", {7: 1.25, 8: 1}),
        ("from,to,factor / 07:00,08:59,2 / 23:00,01:00,3", {0: 3, 1: 1, 8.99: 2, 9: 1}),
    ],
)
def test_a_table_is_read_as_meant(table, text, by_hour):
    traffic = load_conditions(Settings(traffic=table(text)), None).traffic
    for hour, factor in by_hour.items():
        leaves = MONDAY + round(hour * 3600)
        assert traffic.arrivals(leaves, 4) - leaves == 4 * factor, hour


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,factor / 07:00,2 / 09:00,0", "line 3: factor is '0'"),
        ("time,factor / 07:00, / 09:00,1", "line 2: factor is empty"),
        ("time,factor / 07:00,nan", "line 2: factor is 'nan'"),
        ("time,factor / 07:00,20%", "line 2: factor is '20%'; for a fifth longer"),
        ("time,factor (%) / 07:00,40", "line 2: .* is '40'; for a fifth longer"),
        ("time,factor / 25:00,2", "line 2: time is '25:00'"),
        ("time,factor / 7.50,2", "line 2: time is '7.50'"),
        ("time,factor / 2026-03-02 07:00,2", "line 2: time is"),
        ("time,factor,days / 07:00,2,1-5", "line 2: days is '1-5'"),
        ("time,factor,days / 07:00,2,mon-fri / 07:00,3,fri", "line 3: .* Friday .* line 2"),
        ("time,until,factor / 07:00,10:00,2 / 09:00,11:00,3", "line 3: .*09:00 .* line 2"),
        ("time,speed / 07:00,2", "no column for factor"),
        ("time,factor", "no rows"),
    ],
)
def test_a_bad_table_is_refused_by_line(table, text, message):
    with pytest.raises(InputError, match=message):
        read_traffic(table(text))


def test_a_gap_is_noted(table):
    [note] = read_traffic(table("time,factor,days / 00:00,2,weekdays")).notes
    assert note.endswith("from 00:00 on Saturday to 00:00 on Monday.")
    [note] = read_traffic(table("time,until,factor / 7,9,2 / 10,12,1.2")).notes
    assert note.endswith("holds: from 09:00 to 10:00, from 12:00 to 07:00.")


def test_days_are_read_as_people_write_them():
    assert weekdays("Fri to Mon") == {4, 5, 6, 0}
    assert weekdays("Tues, Thursdays and Sa") == {1, 3, 5}
    assert weekdays("every day") == weekdays("") == set(range(7))


def test_an_option_beats_the_folder(table, tmp_path):
    table("time,factor / 00:00,1 / 09:00,2")
    (tmp_path / "calibration.json").write_text('{"spread": 0.3}')
    traffic, spread, _ = load_conditions(Settings(roads=tmp_path), ZoneInfo("Asia/Tokyo"))
    assert (traffic.arrivals(MONDAY, 10) - MONDAY, spread) == (20, 0.3)
    (tmp_path / "other.csv").write_text("time,factor\n00:00,1\n")
    settings = Settings(roads=tmp_path, traffic=tmp_path / "other.csv", spread=0)
    traffic, spread, _ = load_conditions(settings, None)
    assert traffic.free and spread == 0
    assert "without a spread" in load_conditions(Settings(on_time="90%"), None).notes[0]


def test_traffic_that_was_learnt_on_other_clocks_is_noted(table, tmp_path):
    table("time,factor / 00:00,2")
    (tmp_path / "calibration.json").write_text('{"timezone": "Europe/Paris"}')
    settings = Settings(roads=tmp_path)
    assert not load_conditions(settings, ZoneInfo("Europe/Berlin")).notes
    assert "clocks of Europe/Paris" in load_conditions(settings, ZoneInfo("UTC")).notes[0]


@pytest.mark.parametrize("text", ["{", "[]", '{"spread": -1}', '{"roads": "../map.osm"}'])
def test_a_damaged_calibration_is_refused(tmp_path, text):
    (tmp_path / "calibration.json").write_text(text)
    with pytest.raises(InputError, match=r"calibration\.json cannot be used"):
        load_conditions(Settings(roads=tmp_path), None)


@pytest.mark.parametrize(
    ("style", "cell", "factor"),
    [
        ("+0%", 0.8, 1.8),
        ("+0%;-0%", -0.2, 0.8),
        ("0%", 1.8, 1.8),
        ('0"%"', 150, 1.5),
        ("0.0", 0.8, 0.8),
    ],
)
def test_a_workbooks_percentage_is_read_as_it_shows(tmp_path, style, cell, factor):
    with xlsxwriter.Workbook(tmp_path / "traffic.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", "factor"])
        sheet.write(1, 0, "07:00")
        sheet.write(1, 1, cell, book.add_format({"num_format": style}))
    assert read_traffic(tmp_path / "traffic.xlsx").factors[0] == pytest.approx(factor)


@pytest.mark.parametrize(("cell", "noted"), [("40", True), ("80%", True), ("0.8", False)])
def test_an_unlikely_factor_is_noted(table, cell, noted):
    notes = read_traffic(table(f"time,factor / 07:00,{cell}")).notes
    assert any("unlikely" in note for note in notes) == noted


@pytest.mark.parametrize(("cell", "unit"), [("08:00", None), ("480", "minutes")])
def test_traffic_that_differs_by_day_needs_a_date(tmp_path, table, cell, unit):
    path = table("time,factor,days / 07:00,2,mon-fri")
    settings = Settings(traffic=path, fleet=1, time_unit=unit)
    riders = save(tmp_path, trips("earliest", cell))
    with pytest.raises(InputError, match=r"no date.*column called date"):
        load_inputs(riders, None, settings, live=False)
    with pytest.raises(InputError, match="no date"):
        read_trips(riders, settings, NO_NAMES)
    read_trips(
        save(tmp_path, trips("earliest,date", f"{cell},2000-01-01"), "b"), settings, NO_NAMES
    )
    table("time,factor / 07:00,2 / 09:00,1")
    read_trips(riders, settings, NO_NAMES)
