import math
import pickle
from datetime import UTC, datetime, timedelta, timezone
from fractions import Fraction
from zoneinfo import ZoneInfo

import numba
import numpy as np
import pytest

from jitney.roads.metric import UNREACHABLE
from jitney.roads.spread import deviation, safe_factor
from jitney.roads.traffic import DAY, NO_TRAFFIC, WEEK, weekly

MOMENTS = [
    (UTC, "1969-12-31 23:30"),
    (timezone(timedelta(hours=5, minutes=45)), "2026-03-01 23:40"),
    (ZoneInfo("America/New_York"), "2026-03-08 01:30"),
    (ZoneInfo("America/New_York"), "2015-11-01 01:20"),
    (ZoneInfo("Australia/Lord_Howe"), "2150-10-04 01:30"),
    (ZoneInfo("Pacific/Apia"), "2011-12-29 23:30"),
    (ZoneInfo("Asia/Tokyo"), "2400-01-03 08:40"),
]


def random_week(rng, count):
    starts = np.sort(rng.choice(WEEK, count, replace=False))
    return starts, rng.choice([0.3, 0.8, 1, 1.1, 1.5, 3, 7], count)


def second_by_second(starts, factors, zone, leaves):
    """The free-flow seconds covered after each second of driving."""
    covered = [Fraction(0)]
    for time in range(leaves, leaves + 5000):
        clock = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=time)).astimezone(zone)
        second = clock.weekday() * DAY + clock.hour * 3600 + clock.minute * 60 + clock.second
        factor = factors[np.searchsorted(starts, second, "right") - 1]
        covered.append(covered[-1] + 1 / Fraction(str(factor)))
    return covered


@pytest.mark.parametrize(("zone", "moment"), MOMENTS)
@pytest.mark.parametrize("count", [700, 15_000])
def test_a_drive_goes_at_the_pace_of_each_local_second(zone, moment, count):
    starts, factors = random_week(np.random.default_rng(count), count)
    leaves = round(datetime.fromisoformat(moment).replace(tzinfo=zone).timestamp())
    traffic, covered = (
        weekly(starts, factors, zone),
        second_by_second(starts, factors, zone, leaves),
    )
    drives = np.arange(int(covered[-1]))
    assert (traffic.arrivals(leaves, drives) - leaves == np.searchsorted(covered, drives)).all()
    progress = traffic.progresses(leaves, leaves + np.arange(len(covered)))
    assert progress.tolist() == [math.ceil(part) for part in covered]


def test_departure_is_the_exact_inverse_and_nobody_overtakes():
    rng = np.random.default_rng(1)
    traffic = weekly(*random_week(rng, 900), ZoneInfo("Europe/Berlin"))
    times = rng.integers(-(2**33), 2**33, 5000)
    seconds = (10 ** rng.uniform(-1, 6, 5000)).astype(int)
    leaves = traffic.departures(times, seconds)
    assert (traffic.arrivals(leaves, seconds) <= times).all()
    assert (traffic.arrivals(leaves + 1, seconds) > times).all()
    assert (traffic.arrivals(times, 0) == times).all()
    covered = traffic.progresses(times, times + seconds)
    assert (traffic.arrivals(times, covered) >= times + seconds).all()


@pytest.mark.parametrize("traffic", [NO_TRAFFIC, weekly([0], [2.5])])
def test_never_and_no_road_pass_through(traffic):
    assert traffic.arrivals([2**50, -(2**50)], 7).tolist() == [2**50 + 7, 7 - 2**50]
    assert traffic.departures(2**50, 7) == 2**50 - 7
    assert traffic.arrivals(5, UNREACHABLE) == UNREACHABLE + 5
    assert traffic.progresses([-(2**50), 9], 4).tolist() == [2**50 + 4, -5]


def test_a_scaled_copy_has_every_factor_scaled():
    traffic = weekly([0, 3600], [2, 0.5], ZoneInfo("Europe/Paris")).scaled(1.5)
    monday = round(datetime(2026, 3, 2, tzinfo=ZoneInfo("Europe/Paris")).timestamp())
    assert (traffic.arrivals(monday, [100, 1600]) - monday).tolist() == [300, 3900]
    assert (traffic.least_factor, traffic.greatest_factor) == (0.75, 3)
    assert NO_TRAFFIC.scaled(1.1).arrivals(0, 100) == 110
    assert NO_TRAFFIC.scaled(1).free


def test_kernels_see_one_type():
    some = weekly([0, 60], [2, 3])
    kinds = [NO_TRAFFIC, some, some.scaled(2), pickle.loads(pickle.dumps(some))]
    assert len({numba.typeof(traffic) for traffic in kinds}) == 1


def test_the_spread_is_for_ten_minutes_and_falls_with_length():
    short, usual, long = deviation(0.25, [120, 600, 3600])
    assert short > usual == 0.25 > long
    assert safe_factor(0.25, 0.975) == pytest.approx(math.exp(1.96 * 0.25), 1e-4)
    assert safe_factor(0.25, None) == safe_factor(0, 0.9, 0) == 1
