"""Each test breaks one rule of a sound plan, by as little as it can."""

import polars as pl
import pytest
from polars import col

from jitney import checker
from jitney.checker.faults import PlanError
from tests.road import EPOCH, LON, driver, lat, planned, rider

POOL = [
    ("pickup", "ann", 1, 100),
    ("pickup", "bob", 2, 200),
    ("dropoff", "ann", 4, 400),
    ("dropoff", "bob", 5, 500),
]
HOME = ("via", None, 3, 700)


def pool(route=POOL, *, ann=None, bob=None, car=None, **options):
    riders = [rider("ann", 1, 4, **ann or {}), rider("bob", 2, 5, **bob or {})]
    return planned(riders, [driver("car", 0, **car or {})], {"car": route}, **options)


def carpool(last=HOME, **car):
    """The driver's own trip is 3 km, and the riders add 4."""
    return pool([*POOL, last], car={"destination": 3, **car})


def chain(*, km=2, second=260, car="b", leg=2, **options):
    first = [("pickup", "ann", 0, 0), ("dropoff", "ann", 2, 200)]
    then = [("pickup", "ann", km, second, leg), ("dropoff", "ann", 4, 500, leg)]
    routes = {"a": first + then} if car == "a" else {"a": first, "b": then}
    cars = [driver("a", 0), driver("b", 2)]
    return planned([rider("ann", 0, 4)], cars, routes, **{"max_transfers": 1, **options})


def change(kind, /, **values):
    where = pl.when(kind=kind)
    columns = [where.then(pl.lit(v)).otherwise(name).alias(name) for name, v in values.items()]
    return lambda events: events.with_columns(columns)


def hub(km):
    return pl.DataFrame({"lat": [lat(km)], "lon": [LON]})


def refused(fault):
    return pytest.raises(PlanError, match=fault)


def test_plans_at_the_very_edge_of_their_limits_pass():
    runs = [
        pool(max_wait=200, max_delay=200, car={"seats": 2, "latest": 500}),
        pool(max_wait=0, ann={"latest": 400}, bob={"earliest": 200}),
        pool(live=True, ann={"cancelled": 100}),
        pool(ann={"needs": ["ramp"], "tags": ["staff"]}, car={"tags": ["Ramp"], "avoid": ["x"]}),
        pool(ann={"circle": "acme", "circle_only": True}, bob={"circle": "ACME"}),
        carpool(latest=700, max_detour=400, min_pay_per_km=3.04),
        chain(hubs=hub(2)),
        pool(edit=change("pickup", meters=1001)),
    ]
    assert [run.summary["served_share"] for run in runs] == [1] * len(runs)


@pytest.mark.parametrize(
    ("fault", "changes"),
    [
        ("car reaches the pickup of ann at 08:01:40, 1 s too early", {"car": {"earliest": 1}}),
        ("1 s too early", {"car": {"announced": 1, "earliest": 0}, "live": True}),
        ("1 s too early", {"stop_time": 1}),
        ("car needs 2 seats, and has 1, once bob boards", {"car": {"seats": 1}}),
        ("car needs 5 seats, and has 4", {"ann": {"party": 4}}),
        ("drops off bob after their own latest", {"car": {"latest": 499}}),
        ("ann is picked up before they are ready", {"ann": {"earliest": 101}}),
        ("bob waits 3 min 20 s", {"max_wait": 199}),
        ("bob is delayed by 3 min 20 s", {"max_delay": 199}),
        ("ann arrives late", {"ann": {"latest": 399}}),
        ("ann must ride alone", {"ann": {"alone": True}}),
        ("bob must ride alone", {"pooling": False}),
        ("ann needs .*ramp.* and car lacks", {"ann": {"needs": ["ramp"]}}),
        ("car needs .* and bob lacks", {"car": {"needs": ["staff"]}, "ann": {"tags": ["staff"]}}),
        ("bob meets ann, whom they avoid", {"bob": {"avoid": ["ANN"]}}),
        ("ann meets bob, whom they avoid", {"ann": {"avoid": ["dog"]}, "bob": {"tags": ["dog"]}}),
        ("ann meets car, whom they avoid", {"ann": {"avoid": ["car"]}}),
        ("car meets bob, whom they avoid", {"car": {"avoid": ["bob"]}}),
        ("ann meets bob, who is outside", {"ann": {"circle": "acme", "circle_only": True}}),
        ("car meets ann, who is outside", {"car": {"circle": "acme", "circle_only": True}}),
        ("ann is served although they cancelled", {"ann": {"cancelled": 999}}),
        ("ann is served although they cancelled", {"ann": {"cancelled": 99}, "live": True}),
    ],
)
def test_a_limit_or_preference_that_the_plan_ignores_is_found(fault, changes):
    with refused(fault):
        pool(**changes)


