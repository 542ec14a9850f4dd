from datetime import time

import polars as pl
import pytest

from jitney import InputError
from jitney.carpooling import choosing, job
from jitney.checker.faults import PlanError
from jitney.routing.records import END, PICKUP
from tests.carpooling import twins
from tests.carpooling.sheets import crowd, person, plan, statuses


@pytest.fixture(params=["exact", "search", "both"])
def method(request, monkeypatch):
    if request.param == "search":
        monkeypatch.setattr(choosing, "_MOST_SOLVED", 0)
    if request.param == "both":
        monkeypatch.setattr(choosing, "_SOLVED_AT_ONCE", 0)
        effort = choosing._EFFORTS["fast"]._replace(work=1)
        monkeypatch.setitem(choosing._EFFORTS, "fast", effort)


def figures(result):
    summary = result.summary
    return summary["unserved"], summary["cars"], summary["driving_hours"] * 3600


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_is_the_best_of_all(method, seed):
    hours = {"08:40": "08:30", "08:50": "09:30", "17:10": "17:00", "17:25": "18:00"}
    people = [
        p | {k: hours.get(p[k], p[k]) for k in ("arrive_by", "leave_at")} for p in crowd(8, seed)
    ]
    assert figures(plan(people)) == pytest.approx(twins.best_plan(people), abs=2, rel=0)
    assert figures(plan(people))[:2] == twins.best_plan(people)[:2]


def test_a_car_more_is_used_to_serve_one_more(method):
    people = [
        person("far", 20, role="drive", seats=1),
        person("near", 10),
        person("carless", 9, role="ride"),
        person("too", 8, role="ride"),
    ]
    assert statuses(plan(people)) == {
        **{"far": "drives", "near": "drives", "carless": "rides", "too": "rides"}
    }


def test_the_ride_home_may_be_in_another_car_and_there_is_no_ride_in_without_one(method):
    early = person("early", 10, role="drive", leave_at="15:00")
    late = person("late", 10, 1, role="drive", arrive_by="10:00")
    ann = person("ann", 8, role="ride")
    row = plan([early, late, ann]).commutes.row(2, named=True)
    assert (row["driver_in"], row["driver_home"]) == ("early", "late")
    stranded = plan([early, ann])
    row = stranded.commutes.row(1, named=True)
    assert (row["status"], row["reason_code"]) == ("unserved", "hours")
    assert "leaves work" in row["reason"]
    assert stranded.stops["action"].to_list() == ["start", "end"] * 2


@pytest.mark.parametrize(("limit", "status"), [("120s", "rides"), ("119s", "unserved")])
def test_a_drivers_detour_binds_to_the_second(limit, status):
    people = [person("d", 10, role="drive", max_detour=limit), person("r", 11, role="ride")]
    assert statuses(plan(people))["r"] == status


@pytest.mark.parametrize(("limit", "unserved"), [("184s", 0), ("183s", 1)])
def test_so_does_a_riders(limit, unserved):
    people = [
        person("d", 10, role="drive", max_detour="5m"),
        person("a", 10, role="ride", max_detour=limit),
        person("b", 3, 4, role="ride", max_detour="0s"),
    ]
    assert plan(people).summary["unserved"] == unserved


@pytest.mark.parametrize("column", ["arrive_by", "leave_at"])
@pytest.mark.parametrize("later", ["d", "r"])
@pytest.mark.parametrize(("flex", "status"), [(1200, "rides"), (1199, "unserved")])
def test_both_keep_their_hours(column, later, flex, status):
    people = [
        person(id, 10, role=role, max_detour="0s") for id, role in (("d", "drive"), ("r", "ride"))
    ]
    people["dr".index(later)][column] = {"arrive_by": "08:50", "leave_at": "17:20"}[column]
    assert statuses(plan(people, flex=flex))["r"] == status


def test_preferences_hold_whoever_drives(method):
    people = [person("Ann", 10, avoid="bob"), person("Bob", 10), person("Cem", 9, role="ride")]
    assert plan(people).summary["cars"] == 2
    people[2] |= {"needs": "ramp"}
    assert plan(people).commutes["reason_code"][2] == "preference"
    people[1] |= {"tags": "ramp"}
    assert plan(people).commutes["driver_home"][2] == "Bob"


