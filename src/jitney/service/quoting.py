"""Checks riders and drivers against the roads and measures their trips, on a thread of its own."""

import asyncio
import logging
import secrets
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import tzinfo
from functools import partial
from typing import Any, TypeVar

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.dispatch.named_places import place_names
from jitney.dispatch.scoped_places import ScopedPlaces
from jitney.dispatch.vetting import vet_drivers, vet_riders
from jitney.files.records import driver_row, rider_row
from jitney.model.people import Driver, Rider
from jitney.model.settings import Settings
from jitney.model.tables import DRIVER_SCHEMA, RIDER_SCHEMA, frame_of
from jitney.roads.base import Roads, RoadsError
from jitney.roads.metric import UNREACHABLE
from jitney.roads.traffic import NO_TRAFFIC, Traffic
from jitney.service.errors import Unavailable
from jitney.service.options import MAX_DAYS_AHEAD
from jitney.service.records import Shift, Trip, from_row

T = TypeVar("T")
Row = dict[str, Any]
Vet = Callable[[pl.DataFrame, Any, Settings], pl.DataFrame]

log = logging.getLogger("jitney.service")

_PATIENCE_SECONDS = 10
_DERIVED = (
    *("earliest", "earliest_arrival", "carpool", "problem"),
    *("direct_seconds", "free_seconds", "direct_meters"),
)


class Quoting:
    """Bad values raise InputError. A time that has passed means now."""

    def __init__(
        self, settings: Settings, roads: Roads, zone: tzinfo, traffic: Traffic = NO_TRAFFIC
    ) -> None:
        self._traffic = traffic
        self._settings, self._roads, self._zone = settings, ScopedPlaces(roads), zone
        self._names = place_names(settings, lambda: roads, by_coordinates=True)
        self._thread = ThreadPoolExecutor(1, "quoting")

    async def trip(self, given: Mapping[str, Any], now: int) -> Trip:
        """A rider's trip."""
        return await self._call(self._trip, given, now)

    async def shift(self, given: Mapping[str, Any], now: int) -> Shift:
        """A driver's shift."""
        return await self._call(self._shift, given, now)

    def _trip(self, given: Mapping[str, Any], now: int) -> Trip:
        times: Row = {} if "earliest" in given else {"requested": now}
        rider = Rider(**times | _without_name(given))
        row = _dated(rider_row(rider, self._zone, self._names), "requested", now)
        if row["max_transfers"] is None:
            row["max_transfers"] = self._settings.max_transfers
        by_option = row["arrive_by"] and self._settings.max_early is not None
        is_plain = not (row["no_earliest"] and (by_option or row["earliest_arrival"]))
        vet = partial(vet_riders, traffic=self._traffic)
        row = _dated(self._vet(row, vet, RIDER_SCHEMA, is_plain), "requested", now)
        return from_row(Trip, row | {"person": row["id"], "name": given.get("name")})

    def _shift(self, given: Mapping[str, Any], now: int) -> Shift:
        driver = Driver(**_without_name({"seats": self._settings.seats, **given}))
        row = _dated(driver_row(driver, self._zone, names=self._names), "announced", now)
        is_plain = row["fleet"] is None and row["max_shift"] is None
        row = self._vet(
            row, partial(vet_drivers, live=True, traffic=self._traffic), DRIVER_SCHEMA, is_plain
        )
        own = {"id": secrets.token_hex(8), "name": given.get("name")}
        return from_row(Shift, row | own | {"depot": not row.get("carpool", True)})

    def _vet(self, row: Row, vet: Vet, schema: pl.Schema, is_plain: bool) -> Row:
        """Vetting a frame takes milliseconds, so rows that need only a direct trip go without."""
        try:
            if not is_plain or (found := self._plain_trip(row)) is None:
                vetted = vet(frame_of([row], schema), self._roads, self._settings).row(
                    0, named=True
                )
                found = {name: vetted[name] for name in _DERIVED if name in vetted}
        finally:
            self._roads.keep_only()
        if found.get("problem"):
            raise InputError(found["problem"])
        return row | found

    def _plain_trip(self, row: Row) -> Row | None:
        """The direct trip of a row with which nothing can be wrong, or else None."""
        ends = [end for end in ("origin", "destination") if row[f"{end}_lat"] is not None]
        lat, lon = (np.array([row[f"{end}_{axis}"] for end in ends]) for axis in ("lat", "lon"))
        places = self._roads.locate(lat, lon)
        if places.min() < 0:
            return None
        if len(places) == 1:
            return {}
        free, meters = (int(part[0]) for part in self._roads.trips(places[:1], places[1:]))
        seconds = int(self._traffic.arrivals(row["earliest"], free)) - row["earliest"]
        allowed = UNREACHABLE if row["latest"] is None else row["latest"] - row["earliest"]
        plain = 0 < seconds < min(allowed, UNREACHABLE)
        trip = {"direct_seconds": seconds, "free_seconds": free, "direct_meters": meters}
        return trip if plain else None

    async def _call(self, function: Callable[..., T], *arguments: Any) -> T:
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                return await loop.run_in_executor(self._thread, function, *arguments)
        except (RoadsError, TimeoutError) as error:  # A routing server is away, or slow.
            log.error("No travel times: %s", str(error) or "no answer in time")
            raise Unavailable("travel times cannot be had now; try again shortly") from None


def _without_name(given: Mapping[str, Any]) -> Row:
    return {field: value for field, value in given.items() if field != "name"}


def _dated(row: Row, known: str, now: int) -> Row:
    row["earliest"] = max(row["earliest"] or now, row[known] or now, now)
    for end in ("latest", "latest_pickup"):
        if row.get(end) is not None and row[end] < row["earliest"]:
            raise InputError(
                f"{end} is before they can start; give a later one, and check its zone"
            )
    if row["earliest"] > now + MAX_DAYS_AHEAD * 86400:
        raise InputError(f"the start is over {MAX_DAYS_AHEAD} days ahead; ask nearer the time")
    return row
