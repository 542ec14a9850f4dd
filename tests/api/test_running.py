"""`match`, `replay` and `Result`, as a program uses them."""

import json
import re
from dataclasses import asdict, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import polars as pl
import pytest

import jitney
from jitney.api.result import FOLDER
from jitney.results.output import TABLES
from jitney.simulation.town import make_town
from tests.road import ROAD, at, driver, lat, rider

both_jobs = pytest.mark.parametrize("job", [jitney.match, jitney.replay])
RIDERS = [rider("ann", 1, 4), rider("bob", 2, 5)]
CAB = [driver("cab", 0)]


def table(people):
    frame = pl.DataFrame([asdict(person) for person in people])
    return frame.select(pl.col("^(id|requested|origin.*|destination.*)$"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@both_jobs
def test_two_riders_on_one_road_share_a_car(job):
    result = job(RIDERS, CAB, **ROAD)
    assert result.stops.select("action", "rider", "time").rows() == [
        ("pickup", "ann", at(100)),
        ("pickup", "bob", at(200)),
        ("dropoff", "ann", at(400)),
        ("dropoff", "bob", at(500)),
    ]
    assert result.riders["fare"].to_list() == [7.6, 7.6]
    assert str(result).startswith("Served    2 of 2 riders (100.0%)")


def test_paths_frames_and_lists_give_the_same_plan(tmp_path):
    frame = table(RIDERS)
    frame.write_csv(tmp_path / "riders.csv")
    pandas = pytest.importorskip("pandas").DataFrame(frame.to_dict(as_series=False))
    sources = [RIDERS, frame, pandas, tmp_path / "riders.csv", str(tmp_path / "riders.csv")]
    first, *others = (jitney.match(source, CAB, **ROAD).stops for source in sources)
    assert len(first) == 4
    assert all(first.equals(other) for other in others)


def test_times_keep_the_zone_of_the_input(tmp_path):
    riders = [replace(RIDERS[0], requested="2026-03-02T08:00:00+05:30")]
    result = jitney.match(riders, CAB, out=tmp_path, **ROAD)
    assert result.riders["pickup"][0] == datetime(2026, 3, 2, 2, 31, 40, tzinfo=UTC)
    assert "08:01:40+05:30" in (tmp_path / "stops.csv").read_text()


@both_jobs
def test_a_bad_row_is_reported_and_the_rest_are_matched(job):
    riders = [rider("here", 1, 1), *RIDERS, rider("ann", 2, 3)]
    drivers = [driver("slow", 0, 9, latest=10), *CAB]
    result = job(riders, drivers, **ROAD)
    assert result.riders["status"].to_list() == ["invalid", "served", "served", "invalid"]
    assert result.drivers["status"].to_list() == ["invalid", "used"]
    assert "their own trip takes 15 min" in result.drivers["reason"][0]


@both_jobs
@pytest.mark.parametrize("drivers", [{"drivers": CAB}, {"fleet": 3}])
def test_a_run_with_no_usable_rider_still_accounts_for_each_row(job, drivers, tmp_path):
    result = job([rider("here", 1, 1)], **drivers, out=tmp_path)
    assert (result.summary["invalid"], result.summary["served_share"]) == (1, None)
    assert json.loads((tmp_path / "routes.geojson").read_text())["features"] == []
    assert "0 of 0 riders" in str(result)


@both_jobs
def test_with_no_usable_driver_every_rider_is_told_so(job, tmp_path):
    result = job(RIDERS, [driver("slow", 0, 9, earliest=0, latest=10)], out=tmp_path)
    assert result.summary["reasons"] == {"no_driver": 2}


def test_a_fleet_starts_at_the_first_usable_requests_and_can_be_reused(tmp_path):
    riders = [rider("late", 7, 9, requested=60), rider("here", 3, 3), rider("early", 1, 4)]
    result = jitney.replay(riders, fleet=3, seats=2, out=tmp_path, **ROAD)
    assert result.drivers.select("id", "origin_lat", "seats").rows() == [
        ("car1", lat(1), 2),
        ("car2", lat(7), 2),
        ("car3", lat(1), 2),
    ]
    assert jitney.replay(riders, tmp_path / "drivers.csv", **ROAD).stops.equals(result.stops)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "there are no drivers"),
        ({"drivers": CAB, "fleet": 2}, "give only one"),
        ({"fleet": 2, "max_wiat": 9}, "did you mean 'max_wait'"),
    ],
)
def test_a_call_that_makes_no_sense_is_refused(arguments, message):
    with pytest.raises(jitney.InputError, match=message):
        jitney.match(RIDERS, **arguments)


