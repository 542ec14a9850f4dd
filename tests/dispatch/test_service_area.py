"""Zones on the straight road. The clock starts on Monday at 08:00."""

import json
import os
import random
from dataclasses import replace
from datetime import timedelta

import pytest

import jitney
from jitney.checker.faults import PlanError
from tests.api.test_fuzz import conditions, scenario, shuttle_scenario, streets  # noqa: F401
from tests.road import LON, ROAD, START, driver, lat, planned, rider
from tests.scenes import by_id, match, replay, stops


def zone(start, end, **properties):
    ring = [[LON + x, lat(km)] for x, km in [(-1, start), (1, start), (1, end), (-1, end)]]
    geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def write_area(folder, *zones, **members):
    path = folder / "area.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": zones, **members}))
    return path


@pytest.mark.parametrize("job", [match, replay])
def test_both_ends_must_lie_in_a_zone(job, tmp_path):
    area = write_area(tmp_path, zone(0, 5), zone(8, 10))
    riders = [rider("from", -0.01, 3), rider("to", 0, 6), rider("across", 0, 10)]
    result = job(riders, None, fleet=1, service_area=area)
    assert by_id(result, "reason_code") == {
        "from": "outside_area",
        "to": "outside_area",
        "across": None,
    }
    assert by_id(result, "reason")["to"] == "the destination is outside the service area"
    assert result.drivers["origin_lat"].to_list() == [lat(0)]


def test_a_file_with_the_latitude_first_is_told_in_the_reason(tmp_path):
    swapped = zone(-1, 5)
    for point in swapped["geometry"]["coordinates"][0][:-1]:
        point.reverse()
    result = match(
        [rider("ann", 0, 3)], [driver("d", 0)], service_area=write_area(tmp_path, swapped)
    )
    assert "latitude and longitude swapped" in result.riders["reason"][0]


@pytest.mark.parametrize("job", [match, replay])
@pytest.mark.parametrize(
    ("hours", "car", "latest", "expected"),
    [
        ("Mon 08:05-09:00", 0, None, 300),
        ("Mon 08:06-09:00", 0, None, "outside_hours"),
        ("Mon 08:30-09:00", 0, 7200, 1800),
        ("Mon 07:00-08:02", -1.2, None, 120),
        ("Mon 07:00-08:02", -1.21, None, "out_of_reach"),
        ("Mon 07:00-07:59", 0, None, "outside_hours"),
        ("Tue-Sun 07:00-09:00", 0, None, "outside_hours"),
        ("Sun 22:00-08:30", 0, None, 0),
        ("Mon 07:00-08:01, 08:30-09:00", -2, 7200, 1800),
        ("Mon 07:00-08:10, 08:30-12:00", -2, 7200, 200),
    ],
)
def test_the_pickup_lies_within_the_hours(job, hours, car, latest, expected, tmp_path):
    area = write_area(tmp_path, zone(-1, 5, hours=hours))
    ann = rider("ann", 0, 3, **({"latest": latest} if latest else {}))
    result = job([ann], [driver("d", car)], service_area=area, rebalance=False)
    assert (result.riders["reason_code"][0] or stops(result)[0][3]) == expected


def test_the_reason_names_the_zone_that_is_closed(tmp_path):
    zones = zone(0, 5, name="Town", hours="6-20"), zone(8, 9, name="Mall", hours="Sat 9-17")
    zones += (zone(10, 11, name="School", closed="2026-03-02"), zone(4, 12, hours="Sun 9-10"))
    riders = [rider("shop", 1, 8.5), rider("learn", 10.5, 1), rider("overlap", 1, 4.5)]
    reasons = by_id(
        match(riders, [driver("d", 0)], service_area=write_area(tmp_path, *zones)), "reason"
    )
    start = "the service does not run for this ride on Mon 2026-03-02 at 08:00: "
    assert reasons == {
        "shop": f"{start}Mall is served Sat 9-17; zone 4 is served Sun 9-10",
        "learn": f"{start}School is closed on that day; zone 4 is served Sun 9-10",
        "overlap": None,
    }


@pytest.mark.parametrize(("day", "code"), [("03-28", "outside_hours"), ("03-29", None)])
def test_hours_follow_the_local_clock_into_summer_time(day, code, tmp_path):
    ann = replace(rider("ann", 0, 3), requested=f"2026-{day}T06:10:00Z")
    area = write_area(tmp_path, zone(0, 5, hours="08:00-09:00"))
    result = replay([ann], [driver("d", 0)], service_area=area, timezone="Europe/Berlin")
    assert result.riders["reason_code"][0] == code


