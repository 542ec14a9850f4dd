import asyncio

import pytest

from tests.road import EPOCH, LON, ROAD, lat
from tests.service.in_process import town


@pytest.mark.parametrize("firm", [False, True])
def test_the_receipt_has_the_second_price(firm, monkeypatch, tmp_path):
    start = {"origin_lat": lat(0), "origin_lon": LON}

    async def run():
        options = {**ROAD, "tariff": {"split": "auction"}}
        async with town(monkeypatch, tmp_path / "jitney.db", EPOCH, **options) as service:
            for id, bid in ("a", 0.9), ("b", 0.5), ("c", 0.7):
                await service.call("POST", "/drivers", {"id": id, "min_pay_per_km": bid, **start})
            trip = start | {"destination_lat": lat(10), "destination_lon": LON}
            quote = await service.call("POST", "/quotes", trip)
            ride = await service.call("POST", "/rides", {"quote": quote["id"], "firm": firm})
            await service.round()
        async with town(monkeypatch, tmp_path / "jitney.db", EPOCH, **options) as service:
            for report in "pickup", "dropoff":
                await service.call("POST", f"/rides/{ride['id']}/{report}")
            return await service.call("GET", f"/rides/{ride['id']}/receipt")

    receipt = asyncio.run(run())
    assert [receipt[key] for key in ("quote", "fare", "pay", "commission")] == [19.5, 8.75, 7, 1.75]
    assert receipt["legs"][0]["driver"] == "b"
