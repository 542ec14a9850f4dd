"""The deep search of a fleet's day."""

from dataclasses import replace

import pytest

from tests.road import driver, rider
from tests.scenes import crowd, match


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