@pytest.mark.parametrize(
    ("fault", "route"),
    [
        ("1 s too early", [*POOL[:3], ("dropoff", "bob", 5, 499)]),
        ("car picks up bob .* never drops them off", POOL[:3]),
        ("car drops off ann .* never picked them up", POOL[1:]),
        ("stops twice for one leg of ann", [POOL[0], *POOL]),
        ("drops off ann before the pickup", [("dropoff", "ann", 0, 0), POOL[0]]),
        ("ann is picked up where they are not", [("pickup", "ann", 0.99, 100), *POOL[1:]]),
        ("bob does not reach their destination", [*POOL[:3], ("dropoff", "bob", 4.99, 500)]),
        ("eve is not a usable rider", [("pickup", "eve", 0, 0), *POOL]),
    ],
)
def test_a_route_that_makes_no_sense_is_found(fault, route):
    with refused(fault):
        pool(route)


@pytest.mark.parametrize(
    ("fault", "edit"),
    [
        ("out of order", pl.DataFrame.reverse),
        ("ann has 0 requests", lambda events: events.filter(col("kind") != "requested")),
        ("bob has 2 endings", lambda events: pl.concat([events, events.tail(1)])),
        ("never matched", lambda events: events.filter(col("kind") != "matched")),
        ("ghost is not a usable driver", change("pickup", driver="ghost")),
        ("a pickup of car is incomplete", change("pickup", lat=None)),
        ("ann was matched and then dropped", change("served", kind="unserved")),
        ("ann is given no reason", change("served", kind="unserved")),
        ("ann never asked to cancel", change("served", kind="cancelled")),
        ("which the stops contradict", change("served", kind="cancelled")),
        ("ready at the wrong time", change("requested", due=EPOCH + 1)),
        ("direct trip of ann is misstated", change("requested", meters=1)),
        ("recorded as 1 and 1000", change("pickup", seconds=1)),
        ("recorded as 100 and 1002", change("pickup", meters=1002)),
        ("carries 1, recorded as 0", change("pickup", aboard=0)),
        ("ann is quoted 7.61, outside 7.60 to 7.60", change("requested", quote=761)),
    ],
)
def test_events_that_misstate_the_run_are_found(fault, edit):
    with refused(fault):
        pool(edit=edit)


def test_a_match_made_before_the_request_is_found():
    with refused("ann is matched before asking"):
        pool(live=True, edit=lambda events: change("matched", time=EPOCH - 1)(events).sort("time"))


def test_a_pickup_made_before_the_match_is_found():
    with refused("ann boards before being matched"):
        pool(edit=lambda events: change("matched", time=EPOCH + 101)(events).sort("time"))


@pytest.mark.parametrize(
    ("fault", "changes"),
    [
        ("car arrives late", {"latest": 699}),
        ("car makes a detour of 6 min 40 s", {"max_detour": 399}),
        ("car gets 12.16 for 4000 m of detour, and asks 3.05 a km", {"min_pay_per_km": 3.05}),
        ("car does not end at their destination", {"last": ("via", None, 3.01, 700)}),
    ],
)
def test_a_carpool_drivers_limit_that_is_broken_is_found(fault, changes):
    with refused(fault):
        carpool(**changes)


def test_a_carpool_driver_counts_as_outside_a_circle_although_a_fleet_driver_does_not():
    colleague = {"circle": "acme", "circle_only": True}
    with refused("ann meets car, who is outside their circle"):
        pool([*POOL, HOME], ann=colleague, bob=colleague, car={"destination": 3})


def test_a_driver_who_would_lose_by_sharing_costs_is_found():
    route = [*POOL, ("via", None, -3, 1300)]
    with refused("car gets 1.80 for 10000 m, and so pays more than alone"):
        pool(route, car={"destination": -3}, tariff={"split": "equal"})


