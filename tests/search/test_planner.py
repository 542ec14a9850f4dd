"""Planning in advance, on one straight road where a km takes 100 s."""

import numpy as np
import pytest

import jitney
from tests.road import driver, rider
from tests.scenes import by_id, crowd, match, replay, stops


def test_a_seat_is_used_again_once_it_is_free():
    riders = [rider("a", 0, 1), rider("b", 1, 2), rider("c", 2, 3)]
    assert match(riders, [driver("d", 0, seats=1)]).summary["served"] == 3


def test_a_party_is_never_split_over_cars():
    cars = [driver("small", 0, seats=2), driver("too", 0, seats=2), driver("big", 2, seats=3)]
    assert by_id(match([rider("a", 0, 5, party=3)], cars), "driver") == {"a": "big"}


def test_an_early_car_waits_before_the_pickup():
    result = match([rider("a", 1, 2, earliest=900)], [driver("d", 0)])
    assert stops(result) == [("d", "pickup", "a", 900), ("d", "dropoff", "a", 1000)]


@pytest.mark.parametrize(("latest", "served"), [(1200, 1), (1199, 0)])
def test_a_carpool_driver_arrives_by_their_own_deadline(latest, served):
    result = match([rider("a", 2, 1)], [driver("d", 0, 10, latest=latest)])
    assert result.summary["served"] == served


def test_a_wave_gives_the_contested_driver_to_the_rider_who_has_no_other():
    riders = [rider("a", 1, 30), rider("b", -2.5, -30)]
    cars = [driver("near", 0, seats=1), driver("far", 3.5, seats=1)]
    assert by_id(replay(riders, cars), "driver") == {"a": "far", "b": "near"}
    assert by_id(replay(riders, cars, policy="greedy"), "driver") == {"a": "near", "b": None}


@pytest.mark.parametrize(("weight", "drivers"), [(0, 1), (5, 2)])
def test_the_delay_weight_trades_driving_against_waiting(weight, drivers):
    riders, cars = [rider("a", 0, 5), rider("b", 2, 5)], [driver("d", 0), driver("e", 2)]
    assert match(riders, cars, delay_weight=weight).stops["driver"].n_unique() == drivers


def test_each_objective_gives_the_one_seat_to_its_own_favourite():
    riders = [rider("short", 0, 0.5), rider("long", 0, 9), rider("beyond", 0, 20)]
    car = driver("d", 0, 9, seats=1)
    for objective, favourite in [("distance", "long"), ("profit", "beyond")]:
        result = match(riders, [car], objective=objective, max_wait=0, delay_weight=0)
        assert [name for name, d in by_id(result, "driver").items() if d] == [favourite]


def test_riders_who_save_distance_only_together_are_served_together():
    riders = [rider("a", 1, 9), rider("b", 1, 9)]
    assert match(riders, [driver("d", 0)], objective="distance").summary["served"] == 2
    assert match(riders[:1], [driver("d", 0)], objective="distance").summary["served"] == 0


def test_delay_never_costs_a_rider_a_ride_that_pays():
    result = match([rider("a", 3, 4)], [driver("d", 0)], objective="profit", delay_weight=100)
    assert result.summary["served"] == 1


@pytest.mark.parametrize("job", [match, replay])
def test_a_crowd_at_one_spot_fills_every_car_and_not_only_the_shortlisted(job):
    riders = [rider(f"r{n}", 0, 20) for n in range(420)]
    assert job(riders, [driver(f"d{n}", n / 100) for n in range(100)]).summary["served"] == 400


@pytest.mark.parametrize("job", [match, replay])
def test_a_route_can_grow_far_longer_than_it_started(job):
    riders = [rider(f"r{n}", n, n + 1, earliest=100 * n) for n in range(150)]
    assert job(riders, [driver("d", 0)]).summary["served"] == 150


def test_the_papers_policy_keeps_only_what_fits_a_route():
    rounds, riders = [], [rider("north", 2, 9), rider("south", -2, -9)]
    result = match(riders, [driver("d", 0)], policy="paper", on_round=rounds.append)
    assert rounds[0].seats.tolist() == [4]
    assert rounds[0].assigned.sum() == 2
    assert result.summary["served"] == 1


@pytest.mark.parametrize("objective", ["profit", "riders"])
def test_a_rounds_arrays_are_an_optimally_solved_assignment(objective):
    rounds = []
    replay(*crowd(1, 80, 12, minutes=5), objective=objective, on_round=rounds.append)
    assert len(rounds) > 3
    for seen in rounds:
        assert seen.profit.shape == (len(seen.riders), len(seen.drivers))
        best = jitney.assign(seen.profit, seats=seen.seats, legs=seen.legs).total
        assert seen.profit[seen.assigned].sum() == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("job", [match, replay])
def test_a_users_profit_function_decides(job):
    def farthest_but_not_b(pairs):
        return np.where(pairs["rider"] == "b", -np.inf, pairs["added_meters"])

    riders, cars = [rider("a", 0, 5), rider("b", 0, 5)], [driver("near", 0), driver("far", 2)]
    result = job(riders, cars, profit_function=farthest_but_not_b)
    assert by_id(result, "driver") == {"a": "far", "b": None}
    assert by_id(result, "reason_code")["b"] == "unprofitable"


@pytest.mark.parametrize("answer", [None, [1.0, 2.0], [float("nan")], ["much"]])
def test_a_profit_function_must_give_a_number_for_each_pair(answer):
    with pytest.raises(jitney.InputError, match="one number for each row"):
        match([rider("a", 0, 5)], [driver("d", 0)], profit_function=lambda pairs: answer)


def test_a_policy_that_would_ignore_the_profit_function_refuses_it():
    with pytest.raises(jitney.InputError, match="takes no profit_function"):
        match([rider("a", 0, 5)], [driver("d", 0)], policy="greedy", profit_function=len)