def test_the_unserved_are_told_why():
    people = [person("d", 10, role="drive", seats=1), person("off", 0, 30, role="ride")]
    people += [person(id, 9, role="ride") for id in "ab"]
    assert sorted(plan(people).commutes["reason_code"].drop_nulls()) == ["seats_taken", "too_far"]


def test_costs_are_shared_only_on_request():
    people = [person("d", 10, role="drive"), person("r", 6, role="ride")]
    free = plan(people)
    assert free.payments.is_empty() and free.summary["shared_costs"] is None
    shared = plan(people, tariff={"cost_per_km": 0.5})
    assert shared.payments["amount"].to_list() == [1.5, 1.5]
    assert shared.commutes.select("pays", "gets").rows() == [(0, 3), (3, 0)]
    assert "You pay d 3.00." in shared.messages["r"] and "r pays you 3.00." in shared.messages["d"]
    with pytest.raises(InputError, match="charges no fares"):
        plan(people, tariff={"per_km": 2})


def test_traffic_moves_the_times(tmp_path):
    (tmp_path / "traffic.csv").write_text("time,factor\n06:00,2\n12:00,1\n")
    people = [person("d", 10, role="drive"), person("r", 6, role="ride")]
    times = plan(people, traffic=tmp_path / "traffic.csv").stops["time"].dt.time().to_list()
    assert times == [
        *(time(7, 55), time(8, 3), time(8, 15), time(8, 15)),
        *(time(17), time(17), time(17, 6), time(17, 10)),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_every_rule_at_once_passes_the_checker_and_repeats(method, seed, tmp_path):
    (tmp_path / "traffic.csv").write_text("time,factor\n07:00,1.2\n08:25,1.7\n17:12,0.9\n")
    people = crowd(24, seed, works=3)
    for n, row in enumerate(people):
        row |= {"avoid": f"p{n + 1}", "circle": "ab"[n % 2], "circle_only": n % 7 == 0}
        row |= {"alone": n % 9 == 0, "days": ["mon-wed", "mon,wed"][n % 5 == 0]}
    options = [
        {"traffic": tmp_path / "traffic.csv", "stop_time": 30, "tariff": {"split": "shapley"}},
        {"park_time": 40, "spread": 0.2, "on_time": 0.9, "tariff": {"split": "distance"}},
        {"flex": 0, "timezone": "Asia/Kolkata"},
    ][seed]
    result = plan(people, **options)
    assert result.summary["riders"] > 0
    assert seed or result.stops.equals(plan(people, **options).stops)


def test_the_savings_are_against_everyone_driving_alone():
    people = [person("d", 10, role="drive"), person("r", 6), person("alone", -4, role="drive")]
    people += [person("night", 5, arrive_by="22:00", leave_at="06:00")]
    expected = {"cars": 3, "saved_cars": 1, "parking_places": 2, "saved_parking_places": 1}
    expected |= {"driven_km": 38, "saved_km": 12, "co2_kg": 3.8, "saved_co2_kg": 1.2}
    summary = plan(people, co2_per_km=100).summary
    assert {key: summary[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (pl.when(action=END).then(1000).otherwise(0), "is not at work from"),
        (pl.when(action=PICKUP).then(1).otherwise(0), "too early"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_withheld(monkeypatch, change, fault):
    def spoilt(*arguments):
        week = real(*arguments)
        return week._replace(stops=week.stops.with_columns(pl.col("time") + change))

    real = job.plan_week
    monkeypatch.setattr(job, "plan_week", spoilt)
    people = [person("d", 10, role="drive"), person("r", 6, role="ride")]
    with pytest.raises(PlanError, match=fault):
        plan(people)


def test_options_of_other_runs_are_refused():
    with pytest.raises(InputError, match="max_wait does not apply to a carpool"):
        plan([person("d", 10)], max_wait="1m")


def test_a_car_arrives_once_though_its_people_start_at_different_times():
    people = [person("ann", 12, role="drive"), person("bob", 9, role="ride")]
    people += [person("cem", 6, role="ride", arrive_by="08:40"), person("dee", 3, role="ride")]
    for order in (people, people[::-1]):
        stops = plan([p | {"max_detour": "15m"} for p in order]).stops.filter(way="in")
        times = stops["time"].dt.time().to_list()
        assert (times[0], set(times[4:])) == (time(8, 13), {time(8, 25)})
