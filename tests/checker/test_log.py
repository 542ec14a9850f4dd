"""Logs that are still running, and that forget."""

import polars as pl
import pytest
from polars import col

from jitney.checker import check
from jitney.checker.log import Log
from jitney.results.history import ENDINGS
from tests.checker.test_checker import HOME, POOL, change, refused
from tests.road import EPOCH, driver, rider, written

PAIR = [rider("ann", 1, 4), rider("bob", 2, 5)]


def log_of(inputs):
    log = Log(inputs.settings, inputs.roads)
    log.add_riders(inputs.riders)
    log.add_drivers(inputs.drivers)
    return log


def shuttle(rides):
    """One car that is never empty: each rider boards before the last has left."""
    riders = [rider(f"r{k}", 2 * k, 2 * k + 3, requested=200 * k) for k in range(rides)]
    route = [("pickup", f"r{k}", 2 * k, 200 * k) for k in range(rides)]
    route += [("dropoff", f"r{k}", 2 * k + 3, 200 * k + 300) for k in range(rides)]
    route.sort(key=lambda stop: stop[3])
    return written(riders, [driver("car", 0, earliest=0)], {"car": route}, live=True)


@pytest.mark.parametrize("split", ["commission", "shapley"])
def test_every_beginning_of_a_sound_log_passes_as_ongoing_and_only_so(split):
    routes = {
        "a": [("pickup", "ann", 0, 0), ("dropoff", "ann", 2, 200), ("via", None, 3, 300)],
        "b": [("pickup", "ann", 2, 260, 2), ("dropoff", "ann", 4, 460, 2)],
    }
    cars = [driver("a", 0, 3, min_pay_per_km=9), driver("b", 2)]
    options = {"max_transfers": 1, "tariff": {"split": split}, "live": True}
    inputs, events = written([rider("ann", 0, 4)], cars, routes, **options)
    for count in range(len(events)):
        check(inputs, events.head(count), ongoing=True)
        with refused("ann has 0"):
            check(inputs, events.head(count))


def test_an_ongoing_log_is_held_to_what_has_happened():
    inputs, events = written(PAIR, [driver("car", 0, seats=1)], {"car": POOL}, live=True)
    with refused("needs 2 seats"):
        check(inputs, events.filter(col("time") <= EPOCH + 200), ongoing=True)
    inputs, events = written(PAIR, [driver("car", 0)], {"car": POOL[:3]}, live=True)
    with refused("never drops them off"):
        check(inputs, events, ongoing=True)


def test_late_drivers_are_excused_their_times_and_nothing_else():
    late = {"car": [*POOL, HOME]}
    car = {"latest": 400, "max_detour": 1}
    check(*written(PAIR, [driver("car", 0, 3, **car)], late, max_wait=0), punctual=False)
    with refused("needs 2 seats"):
        check(*written(PAIR, [driver("car", 0, 3, seats=1)], late), punctual=False)


def test_a_cancellation_by_command_is_needed_and_binds():
    inputs, events = written(PAIR, [driver("car", 0)], {"car": POOL[::2]}, live=True)
    log = log_of(inputs)
    log.add_events(change("unserved", kind="cancelled")(events))
    with refused("bob never asked to cancel"):
        log.check()
    log.cancel("bob", EPOCH)
    log.check(ongoing=False)
    log.cancel("ann", EPOCH + 99)
    with refused("ann is served although they cancelled"):
        log.check()


def follow(inputs, events):
    log, sizes = Log(inputs.settings, inputs.roads), []
    log.add_drivers(inputs.drivers)
    for batch in events.partition_by("time"):
        asking = batch.filter(kind="requested")["rider"].implode()
        log.add_riders(inputs.riders.filter(col("id").is_in(asking)))
        log.add_events(batch)
        log.check()
        log.forget(batch.filter(col("kind").is_in(ENDINGS))["rider"])
        sizes.append((len(log), inputs.roads.metric.points.shape))
    log.check(ongoing=False)
    log.forget(driver_ids=inputs.drivers["id"])
    assert len(log) == 0
    return sizes


def test_a_log_that_forgets_stays_small_and_true():
    inputs, events = shuttle(12)
    sizes = follow(inputs, events)
    assert max(sizes) == max(sizes[:8])
    hasty = pl.when(rider="r9", kind="dropoff").then(col("time") - 1).otherwise("time")
    with refused("1 s too early"):
        follow(inputs, events.with_columns(time=hasty).sort("time", maintain_order=True))


def test_a_carpool_is_checked_whole_although_its_riders_were_forgotten():
    def run(rate):
        car = driver("car", 0, 3, earliest=0, min_pay_per_km=rate)
        follow(*written(PAIR, [car], {"car": [*POOL, HOME]}, live=True))

    run(3.04)
    with refused("gets .* for 4000 m"):
        run(3.05)
