"""What an operator asks for, from files and flags to the tables that are written."""

import polars as pl
import pytest
from typer.testing import CliRunner

from jitney.cli.main import app
from tests.road import LON, lat

PLACES = "id,lat,lon\n" + "".join(f"k{km},{lat(km)},{LON}\n" for km in range(31))
"""On a straight road, where a km takes 100 s."""


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def plan(riders, drivers, flags="", out="out", command="match"):
        for name, text in (("riders", riders), ("drivers", drivers), ("places", PLACES)):
            (tmp_path / f"{name}.csv").write_text("\n".join(text.split()).replace("@", " "))
        line = f"{command} riders.csv drivers.csv --places places.csv --speed 36 --circuity 1"
        done = CliRunner().invoke(app, f"{line} --out {out} {flags}")
        assert done.exit_code == 0, (done.output, done.exception)
        plan.output = done.output
        return pl.read_csv(tmp_path / out / "riders.csv", try_parse_dates=True)

    return plan


def by_id(riders, column):
    values = riders[column]
    values = values.dt.strftime("%H:%M:%S") if values.dtype.is_temporal() else values
    return dict(zip(riders["id"], values, strict=True))


both = pytest.mark.parametrize("command", ["match", "replay"])


@both
def test_an_appointment_is_not_driven_the_evening_before(plan, command):
    riders = "id,requested,arrive_by,from,to a,2026-05-04@19:00,2026-05-05@09:00,k0,k6"
    plan(riders, "origin k0", command=command)
    assert "13 hours before" in plan.output
    found = plan(riders, "origin k0", "--max-early 5m", command=command)
    assert "hours before" not in plan.output
    assert by_id(found, "pickup") == {"a": "08:45:00"}
    assert by_id(found, "dropoff") == {"a": "08:55:00"}


@both
def test_a_shift_with_no_date_comes_each_day(plan, command):
    riders = "time,from,to " + " ".join(f"2026-05-0{day}@10:00,k1,k4" for day in (4, 5, 7))
    found = plan(riders, "id,origin,shift_start,shift_end v,k0,09:00,16:00", command=command)
    assert found["driver"].to_list() == ["v"] * 3


@both
def test_work_is_spread(plan, command):
    riders = "time,from,to " + " ".join(f"{9 + n}:00,k{n % 2},k{1 - n % 2}" for n in range(6))
    found = plan(riders, "id,origin v,k0 w,k0", "--balance 10m", command=command)
    assert sorted(found["driver"]) == ["v"] * 3 + ["w"] * 3


@both
def test_a_party_rides_in_two_cars_or_not_at_all(plan, command):
    riders = "id,time,party,split,from,to choir,9:00,7,yes,k0,k9"
    found = plan(riders, "id,origin v,k0 w,k1", command=command)
    assert by_id(found, "party") == {"choir/1": 4, "choir/2": 3}
    assert sorted(found["driver"]) == ["v", "w"]
    assert set(plan(riders, "id,origin v,k0 w,k30", command=command)["status"]) == {"unserved"}


def test_nobody_is_aboard_longer_than_their_limit(plan):
    riders = (
        "id,earliest,latest,max_ride_time,from,to a,9:00,11:00,40m,k0,k18 b,10:10,11:00,40m,k6,k18"
    )
    found = plan(riders, "from,to,earliest,latest k0,k18,9:00,11:30")
    assert set(found["status"]) == {"served"}
    assert (found["dropoff"] - found["pickup"]).dt.total_seconds().max() <= 2400


@both
def test_a_stop_takes_its_time_once_for_all_who_board(plan, command):
    riders = "earliest,latest,from,to" + " 9:00,9:15,k0,k6" * 9
    found = plan(riders, "origin,seats k0,12", "--park-time 1m", command=command)
    assert set(by_id(found, "dropoff").values()) == {"09:12:00"}


@both
def test_the_only_seat_goes_to_the_higher_priority(plan, command):
    riders = "id,time,priority,from,to long,9:00,,k5,k20 urgent,9:00,3,k5,k1"
    found = plan(riders, "origin,seats k5,1", command=command)
    assert by_id(found, "status") == {"long": "unserved", "urgent": "served"}


def test_planning_again_keeps_what_was_announced(plan):
    header = "id,earliest,latest,from,to "
    drivers, flags = "origin,seats k0,1", "--objective riders"
    first = plan(header + "gone,12:00,12:30,k0,k2 told,9:00,9:20,k3,k9", drivers, flags)
    later = header + "told,9:00,9:20,k3,k9 new,9:00,9:10,k0,k1 newer,9:00,9:10,k1,k0"
    again = plan(later, drivers, f"{flags} --keep out", out="again")
    assert by_id(again, "pickup")["told"] == by_id(first, "pickup")["told"] == "09:05:00"


@both
def test_nobody_is_taken_out_without_a_ride_home(plan, command):
    riders = (
        "id,earliest,latest,from,to,return_of a,9:00,10:00,k0,k5, a2,20:00,21:00,k5,k0,a "
        "b,9:00,10:00,k0,k5, b2,15:00,16:00,k5,k0,b"
    )
    found = plan(riders, "origin,earliest,latest k0,8:00,17:00", command=command)
    assert found.filter(status="served")["id"].to_list() == ["b", "b2"]


@both
def test_one_driver_has_two_shifts_and_a_break(plan, command):
    riders = (
        "id,time,from,to a,8:00,k0,k3 rest,9:10,k3,k0 b,10:00,k3,k0 off,13:00,k0,k3 c,18:00,k0,k3"
    )
    drivers = (
        "id,origin,earliest,latest,break_time,break_earliest,break_latest "
        "v,k0,7:00,11:00,30m,9:00,9:05 v,k0,17:00,20:00,,,"
    )
    found = plan(riders, drivers, command=command)
    assert found["driver"].to_list() == ["v", None, "v", None, "v"]
    assert by_id(found, "reason_code")["off"] == "no_driver"
    assert pl.read_csv("out/stops.csv")["action"].to_list().count("break") == 1


@both
def test_wheelchair_places_are_counted(plan, command):
    riders = "time,needs,from,to" + " 9:00,wheelchair,k0,k9" * 3
    found = plan(riders, "origin,seats,tags,wheelchair_places k0,8,wheelchair,2", command=command)
    assert sorted(found["status"]) == ["served", "served", "unserved"]
