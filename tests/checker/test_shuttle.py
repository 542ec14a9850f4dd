"""A shuttle's rules. Each is kept at its very edge, and then broken by as little as can be."""

from dataclasses import replace

import polars as pl
import pytest
from polars import col

from jitney.results.output import public_table
from tests.checker.test_checker import POOL, pool, refused
from tests.checker.test_log import follow
from tests.road import EPOCH, at, driver, planned, rider, written

RIDE = [("pickup", "ann", 1, 100), ("dropoff", "ann", 4, 400)]
STAYS = [("pickup", "ann", 1, 100), ("pickup", "bob", 2, 230)]
STAYS += [("dropoff", "ann", 4, 430), ("dropoff", "bob", 5, 550)]
LUNCH = {"break_time": 600, "break_earliest": 400, "break_latest": 400}
RESTED = [*RIDE, ("break", None, 4, 400), ("pickup", "bob", 2, 1200), ("dropoff", "bob", 5, 1500)]


def columns(table, **values):
    def adjust(inputs):
        added = [pl.Series(name, cells) for name, cells in values.items()]
        return replace(inputs, **{table: getattr(inputs, table).with_columns(added)})

    return adjust


@pytest.mark.parametrize(
    ("who", "name", "kept", "broken", "fault"),
    [
        ("bob", "latest_pickup", 200, 199, "bob is picked up late: at 08:03:20, not by 08:03:19"),
        ("bob", "earliest_arrival", 500, 501, "bob arrives too soon: at 08:08:20"),
        ("bob", "max_ride", 300, 299, "bob is aboard for 5 min, .* limit is 4 min 59 s"),
        ("bob", "max_fare", 7.6, 7.59, "bob is quoted 7.60, above their max_fare of 7.59"),
        ("bob", "board_time", 0, 1, "dropoff of ann at 08:06:40, 1 s too early"),
        ("ann", "alight_time", 0, 1, "dropoff of bob at 08:08:20, 1 s too early"),
        ("bob", "wheelchairs", 0, 1, "car has too little room for wheelchairs: it takes 0,"),
        ("bob", "space_bags", 0, 1, "car has too little room for bags"),
        ("car", "max_shift", 500, 499, "car works 8 min 20 s, from 08:00 to 08:08:20"),
        ("car", "pooling", True, False, "car takes one party at a time, but has ann and bob"),
    ],
)
def test_a_column_binds(who, name, kept, broken, fault):
    assert pool(**{who: {name: kept}}).summary["served"] == 2
    with refused(fault):
        pool(**{who: {name: broken}})


def test_a_ride_is_timed_from_the_end_of_boarding_against_the_row_or_else_the_option():
    ann = {"board_time": 30, "alight_time": 20}
    pool(STAYS, ann=ann | {"max_ride": "1x"}, max_ride="1x+20s")
    pool(STAYS, ann=ann, bob={"max_ride": "1.07x"}, max_ride=300)
    with refused("bob is aboard for 5 min 20 s"):
        pool(STAYS, ann=ann, max_ride="1x+19s")
    with refused("bob is aboard for 5 min 20 s"):
        pool(STAYS, ann=ann, bob={"max_ride": "1.06x"}, max_ride="2x")


def test_a_latest_pickup_replaces_the_wait_and_lets_the_ride_take_max_delay_longer():
    windows = {"ann": {"latest_pickup": 100, "alight_time": 20}, "bob": {"latest_pickup": 230}}
    pool(STAYS, **windows, max_wait=0, max_delay=30)
    with refused("ann is aboard for 5 min 30 s"):
        pool(STAYS, **windows, max_wait=0, max_delay=29)


def test_a_car_parks_once_in_a_place():
    def run(first, last):
        route = [("via", None, 1, 100), ("pickup", "ann", 1, first), ("pickup", "bob", 1, first)]
        route += [("dropoff", "ann", 4, last), ("dropoff", "bob", 4, last)]
        riders = [rider("ann", 1, 4), rider("bob", 1, 4)]
        return planned(riders, [driver("car", 0)], {"car": route}, park_time=30)

    assert run(130, 460).summary["served"] == 2
    with refused("pickup of ann .* 1 s too early"):
        run(129, 460)
    with refused("dropoff of ann .* 1 s too early"):
        run(130, 459)


