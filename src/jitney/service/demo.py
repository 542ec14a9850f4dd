"""`jitney serve --demo`: made-up riders and drivers, who act as their apps would."""

import asyncio
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.dispatch.tracking import Conflict
from jitney.model.settings import Settings
from jitney.roads.base import Roads, as_ints
from jitney.service import reports
from jitney.service.access import OPERATOR
from jitney.service.errors import Unavailable
from jitney.service.http.context import Service
from jitney.service.ledger import Ledger
from jitney.service.request_context import RequestContext
from jitney.simulation.town import make_town

_TIME_LAPSE = 8
_BRISK = {"round": 3, "max_wait": 45, "max_delay": 75, "lock_time": 8, "transfer_time": 8}
_CARS = 48
_FIRST_RIDERS = 40
_CANCELS_PER_RIDE = 0.03
_NAMES = ("Ada", "Chen", "Dara", "Emil", "Farah", "Hana", "Kofi", "Lena", "Mateo", "Noor", "Pia")
_STREETS = ("Mill Lane", "Elm Road", "High Street", "Bridge Street", "Park Avenue", "North Road")
_HOUSES = 40
_ADDRESSES = "demo-addresses.csv"


def set_up(settings: Settings, folder: str) -> Settings:
    """With no roads given: a town with addresses and quick cars, and limits to suit unless set."""
    if settings.roads is not None:
        return settings
    town = make_town()
    town.nodes.write_csv(Path(folder, "nodes.csv"))
    edges = town.edges.with_columns(seconds=town.edges["seconds"] // _TIME_LAPSE + 1)
    edges.write_csv(Path(folder, "edges.csv"))
    usual = Settings()
    brisk: dict[str, object]
    brisk = {k: v for k, v in _BRISK.items() if getattr(settings, k) == getattr(usual, k)}
    if settings.places is None:
        brisk["places"] = _write_addresses(town.nodes, Path(folder, _ADDRESSES))
    return replace(settings, roads=folder, **brisk)  # type: ignore[arg-type]


def _write_addresses(nodes: pl.DataFrame, path: Path) -> str:
    """Each street is a band of the town, with its houses from west to east."""
    height = len(nodes) // len(_STREETS)
    bands = nodes.sort("lat").iter_slices(height)
    houses = [
        band.sort("lon")
        .gather_every(height // _HOUSES)
        .with_columns(id=pl.format(f"{{}} {street}", pl.int_range(1, pl.len() + 1)))
        for street, band in zip(_STREETS, bands, strict=False)
    ]
    pl.concat(houses).write_csv(path)
    return str(path)


class Traffic:
    """Books about as many rides as the cars can carry, and drives the cars to their stops."""

    def __init__(self, service: Service, roads: Roads) -> None:
        if (streets := roads.streets()) is None:
            raise InputError("--demo needs streets to drive on; give a map, or leave out --roads")
        self._service, self._roads = service, roads
        self._random = np.random.default_rng(service.area.settings.seed)
        chosen = self._random.integers(len(streets.lat), size=2000)
        places = roads.locate(streets.lat[chosen], streets.lon[chosen])
        self._corners = places[places >= 0]
        seconds, _ = roads.trips(self._corners, self._corners[::-1])
        self._rate = 1.1 * _CARS / max(float(np.median(seconds)), 1)
        table = service.area.settings.places
        is_ours = isinstance(table, str) and Path(table).name == _ADDRESSES
        self._addresses = pl.read_csv(table)["id"].to_list() if is_ours else []
        self._at = self._random.choice(self._corners, _CARS)
        self._free = np.zeros(_CARS)
        """When each car gets to its place in `_at`."""
        self._drivers = [f"car{number + 1}" for number in range(_CARS)]

    async def keep_running(self) -> None:
        """Act once a second, until cancelled."""
        riders = _FIRST_RIDERS
        while True:
            with suppress(Unavailable):
                async with RequestContext(self._service.area, OPERATOR) as here:
                    await self._enlist(here)
                    for _ in range(riders):
                        await self._book(here)
                    self._cancel(here)
                    self._drive(here)
                riders = self._random.poisson(self._rate)
            await asyncio.sleep(1)

    async def _enlist(self, here: RequestContext) -> None:
        for driver, place in zip(self._drivers, self._at, strict=True):
            if driver not in here.ledger.cars:
                fields = {"id": driver, **self._end("origin", place)}
                await self._service.bookings.enlist(here, fields)

    async def _book(self, here: RequestContext) -> None:
        rider = self._somewhere("origin") | self._somewhere("destination")
        name = f"{self._random.choice(_NAMES)} {chr(self._random.integers(65, 91))}."
        rider |= {"name": name, "party": 1 + int(self._random.random() < 0.15)}
        with suppress(InputError):  # Both ends may be one corner, or on two islands.
            quote = await self._service.bookings.quote(here, rider)
            await self._service.bookings.accept(here, quote.id)

    def _somewhere(self, end: str) -> dict[str, object]:
        if self._addresses:
            return {end: str(self._random.choice(self._addresses))}
        return self._end(end, self._random.choice(self._corners))

    def _cancel(self, here: RequestContext) -> None:
        matched = [ride for ride in here.ledger.rides.values() if ride.status == "matched"]
        if matched and self._random.random() < _CANCELS_PER_RIDE * self._rate:
            here.report(Ledger.cancel, matched[self._random.integers(len(matched))])

    def _drive(self, here: RequestContext) -> None:
        clock = time.time()
        self._free = np.maximum(self._free, clock - 1)
        for number, driver in enumerate(self._drivers):
            with suppress(Conflict):  # The operator may have ended this shift.
                while self._free[number] <= clock and self._step(here, number, driver):
                    pass
                position = self._end("", self._at[number])
                here.report(Ledger.move, here.ledger.cars[driver], *position.values())

    def _step(self, here: RequestContext, number: int, driver: str) -> bool:
        """Drive to the next junction, or make a stop. False if there is nothing to do yet."""
        if not (stops := here.ledger.cars[driver].stops):
            return False
        stop, at = stops[0], self._at[number : number + 1]
        goal = self._roads.locate(np.array([stop.lat]), np.array([stop.lon]))
        if goal[0] != at[0]:
            at[:], seconds = self._roads.along(at.copy(), goal, as_ints([1]))
            self._free[number] += max(seconds[0], 1)
            return True
        if stop.rider is None:
            return False
        report = reports.pickup if stop.action == "pickup" else reports.dropoff
        here.report(report, here.ledger.rides[stop.rider], driver)
        return True

    def _end(self, end: str, place: int) -> dict[str, object]:
        lat, lon = self._roads.coordinates(as_ints([place]))
        return {f"{end}_lat": float(lat[0]), f"{end}_lon": float(lon[0])}
