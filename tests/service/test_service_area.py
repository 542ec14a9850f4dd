"""Quotes within a service area, and its GOFS feed. The clock starts on Monday at 08:00 UTC."""

import asyncio
import random
from datetime import UTC, datetime, timedelta

import pytest

from jitney import InputError
from jitney.checker.service_area import _is_open
from jitney.files.service_area import read_service_area
from jitney.model.settings import Settings
from jitney.service.gofs import Gofs
from tests.dispatch.test_service_area import write_area, zone
from tests.road import EPOCH, LON, ROAD, lat
from tests.service.in_process import town

URL = "https://rides.example.org/shuttle"


def trip(origin, destination, **more):
    ends = {"origin_lat": lat(origin), "destination_lat": lat(destination)}
    return ends | {"origin_lon": LON, "destination_lon": LON, **more}


def feed_of(path, url=URL, timezone="UTC"):
    settings = Settings(service_area=path, timezone=timezone)
    return Gofs(url, read_service_area(settings.service_area, UTC), settings)


def test_quotes_keep_to_the_area_and_bookings_to_the_terms_they_had(monkeypatch, tmp_path):
    async def before(service):
        await service.call("POST", "/drivers", {"id": "d", "origin_lat": lat(0), "origin_lon": LON})
        times = {"earliest": "2026-03-02T08:20:00Z", "latest": "2026-03-02T09:00:00Z"}
        far, early, later = [
            await service.call("POST", "/quotes", body)
            for body in (trip(0, 6), trip(0, 3), trip(0, 3, **times))
        ]
        assert (far["available"], far["reason_code"]) == (False, "outside_area")
        assert (early["available"], early["reason_code"]) == (False, "outside_hours")
        assert early["reason"].endswith("at 08:00: Town is served Mon 08:30-08:32")
        assert (later["pickup_from"][11:16], later["pickup_by"][11:16]) == ("08:30", "08:32")
        firm = await service.call("POST", "/rides", {"quote": far["id"], "firm": True}, allow=[409])
        assert "outside the service area" in firm["detail"]
        rides = [await service.call("POST", "/rides", {"quote": q["id"]}) for q in (far, later)]
        assert (await service._client.get("/gofs/gofs.json")).status_code == 404
        return [ride["id"] for ride in rides]

    async def run():
        options = {**ROAD, "service_area": tmp_path / "area.geojson"}
        write_area(tmp_path, zone(-1, 5, name="Town", hours="Mon 08:30-08:32"))
        async with town(monkeypatch, tmp_path / "jitney.db", EPOCH, **options) as service:
            ids = await before(service)
        write_area(tmp_path, zone(20, 30))
        async with town(monkeypatch, tmp_path / "jitney.db", EPOCH, **options) as service:
            await service.round()
            rides = [await service.call("GET", f"/rides/{id}") for id in ids]
        assert [(ride["status"], ride["reason_code"]) for ride in rides] == [
            ("unserved", "outside_area"),
            ("matched", None),
        ]

    asyncio.run(run())


def test_the_feed_needs_no_key_and_its_files_refer_to_each_other(monkeypatch, tmp_path):
    islands = zone(0, 1, name="The Isles", hours="Sat,Sun 22:00-02:00", closed="2026-03-07")
    rings = [zone(a, a + 1)["geometry"]["coordinates"] for a in (7, 9)]
    islands["geometry"] = {"type": "MultiPolygon", "coordinates": rings}
    about = {"name": "Flitzer", "language": "de", "phone_number": "+49 (0)30 555-0100", "secret": 1}
    area = write_area(tmp_path, zone(0, 5, name="Town", note="private"), islands, **about)

    async def run():
        options = {"service_area": area, "timezone": "Europe/Berlin", "gofs": URL}
        async with town(monkeypatch, tmp_path / "jitney.db", EPOCH, **options) as service:
            client = service._client
            del client.headers["Authorization"]
            assert (await client.post("/gofs/zones.json")).status_code == 401
            links = (await client.get("/gofs/gofs.json")).json()["data"]["de"]["feeds"]
            return {x["name"]: (await client.get(x["url"].removeprefix(URL))).json() for x in links}

    files = asyncio.run(run())
    assert {file["version"] for file in files.values()} == {"1.0"}
    data = {name: file["data"].get(name, file["data"]) for name, file in files.items()}
    assert data["system_information"] == {
        "name": "Flitzer",
        "language": "de",
        "phone_number": "+49305550100",
        "timezone": "Europe/Berlin",
    }
    zones = {feature["zone_id"]: feature for feature in data["zones"]["features"]}
    assert [*zones] == ["town_1", "the-isles_1", "the-isles_2"]
    assert zones["town_1"]["properties"] == {"name": "Town"}
    assert {feature["geometry"]["type"] for feature in zones.values()} == {"Polygon"}
    rules = data["operating_rules"]
    assert len({(rule["from_zone_id"], rule["to_zone_id"]) for rule in rules}) == 9
    assert {r["calendars"][0] for r in rules} == {c["calendar_id"] for c in data["calendars"]}


