"""Traffic, margins and noise in whole runs, on a road where a km takes 100 s at free flow."""

import logging
from dataclasses import replace
from datetime import timedelta, timezone
from statistics import NormalDist

import numpy as np
import polars as pl
import pytest

import jitney
from jitney.checker.faults import PlanError
from jitney.roads.spread import deviation
from tests.road import ROAD, at, driver, planned, rider
from tests.scenes import QUICK, crowd, replay

JOBS = pytest.mark.parametrize("job", [jitney.match, jitney.replay])
USUAL = {**ROAD, "objective": "riders", "effort": "fast", "rebalance": False}


@pytest.fixture
def jam(tmp_path):
    """Twice as slow from 08:00, and twice as quick as usual from 08:05."""
    (tmp_path / "jam.csv").write_text("time,factor\n08:00,2\n08:05,0.5\n09:00,1\n")
    return tmp_path / "jam.csv"


@JOBS
def test_each_part_of_a_drive_goes_at_its_own_pace(job, jam):
    result = job([rider("ann", 1, 4)], [driver("cab", 0)], **USUAL, traffic=jam)
    assert result.stops.select("time", "seconds").rows() == [(at(200), 200), (at(425), 225)]
    ann = result.riders.row(0, named=True)
    assert (ann["direct_seconds"], ann["delay_seconds"], ann["late_seconds"]) == (375, 50, 0)
    assert (ann["due_from"], ann["due"], result.summary["on_time_share"]) == (None, at(200), 1)
    assert "On time" not in str(result)


def test_a_start_that_follows_from_an_arrival_allows_for_the_traffic(jam):
    ann = replace(rider("ann", 0, 3, earliest_arrival=350), requested=None)
    row = jitney.match([ann], [driver("cab", 0)], **USUAL, traffic=jam).riders.row(0, named=True)
    assert (row["ready"], row["dropoff"], row["direct_seconds"]) == (at(-50), at(350), 400)


def test_a_drivers_own_trip_is_in_the_traffic_but_their_detour_is_not(jam):
    slow = driver("slow", 0, 1, earliest=0, latest=199)
    exact = driver("exact", 0, 1, earliest=0, max_detour=100)
    result = jitney.match([rider("ann", 0, 1.5)], [slow, exact], **USUAL, traffic=jam)
    assert result.drivers["status"].to_list() == ["invalid", "used"]
    assert "takes 3 min 20 s" in result.drivers["reason"][0]


def test_the_checker_refuses_a_plan_that_ignores_the_traffic(jam):
    route = {"cab": [("pickup", "ann", 1, 100), ("dropoff", "ann", 2, 200)]}
    people = [rider("ann", 1, 2)], [driver("cab", 0)]
    planned(*people, route)
    with pytest.raises(PlanError, match="1 min 40 s too early"):
        planned(*people, route, traffic=jam)


def test_a_dispatcher_reads_the_traffic_on_the_clocks_of_its_first_time(jam):
    start = at(0).replace(tzinfo=timezone(timedelta(hours=-5)))
    dispatcher = jitney.Dispatcher(**USUAL, traffic=jam)
    dispatcher.add(driver("cab", 0), replace(rider("ann", 1, 4), requested=start))
    times = {event.kind: (event.time - start).seconds for event in dispatcher.finish()}
    assert (times["pickup"], times["dropoff"]) == (200, 425)


def test_a_dispatcher_with_noise_drives_as_replay_does(jam):
    riders, cars = crowd(5, 60, 8, minutes=15)
    options = QUICK | {"traffic": jam, "spread": 0.4, "noise": True, "on_time": 0.8}
    dispatcher = jitney.Dispatcher(**options)
    dispatcher.add(*riders, *cars)
    arrivals = {event.rider: event.time for event in dispatcher.finish() if event.kind == "served"}
    served = jitney.replay(riders, cars, **options).riders.filter(status="served")
    assert arrivals == dict(served.select("id", "dropoff").rows())


def test_options_that_do_nothing_say_so(caplog):
    people = [rider("ann", 1, 4)], [driver("cab", 0)]
    assert "for replay" in jitney.match(*people, noise=True, spread=0.2).notes[-1]
    assert "without a spread" in jitney.replay(*people, noise=True).notes[-1]
    with caplog.at_level(logging.WARNING, "jitney"):
        jitney.Dispatcher(on_time=0.9)
    assert "without a spread" in caplog.text


