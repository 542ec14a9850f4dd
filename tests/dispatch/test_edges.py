"""A booking's limits and surge, at the limit and one past it."""

import pytest

from jitney import Tariff
from tests.dispatch.world import START, World

pytestmark = pytest.mark.parametrize("past", [0, 1])


def is_matched(world, **ride):
    """A ride from km 1 to km 5, with a car at km 0."""
    world.driver("car", 0)
    world.rider("ann", 1, 5, **ride)
    world.round()
    return bool(world.drivers_of("ann"))


def test_the_longest_wait(past):
    assert is_matched(World(max_wait=100 - past)) != past


def test_the_longest_delay_counts_stop_time(past):
    assert is_matched(World(max_delay=120 - past, stop_time=20)) != past


def test_a_riders_own_latest_replaces_the_options(past):
    assert is_matched(World(max_wait=10, max_delay=10), by=500 - past) != past


def test_a_ride_limit_is_a_factor_and_a_time(past):
    world = World(max_ride=f"1.25x+{20 - past}s", park_time=120)
    assert is_matched(world) != past


def test_with_only_a_latest_pickup_a_ride_may_last_max_delay_longer(past):
    world = World(max_delay=50 - past, park_time=50)
    assert is_matched(world, more={"latest_pickup": START + 900}) != past


def test_a_quote_may_be_as_high_as_max_fare(past):
    assert is_matched(World(), quote=1000 + past, more={"max_fare": 1000}) != past


def test_a_rider_waits_for_a_round_that_comes_as_their_window_closes(past):
    world = World(round=30, max_wait=30 - past)
    world.rider("ann", 1, 5)
    world.round()
    assert (world.ride("ann").status == "waiting") != past


def test_a_pickup_within_lock_time_keeps_its_car(past):
    world = World(lock_time=170 - past)
    world.driver("first", 0)
    world.driver("second", 4.1)
    world.rider("ann", 2, 20)
    world.round()
    world.rider("bob", -1, -20)
    world.round(30)
    assert world.drivers_of("ann") == ["second" if past else "first"]


def surge(world):
    """For one more rider like ann, whose fare is 17.80 without any."""
    return world.ledger.quote(world.ride("ann").trip, world.now) / 1780


@pytest.fixture
def busy():
    world = World(tariff=Tariff(surge_cap=9))
    world.driver("car", 0, seats=1)
    world.rider("ann", 0, 9, by=9000)
    return world


def test_a_request_is_demand_for_five_minutes(busy, past):
    busy.now += 300 + past
    assert surge(busy) == 2 - past


def test_a_booking_is_demand_if_it_is_for_the_next_five_minutes(busy, past):
    busy.rider("bob", 0, 9, start=300 + past, party=2)
    assert surge(busy) == 4 - 2 * past


def test_a_car_counts_if_it_starts_within_five_minutes(busy, past):
    busy.driver("next", 0, seats=1, start=300 + past)
    assert surge(busy) == 1 + past


def test_a_taken_seat_is_not_free(past):
    world = World(tariff=Tariff(surge_cap=9))
    world.driver("car", 0, seats=3 - past)
    world.rider("ann", 0, 9)
    world.round()
    world.report("pickup", "ann")
    assert surge(world) == 1 + past