def test_a_wheelchair_takes_a_place_and_the_seats_that_fold_for_it():
    ann, car = {"party": 2, "wheelchairs": 1}, {"wheelchairs": 1, "seats_per_wheelchair": 2}
    pool(ann=ann, car={"wheelchairs": 1, "seats": 2})
    pool(ann=ann, car=car | {"seats": 4})
    with refused("car needs 4 seats, and has 3"):
        pool(ann=ann, car=car | {"seats": 3})
    with refused("wheelchairs: it takes 1, and carries 2 once bob boards"):
        pool(ann=ann, bob={"wheelchairs": 1}, car={"wheelchairs": 1})


def test_a_pinned_rider_takes_no_other_driver():
    def run(name):
        cars = [driver("car", 0), driver("van", 0)]
        return planned([rider("ann", 1, 4, pinned_to=name)], cars, {"car": RIDE})

    run("car")
    with refused("ann rides with car, but is pinned to van"):
        run("van")


@pytest.mark.parametrize(
    ("fault", "route", "car"),
    [
        (None, RESTED, {}),
        ("takes a break at 08:06:40, before", RESTED, {"break_earliest": 401, "break_latest": 500}),
        ("takes a break at 08:06:40, after", RESTED, {"break_earliest": 0, "break_latest": 399}),
        ("1 s too early", RESTED, {"break_time": 601}),
        ("with 1 aboard", [RIDE[0], ("break", None, 4, 400), ("dropoff", "ann", 4, 1000)], {}),
        ("has had theirs", [*RESTED, ("break", None, 5, 1500)], {"break_latest": 1500}),
        ("with no break", RESTED[:2] + RESTED[3:], {}),
        (None, RIDE, {}),
        ("with no break", RIDE, {"break_earliest": 0, "break_latest": 399}),
        (None, RESTED[3:], {}),
        ("with no break", RESTED[3:], {"break_time": 601}),
    ],
)
def test_a_break_is_taken_in_its_window_or_fits_before_or_after_the_route(fault, route, car):
    def run():
        return pool(route, car=LUNCH | car, ann={"latest": 2000}, bob={"earliest": 1200})

    if fault is None:
        assert run().summary["served"]
    else:
        with refused(fault):
            run()


def test_a_depot_car_may_go_back_and_out_again_and_is_no_carpool():
    route = [*RIDE, ("via", None, 0, 800), ("pickup", "bob", 2, 1000), ("dropoff", "bob", 5, 1300)]
    circle = {"circle": "acme", "circle_only": True}
    options = {"ann": circle, "bob": {"earliest": 1000}, "tariff": {"split": "equal"}}
    options |= {"car": {"destination": 0, "fleet": True}}
    assert pool([*route, ("via", None, 0, 1800)], **options).drivers["fleet"].item()
    with refused("car does not end at their destination"):
        pool(route, **options)


def two_shifts(second=1100, **options):
    riders = [rider("ann", 1, 4), rider("bob", 21, 24, earliest=1000, pinned_to="van")]
    cars = [
        driver("van", 0, earliest=0, latest=1000, fixed_cost=10, max_shift=400),
        driver("van", 20, earliest=1000, latest=2000, fixed_cost=15),
        driver("idle", 0, fixed_cost=99),
    ]
    later = [("pickup", "bob", 21, second), ("dropoff", "bob", 24, 1400)]
    return riders, cars, {"van": RIDE, "van+": later}


def test_each_shift_starts_at_its_own_origin_and_has_a_row_of_its_own():
    run = planned(*two_shifts())
    drivers = public_table(run, "drivers").select("id", "riders", "meters", "left", "finished")
    assert drivers.rows()[:2] == [
        ("van", 1, 4000, at(0), at(400)),
        ("van", 1, 4000, at(1000), at(1400)),
    ]
    for table in (run.riders, run.stops, run.settlement):
        assert set(table["driver"]) == {"van"}
    figures = [run.summary[key] for key in ("drivers", "drivers_used", "shifts_used", "fixed_cost")]
    assert figures == [2, 1, 2, 25]
    assert run.summary["profit"] == pytest.approx(15.2 - 2.4 - 25)
    with refused(r"van \(shift 2\) reaches the pickup of bob .* 1 s too early"):
        planned(*two_shifts(1099))