def test_a_ride_home_after_hours_takes_the_outward_ride_with_it(tmp_path):
    rides = [rider("out", 0, 3), rider("home", 3, 0, earliest=7200, return_of="out")]
    area = write_area(tmp_path, zone(0, 5, hours="08:00-09:00"))
    codes = by_id(match(rides, [driver("d", 0)], service_area=area), "reason_code")
    assert codes == {"out": "other_ride", "home": "outside_hours"}


def test_a_change_of_cars_may_come_after_hours(tmp_path):
    area = write_area(tmp_path, zone(0, 10, hours="07:00-08:01"))
    cars = [driver("a", 0, 5, max_detour=0), driver("b", 5, 10, max_detour=0)]
    result = match([rider("ann", 0, 10)], cars, service_area=area, max_transfers=1)
    assert result.riders["legs"].to_list() == [2]


def test_those_outside_raise_no_surge(tmp_path):
    riders = [*(rider(f"r{n}", -0.1, 3) for n in range(3)), rider("ann", 0, 3, requested=60)]
    options = {"service_area": write_area(tmp_path, zone(0, 5)), "tariff": {"surge_cap": 9}}
    assert by_id(replay(riders, [driver("d", 0, seats=1)], **options), "quote")["ann"] == 7.6


def test_a_dispatcher_gives_the_reason_only_to_those_outside(tmp_path):
    dispatcher = jitney.Dispatcher(**ROAD, service_area=write_area(tmp_path, zone(0, 5)))
    dispatcher.add(rider("ann", 0, 6), driver("d", 0))
    events = dispatcher.advance(START + timedelta(hours=1))
    assert [e.reason_code for e in events if e.kind == "unserved"] == ["outside_area"]
    assert dispatcher.forget() == ["ann"]
    dispatcher.add(rider("bob", 0, 3, requested=3600, party=9), rider("cy", 0, 3, requested=3600))
    endings = [(e.rider, e.reason_code) for e in dispatcher.finish() if "served" in e.kind]
    assert sorted(endings) == [("bob", "party_too_large"), ("cy", None)]


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        (zone(0, 2.9), "the destination of ann is outside the service area"),
        (zone(0, 5, hours="Mon 07:00-08:01"), "ann is picked up at 08:01:01, outside the hours"),
        (zone(0, 5, closed="2026-03-02"), "outside the hours"),
    ],
)
def test_the_checker_holds_a_plan_to_the_area(given, fault, tmp_path):
    route = {"d": [("pickup", "ann", 0, 61), ("dropoff", "ann", 3, 361)]}
    with pytest.raises(PlanError, match=fault):
        planned(
            [rider("ann", 0, 3)], [driver("d", 0)], route, service_area=write_area(tmp_path, given)
        )


@pytest.mark.parametrize("job", [jitney.match, jitney.replay])
@pytest.mark.parametrize("seed", range(int(os.environ.get("JITNEY_FUZZ_SEEDS", "6"))))
def test_any_run_in_an_area_passes_the_checker(job, seed, streets, tmp_path):  # noqa: F811
    riders, drivers, options = (shuttle_scenario if seed % 3 else scenario)(seed, *streets)
    dice, lats, zones = random.Random(seed), sorted(y for y, _ in streets[0]), []
    for low, high in (0, 0.6), (0.4, 0.9):
        south, north = (lats[int(share * len(lats))] for share in (low, high))
        ring = [[-179, south], [179, south], [179, north], [-179, north]]
        a, b, c = sorted(dice.sample(range(60), 3))
        hours = dice.choice(["24/7", f"08:{a:02}-09:00", f"07:00-08:{b:02}, 08:{c:02}-10:00"])
        zones.append(
            zone(0, 1, hours=hours) | {"geometry": {"type": "Polygon", "coordinates": [ring]}}
        )
    options |= conditions(seed, tmp_path) if seed % 4 == 0 else {"effort": "fast"}
    options |= {"max_walk": 200} if seed % 5 == 1 else {}
    result = job(riders, drivers, **options, service_area=write_area(tmp_path, *zones))
    assert result.riders.filter(status="unserved")["reason"].null_count() == 0
