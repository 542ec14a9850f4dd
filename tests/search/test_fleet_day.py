"""The deep search of a fleet's day."""

from dataclasses import replace

import numpy as np
import pytest

from jitney.search import effort, fleet_day, string_removal
from jitney.search.partitioning import Recombiner
from tests.road import driver, rider
from tests.scenes import by_id, crowd, match


def vans(seed, riders, cars):
    asking, driving = crowd(seed, riders, cars, minutes=180, max_ride="1.5x+5m")
    depots = [{"destination_lat": d.origin_lat, "destination_lon": d.origin_lon} for d in driving]
    return asking, [replace(d, **depot) for d, depot in zip(driving, depots, strict=True)]


@pytest.mark.parametrize("seed", range(2))
def test_more_effort_gives_a_plan_at_least_as_good(seed):
    runs = [match(*vans(seed, 12, 2), effort=e, delay_weight=0) for e in ("fast", "normal", "high")]
    worth = [(run.summary["served"], -run.drivers["seconds"].sum()) for run in runs]
    assert worth == sorted(worth)


def test_one_thread_or_two_give_the_same_stops():
    one, two = (match(*vans(0, 40, 5), threads=threads, objective="cars") for threads in (1, 2))
    assert one.stops.equals(two.stops)


def test_cars_are_saved_before_driving():
    riders = [rider("a", 0, 1), rider("b", 20, 21, requested=3000)]
    cars = [driver("near a", 0), driver("near b", 20)]
    used = [match(riders, cars, objective=o).summary["drivers_used"] for o in ("riders", "cars")]
    assert used == [2, 1]


def test_a_second_shift_is_no_further_car():
    riders = [rider("early", 0, 1), rider("late", 5, 6, requested=7200)]
    cars = [
        driver("both", 1, latest=3000),
        driver("both", 4, earliest=6000),
        driver("only early", 0, latest=3000),
        driver("only late", 5, earliest=6000),
    ]
    assert by_id(match(riders, cars, objective="cars"), "driver") == {
        "early": "both",
        "late": "both",
    }


@pytest.mark.parametrize("objective", ["riders", "cars", "profit"])
def test_recombined_routes_keep_every_rule_and_are_no_worse(objective, monkeypatch):
    changes = []

    def improve(self, state, *more):
        everyone = np.arange(len(state.legs)), np.arange(len(state.cars))
        if (routes := recombine(self, state, *more)) is not None:
            after = state.copy()
            after.make_room(everyone[1], 100)
            after.legs.car[:] = -1
            string_removal.read_routes(after.plan, everyone[1], routes)
            assert after.cars.valid.all()
            assert ((after.legs.car < 0) == (state.legs.car < 0)).all()
            changes.append(after.shortfall(*everyone)[-1] - state.shortfall(*everyone)[-1])
        return routes

    recombine = Recombiner.improve
    monkeypatch.setattr(Recombiner, "improve", improve)
    monkeypatch.setattr(fleet_day, "_WORTH_RECOMBINING", 0)
    monkeypatch.setattr(fleet_day, "_WORK_OF_A_PROGRAM", 0)
    monkeypatch.setattr(fleet_day, "_WORTH_BRANCHING", 0)
    monkeypatch.setattr(effort, "_DAY_WORK", 30_000_000)
    riders, cars = crowd(1, 60, 14, minutes=25, carpools=0.3, max_ride="1.5x+5m")
    cars = [replace(car, fixed_cost=n % 3, seats=3 + n % 2) for n, car in enumerate(cars)]
    match(riders, cars, objective=objective, max_wait=900)
    assert max(changes) < 1e-3
    assert min(changes) < -0.5
