"""Each rule of a route holds at its limit, and fails one second, seat or cent past it."""

import pytest

from tests.dispatch.world import World
from tests.routing.linear_program import by_schedule

pytestmark = pytest.mark.parametrize("past", [0, 1])


def ride(origin, destination, **more):
    times = {"earliest": 0, "latest": 9000, "board_time": 10, "alight_time": 20}
    return {"id": f"{origin}-{destination}", "from": origin, "to": destination, **times, **more}


def can_be_timed(riders, order=(0, 0), park=0, **car):
    """By a van from km 0 and back. A km takes 100 s, boarding 10 and alighting 20."""
    van = {"id": "van", "seats": 4, "earliest": 0, "latest": 9000, "depot": True}
    return by_schedule(van | car, riders, list(order), park)


def rest(earliest, latest):
    return {"break_time": 200, "break_earliest": earliest, "break_latest": latest}


def test_an_arrival_counts_parking_and_boarding(past):
    assert can_be_timed([ride(1, 3, latest=320 - past)], park=5) != past


def test_the_way_home_starts_after_alighting(past):
    assert can_be_timed([ride(1, 3)], latest=630 - past) != past


def test_a_dropoff_waits_for_its_window(past):
    assert can_be_timed([ride(1, 3, earliest_arrival=1000)], latest=1320 - past) != past


def test_a_ride_counts_others_stops_but_not_its_own_boarding(past):
    riders = [ride(1, 4, max_ride=330 - past), ride(2, 3)]
    assert can_be_timed(riders, [0, 1, 1, 0]) != past


def test_a_pickup_is_put_off_to_keep_a_ride_short(past):
    riders = [ride(1, 4, max_ride=400, latest_pickup=820 - past), ride(2, 3, earliest=1000)]
    assert can_be_timed(riders, [0, 1, 1, 0]) != past


def test_a_shift_counts_from_leaving_late(past):
    assert can_be_timed([ride(1, 3, earliest=2000)], max_shift=630 - past) != past


def test_a_break_between_rides_begins_in_its_window(past):
    riders = [ride(1, 2, latest_pickup=100), ride(2, 3)]
    assert can_be_timed(riders, [0, 0, 1, 1], **rest(200, 230 - past)) != past


def test_a_break_takes_its_whole_time(past):
    riders = [ride(1, 2, latest_pickup=100), ride(2, 3, latest_pickup=430 - past)]
    assert can_be_timed(riders, [0, 0, 1, 1], **rest(200, 300)) != past


def test_a_break_may_come_before_the_car_leaves(past):
    assert can_be_timed([ride(1, 3, latest_pickup=350 - past)], **rest(50, 50)) != past


def test_a_break_may_come_after_the_car_is_back(past):
    rider = ride(1, 3, latest_pickup=100)
    assert can_be_timed([rider], latest=630, **rest(600, 630 - past)) != past


def served(world):
    world.round()
    return sum(bool(ride.legs) for ride in world.ledger.rides.values())


def test_every_seat_can_be_taken(past):
    world = World()
    world.driver("car", 0, seats=4)
    world.rider("ann", 0, 9, party=2)
    world.rider("bob", 0, 9, party=2 + past)
    assert served(world) == 2 - past


def test_a_wheelchair_folds_seats_away(past):
    world = World()
    world.driver("car", 0, seats=4, more={"wheelchairs": 1, "seats_per_wheelchair": 2})
    world.rider("ann", 0, 9, party=3 + past, more={"wheelchairs": 1})
    assert served(world) == 1 - past


def test_luggage_adds_up(past):
    world = World()
    world.driver("car", 0, more={"space_bags": 3})
    world.rider("ann", 0, 9, more={"space_bags": 2})
    world.rider("bob", 0, 9, more={"space_bags": 1 + past})
    assert served(world) == 2 - past


def test_a_driver_may_take_one_party_at_a_time(past):
    world = World()
    world.driver("car", 0, more={"pooling": not past})
    world.rider("ann", 0, 9)
    world.rider("bob", 0, 9)
    assert served(world) == 2 - past


def test_a_detour_may_be_as_long_as_the_driver_allows(past):
    world = World()
    world.driver("car", 0, to=10, max_detour=200 - past)
    world.rider("ann", -1, 5)
    assert served(world) == 1 - past


def test_a_detour_brings_the_least_pay(past):
    world = World()
    world.driver("car", 0, to=10, min_pay_per_km=400)
    world.rider("ann", -1, 5, quote=1000 - past)  # The driver gets 80% for 2 km.
    assert served(world) == 1 - past


def test_a_ride_brings_the_least_profit(past):
    world = World()
    world.driver("car", 0, to=10, min_profit=940 + past)
    world.rider("ann", -1, 5, quote=1000)  # The 2 km more cost 60.
    assert served(world) == 1 - past


def test_a_cancellation_waives_the_km_lost_and_no_more(past):
    world = World()
    world.driver("car", 0, to=10, min_pay_per_km=400)
    world.rider("ann", -1, 5)
    world.round()
    world.now += 100
    world.move("car", -1)
    world.round()
    world.cancel("ann")
    world.rider("bob", -2, 5, quote=1000 - past)  # He adds 2 km to the 2 that were lost.
    world.round()
    assert world.drivers_of("bob") == ([] if past else ["car"])
