import pytest

from jitney.model.tariff import Tariff
from tests.dispatch.world import SILENCE, START, World


def test_riders_on_one_way_share_a_car():
    world = World()
    world.driver("car", 0)
    world.rider("ann", 1, 5)
    world.rider("bob", 2, 4)
    world.round()
    assert [rider for _, rider in world.route("car")] == ["ann", "bob", "bob", "ann"]
    assert world.times("car") == [100, 200, 400, 500]


def test_a_car_moves_only_by_its_reports():
    world = World()
    world.driver("car", 0)
    world.rider("ann", 1, 5)
    world.round()
    world.round(60)
    assert world.times("car") == [160, 560]
    world.move("car", 0.9)
    world.round()
    assert world.times("car") == [70, 470]


def test_those_aboard_take_their_seats():
    world = World()
    world.driver("car", 0, seats=2)
    world.rider("ann", 0, 9, party=2)
    world.round()
    world.report("pickup", "ann")
    world.rider("bob", 1, 2)
    world.round()
    assert world.ride("bob").status == "waiting"
    world.round(290)
    assert (world.ride("bob").status, world.ride("bob").reason_code) == ("unserved", "seats_taken")


@pytest.mark.parametrize(
    "ann", [{"alone": True}, {"wishes": {"avoid": ("bob@work",)}}, {"wishes": {"avoid": ("dog",)}}]
)
def test_the_wishes_of_a_rider_aboard_still_hold(ann):
    world = World()
    world.driver("car", 0)
    world.rider("ann", 0, 9, **ann)
    world.round()
    world.report("pickup", "ann")
    world.rider("bob", 1, 2, person="Bob@Work", wishes={"tags": ("dog",)})
    world.round()
    world.round(290)
    assert world.ride("bob").reason_code == ("seats_taken" if "alone" in ann else "preference")


def test_with_no_driver_a_rider_is_told_so_in_the_last_round_of_their_window():
    world = World()
    world.rider("ann", 1, 2)
    world.round(270)
    assert world.ride("ann").status == "waiting"
    world.round(1)
    assert (world.story("ann"), world.ride("ann").reason_code) == (
        ["requested", "unserved"],
        "no_driver",
    )


def test_a_carpool_drivers_detour_counts_what_they_have_driven():
    def matched(position):
        world = World(max_wait=900)
        world.driver("car", 0, to=9, max_detour=250)
        world.move("car", position)
        world.rider("ann", -1, 5)
        world.round()
        return world.ride("ann").status == "matched"

    assert matched(0)
    assert not matched(0.5)


def test_a_late_cars_rider_moves_to_one_that_keeps_their_limits():
    world = World()
    world.driver("near", 0)
    world.driver("far", 3)
    world.rider("ann", 1, 5)
    world.round()
    assert world.drivers_of("ann") == ["near"]
    world.move("near", -5)
    world.round(30)
    assert (world.drivers_of("ann"), world.route("near")) == (["far"], [])
    assert world.story("ann") == ["requested", "matched", "reassigned"]


def test_with_no_other_car_they_stay_and_are_told_once():
    world = World()
    world.driver("car", 0)
    world.rider("ann", 1, 5)
    world.round()
    world.move("car", -5)
    world.round(30)
    world.round(30)
    assert world.story("ann") == ["requested", "matched", "delayed"]
    assert world.ride("ann").status == "matched"
    world.move("car", -9)
    world.round(30)
    assert world.story("ann").count("delayed") == 2


def test_a_rider_whose_limits_are_lost_still_takes_a_much_sooner_car():
    world = World()
    world.driver("stuck", 0)
    world.driver("other", 6)
    world.rider("ann", 1, 5)
    world.round()
    world.move("stuck", -9)
    world.round(30)
    assert world.drivers_of("ann") == ["other"]
    assert world.story("ann")[2:] == ["reassigned", "delayed"]


