# ruff: noqa: F811
"""Addresses in the service's JSON."""

import asyncio

from tests.roads.addresses.test_geocoder import server  # noqa: F401
from tests.service.in_process import town

FOUND = {
    "origin_found": "Hauptstraße 9, 01234 Altdorf",
    "origin_precision": "house",
    "destination_found": "Mill Lane, Ashby",
    "destination_precision": "street",
}


def test_a_ride_is_booked_by_address(monkeypatch, tmp_path, county, server):
    options = {"roads": county, "geocoder": server.url, "geocoder_rate": 1000, "hubs": ["Lhota 27"]}
    trip = {"id": "ann", "origin": "hauptstr 9 altdorf", "destination": "Mill Ln"}

    async def book():
        async with town(monkeypatch, tmp_path / "a.db", 1_800_000_000, **options) as service:
            await service.call("POST", "/drivers", {"origin": "Bahnhof Altdorf"})
            quote = await service.call("POST", "/quotes", trip)
            ride = await service.call("POST", "/rides", {"quote": quote["id"]})
            await service.round()
            ride = await service.call("GET", f"/rides/{ride['id']}")
            assert ride["status"] == "matched"
            assert FOUND.items() <= quote.items() and FOUND.items() <= ride.items()

            vague = trip | {"origin": "Hauptstraße 9"}
            assert "Neustadt am Bach" in str(
                await service.call("POST", "/quotes", vague, allow=[422])
            )
            server.script = [(403, "")]
            beyond = trip | {"origin": "5 Elm Street"}
            assert "looked up" in str(await service.call("POST", "/quotes", beyond, allow=[503]))

            await service.call("DELETE", f"/rides/{ride['id']}")
            await service.call("DELETE", "/people/ann")
            assert "Hauptstra" not in str(await service.call("GET", f"/rides/{ride['id']}"))

    asyncio.run(book())
