import pickle
from dataclasses import replace

import pytest

from jitney import Driver, InputError, Rider
from jitney.files.records import driver_row, rider_row
from jitney.model.settings import Settings
from jitney.model.tables import RIDER_SCHEMA, frame_of
from tests.files.samples import drivers_of, people_of, read_riders, riders_of, said, trips, utc

TRIP = {"origin_lat": 48.1, "origin_lon": 11.5, "destination_lat": 48.2, "destination_lon": 11.6}
NINE = utc("2000-01-01 09:00")


@pytest.mark.parametrize(
    ("column", "cell", "value"),
    [
        ("latest_pickup", "9:00:00.9", NINE),
        ("earliest_arrival", "8:59:59.1", NINE),
        ("max_ride", "45m", 2700),
        ("max_ride", "45", 2700),
        ("board_time", "30", 30),
        ("alight_time", "0:02", 120),
        ("wheelchairs", "yes", 1),
        ("priority", "-3", -3),
        ("max_fare", "$12.50", 1250),
        ("split", "yes", True),
        ("space_bags", "4", 4),
    ],
)
def test_a_riders_column_is_read_and_null_where_empty(tmp_path, column, cell, value):
    frame = riders_of(tmp_path, trips(f"earliest,{column}", f"8:00,{cell}", "8:00,")).frame
    assert frame.select(column, "problem").rows() == [(value, None), (None, None)]


def test_a_drivers_columns(tmp_path):
    header = "fleet,wheelchairs,seats_per_wheelchair,max_shift,break_time,fixed_cost,pooling"
    frame = drivers_of(tmp_path, trips(header, "no,2,3,8,30,99.5,no", ",,,,,,")).frame
    assert frame[header.split(",")].rows() == [(False, 2, 3, 28800, 1800, 9950, False), (None,) * 7]


@pytest.mark.parametrize(
    ("cell", "limit"), [("1.5x", (0, 1.5)), ("2X + 10m", (600, 2.0)), ("1440000", (1440000, None))]
)
def test_a_ride_limit_may_be_a_factor(tmp_path, cell, limit):
    frame = riders_of(tmp_path, trips("earliest,max_ride", f"8:00,{cell}")).frame
    row = rider_row(Rider(earliest=0, max_ride=cell, **TRIP))
    assert frame["max_ride", "max_ride_factor"].row(0) == limit
    assert (row["max_ride"], row["max_ride_factor"]) == limit


@pytest.mark.parametrize(
    ("column", "good", "bad", "problem"),
    [
        ("max_ride", "1h", "0.5x", "factor of at least 1"),
        ("max_ride", "1h", "0", "give a duration from 1s"),
        ("latest_pickup", "8:10", "7:50", "latest_pickup is before earliest"),
        ("wheelchairs", "1", "2", "more than party"),
        ("priority", "1", "high", "priority is 'high'"),
        ("space_bags", "1", "-1", "whole number from 0"),
        ("return_of", "", "b", "its own id"),
        ("return_of", "", "c", "no rider's id"),
        ("pinned_to", "car2", "car3", "no driver's id"),
        ("pinned_to", "CAR2", "CAR3", "no driver's id"),
    ],
)
def test_a_bad_value_costs_only_its_row(tmp_path, column, good, bad, problem):
    text = trips(f"id,earliest,{column}", f"a,8:00,{good}", f"b,8:00,{bad}")
    first, second = riders_of(tmp_path, text, fleet=2).frame["problem"]
    assert first is None
    assert problem in second


@pytest.mark.parametrize(
    ("read", "column", "cells"),
    [
        (riders_of, "priority", ("high", "low")),
        (riders_of, "latest_pickup", ("asap", "")),
        (riders_of, "earliest_arrival", ("10", "15")),
        (riders_of, "max_ride", ("1.5", "2")),
        (riders_of, "space_type", ("van", "car")),
        (drivers_of, "fleet", ("1", "2")),
        (drivers_of, "break_earliest", ("noon", "never")),
    ],
)
def test_an_older_files_column_of_the_same_title_is_left_out(tmp_path, read, column, cells):
    loaded = read(tmp_path, trips(f"earliest,{column}", *(f"8:00,{cell}" for cell in cells)))
    assert loaded.frame["problem"].count() == 0
    assert said(loaded, f"left out '{column}'")
    assert loaded.own_columns[column][0] == cells[0]


def test_an_object_keeps_its_bad_value_to_itself():
    frame = read_riders([Rider(earliest=0, priority="high", **TRIP)], Settings()).frame
    assert "priority is 'high'" in frame["problem"][0]
    with pytest.raises(InputError, match="give break_time"):
        driver_row(Driver(break_earliest=60, **TRIP))


@pytest.mark.parametrize("column", ["latest", "latest_pickup", "earliest_arrival"])
def test_one_time_of_any_kind_is_enough(tmp_path, column):
    frame = riders_of(tmp_path, trips(column, "9:00")).frame
    row = rider_row(Rider(**{column: NINE}, **TRIP))
    names = "problem", "requested", "earliest", column, "arrive_by"
    assert frame[names].row(0) == (None, None, None, NINE, column == "latest")
    assert frame[names].row(0) == tuple(row[name] for name in names)


def test_both_tables_have_each_kind_of_space(tmp_path):
    tables = trips("earliest,Space Bags,Dogs", "8:00,2,1"), trips("space_bags,space_0", "5,9")
    riders, drivers = people_of(tmp_path, *tables, columns=["space_dogs=Dogs"])
    assert riders.frame.columns[-3:] == ["space_0", "space_bags", "space_dogs"]
    assert (riders.frame.row(0)[-3:], drivers.frame.row(0)[-3:]) == ((None, 2, 1), (9, 5, None))


def test_space_is_a_keyword_and_an_attribute():
    rider = replace(Rider(earliest=0, space_bags=2, **TRIP), party=2, space_dogs=1)
    assert (rider.space_bags, rider.space_dogs, rider.space_skis) == (2, 1, None)
    assert pickle.loads(pickle.dumps(rider)) == rider != replace(rider, space_bags=3)
    plain = Rider(earliest=0, **TRIP)
    one_by_one = frame_of([rider_row(plain), rider_row(rider)], RIDER_SCHEMA)
    for frame in (one_by_one, read_riders([plain, rider], Settings()).frame):
        assert frame["space_bags", "space_dogs"].rows() == [(None, None), (2, 1)]
    with pytest.raises(TypeError, match="spice_bags"):
        Rider(spice_bags=1, **TRIP)


def test_needing_a_wheelchair_takes_a_place_where_cars_count_them(tmp_path):
    tables = trips("earliest,needs", "8:00,wheelchair", "8:00,"), trips("Wheelchair places", "1")
    assert people_of(tmp_path, *tables)[0].frame["wheelchairs"].to_list() == [1, None]


def test_the_users_own_columns_stay_as_text(tmp_path):
    loaded = riders_of(tmp_path, trips("earliest,Phone,line", "8:00,0044 20,=red", "never,,7"))
    assert loaded.own_columns.to_dict(as_series=False) == {
        "Phone": ["0044 20", None],
        "line": ["=red", "7"],
    }
