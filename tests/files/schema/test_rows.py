from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import polars as pl
import pytest

from jitney import Driver, InputError, Rider
from jitney.model.settings import Settings
from jitney.model.tables import DRIVER_SCHEMA, RIDER_SCHEMA
from tests.files.samples import (
    PLACES,
    RIDERS,
    TRIP,
    content,
    drivers_of,
    people_of,
    read_drivers,
    read_riders,
    riders_of,
    said,
    save,
    trips,
    utc,
)

TRIP_FIELDS = dict(zip(PLACES.split(","), map(float, TRIP.split(",")), strict=True))


def problem_at(folder, place, others=TRIP):
    text = f"earliest,{PLACES}\n8:00,{others}\n8:00,{others}\n8:00,{place}\n"
    first, second, problem = riders_of(folder, text).frame["problem"]
    assert first is second is None
    return problem


def test_a_clean_file_gives_the_schema_and_needs_no_note(tmp_path):
    loaded = riders_of(tmp_path, RIDERS)
    assert (loaded.frame.schema, loaded.notes, loaded.zone) == (RIDER_SCHEMA, [], None)
    assert loaded.frame.select("line", "party", "alone", "tags", "circle").rows() == [
        (2, 1, False, ["pet"], "acme"),
        (3, 2, True, [], None),
        (4, 1, False, ["a", "b"], "café"),
    ]
    assert loaded.frame["earliest"].equals(loaded.frame["requested"], check_names=False)


@pytest.mark.parametrize(
    ("place", "problem"),
    [
        (",,48.15,11.58", "its origin has no coordinates"),
        ("48.1,11.5,NaN,n/a", "its destination has no coordinates"),
        ("0,0,48.15,11.58", "zero stands for missing"),
        ("48.1,11.5,48.2,0", "zero stands for missing"),
        ("48.1,11.5,11.58,48.15", "of its destination look swapped (11.58, 48.15)"),
        ("481,11.5,48.15,11.58", "not on the globe"),
        ("inf,11.5,48.15,11.58", "not on the globe"),
        ("about 48,11.5,48.15,11.58", "origin_lat is 'about 48'; give degrees"),
        ("48.1,11.5,48.1,11.5", "origin and destination are the same"),
    ],
)
def test_bad_coordinates_cost_their_row(tmp_path, place, problem):
    assert problem in problem_at(tmp_path, place)


def test_greenwich_is_not_missing(tmp_path):
    assert problem_at(tmp_path, "51.48,0,51.5,-0.1", others="51.5,-0.1,51.6,-0.2") is None


@pytest.mark.parametrize(
    "south", ["-37.5", "\u221237.5", "37.5 S", "37°30\u2032S", "(37.5)", "37.5-"]
)
def test_degrees_as_people_write_them(tmp_path, south):
    assert drivers_of(tmp_path, f"lat,lon\n{south},145\n").frame["origin_lat"][0] == -37.5


@pytest.mark.parametrize("trip", ["-73.98,40.75,-73.95,40.77", "145.0,-37.8,145.1,-37.9"])
def test_a_file_with_every_row_swapped_is_refused_as_such(tmp_path, trip):
    with pytest.raises(InputError, match=r"line 2: the latitude and longitude .* look swapped"):
        riders_of(tmp_path, f"earliest,{PLACES}\n8:00,{trip}\n")


def test_drivers_swapped_against_the_riders_are_named_so(tmp_path):
    with pytest.raises(InputError, match=r"drivers\.csv.*swapped.*or else the riders'"):
        people_of(tmp_path, RIDERS, "lat,lon\n11.5,48.1\n")


@pytest.mark.parametrize(
    ("column", "cell", "problem"),
    [
        ("party", "0", "party is '0'; give a whole number from 1 to 1,000"),
        ("party", "1.5", "party is '1.5'; give a whole number from 1 to 1,000"),
        ("party", "1e400", "party is '1e400'; give a whole number from 1 to 1,000"),
        ("max_transfers", "9", "max_transfers is '9'; give a whole number from 0 to 5"),
        ("alone", "maybe", "alone is 'maybe'; give yes or no"),
        ("circle_only", "yes", "circle_only is set, but it has no circle"),
        ("latest", "7:59", "latest is before earliest, so it would arrive before it leaves"),
        ("id", "x" * 300, "its id is too long; use at most 256 characters"),
    ],
)
def test_a_bad_value_costs_its_row(tmp_path, column, cell, problem):
    frame = riders_of(tmp_path, trips(f"earliest,{column}", "8:00,", f"8:00,{cell}")).frame
    assert frame["problem"].to_list() == [None, problem]


