"""The tables, figures and settlement of plans whose numbers can be worked out by hand."""

import json

import pytest

from jitney.results import geojson
from jitney.results.describe import describe
from jitney.results.output import FILES, public_table, write_tables
from tests.checker.test_checker import HOME, POOL, chain
from tests.road import LON, at, driver, lat, planned, rider


@pytest.fixture(scope="module")
def run():
    riders = [
        rider("ann", 1, 4),
        rider("bob", 2, 5, party=2),
        rider("far", 50, 60),
        rider("ann", 7, 8),
        rider("off", 1, 2, cancelled=50),
    ]
    drivers = [
        driver("car", 0, 3),
        driver("idle", 9, 20),
        driver("late", 0, 9, earliest=0, latest=9),
    ]
    drivers.append(driver("cab", 30))
    return planned(riders, drivers, {"cab": [("via", None, 31, 100)], "car": [*POOL, HOME]})


def test_every_input_row_has_an_outcome(run):
    assert run.riders.select("id", "status", "reason", "fare", "wait", "delay").rows() == [
        ("ann", "served", None, 760, 100, 100),
        ("bob", "served", None, 760, 200, 200),
        ("far", "unserved", "too_far", 0, None, None),
        ("ann", "invalid", "invalid", 0, None, None),
        ("off", "cancelled", "cancelled", 0, None, None),
    ]
    assert run.drivers.select("id", "status", "riders", "pay", "meters", "empty_meters").rows() == [
        ("car", "used", 2, 1216, 7000, 3000),
        ("idle", "unused", 0, 0, 0, 0),
        ("late", "invalid", 0, 0, 0, 0),
        ("cab", "unused", 0, 0, 1000, 1000),
    ]


def test_the_summary_adds_up_the_plan(run):
    expected = {
        **{"riders": 5, "served": 2, "unserved": 1, "cancelled": 1, "invalid": 1},
        **{"served_share": 0.6667, "reasons": {"too_far": 1}, "pooled_share": 1},
        **{"mean_wait_seconds": 150, "p95_wait_seconds": 195, "mean_delay_seconds": 150},
        **{"drivers": 4, "drivers_used": 1, "drivers_invalid": 1},
        **{"driven_km": 8, "added_km": 5, "empty_km": 4, "saved_km": 1, "occupancy": 9 / 8},
        **{"co2_kg": 1.36, "saved_co2_kg": 0.17, "co2_per_km": 170},
        **{"driving_hours": 0.222, "added_hours": 0.139},
        **{"revenue": 15.2, "pay": 12.16, "commission": 3.04, "driving_cost": 1.5, "profit": 13.7},
    }
    assert {key: run.summary[key] for key in expected} == expected


def test_the_description_gives_the_main_figures(run):
    lines = describe(run.summary).splitlines()
    assert lines[0] == "Served    2 of 3 riders (66.7%); also 1 cancelled, 1 invalid"
    assert "Wait      2 min 30 s on average, 95% within 3 min 15 s" in lines


def test_public_tables_have_datetimes_currency_and_reasons_in_words(run):
    ann, _, far, *_ = public_table(run, "riders").rows(named=True)
    assert (ann["pickup"], ann["fare"], ann["wait_seconds"]) == (at(100), 7.6, 100)
    assert (far["reason_code"], far["reason"]) == ("too_far", "Nobody is near.")


def test_files_hold_money_to_the_cent(run, tmp_path):
    write_tables(run, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == set(FILES)
    assert (tmp_path / "settlement.csv").read_text().splitlines()[:2] == [
        "rider,leg,driver,fare,pay,commission",
        "ann,1,car,7.60,6.08,1.52",
    ]


@pytest.mark.parametrize("stops_at_once", [1, 1000])
def test_geojson_has_each_route_as_one_line_from_the_origin(
    run, tmp_path, monkeypatch, stops_at_once
):
    monkeypatch.setattr(geojson, "_STOPS_AT_ONCE", stops_at_once)
    geojson.write_routes(run, tmp_path / "routes")
    car, cab = json.loads((tmp_path / "routes").read_text())["features"]
    assert car["properties"] == {"driver": "car", "riders": 2, "seconds": 700, "meters": 7000}
    assert car["geometry"]["coordinates"] == [[LON, round(lat(k), 6)] for k in (0, 1, 2, 4, 5, 3)]
    assert len(cab["geometry"]["coordinates"]) == 2


def test_a_transfer_pays_each_driver_for_their_part():
    assert chain().settlement.rows() == [
        ("ann", 1, "a", 465, 372, 93),
        ("ann", 2, "b", 465, 372, 93),
    ]


def test_a_carpool_shares_each_stretch_and_its_tolls():
    riders = [rider("ann", 1, 4), rider("bob", 2, 5)]
    route = [*POOL, ("via", None, 6, 600)]
    tariff = {"split": "equal", "cost_per_km": 0.4}
    run = planned(riders, [driver("car", 0, 6, tolls=1.2)], {"car": route}, tariff=tariff)
    assert run.settlement.select("fare", "pay", "commission").rows() == [(70, 70, 0)] * 2


def test_a_driver_is_made_whole_at_a_rate_with_part_of_a_cent():
    route = [("pickup", "ann", 3, 300), ("dropoff", "ann", 12, 1200), ("via", None, 8, 1600)]
    tariff = {"split": "equal", "cost_per_km": 0.125}
    run = planned([rider("ann", 3, 12)], [driver("car", 0, 8)], {"car": route}, tariff=tariff)
    assert run.settlement["pay"].to_list() == [100]


@pytest.mark.parametrize("split", ["distance", "equal", "shapley"])
def test_a_fleet_cars_riders_share_costs_only_until_it_empties(split):
    riders = [rider("ann", 0, 4), rider("bob", 0, 4), rider("eve", 4, 6, earliest=400)]
    route = [("pickup", "ann", 0, 0), ("pickup", "bob", 0, 0)]
    route += [("dropoff", "ann", 4, 400), ("dropoff", "bob", 4, 400)]
    route += [("pickup", "eve", 4, 400), ("dropoff", "eve", 6, 600), ("via", None, 9, 900)]
    tariff = {"split": split, "cost_per_km": 1}
    run = planned(riders, [driver("cab", 0)], {"cab": route}, tariff=tariff)
    assert run.settlement["fare"].to_list() == [200, 200, 200]