def test_riders_who_use_a_car_in_turn_do_not_meet():
    route = [("pickup", "ann", 1, 100), ("dropoff", "ann", 4, 400)]
    route += [("pickup", "bob", 2, 600), ("dropoff", "bob", 5, 900)]
    run = pool(route, bob={"earliest": 600, "avoid": ["ann"]}, pooling=False)
    assert run.summary["pooled_share"] == 0


@pytest.mark.parametrize(
    ("fault", "changes"),
    [
        ("ann rides in 2 cars", {"max_transfers": 0}),
        ("ann has 59 s to change cars", {"second": 259}),
        ("the legs of ann do not meet", {"km": 2.01}),
        ("ann changes from a to the same car", {"car": "a"}),
        ("ann changes cars at no hub", {"hubs": hub(2.01)}),
        ("ann has 2 legs, the last numbered 3", {"leg": 3, "max_transfers": 2}),
    ],
)
def test_a_transfer_that_does_not_work_is_found(fault, changes):
    with refused(fault):
        chain(**changes)


@pytest.mark.parametrize(
    ("fault", "edit"),
    [
        ("ann pays 7.60, not 6.09 . 1.52", lambda books: books.with_columns(col("pay") + 1)),
        ("7.61 on a quote of 7.60", lambda books: books.with_columns(col("fare", "pay") + 1)),
        ("negative amount", lambda books: books.with_columns(pay=-1, commission=761)),
        ("keeps 1.53 of the 7.60", lambda books: books.with_columns(pay=607, commission=153)),
        ("leg 1 of bob is not settled", lambda books: books.head(1)),
        ("2 legs are settled in 4 rows", lambda books: pl.concat([books, books])),
    ],
)
def test_books_that_do_not_balance_are_found(fault, edit, monkeypatch):
    settle = checker.settle
    monkeypatch.setattr(checker, "settle", lambda plan: edit(settle(plan)))
    with refused(fault):
        pool()


def test_a_promise_below_the_drivers_least_profit_is_found():
    stated = change("matched", meters=4000)
    assert pool(car={"min_profit": 6.4}, edit=stated).summary["served"] == 2
    with refused("ann adds 4000 m .* min_profit of car"):
        pool(car={"min_profit": 6.41}, edit=stated)
    with refused("ann adds 4000 m to the route of car, recorded as 3000"):
        pool(POOL[::2], car={"min_profit": 0}, edit=change("matched", meters=3000))


def test_a_change_of_car_within_the_lock_time_is_found():
    def moved(second, reason=None):
        def edit(events):
            again = events.filter(kind="matched", rider="ann")
            again = change("matched", time=EPOCH + second, reason=reason, kind="reassigned")(again)
            return pl.concat([events, again]).sort("time", maintain_order=True)

        return pool(live=True, edit=edit).summary["served"]

    assert moved(69) == moved(99, "driver_late") == 2
    with refused("ann is given another car 30 s before"):
        moved(70)


def test_a_cancellation_waives_only_the_meters_that_it_wasted():
    """The driver goes 1 km the wrong way for eve, and later 2 km too far for bob, who pays 6.08."""

    def promised(events):
        eve = change("requested", kind="matched", driver="car", leg=1)
        bob = pl.when(rider="bob", kind="matched").then(EPOCH + 150).otherwise("time")
        events = pl.concat([events, eve(events.filter(rider="eve", kind="requested"))])
        return events.with_columns(time=bob).sort("time", maintain_order=True)

    def run(rate):
        riders = [rider("eve", -2, 1, cancelled=99), rider("bob", 2, 5, requested=150)]
        route = [("via", None, -1, 100), ("pickup", "bob", 2, 400), ("dropoff", "bob", 5, 700)]
        routes = {"car": [*route, ("via", None, 3, 900)]}
        car = driver("car", 0, 3, min_pay_per_km=rate)
        return planned(riders, [car], routes, live=True, edit=promised)

    assert run(1.52).summary["served"] == 1
    with refused("car gets 6.08 for 4000 m of detour, and asks 1.53 a km"):
        run(1.53)


def test_a_promise_that_hides_its_meters_from_a_least_profit_is_found():
    with refused("the meters that ann adds for car are not recorded"):
        pool(car={"min_profit": 0})
