"""A shuttle's bookings over HTTP."""

import asyncio
from datetime import datetime
from functools import wraps

import pytest

from tests.road import EPOCH, LON, ROAD, lat
from tests.service.in_process import town

PLACES = [{"id": f"km{km}", "lat": lat(km), "lon": LON} for km in range(10)]


@pytest.fixture
def opened(monkeypatch, tmp_path):
    usual = {**ROAD, "places": PLACES, "objective": "riders", "rebalance": False}
    return lambda start=EPOCH, **more: town(monkeypatch, tmp_path / "db", start, **usual | more)


def in_a_loop(test):
    return wraps(test)(lambda **fixtures: asyncio.run(test(**fixtures)))


async def enlist(here, id, **fields):
    return await here.call("POST", "/drivers", {"id": id, "origin": "km0"} | fields)


async def quote(here, allow=(), **fields):
    return await here.call(
        "POST", "/quotes", {"origin": "km1", "destination": "km3"} | fields, allow=allow
    )


async def book(here, **fields):
    return await here.call("POST", "/rides", {"quote": (await quote(here, **fields))["id"]})


async def shown(here, ride):
    return await here.call("GET", f"/rides/{ride['id']}")


def second(time):
    return time and datetime.fromisoformat(time).timestamp() - EPOCH


@in_a_loop
async def test_room_of_every_kind_counts_and_survives_a_restart(opened):
    async with opened() as here:
        await enlist(here, "car")
        await enlist(here, "van", origin=[lat(2.5), LON], wheelchairs=1, space_dogs=1)
        rides = [await book(here, wheelchairs=1), await book(here, space_dogs=1)]
        rides.append(await book(here, space_dogs=2))
    async with opened() as here:
        await here.round()
        assert [(await shown(here, ride))["driver"] for ride in rides] == ["van", "van", None]


@in_a_loop
async def test_stops_show_windows_places_wheelchairs_and_the_break(opened):
    async with opened(max_early=300, max_ride=400) as here:
        rest = {"break_time": 600, "break_earliest": EPOCH + 2400, "break_latest": EPOCH + 2700}
        await enlist(here, "van", destination="km9", fleet=True, wheelchairs=1, **rest)
        ride = await book(here, latest=EPOCH + 1800, wheelchairs=1)
        await book(here, earliest=EPOCH + 4000, latest_pickup=EPOCH + 4100)
        assert (second(ride["earliest"]), second(ride["earliest_arrival"])) == (1100, 1500)
        assert (ride["origin"], ride["origin_lat"], ride["wheelchairs"]) == ("km1", lat(1), 1)
        await here.round()
        stops = (await here.call("GET", "/drivers/van/stops"))["stops"]
    assert [
        (s["action"], s["place"], s["wheelchairs"], second(s["earliest"]), second(s["latest"]))
        for s in stops
    ] == [
        ("pickup", "km1", 1, 1100, None),
        ("dropoff", "km3", 1, 1500, 1800),
        ("break", None, None, 2400, 2700),
        ("pickup", "km1", 0, 4000, 4100),
        ("dropoff", "km3", 0, None, None),
        ("via", "km9", None, None, None),
    ]
    assert 1500 <= second(stops[1]["time"]) <= second(stops[0]["time"]) + 400
    assert stops[2]["stay_seconds"] == 600


@in_a_loop
async def test_a_ride_limit_may_be_a_factor(opened):
    async with opened() as here:
        await enlist(here, "van")
        ride = await book(here, max_ride="1.5x", earliest_arrival=EPOCH + 900, latest=EPOCH + 999)
    async with opened() as here:
        await here.round()
        (leg,) = (await shown(here, ride))["legs"]
    assert second(ride["earliest"]) == 600
    assert 200 <= second(leg["dropoff"]) - second(leg["pickup"]) <= 300


@in_a_loop
async def test_a_ride_home_names_a_ride_or_its_rider(opened):
    async with opened() as here:
        await enlist(here, "van", latest=EPOCH + 1000)
        out = await book(here, id="ann")
        home = await book(here, id="ann", return_of="ann", earliest=EPOCH + 5000)
        assert home["return_of"] == out["id"]
        late = await quote(here, return_of=out["id"], earliest=EPOCH + 5000)
        assert "book the outward" in (await quote(here, [422], return_of="bob"))["detail"]
        await here.round()
        assert (await shown(here, out))["driver"] is None
        await here.call("DELETE", f"/rides/{out['id']}", allow=[409])
        refused = await here.call("POST", "/rides", {"quote": late["id"]}, allow=[409])
        assert "the outward ride is" in refused["detail"]
        await book(here, id="cy"), await book(here, id="cy")
        assert "has 2 rides" in (await quote(here, [422], return_of="cy"))["detail"]


