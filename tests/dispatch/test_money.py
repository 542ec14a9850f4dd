"""What riders are quoted and drivers get, with simulated drivers and with real ones."""

import pytest

from jitney import Tariff
from tests.dispatch.world import World
from tests.road import driver, rider
from tests.scenes import by_id, match, replay

SURGE = Tariff(surge_cap=9)
SHARED = Tariff(split="equal", cost_per_km=0.3)


@pytest.mark.parametrize("job", [match, replay])
def test_a_booking_for_next_week_neither_pays_a_surge_nor_adds_to_one(job):
    riders = [rider(f"r{n}", 0, 9) for n in range(3)] + [rider("ahead", 0, 9, earliest=600_000)]
    quotes = by_id(job(riders, [driver("d", 0, seats=1)], tariff=SURGE), "quote")
    assert (quotes["r0"], quotes["ahead"]) == (53.4, 17.8)


@pytest.mark.parametrize("job", [match, replay])
def test_a_cancelled_request_is_no_demand(job):
    riders = [rider(f"r{n}", 0, 9, earliest=200, cancelled=20) for n in range(3)]
    riders.append(rider("later", 0, 9, requested=90))
    assert by_id(job(riders, [driver("d", 0, seats=1)], tariff=SURGE), "quote")["later"] == 17.8


def test_a_cancellation_waives_only_the_km_that_were_lost():
    riders = [rider("gone", 2, 9, cancelled=40), rider("far", -8, -7, requested=60, latest=5000)]
    riders.append(rider("on the way", 3, 8, requested=60, latest=5000))
    result = replay(riders, [driver("d", 0, 10)], tariff=SHARED)
    assert by_id(result, "driver") == {"gone": None, "far": None, "on the way": "d"}


def test_a_driver_who_lost_km_still_takes_a_rider_who_pays_for_their_own():
    riders = [rider("gone", -2, 9, cancelled=150), rider("next", 3, 4, requested=180, latest=5000)]
    result = replay(riders, [driver("d", 0, 10)], tariff=SHARED)
    assert by_id(result, "driver")["next"] == "d"


def carry(world, name, km, to, quote):
    world.rider(name, km, to, by=10_000, quote=quote)
    world.round()
    world.report("pickup", name)
    world.report("dropoff", name)
    world.round()


def test_a_carpool_is_settled_over_the_drivers_whole_trip():
    world = World(tariff=SHARED)
    world.driver("car", 0, to=40)
    for n in range(4):
        carry(world, str(n), 10 * n, 10 * n + 10, 300)
    assert [world.ride(str(n)).fare for n in range(4)] == [150] * 4


def test_a_fleet_car_shares_its_tolls_once_and_its_way_to_each_pickup():
    world = World(tariff=SHARED)
    world.driver("car", 0, tolls=300)
    carry(world, "ann", 0, 10, 9999)
    carry(world, "bob", 20, 30, 9999)
    assert world.ride("ann").fare is None
    world.leave("car")
    world.round()
    assert (world.ride("ann").fare, world.ride("bob").fare) == (400, 800)


def test_without_tolls_a_fleet_cars_riders_are_settled_as_it_empties():
    world = World(tariff=SHARED)
    world.driver("car", 0)
    carry(world, "ann", 1, 10, 9999)
    world.restart()
    carry(world, "bob", 20, 30, 9999)
    assert (world.ride("ann").fare, world.ride("bob").fare) == (300, 600)


def test_a_carpools_way_home_is_shared_once_among_all_its_riders():
    world = World(tariff=Tariff(split="distance", cost_per_km=0.3))
    world.driver("car", 0, to=40)
    carry(world, "ann", 0, 10, 300)
    carry(world, "bob", 10, 20, 300)
    world.leave("car")
    world.round()
    assert (world.ride("ann").fare, world.ride("bob").fare) == (200, 200)
