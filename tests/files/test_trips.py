import json

import pytest

from jitney import InputError
from jitney.files.trips import read_recorded
from jitney.model.settings import Settings

PLACES = "pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude"
EIGHT = 1_772_438_400


def read(tmp_path, header, row, **options):
    (tmp_path / "trips.csv").write_text(f"{PLACES},{header}\n52.5,13.4,52.6,13.5,{row}\n")
    return read_recorded(tmp_path / "trips.csv", Settings(**options)).frame.row(0, named=True)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("pickup_datetime,dropoff_datetime,party", "2026-03-02 08:00,2026-03-02 08:10:30,-1"),
        ("requested,pickup,dropoff", "2026-03-02 07:00,2026-03-02 08:00,2026-03-02 08:10:30"),
        (
            "Trip Start Timestamp,Trip End Timestamp,Trip Seconds",
            "2026-03-02 8:00 AM,2026-03-02 8:15 AM,630",
        ),
        ("started_at,duration", "2026-03-02 08:00,10.5"),
        ("started_at,trip_duration", "2026-03-02 08:00,630"),
        ("date,start_time,duration", "2026-03-02,08:00,0:10:30"),
    ],
)
def test_the_real_times_are_found(tmp_path, header, row):
    trip = read(tmp_path, header, row)
    assert (trip["earliest"], trip["seconds"], trip["problem"]) == (EIGHT, 630, None)


def test_other_titles_are_named_by_the_user(tmp_path):
    table = "on,off", "2026-03-02 08:00,2026-03-02 08:10:30"
    with pytest.raises(InputError, match="--columns start=NAME"):
        read(tmp_path, *table)
    with pytest.raises(InputError, match="no such column"):
        read(tmp_path, *table, columns=["start=on", "end=of"])
    assert read(tmp_path, *table, columns=["start=on", "end=off"])["seconds"] == 630


def test_the_services_events_give_the_drives_to_dropoffs(tmp_path):
    rows = [("pickup", "a", 0), ("pickup", "b", 1), ("matched", "a", 2), ("dropoff", "a", 5)]
    rows += [("pickup", "a", 20), ("dropoff", "b", 21)]
    events = [
        {
            "time": f"2026-03-02T08:{k:02}:00Z",
            "kind": kind,
            "driver": car,
            "lat": 52 + k / 1e3,
            "lon": 13,
        }
        for kind, car, k in rows
    ]
    (tmp_path / "events.json").write_text(json.dumps({"events": events, "last": 6}))
    frame = read_recorded(tmp_path / "events.json", Settings()).frame
    assert frame.select("origin_lat", "seconds").rows() == [(52, 300), (52.001, 1200)]
