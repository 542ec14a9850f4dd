"""The rival policy: groups for each car, chosen by an integer program."""

import numpy as np
import pytest

from jitney.search import alonso_mora
from jitney.search.shortlists import Fleet
from tests.road import driver, rider
from tests.routing.twins import best_plan
from tests.scenes import by_id, crowd, events, match, replay, state_of


def seat(state, waiting):
    fleet = Fleet(state, np.arange(len(state.cars)))
    with fleet.batch(np.arange(len(state.legs)), 8) as options:
        alonso_mora.seat(fleet, np.array(waiting), options, lambda wave: None)
    assert state.cars.valid.all()
    return (state.legs.car >= 0).sum(), state.cars.cost.sum()


@pytest.mark.parametrize("seed", range(12))
def test_a_small_round_is_solved_exactly(seed):
    people = crowd(seed, 4, 1 + seed % 3, minutes=3, carpools=0.3, spread=0.025)
    served, cost = best_plan(state_of(*people))
    assert seat(state_of(*people), range(4)) == (served, pytest.approx(cost))


@pytest.mark.parametrize("seed", range(3))
def test_seated_riders_are_planned_anew_and_keep_a_ride(seed):
    people = crowd(seed, 4, 3, minutes=3, spread=0.025)
    state = state_of(*people, max_wait=700, max_delay=900)
    served, cost = best_plan(state)
    assert seat(state, range(2))[0] == 2
    assert seat(state, [2, 3]) == (served, pytest.approx(cost))


def test_a_large_round_is_narrowed_by_the_linear_program(monkeypatch):
    people = crowd(0, 30, 8, minutes=3)
    whole = seat(state_of(*people), range(30))
    monkeypatch.setattr(alonso_mora, "_MOST_COLUMNS", 20)
    narrowed = seat(state_of(*people), range(30))
    assert whole[0] - 1 <= narrowed[0] <= whole[0]


def test_an_idle_car_is_sent_to_a_rider_who_is_left():
    riders = [rider("missed", 20, 21), rider("later", 20, 21, requested=3000)]
    sent, left = (
        replay(riders, [driver("d", 0)], policy="alonso-mora", rebalance=rebalance)
        for rebalance in (True, False)
    )
    assert by_id(sent, "status") == {"missed": "unserved", "later": "served"}
    assert len(events(left, "matched")) == 0


@pytest.mark.parametrize("seed", range(3))
def test_in_advance_nobody_is_left_whom_a_car_could_still_take(seed):
    result = match(*crowd(seed, 60, 6, minutes=120), policy="alonso-mora", objective="riders")
    assert "passed_over" not in result.summary["reasons"]


def test_a_ride_that_saves_nothing_is_refused_for_that():
    people = [rider("r", 2, 4)], [driver("d", 0)]
    result = replay(*people, policy="alonso-mora", objective="distance", rebalance=False)
    assert result.summary["reasons"] == {"no_saving": 1}
