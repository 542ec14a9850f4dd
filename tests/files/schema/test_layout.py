import json
import re
import shlex

import pytest

from jitney import InputError
from tests.files.samples import PLACES, TRIP, drivers_of, riders_of, said, trips, utc


def follow_hint(read, folder, text, which=0):
    """Read a table that is refused, with the options that the refusal suggests."""
    with pytest.raises(InputError) as refusal:
        read(folder, text)
    hints = re.findall(r"(?:--columns [\w.]+=(?:'[^']*'|\w*) ?)+", str(refusal.value))
    return read(folder, text, columns=shlex.split(hints[which])[1::2]).frame


@pytest.mark.parametrize("stamp", ["Timestamp", "Created at", "Zeitstempel"])
def test_a_forms_timestamp_is_not_the_time_to_leave(tmp_path, stamp):
    text = trips(f"{stamp},When do you go?,Arrive by", "4/27/2026 19:02:44,6:50:00 AM,8:00:00 AM")
    frame = follow_hint(riders_of, tmp_path, text)
    assert frame["earliest"][0] % 86400 == 6 * 3600 + 3000
    assert frame["latest"][0] - frame["earliest"][0] == 4200


def test_nor_is_the_moment_when_a_form_was_opened(tmp_path):
    text = trips("Start time,Completion time,Leaving", "2026-04-27 19:02,2026-04-27 19:04,6:50")
    assert follow_hint(riders_of, tmp_path, text)["earliest"][0] == utc("2000-01-01 06:50")


@pytest.mark.parametrize("title", ["Booked at", "request_time"])
def test_a_pickup_booked_ahead_is_used_beside_a_dropoff(tmp_path, title):
    row = "2026-05-01 10:00,2026-05-04 07:00,2026-05-04 08:00"
    frame = riders_of(tmp_path, trips(f"{title},Pickup time,Dropoff time", row)).frame
    assert frame["earliest"][0] == utc("2026-05-04 07:00")


def test_an_appointment_is_offered_as_the_time_to_arrive(tmp_path):
    loaded = riders_of(tmp_path, trips("pickup time,appointment", "8:30,9:00"))
    assert said(loaded, "must arrive by 'appointment'", "latest=appointment")


def test_a_recorded_pickup_is_left_with_a_note(tmp_path):
    loaded = riders_of(tmp_path, trips("request_time,pickup_time,dropoff_time", "8:00,8:04,8:30"))
    assert said(loaded, "ready from 'request_time'", "earliest=pickup_time")


@pytest.mark.parametrize("title", ["Day", "Date of travel", "Datum"])
def test_a_column_of_days_dates_the_rides(tmp_path, title):
    text = trips(f"{title},Date of birth,Time", "2026-05-04,1950-01-02,8:00", "2026-05-05,,8:00")
    assert riders_of(tmp_path, text).frame["earliest"][1] == utc("2026-05-05 08:00")


def test_other_dates_and_weekdays_are_asked_about(tmp_path):
    text = trips("Wanted for,Time", "2026-05-04,8:00", "2026-05-05,8:00")
    assert follow_hint(riders_of, tmp_path, text)["earliest"][1] == utc("2026-05-05 08:00")
    text = trips("Day,Time", "Mon,8:00", "Tuesday,8:00")
    assert follow_hint(riders_of, tmp_path, text, 1)["earliest"].n_unique() == 1


@pytest.mark.parametrize("cells", [("yes", "no"), ("1", "0")])
def test_yes_and_no_are_no_times(tmp_path, cells):
    loaded = riders_of(tmp_path, trips("Ready,Time", *(f"{cell},8:00" for cell in cells)))
    assert loaded.frame["earliest"].to_list() == [utc("2000-01-01 08:00")] * 2
    assert said(loaded, "'Ready' holds yes and no")


def test_an_office_is_a_drivers_destination(tmp_path):
    text = f"Home lat,Home lon,Office lat,Office lon\n{TRIP}\n"
    assert drivers_of(tmp_path, text).frame["destination_lat"][0] == 48.15


@pytest.mark.parametrize(
    "text", [f"lat,lon,Plant lat,Plant lon\n{TRIP}\n", 'lat,lon,Plant\n48.1,11.5,"48.15, 11.58"\n']
)
def test_a_drivers_unused_coordinates_are_asked_about(tmp_path, text):
    assert follow_hint(drivers_of, tmp_path, text)["destination_lon"][0] == 11.58
    assert follow_hint(drivers_of, tmp_path, text, 1)["destination_lon"][0] is None


def test_a_destination_in_words_makes_no_fleet_car_in_silence(tmp_path):
    with pytest.raises(InputError, match="'Work address' cannot be read"):
        drivers_of(tmp_path, "lat,lon,Work address\n48.1,11.5,1 Mill Lane\n")


@pytest.mark.parametrize(
    ("point", "options"),
    [
        ([48.15, 11.58], {}),
        ("48,15; 11,58", {}),
        ("[48.15, 11.58]", {}),
        ({"type": "Point", "coordinates": [11.58, 48.15]}, {}),
        ([11.58, 48.15], {"columns": ["destination_lon_lat=to"]}),
    ],
)
def test_points_as_json_writes_them(tmp_path, point, options):
    text = json.dumps([{"time": "8:00", "from": [48.1, 11.5], "to": point}])
    loaded = riders_of(tmp_path, text, **options)
    assert loaded.frame.select(PLACES.split(",")).row(0) == (48.1, 11.5, 48.15, 11.58)
    assert said(loaded, "origin_lon_lat")


def test_zones_are_never_offered_or_taken_as_degrees(tmp_path):
    text = "time,originID,originZone,destination_lat,destination_lon\n8:00,48,11,48.1,11.5\n"
    with pytest.raises(InputError, match="needs coordinates") as refusal:
        riders_of(tmp_path, text)
    assert "--columns" not in str(refusal.value)
    for lon in ("originID", "originZone"):
        with pytest.raises(InputError, match="needs coordinates"):
            riders_of(tmp_path, text, columns=["origin_lat=originID", f"origin_lon={lon}"])


def test_a_hint_names_no_column_that_could_not_be_read(tmp_path):
    assert not said(riders_of(tmp_path, trips("earliest,Part", "8:00,north")), "looks like")


@pytest.mark.parametrize(("title", "ids"), [("Booking ref", ["a", "b"]), ("x", ["r1", "r2"])])
def test_a_riders_id_may_repeat_over_their_trips(tmp_path, title, ids):
    frame = riders_of(tmp_path, trips(f"Passenger ID,{title},time", "P,a,8:00", "P,b,9:00")).frame
    assert frame.select("id", "problem", "tags").rows() == [(id, None, ["p"]) for id in ids]


def test_a_forms_own_date_and_time_outrank_its_timestamp(tmp_path):
    text = trips("Timestamp,Date,Time", "4/27/2026 19:02:44,5/14/2026,6:50 AM")
    assert riders_of(tmp_path, text).frame["earliest"][0] == utc("2026-05-14 06:50")


def test_a_row_without_its_date_is_put_on_none_of_several_days(tmp_path):
    frame = riders_of(
        tmp_path, trips("date,time", "2026-05-04,8:00", ",8:00", "2026-05-05,8:00")
    ).frame
    assert frame["problem"].is_null().to_list() == [True, False, True]


def test_a_drivers_hours_are_taken_or_asked_about(tmp_path):
    loaded = drivers_of(tmp_path, trips("From,Off duty", "8:00,17:00"))
    assert loaded.frame["earliest"][0] == utc("2000-01-01 08:00")
    assert said(loaded, "--columns drivers.latest='Off duty'")
