import math

import pytest

from jitney import InputError, Rider, travel_times

TRIP = {"origin_lat": 52.5, "origin_lon": 13.4, "destination_lat": 52.55, "destination_lon": 13.4}


@pytest.fixture
def traffic(tmp_path):
    (tmp_path / "traffic.csv").write_text("time,factor\n00:00,1\n08:00,2\n")
    return tmp_path / "traffic.csv"


def test_a_trip_goes_through_the_traffic_of_its_local_time(traffic):
    [free] = travel_times([TRIP])["seconds"]
    trips = [
        Rider(**TRIP, id="night", requested="2026-07-01T03:00+02:00"),
        Rider(**TRIP, id="both", earliest="2026-07-01T07:55+02:00"),
    ]
    found = travel_times(trips, traffic=traffic)
    assert found.columns == ["id", "seconds", "meters", "safe_seconds"]
    assert found.select("id", "seconds").rows() == [
        ("night", free),
        ("both", 2 * free - 300),
    ]
    assert found["safe_seconds"].equals(found["seconds"])


def test_safe_seconds_follow_the_spread():
    speed = travel_times([TRIP])["meters"][0] / 600 * 3.6
    [(_, seconds, _, safe)] = travel_times([TRIP], speed=speed, spread=0.25, on_time=0.975).rows()
    assert safe == pytest.approx(seconds * math.exp(1.96 * 0.25), abs=2)


def test_every_row_is_answered_in_order(caplog):
    trips = [TRIP | {"origin_lat": None}, TRIP | {"origin_lat": 52.55}, TRIP | {"party": 0}]
    lost, nowhere, good = travel_times(trips)["seconds"]
    assert (lost, nowhere) == (None, 0) and good > 600
    assert "1 of its trips have no travel time" in caplog.text
    assert travel_times([]).is_empty()


def test_traffic_needs_a_time(traffic):
    with pytest.raises(InputError, match="has no times"):
        travel_times([TRIP], traffic=traffic)