@in_a_loop
async def test_a_split_party_is_booked_as_rides_at_the_quoted_total(opened):
    async with opened() as here:
        await enlist(here, "a"), await enlist(here, "b")
        asked = await quote(here, id="team", party=6, split=True)
        assert (await quote(here, party=4, split=True))["parts"] == []
    async with opened() as here:
        booked = await here.call("POST", "/rides", {"quote": asked["id"]})
        assert await here.call("POST", "/rides", {"quote": asked["id"]}) == booked
        await here.round()
        parts = [await shown(here, part) for part in booked["parts"]]
    assert [part["party"] for part in parts] == asked["parts"] == [4, 2]
    assert sum(part["quote"] for part in parts) == pytest.approx(asked["fare"])
    assert {part["part_of"] for part in parts} == {booked["id"]}
    assert {part["driver"] for part in parts} == {"a", "b"}


@in_a_loop
async def test_bad_values_are_named(opened, tmp_path):
    (tmp_path / "nodes.csv").write_text("id,lat,lon\na,50,8\nb,50.01,8\nc,,\nd,50.01,8\n")
    (tmp_path / "matrix.csv").write_text("from,to,seconds\na,b,60\na,c,60\na,d,60\n")
    async with opened(roads=tmp_path, places=None) as here:

        async def complaint(**fields):
            return (await quote(here, [422], origin="a", **fields)).get("detail", "")

        assert "no coordinates" in await complaint(destination="c")
        assert "neither coordinates nor" in await complaint(destination="e")
        twins = sorted([await complaint(destination=name) for name in "bd"])
        assert not twins[0] and "shares its coordinates" in twins[1]
        assert "space_dogs is" in await complaint(space_dogs=-1)
        assert "at most 20" in await complaint(**{f"space_{n}": 1 for n in range(21)})
        assert "no field 'space'" in await complaint(space=1)


@in_a_loop
async def test_a_ride_home_never_starts_before_its_outward_ride(opened):
    async with opened() as here:
        await enlist(here, "van")
        out = await book(here, earliest=EPOCH + 3000)
        early = await quote(here, [422], return_of=out["id"], earliest=EPOCH + 2999)
        assert "before its outward ride" in early["detail"]
        put_off = await quote(here, replaces=out["id"], earliest=EPOCH + 9000)
        home = await book(here, return_of=out["id"], earliest=EPOCH + 6000)
        changed = await here.call(
            "PUT", f"/rides/{out['id']}", {"quote": put_off["id"]}, allow=[409]
        )
        assert home["id"] in changed["detail"]
        assert (
            home["id"]
            in (await quote(here, [409], replaces=out["id"], earliest=EPOCH + 6001))["detail"]
        )
        assert (
            "before its"
            in (await quote(here, [422], replaces=home["id"], earliest=EPOCH + 9))["detail"]
        )


@in_a_loop
async def test_undoing_a_cancellation_brings_back_the_ride_home(opened):
    async with opened() as here:
        await enlist(here, "van")
        out = await book(here, earliest=EPOCH + 3000)
        homes = [await book(here, return_of=out["id"], earliest=EPOCH + t) for t in (6000, 9000)]
        for ride in (homes[1], out):
            await here.call("DELETE", f"/rides/{ride['id']}")
    async with opened() as here:
        await here.call("POST", f"/rides/{out['id']}/undo", {"report": "cancel"})
        await here.round()
        statuses = [(await shown(here, ride))["status"] for ride in (out, *homes)]
    assert statuses == ["matched", "matched", "cancelled"]


@in_a_loop
async def test_a_firm_ride_home_is_offered_only_after_the_outward_ride_arrives(opened):
    async with opened() as here:
        await enlist(here, "van"), await enlist(here, "cab", origin="km3")
        out = await here.call("POST", "/rides", {"quote": (await quote(here))["id"], "firm": True})
        back = {"origin": "km3", "destination": "km1", "latest_pickup": EPOCH + 900}
        offered = await quote(here, return_of=out["id"], **back)
        home = await here.call("POST", "/rides", {"quote": offered["id"], "firm": True})
        await here.round()
        (there,), (again,) = [(await shown(here, ride))["legs"] for ride in (out, home)]
    assert second(there["dropoff"]) <= second(offered["pickup_from"]) <= second(again["pickup"])
    assert second(again["pickup"]) <= second(offered["pickup_by"])
