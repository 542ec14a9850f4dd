"""Pay by auction. A ride from km 0 to km 10 is quoted 19.50, which leaves 15.60 for a driver."""

import os
import random
from dataclasses import replace

import polars as pl
import pytest

import jitney
from jitney.checker import check
from jitney.checker.faults import PlanError
from jitney.model.settings import Settings
from jitney.simulation.execute import execute
from jitney.simulation.loading import load_inputs
from tests.api.test_fuzz import conditions, scenario, shuttle_scenario, streets  # noqa: F401
from tests.dispatch.world import World
from tests.road import ROAD, driver, rider
from tests.scenes import by_id, crowd, events, match, replay

AUCTION = jitney.Tariff(split="auction")
SEEDS = range(int(os.environ.get("JITNEY_FUZZ_SEEDS", "10")))


def books(result):
    return result.settlement.select("rider", "driver", "fare", "pay", "commission").rows()


def bidders(*bids):
    return [driver(f"d{n}", 0, min_pay_per_km=bid) for n, bid in enumerate(bids)]


@pytest.mark.parametrize("job", [match, replay])
@pytest.mark.parametrize(
    ("bids", "expected"),
    [
        ((0.9, 0.5, 0.7), ("d1", 8.75, 7.0, 1.75)),
        ((0.5, 0.5), ("d0", 6.25, 5.0, 1.25)),
        ((None, 0.4), ("d0", 5.0, 4.0, 1.0)),
        ((None, 0), ("d1", 3.75, 3.0, 0.75)),
        ((0.5,), ("d0", 19.5, 15.6, 3.9)),
        ((1.56, 1.57), ("d0", 19.5, 15.6, 3.9)),
    ],
)
def test_the_lowest_bid_wins_and_is_paid_the_second_within_the_quote(job, bids, expected):
    result = job([rider("ann", 0, 10)], bidders(*bids), tariff=AUCTION)
    assert books(result) == [("ann", *expected)]
    assert result.riders.select("quote", "fare").row(0) == (19.5, expected[1])


@pytest.mark.parametrize("job", [match, replay])
def test_bids_over_the_quote_are_the_reason(job):
    result = job([rider("ann", 0, 10)], bidders(1.57, 2), tariff=AUCTION)
    assert result.riders.select("status", "reason_code").row(0) == ("unserved", "preference")
    assert "bid more than the 15.60" in result.riders["reason"][0]


def test_a_dispatcher_tells_the_fare_with_the_promise():
    dispatcher = jitney.Dispatcher(**ROAD, tariff=AUCTION)
    dispatcher.add(rider("ann", 0, 10), *bidders(0.9, 0.5, 0.7))
    told = [(e.kind, e.driver, e.quote) for e in dispatcher.finish() if e.quote]
    assert told == [("requested", None, 19.5), ("matched", "d1", 8.75)]


@pytest.mark.parametrize(
    "option", [{"policy": "greedy"}, {"keep": "out"}, {"profit_function": len}]
)
def test_options_that_would_choose_the_driver_are_refused(option):
    with pytest.raises(jitney.InputError, match=f"cannot go with {next(iter(option))}"):
        Settings(tariff=AUCTION, **option)


def test_a_bid_is_for_the_km_that_the_ride_adds():
    cars = [driver("far", -2, min_pay_per_km=0.5), driver("passing", 0, 8, min_pay_per_km=1)]
    result = match([rider("ann", 0, 10)], cars, tariff=AUCTION)
    assert books(result) == [("ann", "passing", 7.5, 6.0, 1.5)]
    promise = events(result, "matched").select("quote", "meters", "runner_up", "runner_up_meters")
    assert promise.rows() == [(7.5, 4000, "far", 12_000)]


def test_a_car_from_a_depot_bids_for_its_whole_way_back():
    van = driver("van", 0, 12, fleet=True, min_pay_per_km=0.5)
    result = match([rider("ann", 0, 10)], [van, *bidders(0.55)], tariff=AUCTION)
    assert books(result) == [("ann", "d0", 7.5, 6.0, 1.5)]


def test_a_drivers_shifts_do_not_bid_against_each_other():
    shifts = [driver("d", 0, earliest=a, latest=a + 2000, min_pay_per_km=0.5) for a in (0, 2000)]
    result = match([rider("ann", 0, 10, latest=9000)], [*shifts, *bidders(0.8)], tariff=AUCTION)
    assert books(result) == [("ann", "d", 10.0, 8.0, 2.0)]


@pytest.mark.parametrize("job", [match, replay])
def test_a_round_trip_is_sold_whole_or_not_at_all(job):
    rides = [rider("out", 0, 10), rider("home", 10, 0, earliest=3000, return_of="out")]
    cars = [driver("d", 0, latest=2000)]
    assert books(job(rides, cars, tariff=AUCTION)) == []
    assert len(books(job(rides, [*cars, driver("e", 10)], tariff=AUCTION))) == 2


