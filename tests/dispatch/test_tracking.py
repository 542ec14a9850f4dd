import pytest

from jitney.dispatch.tracking import Conflict
from tests.dispatch.world import SILENCE, World


@pytest.fixture
def world():
    """One seat, and two riders in turn."""
    world = World(max_wait=900, max_delay=900)
    world.driver("car", 0, seats=1)
    world.rider("ann", 1, 2)
    world.rider("bob", 3, 4)
    world.round()
    return world


def test_a_ride_is_settled_at_its_dropoff(world):
    world.report("pickup", "ann")
    ride = world.report("dropoff", "ann")
    assert (ride.status, ride.fare, ride.legs[0].commission) == ("served", 1000, 200)
    assert world.ledger.cars["car"].earned == 800
    assert world.story("ann") == ["requested", "matched", "pickup", "dropoff", "served"]


def test_a_repeated_report_changes_nothing(world):
    for action in ("pickup", "dropoff"):
        first, told = world.report(action, "ann", "car"), world.ledger.last_event
        assert world.report(action, "ann", "car") == first
        assert world.ledger.last_event == told


def test_a_full_car_takes_nobody(world):
    world.report("pickup", "ann")
    with pytest.raises(Conflict, match="cannot ride with those aboard"):
        world.report("pickup", "bob")


def test_a_rider_taken_out_of_turn_leaves_before_the_next_boards(world):
    world.report("pickup", "bob")
    assert world.route("car") == [("dropoff", "bob"), ("pickup", "ann"), ("dropoff", "ann")]


def test_reports_out_of_order_are_refused(world):
    with pytest.raises(Conflict, match="report the pickup first"):
        world.report("dropoff", "ann")
    world.report("pickup", "ann")
    with pytest.raises(Conflict, match="only before the pickup"):
        world.cancel("ann")
    with pytest.raises(Conflict):
        world.report("no_show", "ann")


def test_a_no_show_frees_the_car_for_the_rest(world):
    world.move("car", 1)
    ride = world.report("no_show", "ann", "car")
    assert (ride.status, ride.reason_code, ride.fare) == ("cancelled", "no_show", 0)
    assert world.route("car") == [("pickup", "bob"), ("dropoff", "bob")]
    assert world.ledger.changes.events[-1].kind == "rerouted"


def test_a_rider_who_is_not_yet_due_is_no_no_show():
    world = World()
    world.driver("car", 0)
    world.rider("ann", 1, 2, start=600)
    world.round()
    with pytest.raises(Conflict, match="not due for another 600 s"):
        world.report("no_show", "ann")


def test_a_driver_who_leaves_still_drops_off_those_aboard(world):
    world.report("pickup", "ann")
    world.leave("car")
    assert world.route("car") == [("dropoff", "ann")]
    assert world.ride("bob").status == "waiting"
    assert world.report("dropoff", "ann").status == "served"
    assert not world.ledger.cars["car"].active


def test_a_silent_driver_returns_with_a_position_and_leaves_without_one():
    world = World()
    world.driver("back", 0)
    world.driver("gone", 0)
    world.round(SILENCE + 1)
    assert {car.status for car in world.ledger.cars.values()} == {"silent"}
    world.now += 9 * SILENCE
    world.move("back", 0)
    world.round()
    assert [car.status for car in world.ledger.cars.values()] == ["on_duty", "off_duty"]


def test_a_driver_is_not_silent_before_their_shift_and_is_off_duty_after_it():
    world = World()
    world.driver("car", 0, start=3600, by=3700)
    world.round(3600)
    assert world.ledger.cars["car"].status == "on_duty"
    world.round(101)
    assert world.ledger.cars["car"].status == "off_duty"


def test_what_is_over_and_stored_is_forgotten(world):
    world.cancel("ann")
    world.ledger.shed(world.ledger.take_changes())
    assert list(world.ledger.rides) == ["bob"]
