"""Backup and erasure on a database with a history, while drivers report positions.

    python -m benchmarks.operations [--rides 20000] [--db URL]

It drives a ride through a service of its own, copies it back over earlier days, and times
each operation together with the slowest answer that a driver got meanwhile.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import httpx
import sqlalchemy as sa

from jitney.service.store.batch import Batch
from jitney.service.store.database import open_database
from jitney.service.store.reader import Reader, Search, Topic
from jitney.service.store.writer import Writer

JITNEY = [sys.executable, "-m", "jitney"]
RIDES_A_DAY = 300
START = {"origin_lat": 40.7, "origin_lon": -74.0}


def wait_for(condition: Callable[[], Any]) -> None:
    while not condition():
        time.sleep(0.1)


def drive_one(http: httpx.Client) -> None:
    http.post("/v1/drivers", json={"id": "van", **START})
    trip = START | {"destination_lat": 40.73, "destination_lon": -74.0, "name": "Ann Example"}
    quote = http.post("/v1/quotes", json=trip).json()["id"]
    path = f"/v1/rides/{http.post('/v1/rides', json={'quote': quote}).json()['id']}"
    wait_for(lambda: http.get(path).json()["status"] == "matched")
    for action in ("pickup", "dropoff"):
        http.post(f"{path}/{action}").raise_for_status()


def copy_back(url: str, count: int) -> float:
    """Gives the database's size in MB. Its events are numbered below the service's own."""
    database = open_database(url)
    reader = Reader(database.engine, "default")
    ride = reader.rides(Search())[0]
    story = reader.events(Topic(rider=ride.id), 0, 100)
    with database.engine.connect() as connection:
        writer, batch = Writer(connection, "default"), Batch()
        for n in range(1, count + 1):
            name, then = f"r_{n:020}", ride.requested - n * 86_400 // RIDES_A_DAY
            trip = replace(ride.trip, person=f"p{n % 500}", earliest=then)
            legs = (replace(ride.legs[0], picked_up=then + 60, dropped_off=then + 200),)
            times: dict[str, Any] = {"requested": then, "ended": then + 200}
            batch.changes.rides[name] = replace(ride, id=name, trip=trip, legs=legs, **times)
            for k, event in enumerate(story):
                batch.changes.events.append(replace(event, id=k - 100 * n, rider=name, time=then))
            if n % 1000 == 0 or n == count:
                writer.store(batch)
                batch = Batch()
        size = "pg_database_size(current_database())"
        if connection.dialect.name == "sqlite":
            size = "page_count * page_size FROM pragma_page_count, pragma_page_size"
        return connection.execute(sa.text(f"SELECT {size}")).scalar_one() / 1e6


def timed(label: str, http: httpx.Client, work: Callable[[], Any]) -> None:
    done, waits = threading.Event(), []

    def report() -> None:
        while not done.wait(0.02):
            started = time.perf_counter()
            place = {"lat": 40.7 + len(waits) / 1e6, "lon": -74}
            status = http.put("/v1/drivers/van/position", json=place).status_code
            waits.append(time.perf_counter() - started if status == 200 else float("inf"))

    (driver := threading.Thread(target=report)).start()
    started = time.perf_counter()
    try:
        work()
    finally:
        seconds = time.perf_counter() - started
        done.set()
        driver.join()
    print(f"{label}: {seconds:.1f} s; slowest of {len(waits)} positions: {max(waits):.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rides", type=int, default=20_000)
    parser.add_argument("--db", help="An empty database. Default: a temporary SQLite file.")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        url = given.db or f"{folder}/jitney.db"
        env = os.environ | {"JITNEY_DB": url, "JITNEY_API_KEY": "key", "JITNEY_LOG": "warning"}
        command = [*JITNEY, "serve", "--port", "0", "--round", "1"]
        with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout is not None
                address = re.findall(r"http\S+", server.stdout.readline())[0]
                key = {"Authorization": "Bearer key"}
                http = httpx.Client(base_url=address, headers=key, timeout=600, trust_env=False)
                wait_for(lambda: http.get("/health").is_success)
                drive_one(http)
                print(f"{given.rides:,} rides, {copy_back(url, given.rides):.0f} MB")
                run = partial(subprocess.run, env=env, check=True, capture_output=True)
                timed("backup", http, lambda: run([*JITNEY, "backup", f"{folder}/backup"]))
                timed("erasure", http, lambda: http.delete("/v1/people/p7").raise_for_status())
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