def test_a_log_that_forgets_still_knows_shifts_breaks_and_parked_cars():
    follow(*written(*two_shifts(), live=True))
    riders = [rider("ann", 1, 4), rider("bob", 2, 5, earliest=1200)]
    follow(*written(riders, [driver("car", 0, earliest=0, **LUNCH)], {"car": RESTED}, live=True))
    with refused("car works 25 min"):
        car = driver("car", 0, earliest=0, max_shift=1499, **LUNCH)
        follow(*written(riders, [car], {"car": RESTED}, live=True))
    route = [("pickup", "ann", 1, 130), ("dropoff", "ann", 4, 460)]
    route += [("pickup", "bob", 4, 470), ("dropoff", "bob", 5, 600)]
    riders = [rider("ann", 1, 4), rider("bob", 4, 5, requested=470)]
    follow(
        *written(riders, [driver("car", 0, earliest=0)], {"car": route}, live=True, park_time=30)
    )


@pytest.mark.parametrize(
    ("served", "fault"),
    [(POOL[::2], "their ride home, bob, is not"), (POOL[1::2], "their outward ride, ann, is not")],
)
def test_half_a_round_trip_is_found(served, fault):
    with refused(fault):
        pool(served, bob={"return_of": "ann"})


def test_a_ride_home_comes_after_the_outward_ride():
    in_turn = [*RIDE, ("pickup", "bob", 2, 600), ("dropoff", "bob", 5, 900)]
    assert pool(in_turn, bob={"return_of": "ann", "latest": 900}).summary["served"] == 2
    with refused("bob is picked up at 08:03:20, before their outward ride, ann, arrives"):
        pool(bob={"return_of": "ann"})


def test_a_ride_home_that_is_called_off_or_asked_for_later_is_no_fault():
    pool(POOL[::2], bob={"return_of": "ann", "cancelled": 50})
    later = columns("riders", requested=[EPOCH, EPOCH + 50])
    pool(POOL[::2], bob={"return_of": "ann"}, live=True, adjust=later)


def test_a_split_party_is_served_whole_and_counted_once():
    parts = columns("riders", part_of=["club", "club"])
    run = pool(adjust=parts)
    assert run.riders["part_of"].to_list() == ["club", "club"]
    assert [run.summary[key] for key in ("riders", "served", "revenue")] == [1, 1, 15.2]
    assert pool([], adjust=parts).summary["reasons"] == {"too_far": 1}
    with refused("ann is served, but the rest of their party, bob, is not"):
        pool(POOL[::2], adjust=parts)


def test_nobody_rides_with_themselves_or_drives_and_rides_at_once():
    def run(person, second):
        def adjust(inputs):
            return columns("drivers", person=person)(columns("riders", person=[7, None])(inputs))

        later = [("pickup", "bob", 2, second), ("dropoff", "bob", 5, second + 300)]
        riders = [rider("ann", 1, 4), rider("bob", 2, 5, earliest=500)]
        cars = [driver("car", 0), driver("own", 0)]
        return planned(riders, cars, {"car": RIDE, "own": later}, adjust=adjust)

    run([None, 7], 600)
    with refused("ann rides from 08:01:40 to 08:06:40, but as own drives from 08:06:39"):
        run([None, 7], 599)
    with refused("ann rides with car, who is the same person"):
        run([7, None], 600)


def test_an_arrival_at_the_second_when_the_next_shift_begins_ends_the_first():
    riders, _, routes = two_shifts()
    cars = [driver("van", 0, 10, earliest=0, latest=1000), driver("van", 20, earliest=1000)]
    routes["van"] = [*RIDE, ("via", None, 10, 1000)]
    run = planned(riders, cars, routes)
    assert run.stops.filter(col("time") == EPOCH + 1000)["shift"].item() == run.drivers["shift"][0]