def test_a_late_rider_is_not_made_later_for_a_new_one():
    world = World()
    world.driver("car", 0)
    world.rider("ann", 1, 5)
    world.round()
    world.move("car", -5)
    world.rider("behind", -6, 0)
    world.rider("on the way", -4, 0)
    world.round()
    assert (world.ride("behind").status, world.ride("on the way").status) == ("waiting", "matched")


def test_a_silent_driver_gets_no_riders_and_hands_over_their_own():
    world = World()
    world.driver("mute", 0)
    world.rider("ann", 1, 5, start=900)
    world.round()
    world.now += SILENCE + 1
    world.rider("bob", 0, 2)
    world.round()
    assert (world.story("ann")[-1], world.ride("bob").status) == ("delayed", "waiting")
    world.driver("other", 6)
    world.round()
    assert world.drivers_of("ann") == ["other"]


def test_the_riders_of_a_driver_who_leaves_come_first_or_are_told_why_not():
    world = World(objective="profit")
    world.driver("first", 0)
    world.rider("ann", 1, 9)
    world.rider("bob", 1, 9)
    world.round()
    world.leave("first")
    world.driver("second", 0, seats=1)
    world.rider("rich", 1, 9, quote=100_000)
    world.round()
    world.round(290)
    stories = sorted(world.story(name)[2:] for name in ("ann", "bob"))
    assert [story[:2] for story in stories] == [["delayed", "reassigned"], ["delayed", "unserved"]]
    assert {world.ride(name).reason_code for name in ("ann", "bob")} == {None, "driver_left"}


@pytest.fixture
def relay():
    """Only two carpool drivers in turn can carry Ann, by way of km 5."""
    world = World(hubs=[5])
    world.driver("one", 0, to=5, by=600)
    world.driver("two", 5, to=10, start=500, by=1300)
    world.rider("ann", 0.5, 10, by=1400, max_transfers=1)
    world.round()
    assert world.drivers_of("ann") == ["one", "two"]
    return world


def test_a_transfer_pays_both_drivers(relay):
    for action in ("pickup", "dropoff", "pickup", "dropoff"):
        ride = relay.report(action, "ann")
        relay.round(10)
    assert (ride.status, [leg.fare for leg in ride.legs]) == ("served", [474, 526])
    assert sum(car.earned for car in relay.ledger.cars.values()) == 800


def test_a_transfer_stays_connected_when_the_first_car_is_late(relay):
    relay.report("pickup", "ann")
    relay.move("two", 5)
    relay.round(550)
    dropoff, pickup = relay.times("one")[0], relay.times("two")[0]
    assert (dropoff, pickup) == (1000, 1060)
    assert relay.story("ann")[-1] == "delayed"


def test_a_rider_whose_second_car_leaves_gets_another_for_the_rest(relay):
    relay.report("pickup", "ann")
    relay.leave("two")
    relay.round()
    assert (relay.ride("ann").status, relay.drivers_of("ann")) == ("riding", ["one"])
    relay.driver("three", 6)
    relay.round()
    assert relay.drivers_of("ann") == ["one", "three"]
    assert relay.times("three")[0] == relay.times("one")[0] + 60


def test_a_rider_stranded_at_a_transfer_pays_only_for_the_way_there(relay):
    relay.report("pickup", "ann")
    relay.leave("two")
    relay.report("dropoff", "ann")
    relay.round(2000)
    ride = relay.ride("ann")
    assert (ride.status, ride.reason_code, ride.fare) == ("unserved", "driver_left", 474)


def test_a_cancellation_frees_every_leg(relay):
    relay.cancel("ann")
    relay.round()
    assert relay.route("one") == relay.route("two") == []


def test_a_restart_carries_on_with_the_same_plan(relay):
    before = dict(relay.ledger.cars)
    relay.restart()
    relay.round()
    assert relay.ledger.cars == before


