"""Small real runs to report on."""

import functools
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from jitney import Driver, Rider
from jitney.model.settings import Settings
from jitney.simulation.execute import execute
from jitney.simulation.town import make_town

EIGHT = datetime(2026, 5, 4, 8)
KM = 1 / 111.195  # In degrees, on the equator.


def rider(id, start, end, minute=0, **more):
    """Along a street that runs east, with its ends in km."""
    return Rider(id=id, requested=EIGHT + timedelta(minutes=minute), **_ends(start, end), **more)


def car(id, start, end=None, **more):
    return Driver(id=id, **_ends(start, end), **more)


def _ends(start, end):
    ends = {"origin_lat": 1.0, "origin_lon": 10 + start * KM}
    if end is not None:
        ends |= {"destination_lat": 1.0, "destination_lon": 10 + end * KM}
    return ends


def run_of(riders, drivers, *, live=False, **options):
    """At a km a minute."""
    options = {"speed": 60, "circuity": 1, "objective": "riders", "effort": "fast"} | options
    return execute(riders, drivers, Settings.of(options), live=live)


@functools.cache
def town_run(live=True):
    town = make_town()
    with tempfile.TemporaryDirectory() as folder:
        town.nodes.write_csv(Path(folder, "nodes.csv"))
        town.edges.write_csv(Path(folder, "edges.csv"))
        return run_of(town.riders, town.drivers, live=live, roads=folder)


def mixed_run(**options):
    """Ann and Bob share a car, Cy is too far away, Di cancels, and Ed's row is unusable."""
    riders = [
        rider("ann", 1, 9),
        rider("bob", 2, 6),
        rider("cy", 40, 45, 1),
        rider("di", 20, 25, 1, cancelled=EIGHT + timedelta(minutes=2)),
        rider("ed", 3, 3),
    ]
    return run_of(riders, [car("van", 0)], **options)


def transfer_run():
    """Two carpool drivers, each of whom goes half of Ann's way."""
    at = [EIGHT + timedelta(minutes=minutes) for minutes in (0, 11, 12, 23)]
    drivers = [
        car("west", 0, 10, earliest=at[0], latest=at[1]),
        car("east", 10, 20, earliest=at[2], latest=at[3]),
    ]
    return run_of([rider("ann", 0, 20, latest=at[3])], drivers, max_transfers=1)


def years_run():
    """Two rides, six years apart."""
    riders = [rider("early", 0, 5), rider("late", 5, 0, minute=2192 * 24 * 60)]
    return run_of(riders, [car("van", 0)], live=True)
