"""`jitney check` on plans for one straight road, where a km takes 100 s."""

import polars as pl
import pytest
from typer.testing import CliRunner

from jitney import InputError
from jitney.cli.main import app
from tests.road import LON, at, lat

ROAD = ("--speed", "36", "--circuity", "1")
_TIMES = ("earliest", "latest", "latest_pickup", "earliest_arrival", "cancelled")
_TIMES += ("break_earliest", "break_latest")


def person(id, origin, destination=None, **more):
    row = {"id": id, "origin_lat": lat(origin), "origin_lon": LON, "earliest": at(0)}
    if destination is not None:
        row |= {"destination_lat": lat(destination), "destination_lon": LON}
    return row | {name: at(value) if name in _TIMES else value for name, value in more.items()}


VAN = [person("van", 0)]
PAIR = [person("ann", 1, 4), person("007", 2, 5)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def jitney(command, *arguments):
    tables = ("riders.csv", "drivers.csv")
    return CliRunner().invoke(app, [command, *tables, *arguments, *ROAD], catch_exceptions=False)


def tables(riders, drivers):
    pl.DataFrame(riders).write_csv("riders.csv")
    pl.DataFrame(drivers).write_csv("drivers.csv")


def check(plan, *options, riders=PAIR, drivers=VAN):
    tables(riders, drivers)
    with open("plan.csv", "w", encoding="utf-8") as file:
        file.write(plan.replace(" / ", "\n"))
    return jitney("check", "plan.csv", "--out", "checked", *options)


def times(done):
    assert done.exit_code == 0, done.output
    clocks = pl.read_csv("checked/stops.csv")["time"].str.head(19).str.to_datetime()
    return (clocks - at(0)).dt.total_seconds().to_list()


def faults(done):
    assert done.exit_code == 1
    return [line.removeprefix("plan.csv, ") for line in done.stdout.split("\n\n")[0].splitlines()]


@pytest.mark.parametrize("command", ["match", "replay"])
def test_a_runs_own_plan_passes_with_the_same_figures_and_prices(command, folder):
    riders = [person(f"=r{k}", k % 5, k % 3 + 6, earliest=90 * k) for k in range(12)]
    tables(riders, [person("van", 0), person("dana", 0, 9)])
    options = ("--stop-time", "10", "--tariff", "split=shapley", "--timezone", "Asia/Tokyo")
    ran = jitney(command, "--out", "out", "--objective", "riders", *options)
    figures = [line for line in ran.stdout.split("\n\n")[0].splitlines() if "Unserved" not in line]
    for plan in ("out", "out/plan-workbook.xlsx"):
        done = jitney(
            "check", plan, "--out", "again", *options, *["--live"] * (command == "replay")
        )
        assert done.exit_code == 0, done.output
        assert set(figures) < set(done.stdout.splitlines())
        for name in ("settlement.csv", "drivers.csv"):
            assert (folder / "again" / name).read_text() == (folder / "out" / name).read_text()
    assert "--stop-time 10" in jitney("check", "out").stderr


def test_a_bare_order_in_an_operators_spelling_gets_its_earliest_times():
    plan = "Vehicle;Passenger;Type / VAN;Ann;Pick up / ;7;P / ;ann;drop-off / ;7;Set down"
    assert times(check(plan)) == [100, 200, 400, 500]
    assert times(check("driver,rider / van,ann / van,007 / van,ann / van,007")) == [
        100,
        200,
        400,
        500,
    ]


def test_nobody_is_picked_up_to_sit_in_a_parked_car():
    clinic = person("ann", 1, 4, earliest_arrival=3000, latest=3600, max_ride=400)
    plan = "driver,rider / van,ann / van,ann"
    assert times(check(plan, riders=[clinic])) == [2700, 3000]
    van = person("van", 0, 0, max_shift=850)
    assert times(check(plan, riders=[clinic], drivers=[van])) == [2700, 3000, 3400]


def test_a_limit_that_no_timing_keeps_is_the_only_fault():
    riders = [
        person("ann", 1, 4, latest=4000, max_ride=299),
        person("bob", 4, 6, earliest_arrival=3000, latest=4000, max_ride=200),
    ]
    assert faults(check("driver,rider / van,ann / van,ann / van,bob / van,bob", riders=riders)) == [
        "line 3: ann is aboard for 5 min, until 08:06:40; their limit is 4 min 59 s"
    ]


def test_a_bare_order_finds_its_breaks_and_shifts():
    riders = [person("ann", 1, 4), person("bob", 21, 24, earliest=5000)]
    lunch = {"break_time": 600, "break_earliest": 1000, "break_latest": 1200}
    cars = [person("van", 0, latest=3000, **lunch), person("van", 20, earliest=4950, latest=9000)]
    plan = "driver,rider,action / van,ann, / van,ann, / van,,lunch / van,bob, / van,bob,"
    assert times(check(plan, riders=riders, drivers=cars)) == [100, 400, 1000, 5050, 5350]


def test_a_bare_order_with_no_break_gets_one_where_the_car_is_idle():
    riders = [person("ann", 1, 4), person("bob", 5, 8, earliest=5000)]
    van = person("van", 0, break_time=600, break_earliest=1000, break_latest=1200)
    plan = "driver,rider / van,ann / van,ann / van,bob / van,bob"
    assert times(check(plan, riders=riders, drivers=[van])) == [100, 400, 1000, 5000, 5300]


def test_a_car_leaves_after_its_break_if_the_plan_has_no_row_for_one():
    van = person("van", 0, break_time=600, break_earliest=0, break_latest=100)
    done = check(
        "driver,rider / van,ann / van,ann", "--max-wait=1h", "--max-delay=1h", drivers=[van]
    )
    assert times(done) == [700, 1000]


def test_a_rider_who_changes_cars_holds_up_the_second():
    plan = f"driver,rider,leg,lat,lon / cab,ann,2,{lat(2)},{LON} / cab,ann,2,, / van,ann,1,,"
    plan += f" / van,ann,1,{lat(2)},{LON}"
    done = check(plan, "--max-transfers=1", drivers=[person("van", 0), person("cab", 2)])
    assert times(done) == [100, 200, 260, 460]


def test_clock_times_stand_for_their_whole_minute_on_the_riders_day():
    late = [person("ann", 1, 4, earliest=57_400)]
    plan = "driver,rider,time / van,ann,11:56 PM / van,ann,0:01"
    assert times(check(plan, "--timezone=America/Denver", riders=late)) == [57_400, 57_700]
    assert faults(check(plan.replace("0:01", "0:00"), riders=late)) == [
        "line 3: van reaches the dropoff of ann at 00:00, 1 min 40 s too early: "
        "they cannot before 00:01:40"
    ]


def test_every_fault_is_listed_with_its_line_and_nothing_is_written(folder):
    riders = [*PAIR, person("cy", 5, 6, cancelled=5), person("di", 3, 3)]
    plan = (
        "driver,action,rider,time / van,pickup,ann,08:01:39 / van,pickup,007,08:06:00 / "
        "van,dropoff,ann, / van,dropoff,007, / van,pickup,eve, / bus,pickup,ann, / van,wave,ann, / "
        "van,pickup,di, / van,dropoff,ann,soon"
    )
    found = faults(check(plan, riders=riders, drivers=[person("van", 0, seats=1)]))
    assert found[:6] == [
        "line 2: van reaches the pickup of ann at 08:01:39, 1 s too early: "
        "they cannot before 08:01:40",
        "line 3: van needs 2 seats, and has 1, once 007 boards at 08:06",
        "line 3: 007 waits 6 min, until 08:06; max_wait is 5 min",
        "line 6: rider is 'eve'; nobody in their table has this id",
        "line 7: driver is 'bus'; nobody in their table has this id",
        "line 8: action is 'wave'; give one of pickup, dropoff, via, break",
    ]
    assert found[6].startswith("line 9: rider is 'di'; their own row cannot be used")
    assert found[7].startswith("line 10: time is 'soon'")
    assert not (folder / "checked").exists()


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        ("van,ann,pickup,,", "line 2: van picks up ann at 08:01:40, and never drops them off"),
        ("van,ann,dropoff,, / van,ann,pickup,,", "line 2: van drops off ann before the pickup"),
        ("van,ann,,50.01,8 / van,ann,,,", "line 2: ann is picked up where they are not"),
        ("van,,via,,", "line 2: this via needs a lat and lon, as no table says where it is"),
        ("van,,via,99,8", "line 2: (99.0, 8.0) is not on the roads; check it, or leave it out"),
        ("van,cy,,, / van,cy,,,", "line 2: cy is picked up although they cancelled at 08:00:05"),
        (
            "van,ann,,, / van,ann,,, / van,ann,,, / van,ann,,,",
            "line 2: ann rides in 2 cars, and allows 1",
        ),
        ("van,,break,,", "line 2: van takes a break at 08:00, but has no break_time"),
    ],
)
def test_a_plan_that_makes_no_sense_says_why(plan, fault):
    riders = [*PAIR, person("cy", 1, 2, cancelled=5)]
    assert fault in faults(check(f"driver,rider,action,lat,lon / {plan}", riders=riders))


