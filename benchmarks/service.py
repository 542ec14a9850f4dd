"""Load `jitney serve` with firm bookings and moving drivers, and time every request.

    python -m benchmarks.service DATA/manhattan [--seconds 300] [--db URL] [flags for serve]

Quotes and positions leave on a fixed schedule, whether or not earlier ones were answered, and each
is timed from when it was due. The server and the load share this machine, over loopback. The exit
status is 1 after any error, or any fault in seats and windows.
"""

import argparse
import asyncio
import gc
import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Awaitable, Callable
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl
import uvloop

from benchmarks.service_audit import Audit
from benchmarks.service_client import Client
from jitney.model.settings import Settings
from jitney.roads.base import Ints, Roads
from jitney.simulation.loading import load_roads

KEY = secrets.token_hex(16)
PLACES = ["origin_lat", "origin_lon", "destination_lat", "destination_lon"]
SPELL_SECONDS = 30


class Driver:
    """Drives along the roads to each stop, and reports as an app would."""

    def __init__(self, client: Client, audit: Audit, roads: Roads, answer: dict) -> None:
        self.client, self.audit, self.roads = client, audit, roads
        self.path, self.token = f"/v1/drivers/{answer['id']}", answer["token"]
        self.place, self.seats = self.locate(answer["position"]), answer["seats"]
        self.stops, self.rerouted, self.clock = [], False, time.monotonic()
        self.behind = self.place, self.clock

    def locate(self, point: dict) -> Ints:
        return self.roads.locate(np.array([point["lat"]]), np.array([point["lon"]]))

    async def act(self, due: float) -> None:
        arrived = self.drive(due)
        await self.call("position", due, "PUT", f"{self.path}/position", self.position(due))
        for stop in (stop for stop in arrived if stop["rider"]):
            path = f"/v1/rides/{stop['rider']}/{stop['action']}"
            if not await self.call(stop["action"], time.monotonic(), "POST", path):
                self.stops, self.rerouted = [], True
                break
        if self.rerouted:
            self.rerouted = False
            if answer := await self.call("stops", time.monotonic(), "GET", f"{self.path}/stops"):
                self.audit.route(answer["stops"], self.seats)
                self.stops = [self.read(stop) for stop in answer["stops"]]

    def read(self, stop: dict) -> dict:
        opens = datetime.fromisoformat(stop["earliest"]).timestamp() if stop["earliest"] else 0
        return stop | {"place": self.locate(stop), "opens": opens}

    def drive(self, now: float) -> list[dict]:
        """Go on until now, edge by edge. Gives the stops made, which must not be stale."""
        made = []
        while self.stops and self.clock <= now:
            stop, self.behind = self.stops[0], (self.place, self.clock)
            if self.place[0] != stop["place"][0]:
                self.place, seconds = self.roads.along(self.place, stop["place"], np.array([1]))
                self.clock += max(seconds[0], 1)
            elif self.rerouted or time.time() < stop["opens"]:
                break
            else:
                made.append(self.stops.pop(0))
        self.clock = max(self.clock, now)
        return made

    def position(self, now: float) -> dict[str, float]:
        """Between the node behind and the one that it reaches at `clock`."""
        node, left = self.behind
        part = (now - left) / (self.clock - left) if self.clock > now > left else 1
        lat, lon = self.roads.coordinates(np.append(node, self.place))
        return {"lat": lat[0] + part * (lat[1] - lat[0]), "lon": lon[0] + part * (lon[1] - lon[0])}

    def call(self, kind: str, *request: object) -> Awaitable[dict | None]:
        """A pickup is refused if the route has changed on the way there."""
        return self.client.call(kind, *request, may_refuse=kind == "pickup", token=self.token)