@JOBS
def test_a_margin_tells_a_window_and_refuses_a_ride_with_none_to_spare(job):
    cabs, options = [driver("cab", 0)], USUAL | {"spread": 0.25, "max_wait": 400}
    assert job([rider("far", 4, 5)], cabs, **options).summary["served"] == 1
    assert job([rider("far", 4, 5)], cabs, **options, on_time=0.9).summary["served"] == 0
    near = job([rider("near", 2, 3)], cabs, **options, on_time=0.9).riders.row(0, named=True)
    assert near["due_from"] < near["pickup"] == at(200) < near["due"] <= at(400)


def test_planning_again_with_margins_keeps_every_driver_and_pickup():
    people, options = crowd(3, 40, 6, minutes=30), QUICK | {"spread": 0.25, "on_time": 0.9}
    options |= {"max_wait": 900, "max_delay": 1800}
    first = jitney.match(*people, **options)
    again = jitney.match(*people, **options | {"keep": first, "seed": 7})
    served, columns = first.riders["status"] == "served", ["driver", "pickup"]
    assert served.sum() > 10
    assert (
        again.riders.filter(served)[columns].rows() == first.riders.filter(served)[columns].rows()
    )


def test_noise_makes_some_late_and_margins_make_them_fewer(tmp_path):
    riders, cars = crowd(3, 300, 25, minutes=30)
    options = QUICK | {"spread": 0.3, "noise": True, "max_wait": 300, "max_delay": 400}
    bold = jitney.replay(riders, cars, **options, out=tmp_path / "out")
    served = bold.riders.filter(status="served")
    late = served.select(
        pl.max_horizontal(pl.col("wait_seconds") - 300, pl.col("delay_seconds") - 400, 0)
    ).to_series()
    assert served["late_seconds"].to_list() == late.to_list()
    assert bold.summary["on_time_share"] == round((late == 0).mean(), 4) < 0.95
    assert bold.summary["mean_late_seconds"] == round(late.filter(late > 0).mean(), 1)
    assert "On time" in str(bold)
    assert "On time" in (tmp_path / "out" / "report.html").read_text()
    careful = jitney.replay(riders, cars, **options, on_time=0.95).summary
    assert careful["on_time_share"] > bold.summary["on_time_share"]
    assert jitney.replay(riders, cars, **options).stops.equals(bold.stops)


def test_a_match_is_simulated_with_the_spread():
    options = USUAL | {"spread": 0.25, "max_delay": 120}
    result = jitney.match([rider("ann", 0, 6)], [driver("cab", 0)], **options)
    chance = NormalDist(0, float(deviation(0.25, 600))).cdf(np.log(720 / 600))
    assert result.summary["on_time_share"] == pytest.approx(chance, abs=0.06)
    assert result.riders["on_time_chance"][0] == pytest.approx(chance, abs=0.06)
    assert "if driven with the spread" in str(result)


def test_in_the_simulation_a_late_first_car_delays_the_second():
    routes = {
        "one": [("pickup", "ann", 0, 0), ("dropoff", "ann", 20, 2000)],
        "two": [("pickup", "ann", 20, 2000, 2), ("dropoff", "ann", 20.1, 2010, 2)],
    }
    people = [rider("ann", 0, 20.1)], [driver("one", 0), driver("two", 20)]
    run = planned(*people, routes, spread=0.25, max_delay=10, max_transfers=1, transfer_time=0)
    assert run.summary["on_time_share"] == pytest.approx(0.5, abs=0.08)


def test_a_pickup_is_put_off_until_the_traffic_lets_the_ride_keep_its_limit(tmp_path):
    (tmp_path / "jam.csv").write_text("time,factor\n08:00,1.02\n08:15,1\n")
    ann = rider("ann", 0, 3, latest=3000, max_ride=300)
    result = jitney.match([ann], [driver("cab", 0)], **USUAL, traffic=tmp_path / "jam.csv")
    assert result.riders.select("pickup", "dropoff").row(0) == (at(900), at(1200))


@pytest.mark.parametrize("seed", range(8))
def test_a_driver_who_is_late_at_their_last_dropoff_still_drives_on(seed):
    riders = [rider("r", 0, 8, latest=5000), rider("far", 50, 60, latest=9000)]
    options = {"spread": 0.6, "noise": True, "stop_time": 400, "seed": seed}
    result = replay(riders, [driver("d", 0, 9, latest=1750)], **options)
    assert result.stops["action"][-2:].to_list() == ["dropoff", "via"]
