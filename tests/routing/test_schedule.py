"""Time on a route, as riders meet it."""

import pytest

from tests.road import driver, rider
from tests.scenes import by_id, match, replay, stops

pytestmark = pytest.mark.parametrize("job", [match, replay])


def test_a_pickup_is_put_off_rather_than_a_rider_kept_in_a_parked_car(job):
    riders = [rider("ann", 0, 20, latest=7200), rider("bo", 5, 20, earliest=4000, latest=7200)]
    result = job(riders, [driver("d", 0, 20, latest=9000)], delay_weight=0)
    assert [stop[3] for stop in stops(result)] == [3500, 4000, 5500, 5500]


def test_it_is_put_off_no_further_than_the_riders_own_wait(job):
    riders = [rider("ann", 0, 20), rider("bo", 5, 20, earliest=1000)]
    result = job(riders, [driver("d", 0, 20)], delay_weight=0, stop_time=10)
    assert [stop[3] for stop in stops(result)][:2] == [300, 1000]


def test_a_van_leaves_its_depot_again(job):
    riders = [rider(name, 1, 5, requested=3000 * n) for n, name in enumerate("abc")]
    result = job(riders, [driver("van", 0, 0, earliest=0, latest=20_000)])
    assert result.summary["served"] == 3
    assert result.stops["lat"][-1] == result.drivers["origin_lat"][0]


@pytest.mark.parametrize(("latest", "served"), [(1000, 1), (999, 0)])
def test_a_van_is_back_at_its_depot_in_time(job, latest, served):
    assert job([rider("a", 1, 5)], [driver("van", 0, 0, latest=latest)]).summary["served"] == served


@pytest.mark.parametrize("spare", [0, -1])
@pytest.mark.parametrize(
    ("limit", "needed"), [("max_wait", 100), ("max_delay", 120), ("latest", 520), ("shift", 540)]
)
def test_a_limit_that_is_just_met_holds_and_a_second_less_does_not(job, limit, needed, spare):
    given = {limit: needed + spare}
    car = driver("d", 0, **({"latest": given.pop("shift")} if limit == "shift" else {}))
    person = rider("a", 1, 5, **({"latest": given.pop("latest")} if limit == "latest" else {}))
    assert job([person], [car], stop_time=20, **given).summary["served"] == 1 + spare


@pytest.mark.parametrize("spare", [0, -1])
def test_a_rider_may_use_up_anothers_slack_to_the_second(job, spare):
    riders = [rider("a", 0, 9, latest=960 + spare), rider("b", 2, 4, requested=30, latest=500)]
    result = job(riders, [driver("d", 0)], stop_time=20)
    assert list(by_id(result, "status").values()).count("served") == 2 + spare
