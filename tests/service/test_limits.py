"""The options reach the service's rounds as they were given."""

import asyncio

import pytest

from tests.road import EPOCH, LON, ROAD, lat
from tests.service.in_process import town


@pytest.mark.parametrize(("max_delay", "status"), [(120, "matched"), (119, "unserved")])
def test_max_delay_holds_to_the_second_and_counts_stop_time(
    max_delay, status, monkeypatch, tmp_path
):
    def place(end, km):
        return {f"{end}_lat": lat(km), f"{end}_lon": LON}

    async def book():
        options = ROAD | {"max_delay": max_delay, "stop_time": 20, "round": 120}
        async with town(monkeypatch, tmp_path / "jitney.db", EPOCH, **options) as service:
            await service.call("POST", "/drivers", {"id": "car", **place("origin", 0)})
            trip = place("origin", 1) | place("destination", 5)
            quote = await service.call("POST", "/quotes", trip)
            ride = await service.call("POST", "/rides", {"quote": quote["id"]})
            await service.round()
            return await service.call("GET", f"/rides/{ride['id']}")

    assert asyncio.run(book())["status"] == status
