"""The kernels against their slow twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jitney.dispatch.zones import Zones, best_zones, catch_rates
from jitney.routing.records import NOBODY, STALE
from jitney.search import candidates, waves
from jitney.search.annealing import improve
from jitney.search.planner import Planner
from jitney.search.shortlists import Fleet
from jitney.search.transfers import Transfers
from tests.routing import twins
from tests.scenes import crowd, state_of

worlds = st.builds(
    lambda seed, **options: state_of(*crowd(seed, 10, 3, minutes=12, carpools=0.4), **options),
    st.integers(0, 10**6),
    objective=st.sampled_from(["riders", "profit"]),
    delay_weight=st.sampled_from([0, 0.5, 2]),
    stop_time=st.sampled_from([0, 20]),
    max_wait=st.sampled_from([200, 900]),
    max_delay=st.sampled_from([300, 1500]),
)


def seated(state, count):
    fleet, legs = Fleet(state, np.arange(len(state.cars))), np.arange(count)
    state.legs.limit = np.inf
    with fleet.batch(legs, 4) as options:
        waves.seat(fleet, legs, options, lambda wave: None)
    return fleet


def assert_costs_are_true(state):
    for car in range(len(state.cars)):
        true = twins.cost(state, car, twins.route_of(state, car))
        assert state.cars.cost[car] == pytest.approx(true)


@given(worlds)
def test_a_pair_is_priced_at_its_cheapest_feasible_insertion(state):
    fleet, legs = seated(state, 7), np.arange(7, 10)
    assert_costs_are_true(state)
    with fleet.batch(legs, 3) as options:
        options.car, options.version = np.arange(3), STALE
        candidates.reprice(state.plan, legs, options.rows)
    expected = [[twins.added_cost(state, car, leg) for car in range(3)] for leg in legs]
    assert options.cost == pytest.approx(np.array(expected))


@pytest.mark.parametrize("seed", range(5))
def test_a_shortlist_starts_with_the_cheapest_cars_of_all(seed):
    state = state_of(*crowd(seed, 30, 25, minutes=5, carpools=0.3))
    fleet, legs = seated(state, 25), np.arange(25, 30)
    with fleet.batch(legs, 6) as options:
        fleet.draw_up(legs, options, 3)
    for leg, row in zip(legs, map(options.__getitem__, range(5)), strict=True):
        expected = sorted(twins.added_cost(state, car, leg) for car in range(25))[:3]
        assert row.cost[:3] == pytest.approx(expected)
        listed = row.car[row.car != NOBODY]
        assert len(set(listed)) == len(listed)


@pytest.mark.parametrize("seed", range(8))
def test_a_shortlist_misses_no_carpool_driver_who_can_still_get_home(seed):
    state = state_of(*crowd(seed, 20, 12, minutes=5, carpools=1), max_wait=900, max_delay=900)
    fleet, legs = seated(state, 8), np.arange(8, 20)
    with fleet.batch(legs, 12) as options:
        fleet.draw_up(legs, options, 12)
    able = {(leg, c) for leg in legs for c in range(12) if twins.added_cost(state, c, leg) < np.inf}
    found = np.argwhere((options.car != NOBODY) & (options.cost < np.inf))
    assert {(legs[n], options.car[n, k]) for n, k in found} == able != set()


@given(worlds)
def test_a_cold_search_never_worsens_a_plan_or_drops_a_promised_rider(state):
    def worth():
        return state.legs.prize[state.legs.car != NOBODY].sum() - state.cars.cost.sum()

    fleet, legs = seated(state, 8), np.arange(10)
    state.legs.promised_car[:4] = state.legs.car[:4]
    before = worth()
    with fleet.batch(legs, 4) as options:
        fleet.draw_up(legs, options, 2)
        improve(state, legs, options, 300, np.zeros(1), np.random.default_rng(0))
    assert worth() >= before - 1e-6
    assert (state.legs.car[state.legs.promised_car != NOBODY] != NOBODY).all()
    assert_costs_are_true(state)
    routed = {leg: car for car in range(3) for leg, _ in twins.route_of(state, car)}
    assert routed == {leg: car for leg, car in enumerate(state.legs.car) if car != NOBODY}


@pytest.mark.parametrize("seed", range(8))
def test_a_tiny_problem_is_solved_to_its_optimum(seed):
    state = state_of(*crowd(seed, 4, 2, minutes=5, carpools=0.5), max_wait=400, effort="normal")
    served, cost = twins.best_plan(state)
    planner = Planner(state, Transfers(state, None), lambda wave: None)
    planner.plan_all(np.arange(2), np.arange(4), lambda done, total: None)
    assert (state.legs.car != NOBODY).sum() == served
    assert state.cars.cost.sum() == pytest.approx(cost)


def test_zones_and_their_rates_agree_with_plain_arithmetic():
    state = state_of(*crowd(0, 200, 1))
    places = state.legs.destination
    area = Zones(state, np.arange(200), places[:9])
    points = state.roads.metric.points
    gaps = np.linalg.norm(points[places][:, None] - points[area.centers], axis=2)
    assert (area.find(places) == gaps.argmin(axis=1)).all()

    demand, cover = np.random.default_rng(0).random((2, len(area.centers))) * 5
    rates, zones, offered = np.empty(len(demand)), np.empty(6, np.int64), np.empty(6)
    catch_rates(area.reach, demand, cover, rates)
    assert best_zones(area.reach, demand, cover.copy(), rates, 0.0, zones, offered) == 6
    for zone, rate in zip(zones, offered, strict=True):
        expected = demand / (1 + cover) @ area.reach
        assert (zone, rate) == (expected.argmax(), pytest.approx(expected.max()))
        cover += area.reach[:, zone]