def test_an_empty_plan_serves_nobody_and_one_with_no_riders_column_is_refused():
    assert "0 of 2 riders" in check("driver,rider").stdout
    with pytest.raises(InputError, match="has no column for rider"):
        check("driver,time / van,08:00")


def test_drives_are_timed_in_the_traffic(folder):
    (folder / "jam.csv").write_text("time,factor\n08:00,2\n08:05,0.5\n09:00,1\n")
    done = check("driver,rider / van,ann / van,ann", "--traffic", "jam.csv")
    stops = pl.read_csv("checked/stops.csv", try_parse_dates=True)
    assert done.exit_code == 0
    assert stops.select("time", "seconds").rows() == [(at(200), 200), (at(425), 225)]
    hasty = f"driver,rider,time / van,ann,{at(199)} / van,ann,{at(501)}"
    assert check(hasty).exit_code == 0
    assert "1 s too early" in check(hasty, "--traffic", "jam.csv").output


@pytest.mark.parametrize("noise", [(), ("--noise",)])
def test_a_replay_in_traffic_passes_with_the_same_options(folder, noise):
    (folder / "jam.csv").write_text("time,factor\n08:00,1.3\n08:05,0.5\n09:00,1\n")
    tables(PAIR, VAN)
    options = "--traffic", "jam.csv", "--spread", "0.3", "--on-time", "0.8", *noise
    assert jitney("replay", "--out", "run", *options).exit_code == 0
    assert jitney("check", "run", "--live", *options).exit_code == 0


def test_a_party_that_is_split_is_to_be_named_by_its_parts():
    choir, cars = [person("choir", 1, 4, party=6, split=True)], [*VAN, person("cab", 0)]
    found = faults(check("driver,rider / van,Choir / van,Choir", riders=choir, drivers=cars))
    assert found[0].endswith("name each part: choir/1 (a party of 4), choir/2 (a party of 2)")
