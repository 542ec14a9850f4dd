"""Worked cases on one straight road, where a km takes 100 s and a transfer 60 s."""

import polars as pl
import pytest

from tests.road import LON, driver, lat, rider
from tests.scenes import by_id, crowd, events, match, replay, stops

both = pytest.mark.parametrize("job", [match, replay])


def hubs(*kms):
    return pl.DataFrame({"lat": [lat(km) for km in kms], "lon": LON})


def relay(name, start, leaves, slack=0):
    """A driver who goes 10 km, and has no time for more."""
    return driver(name, start, start + 10, earliest=leaves, latest=leaves + 1000 + slack)


@both
@pytest.mark.parametrize("places", [None, hubs(4, 10, 15)])
def test_only_two_cars_in_turn_can_carry_the_rider(job, places):
    riders, cars = [rider("a", 0, 20, latest=2060)], [relay("x", 0, 0), relay("y", 10, 1060)]
    assert job(riders, cars, hubs=places).summary["served"] == 0
    assert stops(job(riders, cars, hubs=places, max_transfers=1)) == [
        ("x", "pickup", "a", 0),
        ("x", "dropoff", "a", 1000),
        ("y", "pickup", "a", 1060),
        ("y", "dropoff", "a", 2060),
    ]


@both
@pytest.mark.parametrize("places", [None, hubs(10, 20)])
@pytest.mark.parametrize(("allowed", "cars_used"), [(1, 0), (2, 3)])
def test_only_three_cars_in_turn_can_carry_the_rider(job, places, allowed, cars_used):
    cars = [relay("x", 0, 0), relay("y", 10, 1060), relay("z", 20, 2120)]
    result = job([rider("a", 0, 30, latest=3120, max_transfers=allowed)], cars, hubs=places)
    assert result.stops["driver"].n_unique() == cars_used


@both
def test_a_second_car_that_leaves_a_second_too_soon_carries_nobody(job):
    riders, cars = [rider("a", 0, 20, latest=3000)], [relay("x", 0, 0), relay("y", 10, 1059)]
    assert job(riders, cars, max_transfers=1).stops.is_empty()
    assert job(riders, cars, max_transfers=1, transfer_time=59).summary["served"] == 1


@both
def test_given_hubs_are_the_only_places_to_change(job):
    riders, cars = [rider("a", 0, 20, latest=3000)], [relay("x", 0, 0), relay("y", 10, 1060)]
    assert job(riders, cars, max_transfers=1, hubs=hubs(9, 11)).summary["served"] == 0


@both
@pytest.mark.parametrize(("cost", "cars_used"), [(1900, 2), (2000, 1)])
def test_a_transfer_must_save_more_than_its_cost(job, cost, cars_used):
    cars = [relay("x", 0, 0, slack=2000), relay("y", 10, 1060)]
    riders = [rider("a", 0, 20, latest=3000, max_transfers=1)]
    result = job(riders, cars, transfer_cost=cost, delay_weight=0)
    assert result.stops["driver"].n_unique() == cars_used


def test_a_cancellation_frees_every_leg():
    cars = [
        driver("x", 0, 10, earliest=100, latest=1100, seats=1),
        driver("y", 10, 20, earliest=1160, latest=2160, seats=1),
    ]
    riders = [
        rider("a", 0, 20, latest=3000, max_transfers=1, cancelled=50),
        rider("b", 0, 10, requested=10),
        rider("c", 10, 20, requested=10, latest=3000),
    ]
    result = replay(riders, cars)
    assert events(result, "matched")["rider"].to_list() == ["a", "a", "b", "c"]
    assert by_id(result, "status") == {"a": "cancelled", "b": "served", "c": "served"}


def test_a_later_rider_cannot_make_the_first_car_miss_the_connection():
    cars = [relay("x", 0, 0, slack=500), relay("y", 10, 1060)]
    riders = [rider("a", 0, 20, latest=4000, max_transfers=1), rider("b", 5, 4, requested=300)]
    assert by_id(replay(riders, cars), "status") == {"a": "served", "b": "unserved"}


@both
def test_chains_hold_while_their_cars_are_replanned(job):
    people = crowd(3, 300, 90, carpools=1, max_transfers=2)
    result = job(*people, effort="normal", transfer_cost=0, transfer_time=20, delay_weight=0)
    assert events(result, "pickup")["leg"].max() > 1  # The run's own checker has passed the rest.


def test_a_rider_who_needs_a_transfer_goes_before_one_with_many_drivers():
    cars = [driver("x", 0, 10, earliest=0, latest=1000, seats=1), relay("y", 10, 1060)]
    cars += [relay(f"later{n}", 0, 200) for n in range(9)]
    riders = [rider("far", 0, 20, latest=2060), rider("near", 0, 10, latest=1500)]
    assert match(riders, cars, max_transfers=1).summary["served"] == 2


def test_transfers_give_way_where_their_seats_can_serve_twice_as_many():
    def car(name, start, leaves):
        return driver(name, start, start + 10, earliest=leaves, latest=leaves + 1000, seats=1)

    cars = [car(f"x{n}", 0, 0) for n in range(10)] + [car(f"y{n}", 10, 1060) for n in range(10)]
    trips = {"far": (0, 20), "first": (0, 10), "second": (10, 20)}
    riders = [rider(f"{k}{n}", *trips[k], latest=2060) for k in trips for n in range(10)]
    assert match(riders, cars, max_transfers=1).summary["served"] == 20
