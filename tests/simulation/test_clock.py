"""Dispatching on the clock."""

from dataclasses import replace

import polars as pl
import pytest

from jitney import Tariff
from jitney.simulation.town import make_town
from tests.road import at, driver, lat, rider
from tests.scenes import by_id, crowd, events, replay, stops


@pytest.mark.parametrize("effort", ["fast", "normal"])
def test_one_thread_or_two_give_the_same_stops(effort):
    people = crowd(0, 1500, 200, minutes=6, carpools=0.2, max_transfers=1)
    one, two = (replay(*people, threads=threads, effort=effort) for threads in (1, 2))
    assert one.summary["served"] > 500
    assert one.events.equals(two.events)
    assert not one.stops.equals(replay(*people, seed=1, effort=effort).stops)


@pytest.mark.parametrize("on_roads", [False, True])
def test_nothing_before_half_past_depends_on_later_requests(on_roads, tmp_path):
    riders, cars = crowd(2, 900, 70, minutes=60, max_transfers=1)
    options = {"effort": "normal", "tariff": Tariff(surge_cap=2), "transfer_cost": 30}
    if on_roads:
        town = make_town()
        town.nodes.write_csv(tmp_path / "nodes.csv")
        town.edges.write_csv(tmp_path / "edges.csv")
        corners = town.nodes.sample(1900, with_replacement=True, seed=0).select("lat", "lon")
        spots = iter(corners.rows())

        def moved(person, *ends):
            names = [f"{end}_{axis}" for end in ends for axis in ("lat", "lon")]
            values = [value for _ in ends for value in next(spots)]
            return replace(person, **dict(zip(names, values, strict=True)))

        riders = [moved(r, "origin", "destination") for r in riders]
        cars, options["roads"] = [moved(car, "origin") for car in cars], tmp_path
    early = [r for r in riders if r.requested <= at(1800)]
    whole, part = (
        replay(some, cars, **options).events.filter(pl.col("time") <= at(1800))
        for some in (riders, early)
    )
    assert (whole["kind"] == "via").sum() > 10
    assert whole.sort(pl.all()).equals(part.sort(pl.all()))


def test_a_request_waits_for_the_next_round():
    result = replay([rider("a", 0, 1, requested=10)], [driver("d", 0, earliest=0)])
    assert stops(result)[0] == ("d", "pickup", "a", 30)


def test_a_moving_car_takes_a_rider_on_its_way():
    result = replay([rider("a", 0, 10), rider("b", 4, 8, requested=300)], [driver("d", 0)])
    assert [stop[2:] for stop in stops(result)] == [("a", 0), ("b", 400), ("b", 800), ("a", 1000)]
    turn = result.stops.filter(pl.col("action") == "via")
    assert turn.select("time", "lat").rows() == [(at(300), pytest.approx(lat(3)))]


def test_a_waiting_rider_is_retried_until_a_driver_is_announced():
    result = replay([rider("a", 0, 1)], [driver("d", 0, announced=200)])
    assert events(result, "matched")["time"].to_list() == [at(210)]
    late = replay([rider("a", 0, 1)], [driver("d", 0, announced=301)])
    assert events(late, "unserved")["time"].to_list() == [at(300)]


def test_a_matched_rider_is_not_dropped_for_two_others():
    riders = [rider("a", 2.5, 20), *(rider(name, -1, -20, requested=30) for name in "bc")]
    assert by_id(replay(riders, [driver("d", 0)], effort="normal"), "driver")["a"] == "d"


@pytest.mark.parametrize(("lock_time", "final"), [(30, "second"), (250, "first")])
def test_a_rider_moves_to_another_car_unless_the_pickup_is_close(lock_time, final):
    riders = [rider("a", 2.5, 20), rider("b", -1, -20, requested=30)]
    cars = [driver("first", 0), driver("second", 5.1)]
    result = replay(riders, cars, effort="normal", lock_time=lock_time)
    assert events(result, "matched")["driver"][0] == "first"
    assert by_id(result, "driver")["a"] == final
    assert len(events(result, "reassigned")) == (final == "second")


def test_a_booking_is_confirmed_at_once_and_its_car_works_meanwhile():
    riders = [rider("booked", 1, 2, earliest=7200), rider("now", 0, 3, requested=600)]
    result = replay(riders, [driver("d", 0)])
    assert events(result, "matched")["time"].to_list() == [at(0), at(600)]
    assert [stop[3] for stop in stops(result)] == [600, 900, 7200, 7300]


def test_a_driver_works_only_within_their_shift():
    riders = [rider("before", 0, 1), rider("in", 0, 1, requested=900)]
    riders.append(rider("over", 1, 9, requested=1200))
    result = replay(riders, [driver("d", 0, earliest=600, latest=1800)])
    assert by_id(result, "driver") == {"before": None, "in": "d", "over": None}


def test_a_cancellation_stops_the_car_and_frees_its_seat():
    riders = [rider("a", 2, 20, cancelled=45), rider("b", -1, -20, requested=20)]
    result = replay(riders, [driver("d", 0, seats=1)])
    assert by_id(result, "status") == {"a": "cancelled", "b": "served"}
    assert result.stops["time"].to_list()[:2] == [at(45), at(60 + 145)]


def test_a_rider_who_has_boarded_cannot_cancel():
    assert replay([rider("a", 0, 5, cancelled=100)], [driver("d", 0)]).summary["served"] == 1


def test_without_pooling_a_car_holds_one_party():
    result = replay([rider("a", 0, 1), rider("b", 0, 1)], [driver("d", 0)], pooling=False)
    assert [stop[1] for stop in stops(result)] == ["pickup", "dropoff"] * 2


def test_years_between_requests_take_no_rounds():
    riders = [rider("a", 0, 1), rider("b", 1, 2, requested=10**8)]
    riders.append(rider("far ahead", 900, 901, requested=60, earliest=10**7, party=9))
    result = replay(riders, [driver("d", 0)])
    assert result.summary["served"] == 2
    assert len(result.rounds) < 150


def test_a_window_that_stays_open_for_years_takes_few_rounds_and_misses_no_driver():
    riders = [rider("a", 0, 1, party=9, latest=10**8)]
    result = replay(riders, [driver("d", 0), driver("bus", 0, seats=9, announced=3 * 10**7)])
    assert stops(result)[0] == ("bus", "pickup", "a", 3 * 10**7)
    assert len(result.rounds) < 200


def test_idle_cars_go_to_where_riders_were_missed():
    riders = [rider(f"r{n}", 0, 3, requested=20 * n) for n in range(180)]
    cars = [driver(f"d{n}", 3.2) for n in range(12)]
    assert replay(riders, cars, rebalance=False).summary["served"] == 0
    assert replay(riders, cars).summary["served"] > 120


def test_the_surge_is_local_and_capped():
    riders = [rider(f"r{n}", 0, 9) for n in range(20)] + [rider("elsewhere", 50, 59)]
    cars = [driver("d", 0), driver("e", 50)]
    quotes = by_id(replay(riders, cars, tariff=Tariff(surge_cap=2)), "quote")
    assert quotes["r0"] == pytest.approx(2 * quotes["elsewhere"])
