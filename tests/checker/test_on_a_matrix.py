"""Places that share their coordinates or have none, and times that no geometry explains."""

import json
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from jitney.api.result import write_folder
from jitney.checker import check
from jitney.checker.review import review
from jitney.files.plans import read_plan
from jitney.model.settings import Settings
from jitney.roads.matrix import Matrix
from jitney.roads.metric import UNREACHABLE
from jitney.simulation.loading import load_inputs
from tests.checker.test_log import follow
from tests.road import EPOCH, driver, rider

# From ann's origin, node 1, the way to node 4 is quicker through bob's stops than directly.
SECONDS = {(0, 1): 10, (1, 2): 20, (2, 3): 30, (3, 4): 40, (4, 0): 50, (1, 4): 500}


@pytest.fixture(params=[50.0, None])
def inputs(request):
    table = np.full((2, 5, 5), UNREACHABLE, np.int32)
    for (start, end), seconds in (SECONDS | {(k, k): 0 for k in range(5)}).items():
        table[:, start, end] = seconds
    degrees = np.full(5, request.param or np.nan)
    roads = Matrix(pl.Series(list("01234")), degrees, degrees, table)

    def placed(people, origins, destinations, direct):
        return people.with_columns(
            pl.col("^.*_(lat|lon)$") * 0 + pl.lit(request.param, pl.Float64),
            origin=pl.Series(origins),
            destination=pl.Series(destinations),
            direct_seconds=pl.Series(direct),
            direct_meters=pl.Series(direct),
        )

    riders = [rider("ann", 1, 4, latest=100), rider("bob", 2, 3)]
    given = load_inputs(
        riders, [driver("van", 0, 0, fleet=True, earliest=0)], Settings(), live=True
    )
    return replace(
        given,
        roads=roads,
        riders=placed(given.riders, [1, 2], [4, 3], [500, 30]),
        drivers=placed(given.drivers, [0], [0], [0]),
    )


def reviewed(inputs, *order):
    rows = [{"driver": "van", "rider": name} for name in order]
    return review(inputs, read_plan(rows, inputs.riders, inputs.drivers, inputs.settings, None))


def test_a_way_round_that_is_quicker_than_the_direct_one_passes(inputs, tmp_path):
    faults, run, _ = reviewed(inputs, "ann", "bob", "bob", "ann")
    assert faults == []
    assert (run.stops["time"] - EPOCH).to_list() == [10, 30, 60, 100, 150]
    history, _ = check(inputs, run.events.drop("place"))
    assert history.stops["place"].to_list() == [1, 2, 3, 4, 0]
    follow(inputs, run.events)
    write_folder(run, tmp_path)
    (route,) = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    assert (route["geometry"] is None) == run.stops["lat"].has_nulls()


def test_the_direct_time_counts_as_it_stands_and_a_missing_pair_cannot_be_driven(inputs):
    assert reviewed(inputs, "ann", "ann").faults == [
        (2, "ann arrives late: at 08:08:30, not by 08:01:40")
    ]
    faults, run, _ = reviewed(inputs, "bob", "bob")
    assert run is None
    assert faults[0] == (1, "van has no road to the pickup at 08:00")
