"""Random people under random options. The checker inside every run is the oracle."""

import os
import random
from dataclasses import replace
from datetime import timedelta

import polars as pl
import pytest

import jitney
from jitney.simulation.town import make_town
from tests.road import at

SEEDS = range(int(os.environ.get("JITNEY_FUZZ_SEEDS", "40")))
TAGS = ["ramp", "woman", "quiet"]
CHOICES = {
    "speed": [45, 9],
    "circuity": [1],
    "max_wait": [0, 120, 900, 1800],
    "max_delay": [0, 300, 1200, 3600],
    "stop_time": [1, 30, 120],
    "pooling": [False],
    "max_transfers": [1, 2, 3],
    "transfer_time": [0, 1, 300],
    "transfer_cost": [0, 30],
    "circle_bonus": [0, 3000],
    "objective": ["riders", "riders", "distance"],
    "delay_weight": [0, 0.3, 5],
    "policy": ["jitney", "greedy", "paper", "alonso-mora"],
    "effort": ["normal", "normal", "high"],
    "round": [7, 120, 600],
    "lock_time": [0, 600],
    "rebalance": [False],
    "seats": [1, 2, 9],
    "seed": [1, 2**32 - 1],
    "threads": [1],
}
PATIENT = {"max_wait": 900, "max_delay": 2400, "objective": "riders", "max_transfers": 2}
TARIFFS = {
    "split": ["distance", "equal", "shapley"],
    "cost_per_km": [0, 0.125, 2],
    "share_discount": [0.3, 1],
    "surge_cap": [1.5, 4],
    "commission": [0, 0.333, 1],
}


@pytest.fixture(scope="module")
def streets(tmp_path_factory):
    """The town's corners, and its roads with whole and with fractional, one-sided times."""
    town, folders = make_town(), [tmp_path_factory.mktemp("roads") for _ in range(2)]
    uneven = pl.col("seconds") * (0.8 + pl.int_range(pl.len()) % 7 / 13)
    for folder, edges in zip(folders, [town.edges, town.edges.with_columns(uneven)], strict=True):
        town.nodes.write_csv(folder / "nodes.csv")
        edges.write_csv(folder / "edges.csv")
    return town.nodes.select("lat", "lon").rows(), folders


def some(dice, choices, chance):
    return {name: dice.choice(values) for name, values in choices.items() if dice.random() < chance}


def person(dice, id, spots, fussy):
    ends = zip(("origin", "destination"), dice.sample(spots, 2), strict=True)
    fields = {f"{end}_{axis}": p[k] for end, p in ends for k, axis in enumerate(("lat", "lon"))}
    fields |= some(dice, {"tags": [TAGS, TAGS[:1], TAGS[1:]], "circle": ["a", "B"]}, 0.6)
    wishes = {"needs": [[tag] for tag in TAGS], "avoid": [["quiet"], ["r1", "R2", "D0"]]}
    if "circle" in fields:
        wishes["circle_only"] = [True]
    return {"id": id, **fields, **some(dice, wishes, fussy)}


def a_rider(dice, id, spots, fussy):
    asked = dice.randrange(1800) + dice.choice([0, 0, 0, 0.5])
    ready = asked + dice.choice([0, 0, -60, 300, 1500])
    times = {"requested": at(asked), "earliest": at(ready)}
    times |= some(dice, {"latest": [at(ready + s) for s in (300, 1500, 4000)]}, 0.3)
    times |= some(dice, {"cancelled": [at(asked + s) for s in (0, 40, 200, 900)]}, fussy)
    more = some(dice, {"party": [2, 3, 6], "alone": [True], "max_transfers": [0, 1, 2]}, fussy)
    return jitney.Rider(**person(dice, id, spots, fussy), **times, **more)


def a_driver(dice, id, spots, fussy, carpools):
    fields, start = person(dice, id, spots, fussy), dice.randrange(-300, 1500)
    times = {"announced": [at(start - 200), at(start + 50)], "earliest": [at(start)]}
    fields |= some(dice, times | {"latest": [at(start + 1500), at(start + 3000)]}, 0.6)
    if dice.random() >= carpools:
        del fields["destination_lat"], fields["destination_lon"]
    limits = {"max_detour": [0, 200, 900], "min_pay_per_km": [0.5, 3], "min_profit": [0, 4]}
    return jitney.Driver(**fields, **some(dice, limits | {"seats": [0, 1, 7], "tolls": [2]}, fussy))