def test_the_first_usable_row_keeps_a_repeated_id(tmp_path):
    frame = riders_of(tmp_path, trips("id,earliest", "7,", "7,8:00", "007,8:00", "7,8:00")).frame
    assert frame["problem"].str.head(29).to_list() == [
        "it has no time; give requeste",
        None,
        None,
        "its id repeats that of line 3",
    ]


def test_a_missing_id_is_made_up_without_taking_another(tmp_path):
    frame = riders_of(tmp_path, trips("id,earliest", ",8:00", "r1,8:00", "NA,8:00", ",8:00")).frame
    assert frame["id"].to_list() == ["r1_", "r1", "NA", "r4"]


@pytest.mark.parametrize(("second", "ids"), [("Bo", ["Al", "Bo"]), ("Al", ["r1", "r2"])])
def test_names_serve_as_ids_if_they_differ(tmp_path, second, ids):
    loaded = riders_of(tmp_path, trips("Name,earliest", "Al,8:00", f"{second},8:00"))
    assert loaded.frame["id"].to_list() == ids


def test_drivers_money_and_durations(tmp_path):
    header = "seats,max_detour,min_pay_per_km,min_profit,tolls,needs"
    rows = '3,10m,$0.25,(1.50),"1,200.50",A|b', ",0:05:00,1.005,,,\"['x', 'y z']\"", "0,90,,,2 €,-"
    frame = drivers_of(tmp_path, trips(header, *rows), seats=6).frame
    assert frame.schema == DRIVER_SCHEMA
    assert frame.select(header.split(",")).rows() == [
        (3, 600, 25, -150, 120050, ["a", "b"]),
        (6, 300, 101, None, 0, ["x", "y z"]),
        (0, 90, None, None, 200, []),
    ]


def test_a_detour_in_minutes_says_so_in_its_title(tmp_path):
    frame = drivers_of(tmp_path, trips("Max detour (min)", "10", "30s")).frame
    assert frame["max_detour"].to_list() == [600, 30]


def test_a_driver_has_a_whole_destination_or_none(tmp_path):
    frame = drivers_of(tmp_path, f"{PLACES}\n48.1,11.5,,\n48.1,11.5,48.2,\n").frame
    assert frame["problem"].is_null().to_list() == [True, False]


def test_a_new_york_export(tmp_path):
    loaded = riders_of(
        tmp_path,
        "VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,passenger_count,"
        "pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude\n\n"
        "2,2015-06-01 08:00:00,2015-06-01 08:01:00,0,-73.9,40.7,-73.8,40.8\n",
    )
    row = loaded.frame.select("line", "problem", "requested", "latest", "party", "origin_lat").row(
        0
    )
    assert row == (3, None, utc("2015-06-01 08:00"), None, 1, 40.7)
    assert said(loaded, "'pickup_latitude' as origin_lat")
    assert said(loaded, "'tpep_dropoff_datetime'", "not a deadline")
    assert said(loaded, "passenger count of 0")


def test_a_chicago_export_has_the_month_first_and_may_have_only_points(tmp_path):
    loaded = riders_of(
        tmp_path,
        "Trip ID,Taxi ID,Trip Start Timestamp,Pickup Centroid Location,Dropoff Centroid  Location\n"
        "a,t,04/06/2016 08:45:00 PM,POINT (-87.6 41.8),POINT (-87.7 41.9)\n"
        "b,t,04/07/2016 08:45:00 PM,,\n",
    )
    row = loaded.frame.select("id", "requested", "origin_lat", "destination_lon").row(0)
    assert row == ("a", utc("2016-04-06 20:45"), 41.8, -87.7)


@pytest.mark.parametrize(("third", "minutes"), [("remark", 30), ("dropoff_time", 0)])
def test_a_pickup_time_is_a_wish_in_a_booking_and_a_record_in_an_export(tmp_path, third, minutes):
    frame = riders_of(tmp_path, trips(f"request_time,pickup_time,{third}", "8:00,8:30,9:00")).frame
    assert frame["earliest"][0] - frame["requested"][0] == minutes * 60