class Load:
    def __init__(self, port: int, options: argparse.Namespace) -> None:
        self.client, self.audit, self.options = Client(port, KEY), Audit(), options
        self.riders = pl.read_csv(options.data / "riders.csv", columns=PLACES).to_dicts()
        self.drivers: dict[str, Driver] = {}
        self.events: list[bytes] = []
        self.bookings: list[tuple[float, float, bool, bool]] = []
        """When it was due, how long quote and booking took, and whether offered and booked."""
        self.samples: list[str] = []
        """The service's metrics at the start, and after each spell."""
        self.start = self.longest_pause = 0.0

    async def run(self) -> None:
        options, fleet = self.options, await self.enlist()
        gc.disable()
        beside = [asyncio.create_task(job) for job in (self.follow_events(), self.watch_clock())]
        self.start = time.monotonic()
        await asyncio.gather(
            self.at_rate(options.bookings, self.book),
            self.at_rate(options.positions, lambda n, due: fleet[n % len(fleet)].act(due)),
            self.at_rate(1 / SPELL_SECONDS, self.sample),
        )
        await self.sample()
        routes = await self.last_routes()
        for task in beside:
            task.cancel()
        self.report()
        seats = {name: driver.seats for name, driver in self.drivers.items()}
        print(self.audit.close([*map(json.loads, self.events)], routes, seats))
        print(f"Faults in {self.audit.routes:,} routes: {dict(self.audit.faults) or 'none'}")

    async def enlist(self) -> list[Driver]:
        roads = load_roads(Settings(roads=self.options.data / "roads"))
        while (await self.client.fetch("GET", "/health"))[0] != 200:
            await asyncio.sleep(0.2)
        rows = pl.read_csv(self.options.data / "drivers.csv").to_dicts()
        for some in (rows[start : start + 20] for start in range(0, len(rows), 20)):
            shifts = (self.client.fetch("POST", "/v1/drivers", row) for row in some)
            for row, (_, answer) in zip(some, await asyncio.gather(*shifts), strict=True):
                self.drivers[row["id"]] = Driver(self.client, self.audit, roads, json.loads(answer))
        fleet = list(self.drivers.values())
        roads.along(fleet[0].place, fleet[1].place, np.array([1]))  # Loads its kernel.
        return fleet

    async def at_rate(self, rate: float, act: Callable[[int, float], Awaitable[None]]) -> None:
        async with asyncio.TaskGroup() as tasks:
            for number in range(int(np.ceil(rate * self.options.seconds))):
                due = self.start + number / rate
                while (early := due - time.monotonic()) > 0:
                    await asyncio.sleep(max(early, 0.001))
                tasks.create_task(act(number, due))

    async def book(self, number: int, due: float) -> None:
        """The booking is sent even if the quote offers no car."""
        rider, firm = self.riders[number % len(self.riders)], not self.options.waiting
        if quote := await self.client.call("quote", due, "POST", "/v1/quotes", rider):
            key = f"Idempotency-Key: {secrets.token_hex(16)}\r\n"
            request = time.monotonic(), "POST", "/v1/rides", {"quote": quote["id"], "firm": firm}
            ride = await self.client.call("booking", *request, may_refuse=firm, headers=key)
            self.bookings.append((due, time.monotonic() - due, quote["available"], bool(ride)))
            if ride and firm:
                self.audit.booked(quote, ride)

    async def follow_events(self) -> None:
        """One stream of all events, as an operator's back end would hold."""
        accept = "Accept: text/event-stream\r\n"
        (reader, _writer), _ = await self.client.open("GET", "/v1/events", headers=accept)
        while line := await reader.readline():
            if line.startswith(b"data: "):
                self.events.append(line[6:])
            if b'"rerouted"' in line:
                self.drivers[json.loads(line[6:])["driver"]].rerouted = True
        self.client.errors["the event stream ended"] += 1

    async def watch_clock(self) -> None:
        """A pause of this process is the machine's or its own, and not the server's."""
        while True:
            before = time.monotonic()
            await asyncio.sleep(0.05)
            self.longest_pause = max(self.longest_pause, time.monotonic() - before - 0.05)

    async def sample(self, *_: float) -> None:
        self.samples.append((await self.client.fetch("GET", "/metrics"))[1].decode())

    async def last_routes(self) -> dict[str, list]:
        """Read again those that a round changes meanwhile, so that all are of one moment."""
        routes = {}
        while stale := [n for n, d in self.drivers.items() if d.rerouted or n not in routes]:
            for name in stale:
                self.drivers[name].rerouted = False
                _, answer = await self.client.fetch("GET", f"/v1/drivers/{name}/stops")
                routes[name] = json.loads(answer)["stops"]
            await asyncio.sleep(0.5)
        return routes

    def report(self) -> None:
        timed = {kind: np.array(times) for kind, times in self.client.timed.items()}
        timed["all"], bookings = np.concatenate([*timed.values()]), np.array(self.bookings)
        print("| Request | Count | Median, ms | 99%, ms | Slowest, ms |\n|---|---|---|---|---|")
        for kind, rows in (*timed.items(), ("quote and booking together", bookings)):
            figures = " | ".join(
                f"{1000 * x:.0f}" for x in np.percentile(rows[:, 1], [50, 99, 100])
            )
            print(f"| {kind} | {len(rows):,} | {figures} |")
        print("\n| Until, s | Booked | Rides under way | 99%, ms | Memory, MB |")
        print("|---|---|---|---|---|")
        for n, metrics in enumerate(self.samples[1:]):
            calls, asked = (
                rows[(rows[:, 0] - self.start) // SPELL_SECONDS == n]
                for rows in (timed["all"], bookings)
            )
            print(
                f"| {min((n + 1) * SPELL_SECONDS, self.options.seconds):.0f} "
                f"| {asked[:, 3].mean():.0%} | {total(metrics, 'jitney_rides'):,.0f} "
                f"| {1000 * np.percentile(calls[:, 1], 99):.0f} "
                f"| {total(metrics, 'process_resident_memory_bytes') / 1e6:.0f} |"
            )
        offered, booked = bookings[:, 2:].sum(axis=0)
        print(f"\nRiders: {len(bookings):,}; offered a car: {offered:,.0f}; booked: {booked:,.0f}")
        print(f"Refused with 409: {dict(self.client.refused) or 'none'}")
        first, last = self.samples[0], self.samples[-1]
        busy, planning, rounds, failed = (
            total(last, name) - total(first, name)
            for name in (
                "process_cpu_seconds_total",
                "jitney_round_seconds_sum",
                "jitney_round_seconds_count",
                "jitney_failed_rounds_total",
            )
        )
        self.client.errors.update(["a round failed"] * int(failed))
        print(f"The service used {busy / self.options.seconds:.2f} cores")
        print(f"{rounds:.0f} rounds took {planning:.1f} s in all")
        kinds = re.findall(r'jitney_events_total\{kind="(\w+)"\} (\d+)', last)
        print("Events:", ", ".join(map(" ".join, kinds)))
        print(f"Longest pause of the load itself: {1000 * self.longest_pause:.0f} ms")
        print(f"Errors: {dict(self.client.errors) or 'none'}")


def total(metrics: str, name: str) -> float:
    """Over all its labels."""
    return sum(map(float, re.findall(rf"^{name}(?:{{.*}})? (\S+)$", metrics, re.MULTILINE)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("data", type=Path, help="holds riders.csv, drivers.csv and roads/")
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--bookings", type=float, default=60, help="each second")
    parser.add_argument("--positions", type=float, default=300, help="each second")
    parser.add_argument("--waiting", action="store_true", help="book without firm")
    options, flags = parser.parse_known_args()
    command = [sys.executable, "-m", "jitney", "serve", "--port", "0"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            [*command, "--roads", options.data / "roads", "--db", f"{folder}/load.db", *flags],
            env=os.environ | {"JITNEY_API_KEY": KEY},
            stdout=subprocess.PIPE,
        ) as server,
    ):
        try:
            if not (address := server.stdout.readline()):
                sys.exit("The service did not start.")
            load = Load(int(address.rpartition(b":")[2]), options)
            uvloop.run(load.run())
        finally:
            server.terminate()
    sys.exit(server.returncode or bool(load.client.errors or load.audit.faults))


if __name__ == "__main__":
    main()
