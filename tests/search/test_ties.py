"""Nobody is in two places at once, and rides that go together are served together."""

import pytest

from jitney import InputError
from tests.dispatch.world import World
from tests.road import driver, rider
from tests.scenes import by_id, match, replay, stops

JOBS = pytest.mark.parametrize("job", [match, replay])


@JOBS
def test_of_two_who_could_each_drive_the_other_one_rides(job):
    people = [("ann", 0), ("bo", 0.1)]
    riders = [rider(name, km, 9, latest=3000) for name, km in people]
    result = job(riders, [driver(name, km, 9, latest=3000) for name, km in people])
    ((name, car),) = [(name, car) for name, car in by_id(result, "driver").items() if car]
    assert name != car


def test_the_service_does_not_match_a_person_with_themselves():
    world = World()
    world.driver("ann", 0, to=9)
    world.rider("ride", 0, 9, person="ann")
    world.round()
    assert world.drivers_of("ride") == []


@JOBS
def test_with_no_ride_home_there_is_no_ride_out(job):
    riders = [rider("out", 0, 5), rider("home", 5, 0, earliest=5000, return_of="out")]
    result = job(riders, [driver("d", 0, latest=2000)])
    assert by_id(result, "reason_code") == {"out": "other_ride", "home": "no_driver"}


@JOBS
@pytest.mark.parametrize(("called_off", "served"), [("out", 0), ("home", 1)])
def test_calling_off_the_outward_ride_calls_off_the_ride_home(job, called_off, served):
    more = {called_off: {"cancelled": 100}}
    out = rider("out", 0, 5, earliest=600, **more.get("out", {}))
    home = rider("home", 5, 0, earliest=5000, return_of="out", **more.get("home", {}))
    assert job([out, home], [driver("d", 0)]).summary["served"] == served


@JOBS
def test_a_ride_home_waits_for_its_outward_ride_where_their_windows_overlap(job):
    out = rider("out", 0, 5, latest=3000)
    home = rider("home", 5, 0, earliest=60, latest_pickup=1500, return_of="out")
    result = job([out, home], [driver("far", -2), driver("there", 5)])
    times = {(action, name): time for _, action, name, time in stops(result)}
    assert times["dropoff", "out"] <= times["pickup", "home"] <= 1500


@JOBS
def test_a_ride_home_that_must_leave_before_the_outward_ride_arrives_says_so(job):
    home = rider("home", 5, 0, earliest=60, latest_pickup=499, return_of="out")
    result = job([rider("out", 0, 5), home], [driver("a", 0), driver("b", 5)])
    assert by_id(result, "reason_code") == {"out": "other_ride", "home": "window_too_short"}
    assert "before its outward ride can arrive" in by_id(result, "reason")["home"]


def test_a_reason_spells_a_pinned_driver_as_the_sheet_does():
    result = match([rider("r", 0, 5, pinned_to="Van 2")], [driver("Van 2", 90)])
    assert "pinned to 'Van 2'" in by_id(result, "reason")["r"]


def test_an_earlier_plan_is_not_kept_by_ids_that_have_shifted():
    riders = [rider(None, km, 9) for km in (0, 1)]
    with pytest.raises(InputError, match="give the riders an id column"):
        match(riders[1:], [driver("d", 0)], keep=match(riders, [driver("d", 0)]))


@JOBS
def test_one_rider_outranks_two_of_a_lower_priority(job):
    riders = [rider("a", -1, -9), rider("b", -1, -9), rider("first", 1, 9, priority=1)]
    assert by_id(job(riders, [driver("d", 0)]), "driver") == {"a": None, "b": None, "first": "d"}