@pytest.mark.parametrize(("to", "fares"), [(None, [150, 150]), (10, [100, 100])])
def test_costs_are_shared_once_the_car_is_empty(to, fares):
    world = World(tariff=Tariff(split="equal"))
    world.driver("car", 0, to=to)
    for name in ("ann", "bob"):
        world.rider(name, 0, 10, quote=300)
    world.round()
    for action, name in (("pickup", "ann"), ("pickup", "bob"), ("dropoff", "ann")):
        world.report(action, name)
    world.round()
    assert world.ride("ann").fare is None
    world.report("dropoff", "bob")
    world.round()
    assert [world.ride(name).fare for name in ("ann", "bob")] == fares
    assert world.ledger.cars["car"].earned == sum(fares)


def test_idle_cars_are_sent_towards_demand_and_keep_going():
    world = World()
    world.driver("car", 0)
    world.rider("crowd", 0, 9, party=9)
    for number in range(12):
        world.rider(str(number), 4 + number / 100, 9)
    world.round()
    assert world.route("car") == [("via", None)]
    goal = world.ledger.cars["car"].stops[0]
    for number in range(12):
        world.cancel(str(number))
    world.move("car", 1)
    world.round(10)
    assert world.ledger.cars["car"].stops[0].lat == goal.lat
    assert world.times("car") == [goal.time - START - 90]


def test_surge_counts_the_requests_and_free_seats_nearby():
    world = World(tariff=Tariff(surge_cap=5))
    world.driver("near", 0, seats=2)
    world.driver("far", 50)
    for number, km in enumerate((0, 1, 50)):
        world.rider(str(number), km, 9)
    assert world.ledger.quote(world.ride("0").trip, world.now) == 1.5 * 1780


def test_rounds_hold_on_to_no_places(relay):
    for _ in range(60):
        relay.round()
    assert len(relay.roads.metric.points) <= 64


def test_a_window_that_is_too_short_is_refused_at_once_even_far_ahead():
    world = World()
    world.driver("car", 0)
    world.rider("ann", 0, 5, start=9000, by=9100)
    world.round()
    assert world.ride("ann").reason_code == "window_too_short"


def test_when_every_car_is_late_riders_move_over_several_rounds():
    world = World(rebalance=False)
    names = [str(number) for number in range(80)]
    for name in names:
        world.driver(name, 0, seats=1)
        world.rider(name, 1, 5)
    world.round()
    for name in names:
        world.move(name, -9)
        world.driver(f"spare {name}", 0, seats=1)
    moved = []
    for _ in range(2):
        world.round()
        moved.append(sum("spare" in world.drivers_of(name)[0] for name in names))
    assert moved == [70, 80]


def test_a_driver_who_leaves_does_not_relax_a_riders_latest():
    world = World()
    world.driver("first", 0)
    world.rider("ann", 1, 5, start=86_400, by=86_900)
    world.round()
    world.leave("first")
    world.driver("late", 1, start=86_501)
    world.round()
    assert (world.ride("ann").arrive_by, world.drivers_of("ann")) == (START + 86_900, [])
    world.driver("in time", 1, start=86_500)
    world.round()
    assert world.drivers_of("ann") == ["in time"]


def test_without_a_latest_their_limits_start_anew():
    world = World()
    world.driver("first", 0)
    world.rider("ann", 1, 5)
    world.round()
    world.now += 90
    world.leave("first")
    ride = world.ride("ann")
    assert (ride.pickup_by - START, ride.arrive_by - START) == (390, 1090)


def test_stop_time_still_passes_after_a_reported_pickup():
    world = World(stop_time=120)
    world.driver("car", 1)
    world.rider("ann", 1, 5)
    world.round()
    world.report("pickup", "ann")
    world.round(30)
    assert world.times("car") == [520]


def test_a_locked_rider_keeps_a_car_that_has_fallen_back():
    world = World(lock_time=150)
    world.driver("first", 0)
    world.driver("second", 3.1)
    world.rider("ann", 1.5, 20)
    world.round()
    world.move("first", -0.5)
    world.rider("bob", -1, -20)
    world.round(30)
    assert (world.drivers_of("ann"), world.drivers_of("bob")) == (["first"], [])