def test_the_feed_is_open_just_when_both_zones_are(tmp_path):
    town = zone(0, 5, hours="Mon-Fri 06:00-20:00; Sat 18:00-03:00", closed="2026-03-03 2026-03-14")
    mall = zone(6, 7, hours="Tue-Sun 01:00-09:00, 19:00-00:30", closed="2026-03-08 2026-03-11")
    path = write_area(tmp_path, town, mall, zone(8, 9), name="Flitzer")
    feed, zones = feed_of(path), read_service_area(str(path), UTC).zones
    rules, calendars = (feed.file(n, EPOCH)["data"][n] for n in ("operating_rules", "calendars"))
    calendars = {calendar["calendar_id"]: calendar for calendar in calendars}

    def holds(rule, time, back):
        day, calendar = time - timedelta(back), calendars[rule["calendars"][0]]
        clock = f"{time.hour + 24 * back:02}:{time:%M:%S}"
        runs = f"{day:%a}".lower() in calendar["days"]
        runs &= f"{day:%Y%m%d}" not in calendar["excepted_dates"]
        return runs and rule.get("start_pickup_window", "") < clock < rule.get(
            "end_pickup_window", "24"
        )

    dice, seen = random.Random(0), set()
    for moment in range(EPOCH + 1, EPOCH + 15 * 86400, 600):
        a, b, time = dice.randrange(3), dice.randrange(3), datetime.fromtimestamp(moment, UTC)
        pair = f"zone-{a + 1}_1", f"zone-{b + 1}_1"
        own = [rule for rule in rules if (rule["from_zone_id"], rule["to_zone_id"]) == pair]
        listed = any(holds(rule, time, back) for rule in own for back in (0, 1))
        assert listed == all(_is_open(zones[z], moment, UTC) for z in (a, b)), (pair, time)
        seen.add(listed)
    assert seen == {True, False}


@pytest.mark.parametrize(
    ("members", "options", "message"),
    [
        ({}, {}, '"name", beside "features", is missing'),
        ({"name": "x", "phone_number": "030 5550100"}, {}, "with its country code"),
        ({"name": "x", "booking_url": "javascript:x"}, {}, "starts with https://"),
        ({"name": "x", "hours": "off"}, {}, "no zone is ever open"),
        ({"name": "x"}, {"timezone": None}, "needs --service-area and --timezone"),
        ({"name": "x"}, {"url": "rides.example.org"}, "the address at which others reach"),
        ({"name": "x"}, {"url": "https://me:pw@example.org"}, "with no query or password"),
    ],
)
def test_a_feed_that_would_be_wrong_is_refused_at_the_start(members, options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        feed_of(write_area(tmp_path, zone(0, 5), **members), **options)


def test_a_rider_whose_car_breaks_down_is_fetched_after_hours(monkeypatch, tmp_path):
    async def run():
        options = {**ROAD, "service_area": write_area(tmp_path, zone(-1, 5, hours="07:00-08:01"))}
        async with town(monkeypatch, tmp_path / "jitney.db", EPOCH, **options) as service:
            for id, km in ("near", 0), ("far", -3):
                await service.call(
                    "POST", "/drivers", {"id": id, "origin_lat": lat(km), "origin_lon": LON}
                )
            quote = await service.call("POST", "/quotes", trip(0, 3))
            ride = await service.call("POST", "/rides", {"quote": quote["id"], "firm": True})
            await service.call("POST", f"/rides/{ride['id']}/pickup")
            await service.call("POST", "/drivers/near/breakdown")
        async with town(monkeypatch, tmp_path / "jitney.db", EPOCH + 30, **options) as service:
            await service.round()
            return await service.call("GET", "/drivers/far")

    assert asyncio.run(run())["stops"] == 2
