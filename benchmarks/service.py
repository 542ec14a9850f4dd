"""Load `jitney serve` with firm bookings and moving drivers, and time every request.

    python benchmarks/service.py DATA/manhattan [--seconds 300] [--db URL] [flags for serve]

Requests leave on a fixed schedule, whether or not earlier ones were answered, and each is timed
from when it was due. The server and the load share this machine, over loopback.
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
from collections import Counter, defaultdict
from itertools import accumulate
from pathlib import Path

import numpy as np
import polars as pl
import uvloop

from jitney.model.settings import Settings
from jitney.simulation.loading import load_roads

KEY = secrets.token_hex(16)
PLACES = ["origin_lat", "origin_lon", "destination_lat", "destination_lon"]


class Client:
    """Just enough HTTP/1.1. A general client would need more processor time than the server."""

    def __init__(self, port):
        self.port, self.idle = port, []
        self.by_time, self.longest_pause = defaultdict(list), 0.0
        self.seconds, self.errors, self.overtaken = defaultdict(list), Counter(), 0
        self.bookings, self.memory = Counter(), []

    async def open(self, method, path, body, token, headers=""):
        ends = (
            self.idle.pop() if self.idle else await asyncio.open_connection("127.0.0.1", self.port)
        )
        text = "" if body is None else json.dumps(body)
        ends[1].write(
            f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {token}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(text)}\r\n{headers}\r\n"
            f"{text}".encode()
        )
        return ends, await ends[0].readuntil(b"\r\n\r\n")

    async def fetch(self, method, path, body=None, token=KEY, headers=""):
        ends, head = await self.open(method, path, body, token, headers)
        answer = await ends[0].readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))
        self.idle.append(ends)
        return int(head[9:12]), answer

    async def call(self, kind, due, *request, **more):
        """The answer's JSON, or None after an error."""
        try:
            async with asyncio.timeout(30):
                status, answer = await self.fetch(*request, **more)
        except (OSError, EOFError) as error:
            status = type(error).__name__
        self.seconds[kind].append(time.monotonic() - due)
        self.by_time[int(due // 30)].append(self.seconds[kind][-1])
        if status in (200, 201):
            return json.loads(answer)
        if kind == "pickup" and status == 409:  # The rider had just been given to another car.
            self.overtaken += 1
        elif kind == "booking" and status == 409:
            self.bookings["refused"] += 1
        else:
            self.errors[f"{kind}: {status}"] += 1
        return None

    async def watch_clock(self):
        """A pause of this process is the machine's or its own, and not the server's."""
        while True:
            before = time.monotonic()
            await asyncio.sleep(0.05)
            self.longest_pause = max(self.longest_pause, time.monotonic() - before - 0.05)

    async def watch_memory(self):
        while True:
            metrics = (await self.fetch("GET", "/metrics"))[1]
            self.memory += re.findall(rb"\nprocess_resident_memory_bytes (\S+)", metrics)
            await asyncio.sleep(15)

    async def keep_warm(self):
        """Drop spare connections before the server's keep-alive time does."""
        while True:
            await asyncio.sleep(30)
            while self.idle:
                self.idle.pop()[1].close()


class Driver:
    """Drives along the roads to each stop, and reports as an app would."""

    def __init__(self, client, roads, answer):
        self.client, self.roads = client, roads
        self.path, self.token = f"/v1/drivers/{answer['id']}", answer["token"]
        self.place, self.seats = self.locate(answer["position"]), answer["seats"]
        self.stops, self.rerouted, self.clock = [], False, time.monotonic()

    def locate(self, point):
        return self.roads.locate(np.array([point["lat"]]), np.array([point["lon"]]))

    async def act(self, due):
        arrived = self.drive(due)
        lat, lon = self.roads.coordinates(self.place)
        position = {"lat": lat[0], "lon": lon[0]}
        await self.call("position", due, "PUT", f"{self.path}/position", position)
        for stop in arrived:
            path = f"/v1/rides/{stop['rider']}/{stop['action']}"
            if stop["rider"] and not await self.call(
                stop["action"], time.monotonic(), "POST", path
            ):
                self.stops, self.rerouted = [], True
                break
        if self.rerouted:
            self.rerouted = False
            if answer := await self.call("stops", time.monotonic(), "GET", f"{self.path}/stops"):
                self.check_seats(answer["stops"])
                self.stops = [stop | {"place": self.locate(stop)} for stop in answer["stops"]]

    def check_seats(self, stops):
        """Counted back from the end of the route, where the car is empty."""
        changes = [
            stop["party"] * (1 if stop["action"] == "dropoff" else -1)
            for stop in reversed(stops)
            if stop["rider"]
        ]
        if max(accumulate(changes), default=0) > self.seats:
            self.client.errors["a route with more riders than seats"] += 1

    def drive(self, now):
        """Move for the time that has passed. Gives the stops reached, unless they are stale."""
        arrived = []
        while self.stops and self.clock < now:
            goal, elapsed = self.stops[0]["place"], np.array([int(now - self.clock) + 1])
            self.place, seconds = self.roads.along(self.place, goal, elapsed)
            self.clock += seconds[0]
            if self.place[0] != goal[0] or self.rerouted:
                break
            arrived.append(self.stops.pop(0))
        self.clock = max(self.clock, now)
        return arrived

    def call(self, *request):
        return self.client.call(*request, token=self.token)


async def book(client, rider, due, firm):
    if quote := await client.call("quote", due, "POST", "/v1/quotes", rider):
        key = f"Idempotency-Key: {secrets.token_hex(16)}\r\n"
        body = {"quote": quote["id"], "firm": firm}
        client.bookings["offered a car"] += quote["available"]
        request = "POST", "/v1/rides", body
        if ride := await client.call("booking", time.monotonic(), *request, headers=key):
            client.bookings[ride["status"]] += 1
            if firm and not quote["pickup_from"] <= ride["legs"][0]["pickup"] <= quote["pickup_by"]:
                client.errors["a pickup outside the quote's window"] += 1


async def follow_events(client, drivers):
    """One stream of all events, as an operator's back end would hold."""
    (reader, _writer), _ = await client.open(
        "GET", "/v1/events", None, KEY, "Accept: text/event-stream\r\n"
    )
    while line := await reader.readline():
        if b'"rerouted"' in line:
            drivers[json.loads(line[6:])["driver"]].rerouted = True
    client.errors["the event stream ended"] += 1


async def at_rate(rate, seconds, act):
    start = time.monotonic()
    async with asyncio.TaskGroup() as tasks:
        for number in range(int(rate * seconds)):
            due = start + number / rate
            while (early := due - time.monotonic()) > 0:
                await asyncio.sleep(max(early, 0.001))
            tasks.create_task(act(number, due))


async def load(port, options):
    client, drivers = Client(port), {}
    roads = load_roads(Settings(roads=options.data / "roads"))
    riders = pl.read_csv(options.data / "riders.csv", columns=PLACES).to_dicts()
    while (await client.fetch("GET", "/health"))[0] != 200:
        await asyncio.sleep(0.2)
    for row in pl.read_csv(options.data / "drivers.csv").to_dicts():
        _, answer = await client.fetch("POST", "/v1/drivers", row)
        drivers[row["id"]] = Driver(client, roads, json.loads(answer))
    fleet = list(drivers.values())
    fleet[0].roads.along(fleet[0].place, fleet[1].place, np.array([1]))  # Loads its kernel.
    gc.disable()
    watchers = client.keep_warm(), client.watch_clock(), client.watch_memory()
    beside = [asyncio.create_task(job) for job in (follow_events(client, drivers), *watchers)]
    await asyncio.gather(
        at_rate(
            options.bookings,
            options.seconds,
            lambda n, due: book(client, riders[n % len(riders)], due, not options.waiting),
        ),
        at_rate(options.positions, options.seconds, lambda n, due: fleet[n % len(fleet)].act(due)),
    )
    for task in beside:
        task.cancel()
    report(client, (await client.fetch("GET", "/metrics"))[1].decode())


def report(client, metrics):
    print("| Request | Count | Median, ms | 99%, ms | Slowest, ms |\n|---|---|---|---|---|")
    everything = [seconds for times in client.seconds.values() for seconds in times]
    for kind, times in (*client.seconds.items(), ("all", everything)):
        figures = " | ".join(f"{1000 * x:.1f}" for x in np.percentile(times, [50, 99, 100]))
        print(f"| {kind} | {len(times):,} | {figures} |")
    spells = (np.percentile(times, 99) for _, times in sorted(client.by_time.items()))
    print(f"99% in each half minute, ms: {', '.join(f'{1000 * x:.0f}' for x in spells)}")
    print(f"Longest pause of the load itself: {1000 * client.longest_pause:.0f} ms")
    print(f"Bookings: {dict(client.bookings)}")
    print(f"Memory every 15 s, MB: {', '.join(f'{float(x) / 1e6:.0f}' for x in client.memory)}")
    print(f"Errors: {dict(client.errors) or 'none'}")
    print(f"Pickups refused because the rider had just changed cars: {client.overtaken}")
    wanted = "jitney_(events_t|rides|failed_rounds_t|round_seconds_(sum|count))|process_(cpu|res)"
    print("\n".join(line for line in metrics.splitlines() if re.match(wanted, line)))


def main():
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
            if address := server.stdout.readline():
                uvloop.run(load(int(address.rpartition(b":")[2]), options))
        finally:
            server.terminate()
    sys.exit(server.returncode)


if __name__ == "__main__":
    main()
