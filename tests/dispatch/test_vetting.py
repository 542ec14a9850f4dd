import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jitney
from jitney import Driver, Rider
from jitney.dispatch.parties import parts_of
from jitney.model.settings import Settings
from jitney.simulation.loading import load_inputs

DAY = 1_772_409_600
NOON = DAY + 43_200
HERE, THERE = {"origin": "a"}, {"destination": "b"}
TRIP = HERE | THERE


@pytest.fixture
def vet(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,lat,lon\na,50,8\nb,50.05,8\n")
    (tmp_path / "matrix.csv").write_text("from,to,seconds\na,b,480\nb,a,480\n")

    def vet(riders, drivers=None, **options):
        settings = Settings(roads=tmp_path, **options)
        return load_inputs(riders, drivers or [Driver(**HERE)], settings, live=False)

    return vet


@pytest.mark.parametrize(
    ("times", "options", "expected"),
    [
        ({"latest": 0}, {}, (-2880, -2880, -1800)),
        ({"latest": 0}, {"max_early": 300, "stop_time": 20}, (-1400, -1400, -300)),
        ({"latest": 0, "requested": -9000}, {}, (-9000, -9000, None)),
        ({"latest": 0, "requested": -9000}, {"max_early": 300}, (-9000, -1380, -300)),
        ({"latest": 0, "requested": -900}, {"max_early": 300}, (-900, -900, -300)),
        ({"latest": 0, "earliest": -9000}, {"max_early": 300}, (-9000, -9000, None)),
        ({"latest": 0, "earliest_arrival": -60}, {"max_early": 300}, (-1140, -1140, -60)),
        ({"latest": 0}, {"max_ride": "2x"}, (-2760, -2760, -1800)),
        ({"earliest_arrival": 0}, {"max_ride": "1h"}, (-480, -480, 0)),
        ({"earliest_arrival": 0, "requested": -9000}, {}, (-9000, -480, 0)),
        ({"latest_pickup": 0}, {}, (-300, -300, None)),
        ({"latest_pickup": 0, "requested": -900}, {}, (-900, -900, None)),
        ({"latest_pickup": -7200, "latest": 0}, {}, (-7500, -7500, None)),
    ],
)
def test_a_rider_with_no_earliest_gets_one(vet, times, options, expected):
    rider = Rider(**TRIP, **{name: NOON + time for name, time in times.items()})
    found = vet([rider], **options).riders
    assert (
        found.select(pl.col("requested", "earliest", "earliest_arrival") - NOON).row(0) == expected
    )


def test_arriving_hours_early_is_noted():
    riders = [Rider(id="a", origin=(50, 8), destination=(50.02, 8), requested=DAY, latest=NOON)]
    (note,) = (n for n in jitney.match(riders, fleet=1).notes if "--max-early" in n)
    assert "'a' arrives 11 hours before" in note


def test_a_fleet_car_has_no_trip_of_its_own_but_must_reach_its_depot(vet):
    drivers = [
        Driver(**TRIP),
        Driver(**TRIP, fleet=True),
        Driver(**HERE, destination="a"),
        Driver(**HERE, destination="a", fleet=False),
        Driver(**HERE, fleet=False),
        Driver(**TRIP, fleet=True, earliest=NOON, latest=NOON + 479),
        Driver(**TRIP, fleet=True, max_shift=479),
    ]
    found = vet([Rider(**TRIP, earliest=NOON)], drivers).drivers
    assert found["carpool"].to_list()[:5] == [True, False, False, True, False]
    assert found["direct_seconds"].to_list()[:5] == [480, 0, 0, 0, 0]
    assert found["problem"].null_count() == 5
    assert "depot takes 8 min" in found["problem"][5] and "max_shift" in found["problem"][6]


def test_a_round_trip_is_one_booking(vet):
    riders = [
        Rider(id="out", **TRIP, earliest=NOON),
        Rider(id="home", **TRIP, requested=NOON + 9000, return_of="out"),
        Rider(id="home", **TRIP, requested=DAY, return_of="out"),
        Rider(id="first", **TRIP, earliest=NOON),
        Rider(id="second", **TRIP, earliest=NOON, return_of="first"),
        Rider(id="third", **HERE, destination="c", earliest=NOON, return_of="second"),
        Rider(id="single", **TRIP, earliest=NOON + 5),
    ]
    found = vet(riders).riders
    usable = found.filter(pl.col("problem").is_null())
    assert usable.select("id", pl.col("requested", "earliest") - NOON).rows() == [
        ("out", 0, 0),
        ("home", 0, 9000),
        ("single", 5, 5),
    ]
    assert all("one booking with 'third'" in problem for problem in found["problem"][3:5])


def test_a_ride_home_cannot_start_before_its_outward_ride(vet):
    riders = [
        Rider(id="out", **TRIP, earliest=NOON),
        Rider(id="home", **TRIP, earliest=NOON - 1, return_of="out"),
        Rider(id="there", **TRIP, earliest=NOON, return_of="back"),
        Rider(id="back", **TRIP, earliest=NOON + 9000, return_of="there"),
    ]
    out, home, *pair = vet(riders).riders["problem"]
    assert "one booking with 'home'" in out and "before its outward ride" in home
    assert pair == [None, None]


def test_a_party_is_split_only_if_it_may_be_and_fits_no_car(vet):
    riders = [
        Rider(id="team", **TRIP, earliest=NOON, party=6, split=True, space_bags=3, max_fare=30),
        Rider(id="team/2", **TRIP, earliest=NOON, party=6),
        Rider(id="few", **TRIP, earliest=NOON, party=4, split=True),
        Rider(id="late", **TRIP, earliest=NOON + 7200, party=6, split=True),
    ]
    drivers = [Driver(**HERE, space_bags=4), Driver(**HERE, space_bags=4)]
    drivers.append(Driver(**HERE, seats=8, space_bags=4, earliest=NOON + 3600))
    found = vet(riders, drivers).riders
    assert found.select("id", "part_of", "line", "party", "space_bags", "max_fare").rows() == [
        ("team/1", "team", 1, 4, 2, 1500),
        ("team/2_", "team", 1, 2, 1, 1500),
        ("team/2", None, 2, 6, None, None),
        ("few", None, 3, 4, None, None),
        ("late", None, 4, 6, None, None),
    ]


def parts(party, *rooms, **load):
    blank = dict.fromkeys(("latest", "latest_pickup", "pinned_to", "max_fare", "wheelchairs"))
    blank |= {"earliest": 0, "needs": [], "tags": []}
    cars = [blank | {"id": str(number)} | room for number, room in enumerate(rooms)]
    return parts_of(blank | {"party": party} | load, cars, Settings())


def test_parts_use_the_largest_cars_once_each():
    found = parts(16, {"seats": 4}, {"seats": 8}, {"seats": 4})
    assert [part["party"] for part in found] == [8, 4, 4]
    van = {"seats": 6, "wheelchairs": 2, "seats_per_wheelchair": 2}
    found = parts(7, {"seats": 7}, van, wheelchairs=2)
    assert found == [{"party": 4, "wheelchairs": 2}, {"party": 3, "wheelchairs": 0}]
    assert parts(6, {"seats": 4}, wheelchairs=1) == []


@given(
    st.tuples(st.integers(0, 4), st.integers(1, 12), st.integers(0, 9)),
    st.lists(st.tuples(*(st.integers(0, most) for most in (6, 2, 2, 5))), min_size=1, max_size=4),
)
def test_parts_add_up_and_each_fits_a_car(load, rooms):
    chairs, others, bags = load
    names = ("seats", "wheelchairs", "seats_per_wheelchair", "space_bags")
    cars = [dict(zip(names, room, strict=True)) for room in rooms]
    found = parts(chairs + others, *cars, wheelchairs=chairs, space_bags=bags)
    loads = [(n := p.get("wheelchairs", 0), p["party"] - n, p.get("space_bags", 0)) for p in found]
    assert not loads or (len(loads) > 1 and tuple(map(sum, zip(*loads, strict=True))) == load)
    for chairs, others, bags in loads:
        assert chairs + others > 0
        assert any(
            chairs <= places and others + chairs * folded <= seats and bags <= boot
            for seats, places, folded, boot in rooms
        )
