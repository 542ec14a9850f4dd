from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jitney import Driver, InputError, Rider
from jitney.files.records import driver_row, rider_row, whole_seconds
from jitney.model.settings import Settings
from tests.files.samples import read_drivers, read_riders, utc

ZONE = ZoneInfo("Europe/Berlin")
TRIP = {"origin_lat": 48.1, "origin_lon": 11.5, "destination_lat": 48.2, "destination_lon": 11.6}


def one_of(*choices):
    return st.sampled_from(choices)


MOMENTS = st.datetimes(
    datetime(2026, 3, 1), datetime(2026, 3, 2), timezones=one_of(None, UTC, ZONE)
)
TIMES = st.one_of(
    MOMENTS, MOMENTS.map(datetime.isoformat), st.integers(0, 2**31), one_of(None, 1.5)
)
WORDS = one_of((), ["Pet", " pet"], "a;B", {"Straße"})
PERSON = {
    "id": one_of("007", " a ", 5, "Zoe\u0308"),
    "origin_lat": one_of(48.1, 48, "48,1"),
    "origin_lon": st.just(11.5),
    "earliest": TIMES,
    "latest": one_of(None, None, "2026-03-03 08:00:00.7", 10),
    "tags": WORDS,
    "avoid": WORDS,
    "circle": one_of("Acme", "ACME", None),
    "circle_only": one_of(False, False, True, "no"),
    "destination_lat": st.just(48.2),
    "destination_lon": st.just(11.6),
}
RIDERS = st.builds(
    Rider,
    **PERSON,
    requested=TIMES,
    cancelled=TIMES,
    party=one_of(1, 2.0, "3", None, 0),
    alone=st.booleans(),
    latest_pickup=one_of(None, None, "2026-03-02 08:00:00.7"),
    max_ride=one_of(None, 900, "1.2x+5m", "0.2x"),
    wheelchairs=one_of(None, 0, 2, True),
    max_fare=one_of(None, 9.995),
    split=one_of(None, True),
)
DRIVERS = st.builds(
    Driver,
    **PERSON,
    announced=TIMES,
    seats=one_of(0, 4, None, 2.5),
    max_detour=one_of(None, 90, 1.5, "5m", timedelta(minutes=2), "long"),
    min_profit=one_of(None, -1.005, 2),
    break_time=one_of(None, "30m"),
    break_latest=one_of(None, None, 99.5),
    fleet=one_of(None, False),
    tolls=one_of(0.0, 1.005, "€3"),
)


def agree(person, read_table, read_one):
    row = read_table([person], Settings(timezone=ZONE.key)).frame.row(0, named=True)
    if row["problem"] is None:
        assert read_one(person, ZONE) | {"person": None} == row
    else:
        with pytest.raises(InputError):
            read_one(person, ZONE)


@given(RIDERS)
def test_one_rider_is_read_as_a_table_of_them_is(rider):
    agree(rider, read_riders, rider_row)


@given(DRIVERS)
def test_one_driver_is_read_as_a_table_of_them_is(driver):
    agree(driver, read_drivers, driver_row)


def test_a_naive_time_without_a_zone_is_utc_and_a_missing_id_stays_so():
    row = rider_row(Rider(requested="2026-03-02 08:00", **TRIP), None)
    assert (row["id"], row["earliest"]) == (None, utc("2026-03-02 08:00"))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"requested": None}, "it has no time"),
        ({"requested": "soon"}, "requested is 'soon'; give a time"),
        ({"requested": float("inf")}, "give a time"),
        ({"requested": "0001-01-01T00:00+14:00"}, "give a time"),
        ({"requested": "2026-03-29 02:30"}, "the clocks skipped"),
        ({"origin_lat": float("nan")}, "its origin has no coordinates"),
        ({"origin_lat": 145.0, "origin_lon": -37.0}, "look swapped"),
        ({"origin_lat": 0, "origin_lon": 0}, "zero stands for"),
        ({"destination_lon": 181}, "not on the globe"),
        ({"party": 10**400}, "give a whole number"),
        ({"party": True}, "give a number"),
        ({"tags": ["x" * 300]}, "at most 256"),
    ],
)
def test_a_bad_record_is_refused_by_its_id(fields, message):
    with pytest.raises(InputError, match=f"rider 'a': .*{message}"):
        rider_row(Rider(**{"id": "a", "requested": 0, **TRIP, **fields}), ZONE)


def test_one_moment_is_rounded_down():
    moments = 3.9, "1970-01-01 01:00:03.9", datetime(1970, 1, 1, 0, 0, 3, tzinfo=UTC)
    assert [whole_seconds(moment, ZONE) for moment in moments] == [3, 3, 3]
    with pytest.raises(InputError, match="the time is 'None'; give a time"):
        whole_seconds(None, ZONE)
