"""The random runs of `test_fuzz`, with walks. The checker inside every run is the oracle."""

import random
from dataclasses import replace

import polars as pl
import pytest

import jitney
from tests.api.test_fuzz import (  # noqa: F401
    SEEDS,
    conditions,
    scenario,
    shuttle_scenario,
    some,
    streets,
)

POINTS = ["id", "driver", "pickup", "pickup_point_lat", "dropoff_point_lon"]


def walking(seed, town, folder):
    riders, drivers, options = (shuttle_scenario if seed % 3 else scenario)(seed, *town)
    dice = random.Random(f"walks {seed}")
    riders = [replace(rider, **some(dice, {"max_walk": [0, 60, 900]}, 0.2)) for rider in riders]
    options |= {"effort": "fast", "max_walk": dice.choice([200, 400, 600])}
    options |= some(
        dice, {"walk_speed": [3, 12], "meeting_points": [dice.sample(town[0], 150)]}, 0.3
    )
    if dice.random() < 0.1:
        options |= {"tariff": {"split": "auction"}, "policy": "jitney", "max_transfers": 0}
    return riders, drivers, options | (conditions(seed, folder) if dice.random() < 0.3 else {})


@pytest.mark.parametrize("job", [jitney.match, jitney.replay])
@pytest.mark.parametrize("seed", SEEDS[::2])
def test_any_run_with_walks_passes_the_checker(job, seed, streets, tmp_path):  # noqa: F811
    riders, drivers, options = walking(seed + (job is jitney.match), streets, tmp_path)
    result = job(riders, drivers, **options)
    assert result.riders.filter(pl.col("status") != "served")["reason"].null_count() == 0
    if result.summary["on_time_basis"] != "driven":
        assert result.riders["late_seconds"].sum() == 0


@pytest.mark.parametrize("seed", SEEDS[::7])
def test_planning_again_keeps_every_meeting_point(seed, streets, tmp_path):  # noqa: F811
    riders, drivers, options = walking(seed, streets, tmp_path)
    first = jitney.match(riders, drivers, **options)
    again = jitney.match(riders, drivers, **options | {"keep": first, "seed": 7})
    served, columns = first.riders["status"] == "served", set(POINTS) & set(first.riders.columns)
    assert (
        again.riders.filter(served)
        .select(columns)
        .equals(first.riders.filter(served).select(columns))
    )
