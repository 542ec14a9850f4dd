from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jitney import Tariff
from jitney.pricing.quotes import quote
from jitney.pricing.shapley import shapley_meters
from jitney.pricing.sharing import Passenger, Route, settle_route, settle_shift

SPLITS = ["distance", "equal", "shapley"]


def along(positions):
    positions = np.array(positions)
    return lambda starts, ends: abs(positions[ends] - positions[starts])


def settle(split, positions, trips, *, carpool=True, party=1, **route):
    """Fares on a straight road at 1.00 per km, for trips between the route's points."""
    tariff, distance = Tariff(split=split, cost_per_km=1), along(positions)
    direct = [int(distance(*trip)) for trip in trips]
    rides = [
        Passenger(*trip, party, meters, int(quote(tariff, 0, meters, False, 1)))
        for trip, meters in zip(trips, direct, strict=True)
    ]
    stretches = [abs(b - a) for a, b in pairwise(positions)]
    own = abs(positions[-1] - positions[0]) if carpool else None
    return settle_route(tariff, Route(stretches, own, **route), rides, distance)


@st.composite
def routes(draw):
    riders = draw(st.integers(1, 4))
    order = draw(st.permutations(range(1, 2 * riders + 1)))
    points = st.lists(st.integers(0, 50_000), min_size=2 * riders + 2, max_size=2 * riders + 2)
    return draw(points), [tuple(sorted(order[2 * k : 2 * k + 2])) for k in range(riders)]


@pytest.mark.parametrize(
    ("split", "fares"), [("distance", [400, 267]), ("equal", [350, 200]), ("shapley", [350, 200])]
)
def test_worked_case_with_two_riders_who_join_on_the_way(split, fares):
    assert settle(split, [0, 3000, 6000, 12000, 12000, 12000], [(1, 3), (2, 4)]) == fares


@pytest.mark.parametrize("split", SPLITS)
def test_tolls_are_shared_too(split):
    assert settle(split, [0, 0, 10000, 10000], [(1, 2)], tolls=400) == [700]


@pytest.mark.parametrize("split", SPLITS)
def test_no_toll_lifts_a_fare_above_driving_alone(split):
    assert settle(split, [0, 0, 10000, 10000], [(1, 2)], tolls=5000) == [1000]


def test_a_party_counts_by_its_people():
    assert settle("equal", [0, 0, 9000, 9000], [(1, 2)], party=2) == [600]


def test_riders_make_up_a_drivers_least_pay():
    positions = [1000, 0, 11000, 11000]
    assert settle("equal", positions, [(1, 2)]) == [550]
    assert settle("equal", positions, [(1, 2)], min_pay_per_km=400) == [800]
    assert settle("equal", positions, [(1, 2)], min_pay_per_km=9000) == [1100]


@pytest.mark.parametrize("split", SPLITS)
def test_the_riders_of_a_fleet_car_bear_its_whole_cost(split):
    fares = settle(split, [0, 2000, 2000, 8000, 8000], [(1, 3), (2, 4)], carpool=False)
    assert fares == [400, 400]


@given(routes(), st.sampled_from(SPLITS), st.integers(0, 3000), st.booleans())
def test_nobody_profits_and_nobody_pays_more_than_alone(route, split, tolls, carpool):
    positions, trips = route
    fares = settle(split, positions, trips, tolls=tolls, carpool=carpool)
    alone = [(abs(positions[b] - positions[a]) + 5) // 10 for a, b in trips]
    cost = (sum(abs(b - a) for a, b in pairwise(positions)) + 5) // 10 + tolls
    drivers_alone = ((abs(positions[-1] - positions[0]) + 5) // 10 + tolls) * carpool
    assert all(0 <= fare <= most for fare, most in zip(fares, alone, strict=True))
    assert sum(fares) <= cost
    assert cost - sum(fares) <= drivers_alone or fares == alone


@given(routes())
def test_shapley_values_are_the_mean_added_cost_over_every_order_of_joining(route):
    positions, trips = route
    trips = [*trips, (0, len(positions) - 1)]

    def cost(group):
        points = sorted(point for member in group for point in trips[member])
        return sum(abs(positions[b] - positions[a]) for a, b in pairwise(points))

    orders = list(permutations(range(len(trips))))
    expected = np.zeros(len(trips))
    for order in orders:
        for k, member in enumerate(order):
            expected[member] += (cost(order[: k + 1]) - cost(order[:k])) / len(orders)
    assert shapley_meters(trips, along(positions)) == pytest.approx(expected, abs=1e-6)


def test_a_least_pay_is_rounded_up_to_the_cent():
    route = Route([1001, 5000, 5000], own_meters=10_000, min_pay_per_km=200)
    assert settle_shift(Tariff(split="equal"), route, [Passenger(1, 2, 1, 5000, 999)], None) == [
        201
    ]


def test_a_fleet_cars_tolls_are_spread_over_its_tours_by_km():
    route = Route([0, 1000, 1000, 1000], tolls=300)
    rides = [Passenger(1, 2, 1, 1000, 999), Passenger(3, 4, 1, 1000, 999)]
    assert settle_shift(Tariff(split="equal"), route, rides, None) == [30 + 100, 60 + 200]
