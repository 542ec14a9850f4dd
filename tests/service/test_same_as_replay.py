"""One story, given to `replay` and to the service with punctual drivers: the same stops and money.

All places lie on a grid that takes one round to cross, so everything happens on a round.
"""

import asyncio
import os
import random
from collections import Counter
from dataclasses import asdict
from datetime import datetime

import polars as pl
import pytest

import jitney
from jitney.checker import check
from jitney.model.events import EVENT_SCHEMA
from jitney.model.settings import Settings
from jitney.simulation.loading import load_inputs
from tests.road import EPOCH, LON, ROAD, START, driver, lat, rider
from tests.service.in_process import town

TICK, STEP = 30, 0.3
SPLITS = ["commission", "distance", "equal", "shapley"]


def story(seed):
    dice = random.Random(seed)

    def spots():
        return [STEP * n for n in dice.sample(range(24), 2)]

    riders = []
    for n, tick in enumerate(sorted(dice.sample(range(1, 45), 18))):
        ready = TICK * (tick + dice.choice([0, 0, 0, 6, 20]))
        more = {"earliest": ready, "party": dice.choice([1, 1, 2]), "alone": dice.random() < 0.1}
        more |= {"latest": ready + 1500} if dice.random() < 0.3 else {}
        more |= {"cancelled": TICK * (tick + dice.randint(1, 5))} if dice.random() < 0.25 else {}
        riders.append(rider(f"r{n}", *spots(), requested=TICK * tick, **more))
    shift = {"earliest": 0, "latest": 3000, "seats": 3}
    drivers = [
        driver("fleet", spots()[0], tolls=dice.choice([0, 0.7]), **shift),
        driver("van", 12 * STEP, 12 * STEP, **shift),
        driver("north", 0, 12 * STEP, tolls=1.5, max_detour=600, **shift),
        driver("on", 12 * STEP, 23 * STEP, min_pay_per_km=0.2, **shift),
        driver("south", 23 * STEP, 0, max_detour=dice.choice([300, 1500]), **shift),
    ]
    tariff = {"split": SPLITS[seed % 4], "surge_cap": 3, "share_discount": 0.1}
    hubs = pl.DataFrame({"lat": [lat(n * STEP) for n in (6, 12, 18)], "lon": LON})
    options = {
        "stop_time": dice.choice([0, TICK]),
        "lock_time": dice.choice([30, 120]),
        "hubs": hubs,
    }
    options |= {
        "objective": dice.choice(["riders", "profit"]),
        "max_transfers": 1,
        "transfer_cost": 0,
    }
    return riders, drivers, ROAD | options | {"tariff": tariff, "max_wait": 420, "threads": 1}


def seconds(text):
    return round((datetime.fromisoformat(text).replace(tzinfo=None) - START).total_seconds())


def grid(latitude):
    return round((latitude - lat(0)) / (lat(STEP) - lat(0)))


def body(person):
    fields = {k: v for k, v in asdict(person).items() if v and k != "cancelled"}
    return {k: v.isoformat() if isinstance(v, datetime) else v for k, v in fields.items()}


class Punctual:
    """A driver who leaves just in time, and drives on to where they were heading."""

    def __init__(self, service, person, stop_time):
        self.service, self.id, self.stop_time = service, person.id, stop_time
        self.at, self.heading, self.free, self.stops = grid(person.origin_lat), None, 0, []
        self.home = grid(person.destination_lat) if person.destination_lat else None
        self.away, self.reported = False, self.at

    async def look(self):
        self.stops = (await self.service.call("GET", f"/drivers/{self.id}/stops"))["stops"]

    async def make_stops(self, now):
        while self.stops and (stop := self.stops[0])["rider"]:
            if grid(stop["lat"]) != self.at or max(seconds(stop["time"]), self.free) > now:
                break
            await self.service.call("POST", f"/rides/{stop['rider']}/{stop['action']}")
            self.free, self.heading, self.away = now + self.stop_time, None, True
            await self.look()

    async def drive(self, now):
        """From the last tick to this one."""
        stop = self.stops[0] if self.stops else None
        goal = grid(stop["lat"]) if stop else self.home if self.away else None
        if goal not in (None, self.at) and self.free < now:
            spare = seconds(stop["time"]) - now - TICK * (abs(goal - self.at) - 1) if stop else 0
            if self.heading == goal or spare <= 0:
                self.at, self.away = self.at + (1 if goal > self.at else -1), True
                self.heading = None if self.at == goal else goal
            else:
                self.heading = None
        if self.at != self.reported or self.stops:
            place, self.reported = {"lat": lat(STEP * self.at), "lon": LON}, self.at
            await self.service.call("PUT", f"/drivers/{self.id}/position", place, allow=[409])


