"""Reports that arrive while a round is being planned."""

import os
import random
from contextlib import suppress

import pytest

from jitney.dispatch.tracking import Conflict
from jitney.model.tariff import Tariff
from jitney.service import ledger
from tests.dispatch.world import World


def test_a_rider_who_cancels_meanwhile_is_left_out_and_the_rest_stands():
    world = World()
    world.driver("car", 0)
    world.rider("ann", 1, 5)
    world.rider("bob", 2, 4)
    plan = world.plan()
    world.cancel("ann")
    world.merge(plan)
    assert world.route("car") == [("pickup", "bob"), ("dropoff", "bob")]
    assert world.story("ann") == ["requested", "cancelled"]


def test_a_rider_who_boards_meanwhile_stays_in_that_car():
    world = World()
    world.driver("near", 0)
    world.driver("far", 3)
    world.rider("ann", 1, 5)
    world.round()
    world.move("near", -5)
    plan = world.plan()
    assert [stops[0].rider for _, stops in plan[0].values() if stops] == ["ann"]
    assert not plan[0][world.ledger.engine.driver_rows["near"]][1]
    world.report("pickup", "ann")
    world.merge(plan)
    assert (world.route("near"), world.route("far")) == ([("dropoff", "ann")], [])


def test_new_times_are_put_off_but_not_for_a_rider_who_is_told_of_them(monkeypatch):
    monkeypatch.setattr(ledger, "AT_ONCE", 0)
    world = World(max_wait=300)
    for name, km in (("slow", 0), ("late", 50), ("punctual", 100)):
        world.driver(name, km)
        world.rider(f"with {name}", km + 1, km + 5)
    world.round()
    world.move("slow", -0.3)
    world.move("late", 45)
    world.move("punctual", 99.9)
    plan = world.plan()
    world.merge(plan)
    assert world.story("with late")[-1] == "delayed"
    assert [world.times(name)[0] for name in ("slow", "late", "punctual")] == [100, 600, 100]
    world.ledger.retime(plan.put_off, world.now)
    assert [world.times(name)[0] for name in ("slow", "late", "punctual")] == [130, 600, 100]


def test_a_driver_who_leaves_meanwhile_gets_nobody():
    world = World()
    world.driver("car", 0)
    world.rider("ann", 1, 5)
    plan = world.plan()
    world.leave("car")
    world.merge(plan)
    assert (world.ride("ann").status, world.route("car")) == ("waiting", [])


def test_a_seat_that_was_taken_early_is_not_given_away():
    world = World(max_wait=900, max_delay=900)
    world.driver("car", 0, seats=1)
    world.rider("ann", 3, 4)
    world.round()
    world.rider("bob", 1, 2)
    plan = world.plan()
    world.report("pickup", "ann")
    world.merge(plan)
    assert (world.ride("bob").status, world.route("car")) == ("waiting", [("dropoff", "ann")])


def _act(world, chance, count):
    """Anything that people may do, in any order."""
    for _ in range(count):
        name, km = f"{chance.random():.9f}", chance.uniform(0, 10)
        live = [ride.id for ride in world.ledger.rides.values() if ride.ended is None]
        driving = [car for car in world.ledger.cars.values() if car.status != "off_duty"]
        roll = chance.random()
        with suppress(Conflict):
            if roll < 0.25 or not live:
                to, party = chance.uniform(0, 10), chance.choice([1, 1, 2])
                world.rider(name, km, to, party=party, max_transfers=2, alone=chance.random() < 0.1)
            elif roll < 0.33 or not driving:
                trip = chance.choice([{}, *[{"to": km + way, "by": 1500} for way in (-4, 4)]])
                world.driver(name, km, seats=chance.randint(1, 3), **trip)
            elif roll < 0.45:
                world.move(chance.choice(driving).id, km)
            elif roll < 0.48:
                world.leave(chance.choice(driving).id)
            elif roll < 0.51:
                world.cancel(chance.choice(live))
            else:
                action = chance.choices(["pickup", "dropoff", "no_show"], [10, 12, 1])[0]
                world.report(action, chance.choice(live))
        world.check()


@pytest.mark.parametrize("seed", range(int(os.environ.get("JITNEY_FUZZ_SEEDS", "4"))))
def test_whatever_happens_no_car_is_overfilled_and_no_rider_is_lost(seed):
    chance, tariff = random.Random(seed), Tariff(split=["commission", "shapley"][seed % 2])
    world = World(transfer_cost=0, transfer_time=10, max_delay=1200, tariff=tariff)
    for _ in range(40):
        _act(world, chance, 10)
        plan = world.plan(chance.choice([5, 30, 90]))
        _act(world, chance, 6)
        world.merge(plan)
        if chance.random() < 0.2:
            world.restart()
    for driver in list(world.ledger.cars):
        world.leave(driver)
    for ride in list(world.ledger.rides.values()):
        if ride.aboard:
            world.report("dropoff", ride.id)
    world.round(10_000)
    rides = world.ledger.rides.values()
    for ride in rides:
        endings = [k for k in world.story(ride.id) if k in ("served", "unserved", "cancelled")]
        assert (endings, ride.active) == ([ride.status], False)
    paid = sum(leg.fare - leg.commission for ride in rides for leg in ride.legs)
    assert paid == sum(car.earned for car in world.ledger.cars.values()) > 0
