"""On the high street with its two lanes, over HTTP."""

import asyncio
from datetime import datetime

import pytest

from tests.api.test_meeting_points import lane_folder, spot

in_process = pytest.importorskip("tests.service.in_process", reason="the service is not installed")

START = 1_800_000_000
WAY = {"origin": spot(11), "destination": spot(12)}


@pytest.fixture
def town(monkeypatch, tmp_path):
    """Each call starts the service anew, on the same database."""

    def town(now=START, **more):
        options = {"roads": lane_folder(tmp_path), "max_walk": 180, "objective": "riders"} | more
        return in_process.town(monkeypatch, tmp_path / "test.db", now, **options)

    return town


async def book(town, firm=False, **more):
    quote = await town.call("POST", "/quotes", WAY | more)
    return (
        "/rides/" + (await town.call("POST", "/rides", {"quote": quote["id"], "firm": firm}))["id"]
    )


async def drive(town, name, **more):
    way = {"origin": spot(0), "destination": spot(3)}
    await town.call("POST", "/drivers", {"id": name, **way, **more})


def where(record):
    return record and (record["lat"], record["lon"])


def since_start(text):
    return datetime.fromisoformat(text).timestamp() - START


def test_the_rider_is_told_where_and_that_outlasts_a_restart_and_their_driver(town):
    async def story():
        async with town() as first:
            await drive(first, "bob")
            path = await book(first)
            assert (await first.call("GET", path))["pickup_point"] is None
            await first.round()
            told = await first.call("GET", path)
            start, end = told["pickup_point"], told["dropoff_point"]
            assert (where(start), start["walk_seconds"]) == (spot(1), 120)
            assert (where(end), end["walk_seconds"]) == (spot(2), 120)
            assert (since_start(start["set_out"]), since_start(told["due"])) == (0, 120)
            events = [e for e in await first.events() if e["kind"].endswith("_point")]
            assert [(where(e), e["walk_seconds"]) for e in events] == [
                (spot(1), 120),
                (spot(2), 120),
            ]

        async with town(START + 10) as second:
            await second.call("DELETE", "/drivers/bob")
            await drive(second, "cy", origin=spot(11))  # At her door, which she has left.
            await second.round()
            ride = await second.call("GET", path)
            assert (ride["driver"], ride["pickup_point"], ride["dropoff_point"]) == (
                "cy",
                start,
                end,
            )
            stops = (await second.call("GET", "/drivers/cy/stops"))["stops"]
            assert [(where(s), s["walk_seconds"]) for s in stops[:2]] == [
                (spot(1), 120),
                (spot(2), 120),
            ]
            assert since_start(stops[0]["time"]) == 120
            second.clock.now = START + 100
            refusal = await second.call("POST", f"{path}/no-show", allow=[409])
            assert "not due" in refusal["detail"]
            second.clock.now = START + 120
            await second.call("POST", f"{path}/pickup")
            assert (await second.call("POST", f"{path}/dropoff"))["status"] == "served"

    asyncio.run(story())


def test_a_point_that_is_booked_ahead_may_change_and_the_rider_hears_of_it(town):
    async def story():
        async with town(max_wait=900, max_delay=1800, delay_weight=0) as service:
            await drive(service, "bob", earliest=START + 700)
            path = await book(service, earliest=START + 600)
            await service.round()
            assert where((await service.call("GET", path))["pickup_point"]) == spot(1)
            await book(service, earliest=START + 700, max_walk=0)
            service.clock.now += 30
            await service.round()
            ride = await service.call("GET", path)
            assert (ride["pickup_point"], ride["legs"][0]["origin_lat"]) == (None, spot(11)[0])
            told = [where(e) for e in await service.events() if e["kind"] == "pickup_point"]
            assert told == [spot(1), spot(11)]

    asyncio.run(story())


def test_a_firm_booking_is_seated_at_the_given_stops(town):
    stops = [
        {"name": name, "lat": spot(k)[0], "lon": spot(k)[1]}
        for k, name in ((1, "Inn"), (2, "Mill"))
    ]

    async def story():
        async with town(meeting_points=stops) as service:
            await drive(service, "bob")
            far = await service.call("POST", "/quotes", WAY | {"destination": spot(3)})
            assert (far["available"], far["reason_code"]) == (False, "no_meeting_point")
            path = await book(service, firm=True)
            for _ in range(2):
                ride = await service.call("GET", path)
                assert (ride["pickup_point"]["name"], ride["dropoff_point"]["name"]) == (
                    "Inn",
                    "Mill",
                )
                assert since_start(ride["legs"][0]["pickup"]) == 120
                route = (await service.call("GET", "/drivers/bob/stops"))["stops"]
                assert [stop["place"] for stop in route[:2]] == ["Inn", "Mill"]
                await service.round()
            assert sum(e["kind"] == "pickup_point" for e in await service.events()) == 1

    asyncio.run(story())