def test_unused_and_misspelt_columns_are_mentioned(tmp_path):
    loaded = riders_of(tmp_path, trips("earliest,lastest,colour", "8:00,9:00,red"))
    assert said(loaded, "'lastest' looks like latest")
    assert said(loaded, "did not use 'lastest', 'colour'")


def test_a_missing_column_names_the_option(tmp_path):
    text = trips("earliest", "8:00").replace("origin_lat", "orign_lat")
    with pytest.raises(InputError, match=r"no column for origin_lat; .*origin_lat=orign_lat"):
        riders_of(tmp_path, text)
    assert (
        riders_of(tmp_path, text, columns=["origin_lat=ORIGN LAT"]).frame["origin_lat"][0] == 48.125
    )


def test_a_mapping_may_be_for_one_table_or_drop_a_column(tmp_path):
    text = trips("a,b,earliest,latest", "x,y,8:00,9:00")
    riders, drivers = people_of(
        tmp_path, text, text, columns=["drivers.id=b", "id=a", "riders.latest="]
    )
    assert riders.frame.select("id", "latest").row(0) == ("x", None)
    assert drivers.frame.select("id", "latest").row(0) == ("y", utc("2000-01-01 09:00"))


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ("latest=nope", "no such column"),
        ("lates=id", "did you mean 'latest'"),
        ("cars.id=id", "no column"),
    ],
)
def test_a_mapping_that_would_do_nothing_is_refused(tmp_path, mapping, message):
    with pytest.raises(InputError, match=message):
        people_of(tmp_path, RIDERS, "lat,lon\n48.1,11.5\n", columns=[mapping])


def test_two_columns_of_one_name_must_agree(tmp_path):
    assert riders_of(tmp_path, trips("earliest,party,Party", "8:00,2,2")).frame["party"][0] == 2
    with pytest.raises(InputError, match="two columns called 'party'"):
        riders_of(tmp_path, trips("earliest,party,party", "8:00,2,3"))


def test_no_rows_give_an_empty_frame(tmp_path):
    assert riders_of(tmp_path, trips("earliest")).frame.equals(pl.DataFrame(schema=RIDER_SCHEMA))
    assert read_drivers([], Settings()).frame.schema == DRIVER_SCHEMA


FRAMES = {
    "polars": lambda path: pl.read_csv(path, try_parse_dates=True),
    "lazy": pl.scan_csv,
    "pandas": pd.read_csv,
    "pandas with dates and an index": lambda path: pd.read_csv(
        path, parse_dates=["requested", "latest"], index_col="id"
    ),
    "pandas with nullable types": lambda path: pd.read_csv(path).convert_dtypes(),
    "pandas categories": lambda path: pd.read_csv(path).astype("category"),
    "dicts": lambda path: pd.read_csv(path).to_dict("records"),
    "riders": lambda path: (Rider(**row) for row in pl.read_csv(path).to_dicts()),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_frames_and_lists_read_as_the_file_does(tmp_path, kind):
    source = FRAMES[kind](save(tmp_path, RIDERS))
    assert content(read_riders(source, Settings())) == content(riders_of(tmp_path, RIDERS))


@pytest.mark.parametrize("wrap", [list, pd.DataFrame, pl.DataFrame])
def test_python_values_keep_their_zone_and_types(wrap):
    zone = ZoneInfo("Australia/Melbourne")
    start = datetime(2026, 3, 2, 8, tzinfo=zone)
    record = {"id": 7.0, "earliest": start, "max_detour": timedelta(minutes=5), "tags": ["A", "b"]}
    loaded = read_drivers(wrap([record | TRIP_FIELDS]), Settings())
    assert loaded.zone == zone
    row = loaded.frame.select("id", "earliest", "max_detour", "tags").row(0)
    assert row == ("7", start.timestamp(), 300, ["a", "b"])


@pytest.mark.parametrize("seconds", [0, 0.5, 10.25, 1030, 40_000.5, 20_260_314])
def test_a_number_from_python_is_always_seconds(seconds):
    frame = read_riders([Rider(requested=seconds, **TRIP_FIELDS)], Settings()).frame
    assert frame["requested"][0] == -(-seconds // 1)


def test_what_is_no_table_is_refused():
    with pytest.raises(InputError, match="drivers is of type Driver; give a path"):
        read_drivers(Driver(**TRIP_FIELDS), Settings())
    with pytest.raises(InputError, match="no records with named fields"):
        read_drivers([1, 2], Settings())