def scenario(seed, corners, folders):
    dice = random.Random(seed)
    spots = dice.sample(corners, dice.choice([4, 12, 300]))
    fussy, carpools = dice.choice([0, 0.1, 0.3]), dice.choice([0, 0.5, 1])
    riders = [a_rider(dice, f"r{k}", spots, fussy) for k in range(dice.choice([1, 12, 60]))]
    count = dice.choice([1, 5, 25])
    drivers = [a_driver(dice, f"d{k}", spots, fussy, carpools) for k in range(count)]
    options = some(dice, CHOICES, 0.35) | some(dice, {"roads": folders}, 0.6)
    options = {"effort": "fast"} | (PATIENT if seed % 2 else {}) | options
    options["tariff"] = some(dice, TARIFFS, 0.3)
    if dice.random() < 0.3:
        options["hubs"] = pl.DataFrame(dice.sample(spots, 3), ["lat", "lon"], orient="row")
    return riders, drivers, options


@pytest.mark.parametrize("job", [jitney.match, jitney.replay])
@pytest.mark.parametrize("seed", SEEDS)
def test_any_run_passes_the_checker_and_accounts_for_every_row_and_cent(job, seed, streets):
    riders, drivers, options = scenario(seed, *streets)
    if job is jitney.match and options["effort"] == "high":
        options["effort"] = "normal"  # The same search, which would run ten times as long.
    result = job(riders, drivers, **options)
    assert result.riders["id"].to_list() == [rider.id for rider in riders]
    assert result.riders.filter(pl.col("status") != "served")["reason"].null_count() == 0
    assert result.riders["fare"].sum() == pytest.approx(
        result.drivers["pay"].sum() + result.summary["commission"], abs=1e-6
    )


@pytest.mark.parametrize("seed", SEEDS[::5])
def test_the_reason_says_truly_whether_other_riders_were_in_the_way(seed, streets):
    riders, drivers, options = scenario(seed, *streets)
    options |= {"objective": "riders", "effort": "fast", "policy": "jitney", "tariff": {}}
    riders = [replace(rider, requested=at(-60), max_transfers=0) for rider in riders]
    reasons = jitney.match(riders, drivers, **options).riders["reason_code"]
    examples = dict(zip(reasons, riders, strict=True))
    for reason in examples.keys() - {None, "cancelled", "preference"}:
        alone = jitney.match([examples[reason]], drivers, **options)
        assert alone.summary["served"] == (reason == "seats_taken"), (reason, examples[reason])


SHUTTLE = {
    "park_time": [1, 45],
    "max_ride": ["1.2x", "1.5x+5m", 900],
    "max_early": [0, 600],
    "balance": [120],
    "objective": ["cars", "cars", "riders"],
}


def shuttle_scenario(seed, corners, folders):
    """The same, with a shuttle's rules on top."""
    riders, drivers, options = scenario(seed, corners, folders)
    dice = random.Random(-seed)
    often = dice.choice([0.15, 0.4])
    for k, rider in enumerate(riders):
        ready = max(rider.earliest, rider.requested)
        later = [ready + timedelta(seconds=s) for s in (200, 700, 1400)]
        rules = {
            "latest_pickup": later,
            "max_ride": [400, 1500, "1.3x+60s"],
            "priority": [-1, 1, 2],
        }
        rules |= {"board_time": [0, 5, 90], "alight_time": [0, 70], "wheelchairs": [1]}
        rules |= {"space_bags": [1, 3], **({} if rider.latest else {"earliest_arrival": later[:1]})}
        rare = {"pinned_to": [drivers[0].id], "max_fare": [6, 12], "split": [True]}
        if k % 2 and riders[k - 1].earliest <= rider.earliest:
            rare["return_of"] = [riders[k - 1].id]
        riders[k] = replace(rider, **some(dice, rules, often), **some(dice, rare, often / 2))
    for k, driver in enumerate(drivers):
        rules = {"max_shift": [900, 2400], "fixed_cost": [1, 9], "seats_per_wheelchair": [1, 2]}
        rules |= {"pooling": [False], **({"fleet": [True]} if driver.destination_lat else {})}
        given = some(dice, rules, often) | some(
            dice, {"wheelchairs": [1, 2], "space_bags": [3, 4]}, 0.7
        )
        if dice.random() < 2 * often:
            start = dice.randrange(300, 2400)
            window = {
                "break_earliest": at(start),
                "break_latest": at(start + dice.choice([0, 600])),
            }
            given |= {"break_time": dice.choice([120, 600]), **window}
        drivers[k] = replace(driver, **given)
    return riders, drivers, options | some(dice, SHUTTLE, 0.4)