def test_keywords_override_a_config_file(tmp_path):
    config = tmp_path / "rules.toml"
    config.write_text("speed = 36\ncircuity = 1\nmax_wait = 10\n[tariff]\nminimum = 20")
    result = jitney.match(RIDERS, CAB, config=config, max_wait=timedelta(seconds=150))
    assert result.riders["fare"].to_list() == [20, 0]


@both_jobs
def test_on_round_sees_the_assignment_problem(job):
    rounds = []
    job(RIDERS, CAB, on_round=rounds.append, **ROAD)
    assert (rounds[0].time, set(rounds[0].riders)) == (at(0), {"ann", "bob"})


@both_jobs
def test_scarce_seats_raise_the_quote_up_to_the_cap(job):
    crowd = [rider(f"r{k}", 1, 4) for k in range(12)]
    quotes = [
        job(crowd, [driver("cab", 0, seats=seats)], tariff={"surge_cap": 2}, **ROAD).riders["quote"]
        for seats in (12, 8, 1)
    ]
    assert [quote.max() for quote in quotes] == [7.6, 11.4, 15.2]


@both_jobs
def test_the_same_run_writes_the_same_bytes(job, tmp_path):
    town = make_town(riders=60, carpools=15)
    job(town.riders, town.drivers, out=tmp_path / "a", max_transfers=1, threads=1)
    job(town.riders, town.drivers, max_transfers=1).write(tmp_path / "b")
    first, second = contents(tmp_path / "a"), contents(tmp_path / "b")
    assert set(first) == set(FOLDER)
    timed = {"rounds.csv", "summary.json", "report.html"}
    assert {name for name in first if first[name] != second[name]} <= timed


def test_no_input_is_overwritten(tmp_path):
    table(RIDERS).write_csv(tmp_path / "riders.csv")
    before = contents(tmp_path)
    with pytest.raises(jitney.InputError, match=r"riders\.csv"):
        jitney.match(tmp_path / "riders.csv", CAB, out=tmp_path)
    with pytest.raises(jitney.InputError, match=r"riders\.csv"):
        jitney.match(tmp_path / "riders.csv", CAB).write(tmp_path)
    assert contents(tmp_path) == before


def test_a_run_that_fails_leaves_the_last_results_as_they_were(tmp_path):
    jitney.match(RIDERS, CAB, out=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ZeroDivisionError):
        jitney.match(RIDERS[:1], CAB, out=tmp_path, on_round=lambda _: 1 / 0)
    assert contents(tmp_path) == before


def test_names_stay_text_in_files_and_notebooks(tmp_path):
    name = '=1+"<b>é",\n'
    result = jitney.match([rider(name + "r", 1, 4)], [driver(name + "d", 0)], out=tmp_path)
    assert not pl.read_csv(tmp_path / "settlement.csv")["driver"][0].startswith("=")
    (feature,) = json.loads((tmp_path / "routes.geojson").read_bytes())["features"]
    assert feature["properties"]["driver"] == name + "d"
    assert "<b>é" not in result._repr_html_()


def test_the_manual_names_every_column_and_figure():
    docs = Path(__file__).parents[2] / "docs"
    pages = "".join(
        (docs / page).read_text(encoding="utf-8") for page in ("outputs.md", "money.md")
    )
    result = jitney.match(RIDERS, CAB)
    columns = {column for name in TABLES for column in getattr(result, name).columns}
    assert {*columns, *result.summary} <= set(re.findall(r"`(\w+)`", pages))