def test_a_higher_priority_is_auctioned_first():
    riders = [rider("low", 0, 10), rider("high", 0, -10, priority=1)]
    assert by_id(replay(riders, bidders(0.5), tariff=AUCTION), "driver")["high"] == "d0"


def gain(job, riders, drivers, cost, bid):
    """The first driver's pay over what their added driving truly costs them."""
    result = job(riders, [replace(drivers[0], min_pay_per_km=bid), *drivers[1:]], tariff=AUCTION)
    won = events(result, "matched").filter(driver=drivers[0].id)
    return result.drivers["pay"][0] - cost * won["meters"].clip(0).sum() / 1000


@pytest.mark.parametrize(("job", "seed"), [(match, 0), (match, 3), (replay, 5), (replay, 8)])
def test_for_one_ride_no_bid_earns_more_than_the_true_cost(job, seed):
    dice = random.Random(seed)
    riders, drivers = crowd(seed, 1, 4, minutes=1, carpools=0.4, spread=0.012)
    drivers = [replace(d, min_pay_per_km=dice.randint(40, 120) / 100) for d in drivers]
    lies = [gain(job, riders, drivers, 0.6, bid) for bid in (0, 0.3, 0.5, 0.7, 1, 2, 50)]
    honest = gain(job, riders, drivers, 0.6, 0.6)
    assert honest >= max(*lies, 0) - 0.01
    assert honest > min(lies)


def test_across_rides_a_higher_bid_can_earn_more():
    """It loses the first ride, which takes the rival away, and is then alone for the second."""
    riders, drivers = [rider("north", 0, 5), rider("south", 0, -10)], bidders(0.5, 0.6)
    assert gain(match, riders, drivers, 0.5, 0.5) == pytest.approx(0.5)
    assert gain(match, riders, drivers, 0.5, 0.7) == pytest.approx(10.6)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"quote": 876}, "gets 7.01 for ann, which is not what d1 asked"),
        ({"quote": 624}, "d0 asks 5.00 for ann, and gets 4.99"),
        ({"quote": 1951}, "pays 19.51 on a quote of 19.50"),
        ({"runner_up": None}, "alone bid for ann, and gets 7.00, not 15.60"),
        ({"runner_up": "d0"}, "their own runner-up"),
        ({"meters": 9990}, "adds 10000 m to the route of d0, recorded as 9990"),
    ],
)
def test_the_checker_holds_the_pay_to_the_bids(change, fault):
    given = [rider("ann", 0, 10)], bidders(0.5, 0.7), Settings(**ROAD, tariff=AUCTION)
    log, promise = execute(*given, live=False).events, pl.when(kind="matched")
    log = log.with_columns(promise.then(pl.lit(v)).otherwise(k).alias(k) for k, v in change.items())
    with pytest.raises(PlanError, match=fault):
        check(load_inputs(*given, live=False), log)


def two_cars():
    world = World(tariff=AUCTION)
    world.driver("cheap", 0, min_pay_per_km=50)
    world.driver("dear", 0, min_pay_per_km=70)
    world.rider("ann", 0, 10, quote=1950)
    world.round()
    return world


def carry(world):
    world.report("pickup", "ann")
    world.restart()
    world.round()
    leg = world.report("dropoff", "ann").legs[0]
    return leg.driver, leg.fare, leg.commission, world.ledger.cars[leg.driver].earned


def test_the_service_pays_the_price_that_was_reached_also_after_a_restart():
    world = two_cars()
    world.restart()
    assert carry(world) == ("cheap", 875, 175, 700)


def test_a_ride_whose_driver_leaves_is_auctioned_again():
    world = two_cars()
    world.driver("dearer", 0, min_pay_per_km=90)
    world.leave("cheap")
    world.round()
    assert carry(world) == ("dear", 1125, 225, 900)


def test_a_ride_whose_driver_is_late_is_auctioned_again():
    world = two_cars()
    world.driver("dearer", 0, min_pay_per_km=90)
    world.move("cheap", -30)
    world.round(30)
    assert carry(world) == ("dear", 1125, 225, 900)


@pytest.mark.parametrize("job", [jitney.match, jitney.replay])
@pytest.mark.parametrize("seed", SEEDS)
def test_any_auction_passes_the_checker(job, seed, streets, tmp_path):  # noqa: F811
    riders, drivers, options = (shuttle_scenario if seed % 3 else scenario)(seed, *streets)
    dice = random.Random(seed)
    bids = [None, 0, 0.25, 0.25, 0.8, 2]
    drivers = [replace(d, min_pay_per_km=dice.choice(bids)) for d in drivers]
    options |= conditions(seed, tmp_path) if seed % 4 == 0 else {}
    options |= {"max_walk": 200} if seed % 5 == 1 else {}
    options |= {"policy": None, "tariff": options["tariff"] | {"split": "auction"}}
    served = job(riders, drivers, **options).riders.filter(status="served")
    assert (served["fare"] <= served["quote"]).all()