@pytest.mark.parametrize("job", [jitney.match, jitney.replay])
@pytest.mark.parametrize("seed", SEEDS)
def test_any_run_with_a_shuttles_rules_passes_the_checker(job, seed, streets):
    riders, drivers, options = shuttle_scenario(seed, *streets)
    result = job(riders, drivers, **options | ({"effort": "fast"} if job is jitney.match else {}))
    assert result.riders.filter(pl.col("status") != "served")["reason"].null_count() == 0


def conditions(seed, folder):
    """Traffic that jumps up and down, margins and noise."""
    dice = random.Random(f"traffic {seed}")
    options = {"spread": dice.choice([0.1, 0.25, 0.6]), "effort": "fast"}
    options |= some(dice, {"on_time": [0.8, 0.95], "noise": [True]}, 0.5)
    if dice.random() < 0.75:
        factors = dice.choice([[0.3, 0.9], [1, 1.3, 2.5], [0.25, 0.7, 1, 1.6, 4]])
        minutes = sorted(dice.sample(range(-10, 90), dice.choice([1, 6, 30])))
        rows = [f"{at(60 * minute):%H:%M},{dice.choice(factors)}\n" for minute in minutes]
        options["traffic"] = folder / "traffic.csv"
        options["traffic"].write_text("time,factor\n" + "".join(rows))
    return options


@pytest.mark.parametrize("job", [jitney.match, jitney.replay])
@pytest.mark.parametrize("make", [scenario, shuttle_scenario])
@pytest.mark.parametrize("seed", SEEDS)
def test_any_run_in_traffic_passes_the_checker_and_is_late_only_by_noise(
    job, make, seed, streets, tmp_path
):
    riders, drivers, options = make(seed, *streets)
    result = job(riders, drivers, **options | conditions(seed, tmp_path))
    assert result.riders.filter(pl.col("status") != "served")["reason"].null_count() == 0
    if result.summary["on_time_basis"] != "driven":
        assert result.riders["late_seconds"].sum() == 0


@pytest.mark.parametrize("in_traffic", [False, True])
@pytest.mark.parametrize("seed", SEEDS[::2])
def test_planning_again_with_nothing_changed_keeps_every_driver_and_pickup(
    seed, in_traffic, streets, tmp_path
):
    riders, drivers, options = shuttle_scenario(seed, *streets)
    options |= conditions(seed, tmp_path) if in_traffic else {"effort": "fast"}
    first = jitney.match(riders, drivers, **options)
    again = jitney.match(riders, drivers, **options | {"keep": first, "seed": 7})
    served, columns = first.riders["status"] == "served", ("id", "driver", "pickup")
    assert (
        again.riders.filter(served).select(columns).rows()
        == first.riders.filter(served).select(columns).rows()
    )


REMEDIES = {
    "no_driver": lambda r, d, o: (r, replace(d, earliest=at(-9000), latest=None), o),
    "out_of_reach": lambda r, d, o: (
        replace(r, latest=None),
        d,
        o | {"max_wait": 9000, "max_delay": 9000},
    ),
    "driver_deadline": lambda r, d, o: (r, replace(d, latest=None), o),
    "party_too_large": lambda r, d, o: (r, replace(d, seats=9), o),
    "window_too_short": lambda r, d, o: (replace(r, latest=at(20_000)), d, o),
    "unprofitable": lambda r, d, o: (r, d, o | {"objective": "riders"}),
    "no_saving": lambda r, d, o: (r, d, o | {"objective": "riders"}),
}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_manuals_remedy_removes_the_reason_which_is_the_same_in_both_jobs(seed, streets):
    """A rider may have several obstacles, so the remedies are applied until they are served."""
    dice = random.Random(seed)
    spots = dice.sample(streets[0], 12)
    rider = replace(a_rider(dice, "r", spots, 0), requested=at(-9000), party=dice.choice([1, 1, 6]))
    driver = replace(
        a_driver(dice, "d", spots, 0, 0.5),
        announced=None,
        earliest=at(dice.randrange(1500)),
        latest=at(dice.randrange(2500, 3500)),
    )
    options, seen = {"effort": "fast", "objective": dice.choice(["riders", "distance"])}, []
    while True:
        rows = [job([rider], [driver], **options).riders for job in (jitney.match, jitney.replay)]
        (reason,) = {row["reason_code"][0] for row in rows}
        if reason is None:
            return
        assert seen.count(reason) < 1, (seen, reason)
        seen.append(reason)
        rider, driver, options = REMEDIES[reason](rider, driver, options)
