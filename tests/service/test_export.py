"""A day of the service as the folder of a run."""

import asyncio
import io
import json
import zipfile

import polars as pl
import pytest
from typer.testing import CliRunner

from jitney.cli.main import app
from tests.road import EPOCH, LON, ROAD, lat
from tests.service.in_process import town
from tests.service.server import at

OPTIONS = ROAD | {"timezone": "Asia/Tokyo", "max_wait": 1800, "max_delay": 1800}
OPTIONS |= {"objective": "riders", "rebalance": False}
MORNING = EPOCH // 86_400 * 86_400 - 3600
"""8:00 in Tokyo, so that the day has two dates in UTC."""


def _at(end, km):
    return {f"{end}_lat": lat(km), f"{end}_lon": LON}


def _jitney(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


async def _book(service, km, to, **fields):
    quote = await service.call(
        "POST", "/quotes", _at("origin", km) | _at("destination", to) | fields
    )
    return await service.call("POST", "/rides", {"quote": quote["id"]})


async def _work(service):
    """Two shifts of one van, which takes 120 s for a kilometer that the map gives 100 s."""
    rides, km = [], 0
    for shift in range(2):
        await service.call("POST", "/drivers", {"id": "van", **_at("origin", km)})
        for number in range(6):
            ends = (km + 1, km + 4) if number % 2 == 0 else (km - 1, km - 4)
            rides.append(ride := await _book(service, *ends, id=f"p{shift}{number}", name="=Ann"))
            await service.round()
            for action, to in zip(("pickup", "dropoff"), ends, strict=True):
                service.clock.now += 120 * abs(to - km)
                await service.call("POST", f"/rides/{ride['id']}/{action}")
                km = to
        await service.call("DELETE", "/drivers/van")
        service.clock.now += 600
    return rides


def test_a_day_has_its_rides_and_money_and_other_commands_read_it(monkeypatch, database, tmp_path):
    async def day():
        async with town(monkeypatch, database, MORNING, **OPTIONS) as service:
            rides = await _work(service)
            cancelled, _ = await _book(service, 0, 5), await _book(service, 0, 5)
            await _book(service, 0, 5, earliest=MORNING + 16 * 3600)  # At midnight.
            await service.call("DELETE", f"/rides/{cancelled['id']}")
            await service.call("DELETE", "/people/p15")
            receipts = [await service.call("GET", f"/rides/{r['id']}/receipt") for r in rides]
            date = rides[0]["requested"][:10]
            assert (
                "no ride"
                in (await service.call("GET", "/export", day="2001-01-01", allow=[404]))["detail"]
            )
            if database.startswith("sqlite"):
                assert (
                    _jitney("export", date, "--db", database, "--out", tmp_path / date).exit_code
                    == 0
                )
            else:
                answer = await service._client.get(f"/v1/export?day={date}")
                zipfile.ZipFile(io.BytesIO(answer.content)).extractall(tmp_path)
                assert (await service.call("GET", "/log"))["entries"][0]["details"] == {"day": date}
            return tmp_path / date, receipts

    out, receipts = asyncio.run(day())
    summary = json.loads((out / "summary.json").read_text())
    assert [summary[key] for key in ("served", "cancelled", "invalid")] == [11, 1, 2]
    assert (summary["drivers"], summary["shifts_used"], summary["driven_km"]) == (1, 2, 44)
    for total, part in (("revenue", "fare"), ("pay", "pay"), ("commission", "commission")):
        assert summary[total] == pytest.approx(sum(receipt[part] for receipt in receipts))
    assert pl.read_csv(out / "drivers.csv")["pay"].sum() == pytest.approx(summary["pay"])
    assert summary["mean_wait_seconds"] == 120
    assert "11 riders got a ride" in (out / "report.html").read_text()

    road = [f"--{name}={value}" for name, value in ROAD.items()]
    tables = out / "riders.csv", out / "drivers.csv"
    checked = _jitney("check", *tables, out, "--live", *road)
    assert (checked.exit_code, "no fault" in checked.stdout) == (0, True), checked.output
    assert _jitney("check", *tables, out, "--live", *road, "--max-wait=119s").exit_code == 1

    from jitney.files.trips import read_recorded
    from jitney.model.settings import Settings

    assert read_recorded(out, Settings()).frame["seconds"].to_list() == [360] * 11
    learnt = _jitney("calibrate", out, "--out", tmp_path / "learnt", "--speed=36", "--circuity=1")
    assert learnt.exit_code == 0, learnt.output
    assert 1 < pl.read_csv(tmp_path / "learnt" / "traffic.csv")["factor"].max() < 1.25


def test_riders_who_got_only_part_of_the_way_are_exported_with_their_fares(open_day, tmp_path):
    from jitney.model.settings import Settings
    from jitney.service.export.folder import export

    day = open_day()
    day.driver("van", 0)
    rides = [day.book(0, 8, name=name) for name in ("Gives Up", "Is Refused", "Gets Out")]
    for ride in rides:
        day.report("pickup", ride)
    day.wait(400)
    day.report("end", rides[2], **at(4))
    day.call("POST", "/drivers/van/breakdown")
    day.call("DELETE", f"/rides/{rides[0]['id']}")
    day.round(7200)

    out = tmp_path / "day"
    run = export(str(tmp_path / "day.db"), "default", "2027-01-15", Settings(handouts=True), out)
    assert [run.summary[status] for status in ("cancelled", "unserved", "served")] == [1, 1, 1]
    assert run.summary["revenue"] == pytest.approx(3 * 8.05)
    for ride in rides:
        assert (out / "driver-sheets.html").read_text().count(ride["name"]) == 2


def test_a_day_on_which_little_happened_is_exported_too(monkeypatch, tmp_path):
    from jitney import InputError
    from jitney.model.settings import Settings
    from jitney.service.export.folder import export

    db, date = str(tmp_path / "jitney.db"), "2026-03-02"

    def figures(*keys):
        summary = export(db, "default", date, Settings(handouts=True), tmp_path / "day").summary
        return [summary[key] for key in keys]

    async def day():
        async with town(monkeypatch, db, MORNING, **OPTIONS) as service:
            ride = await _book(service, 0, 5, id="ann")
            assert figures("invalid", "drivers") == [1, 0]
            await service.call("DELETE", f"/rides/{ride['id']}")
            assert figures("cancelled", "drivers") == [1, 0]
            carpool = {"id": "dee", "seats": 2, **_at("origin", 0), **_at("destination", 9)}
            await service.call("POST", "/drivers", carpool)
            await service.call("POST", "/drivers", carpool | {"id": "eve"})
            party = await _book(service, 1, 5, id="ann", party=3, split=True)
            await service.round()
            for action in ("pickup", "dropoff"):
                service.clock.now += 400
                for part in party["parts"]:
                    await service.call("POST", f"/rides/{part['id']}/{action}")
            assert figures("served", "driven_km", "revenue") == [
                1,
                18,
                party["quote"] + party["parts"][1]["quote"],
            ]
            revenue = figures("revenue")
            await service.call("DELETE", "/drivers/dee")
            await service.round()
            await service.call("DELETE", "/people/dee", role="driver")
            assert figures("served", "revenue") == [1, *revenue]
            await service.call("DELETE", "/people/ann")
            assert figures("served", "revenue") == [0, *revenue]

    asyncio.run(day())
    for area, day, words in (
        ("north", date, "has only: default"),
        ("default", "2/3/26", "give one such as"),
        ("default", "2026-03-03", "no ride was booked"),
    ):
        with pytest.raises(InputError, match=words):
            export(db, area, day, Settings(), tmp_path / "none")
