"""Traffic and margins over HTTP."""

import asyncio

from tests.road import EPOCH, ROAD
from tests.service.in_process import town
from tests.service.test_shuttle import PLACES, book, enlist, quote, second, shown


def test_a_quote_is_in_the_traffic_and_a_pickup_is_told_as_a_window(monkeypatch, tmp_path):
    (tmp_path / "jam.csv").write_text("time,factor\n08:00,1.5\n09:00,1\n")
    options = {**ROAD, "places": PLACES, "objective": "riders", "rebalance": False}
    options |= {"traffic": tmp_path / "jam.csv", "spread": 0.25, "on_time": 0.9}

    async def story():
        async with town(monkeypatch, tmp_path / "db", EPOCH, **options) as here:
            assert (await quote(here))["direct_seconds"] == 300
            assert (await quote(here, earliest=EPOCH + 3600))["direct_seconds"] == 200
            assert (await quote(here, earliest_arrival=EPOCH + 3000))["direct_seconds"] == 300
            await enlist(here, "car")
            ride = await book(here)
            assert ride["due_from"] is ride["due"] is None
            await here.round()
            (matched,) = [event for event in await here.events() if event["kind"] == "matched"]
            assert 0 < second(matched["due_from"]) < 150 < second(matched["due"]) < 300
            before = await shown(here, ride)
        async with town(monkeypatch, tmp_path / "db", EPOCH, **options) as here:
            await here.round()
            after = await shown(here, ride)
        assert (after["due_from"], after["due"]) == (matched["due_from"], matched["due"])
        assert after["legs"] == before["legs"]

    asyncio.run(story())