async def serve(service, riders, drivers, stop_time):
    names, cars = {}, [Punctual(service, person, stop_time) for person in drivers]
    for person in drivers:
        await service.call("POST", "/drivers", body(person))
    for now in range(TICK, 3100, TICK):
        service.clock.now = EPOCH + now
        for car in cars:
            await car.drive(now)
        await make_stops(cars, now)
        for person in riders:
            if seconds(person.requested.isoformat()) == now:
                quote = await service.call("POST", "/quotes", body(person))
                names[person.id] = (await service.call("POST", "/rides", {"quote": quote["id"]}))[
                    "id"
                ]
        for person in riders:
            if person.cancelled and seconds(person.cancelled.isoformat()) == now:
                await service.call("DELETE", f"/rides/{names[person.id]}", allow=[409])
        await service.round()
        await asyncio.gather(*(car.look() for car in cars))
        await make_stops(cars, now)
    await service.round()
    receipts = {
        id: await service.call("GET", f"/rides/{name}/receipt") for id, name in names.items()
    }
    ids = {name: id for id, name in names.items()}
    return receipts, [
        event | {"rider": ids.get(event["rider"])} for event in await service.events()
    ]


async def make_stops(cars, now):
    for car in cars:
        await car.make_stops(now)


def as_log(events, riders, drivers):
    """The service's events, with the driving between them that it does not send."""
    places, aboard = {d.id: grid(d.origin_lat) for d in drivers}, Counter()
    people, rows = {r.id: r for r in riders}, []
    for event in events:
        row = event | {"reason": event["reason_code"], "detail": event["reason"]}
        row |= {k: event[k] and EPOCH + seconds(event[k]) for k in ("time", "due")}
        row["quote"] = event["quote"] and round(100 * event["quote"])
        kind, car, person = event["kind"], event["driver"], people.get(event["rider"])
        steps = (
            abs(grid(person.origin_lat) - grid(person.destination_lat))
            if kind == "requested"
            else None
        )
        if kind in ("pickup", "dropoff"):
            steps, places[car] = abs(grid(event["lat"]) - places[car]), grid(event["lat"])
            aboard[car] += person.party if kind == "pickup" else -person.party
            row["aboard"] = aboard[car]
        if steps is not None:
            row |= {"seconds": TICK * steps, "meters": round(1000 * STEP * steps)}
        rows += [row] if kind not in ("rerouted", "off_duty") else []
    return pl.DataFrame(rows, schema=EVENT_SCHEMA)


@pytest.mark.parametrize("seed", range(int(os.environ.get("JITNEY_FUZZ_SEEDS", "4"))))
def test_the_service_makes_the_same_stops_for_the_same_money(seed, monkeypatch, tmp_path):
    async def run():
        async with town(monkeypatch, tmp_path / "jitney.db", EPOCH, **options) as service:
            return await serve(service, riders, drivers, options["stop_time"])

    riders, drivers, options = story(seed)
    expected = jitney.replay(riders, drivers, **options)
    receipts, events = asyncio.run(run())

    stops = expected.stops.filter(pl.col("rider").is_not_null()).select(
        "time", "driver", "action", "rider"
    )
    made = [e for e in events if e["kind"] in ("pickup", "dropoff")]
    assert sorted((seconds(e["time"]), e["driver"], e["kind"], e["rider"]) for e in made) == sorted(
        (seconds(time.isoformat()), *rest) for time, *rest in stops.rows()
    )
    outcomes = [(id, r["status"], r["quote"], r["fare"]) for id, r in receipts.items()]
    assert outcomes == expected.riders.select("id", "status", "quote", "fare").rows()
    legs = [(id, *leg.values()) for id, r in receipts.items() for leg in r["legs"]]
    assert (
        legs
        == expected.settlement.select("rider", "fare", "pay", "commission", "leg", "driver").rows()
    )
    assert expected.summary["served"] >= 5

    inputs = load_inputs(riders, drivers, Settings(**options), live=True)
    check(inputs, as_log(events, riders, drivers), ongoing=True)
