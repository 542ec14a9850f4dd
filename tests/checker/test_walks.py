"""On the straight road, at a walking speed of a meter a second."""

import polars as pl
import pytest

from jitney.checker.faults import PlanError
from jitney.model.events import EVENT_SCHEMA
from tests.road import EPOCH, LON, driver, lat, planned, rider


def told(*points):
    """Adds events, each from its end, km, time and any moment of setting out."""
    rows = [
        {"kind": f"{end}_point", "rider": "a", "lat": lat(km), "lon": LON, "time": EPOCH + time}
        | {"due": EPOCH + due[0] if due else None}
        for end, km, time, *due in points
    ]
    more = pl.DataFrame(rows, schema=EVENT_SCHEMA)
    return lambda events: pl.concat([events, more]).sort("time", maintain_order=True)


BOTH = ("pickup", 1.1, 0, 0), ("dropoff", 2.9, 0)
STOPS = [(lat(1.1), LON), (lat(2.9), LON)]


def plan(pickup=110, points=BOTH, own=None, **options):
    route = [("pickup", "a", 1.1, pickup), ("dropoff", "a", 2.9, pickup + 180)]
    options = {"max_walk": 100, "walk_speed": 3.6, "edit": told(*points)} | options
    return planned([rider("a", 1, 3, **own or {})], [driver("d", 1.1)], {"d": route}, **options)


@pytest.mark.parametrize(
    "arguments",
    [
        {"pickup": 100},
        {"pickup": 400},
        {"max_delay": 190},
        {"own": {"latest": 390}},
        {"meeting_points": STOPS},
        {"points": [("pickup", 1.05, 0, 10), ("pickup", 1.1, 10, 10), BOTH[1]]},
    ],
)
def test_a_plan_at_its_limits_passes(arguments):
    assert plan(**arguments).summary["mean_walk_seconds"] == 200


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ({"max_walk": 99}, "a is met a walk of 1 min 40 s from their own place"),
        ({"own": {"max_walk": 99}}, "a is left a walk of 1 min 40 s"),
        ({"walk_speed": 0.5}, "no short walk"),
        ({"own": {"max_walk": 0}}, "picked up where they are not"),
        ({"pickup": 99}, "before they are ready"),
        ({"pickup": 401}, "a waits 5 min 1 s"),
        ({"max_delay": 189}, "a is delayed by 3 min 10 s"),
        ({"own": {"latest": 389}}, "a arrives late"),
        ({"meeting_points": STOPS[:1]}, "a is left at none of the meeting points"),
        ({"points": BOTH[:1]}, "the dropoff of a is not where they were told"),
        ({"points": [("pickup", 1.05, 0, 0), BOTH[1]]}, "the pickup of a is not where"),
        ({"points": [("pickup", 1.1, 11, 11), BOTH[1]]}, "told too late"),
        ({"points": [("pickup", 1.05, 0, 9), ("pickup", 1.1, 10, 10), BOTH[1]]}, "having set out"),
    ],
)
def test_one_step_past_them_is_a_fault(arguments, fault):
    with pytest.raises(PlanError, match=fault):
        plan(**arguments)
