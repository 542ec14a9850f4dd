"""Does all that requests need the roads for: it checks riders and drivers, measures their trips,
and tries rides against the plan.

Roads that search or ask a server get a thread. With the others, handing Python's lock to and fro
would take longer than the work.
"""

import asyncio
import logging
import secrets
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, tzinfo
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np
import polars as pl

from jitney._errors import InputError
from jitney.dispatch.named_places import place_names
from jitney.dispatch.scoped_places import ScopedPlaces
from jitney.dispatch.service_area import terms_of
from jitney.dispatch.trials import Offer, Request, Trials
from jitney.dispatch.vetting import vet_drivers, vet_riders
from jitney.files.records import driver_row, rider_row
from jitney.model.fields import Kind, specs_of
from jitney.model.people import Driver, Rider
from jitney.model.service_area import ServiceArea
from jitney.model.settings import Settings
from jitney.model.tables import DRIVER_SCHEMA, RIDER_SCHEMA, frame_of
from jitney.roads.base import Roads, RoadsError
from jitney.roads.metric import ORACLE, UNREACHABLE
from jitney.roads.traffic import NO_TRAFFIC, Traffic
from jitney.service import settling
from jitney.service.errors import Unavailable
from jitney.service.options import MAX_DAYS_AHEAD
from jitney.service.records import Shift, Snapshot, Trip, from_row, to_row
from jitney.service.swapped import looks_swapped

T = TypeVar("T")
Row = dict[str, Any]
Vet = Callable[[pl.DataFrame, Any, Settings], pl.DataFrame]

log = logging.getLogger("jitney.service")

_PATIENCE_SECONDS = 10
_PAST_SECONDS = 60
_SPARE_SECONDS = 3600
_LONG_SECONDS, _LONGEST_SECONDS = 3 * 3600, 48 * 3600
_DETAILS = ("name", "phone", "note", "vehicle")
_ENDS = ("origin", "destination")
_DERIVED = (
    *("earliest", "earliest_arrival", "carpool", "problem"),
    *("direct_seconds", "free_seconds", "direct_meters"),
)


class Quoting:
    """Bad values raise InputError. A time that has passed means now."""

    def __init__(
        self,
        settings: Settings,
        roads: Roads,
        zone: tzinfo,
        traffic: Traffic = NO_TRAFFIC,
        area: ServiceArea | None = None,
    ) -> None:
        self._area = area
        self._traffic, self.zone = traffic, zone
        self._settings, self._roads = settings, ScopedPlaces(roads)
        self._trial_roads = ScopedPlaces(roads)
        self._names = place_names(settings, lambda: roads, by_coordinates=True)
        self._names.prepare()
        self._thread = ThreadPoolExecutor(1, "quoting")
        self._never_waits = roads.metric.kind != ORACLE and not self._names.may_wait
        self._geocoding = ThreadPoolExecutor(8, "geocoding")

    async def trip(
        self, given: Mapping[str, Any], now: int, old: Trip | None = None
    ) -> tuple[Trip, tuple[str, ...]]:
        """A rider's trip, and notes on how it was read. What is not given is as in any `old` one,
        but for the times."""
        await self._geocode(given)
        return await self._call(self._trip, given, now, old)

    async def offers(self, trials: Trials, requests: Sequence[Request], now: int) -> list[Offer]:
        return await self._call(trials.offers, self._trial_roads, requests, now)

    async def share_costs(self, records: Snapshot) -> dict[str, settling.Settled]:
        roads = cast(Roads, self._roads)  # The next vetting gives the places back.
        return await self._call(settling.share_costs, records, self._settings.tariff, roads)

    def suggest(self, text: str, most: int) -> list[Row]:
        """Places for a search box. Any thread may ask."""
        found = self._names.suggest(text, most)
        return [{"label": place.label, "lat": place.lat, "lon": place.lon} for place in found]

    async def shift(self, given: Mapping[str, Any], now: int) -> Shift:
        """A driver's shift."""
        await self._geocode(given)
        return await self._call(self._shift, given, now)

    def _trip(
        self, given: Mapping[str, Any], now: int, old: Trip | None
    ) -> tuple[Trip, tuple[str, ...]]:
        times: Row = {} if "earliest" in given else {"requested": now}
        kept = _kept(old, given) if old else {}
        ends = {name: value for name, value in kept.items() if name.endswith(("_lat", "_lon"))}
        row = rider_row(Rider(**times | ends | _fields(given)), self.zone, self._names) | kept
        notes = self._past(row["earliest"], now)
        row = _dated(row, "requested", now)
        if row["max_transfers"] is None:
            row["max_transfers"] = self._settings.max_transfers
        by_option = row["arrive_by"] and self._settings.max_early is not None
        is_plain = not (row["no_earliest"] and (by_option or row["earliest_arrival"]))
        vet = partial(vet_riders, traffic=self._traffic)
        row = _dated(self._vet(row, vet, RIDER_SCHEMA, is_plain), "requested", now)
        if "earliest" not in given:
            notes += self._sooner_than_meant(row, old, now)
        row |= terms_of(row | {"requested": now}, self._area, self._settings)
        details = {name: given.get(name, getattr(old, name, None)) or None for name in _DETAILS}
        return from_row(Trip, row | details | {"person": row["id"]}), notes

    def _sooner_than_meant(self, row: Row, old: Trip | None, now: int) -> tuple[str, ...]:
        """With no `earliest` a ride is for now, even if all else points to a later time."""
        if row["earliest"] > now:
            return ()
        ends = (row["latest"] and row["latest"] - row["direct_seconds"], row.get("latest_pickup"))
        last = min(filter(None, ends), default=None)
        if last is not None and last > now + _SPARE_SECONDS:
            return (
                "This quote is for now, though a pickup over an hour later would do. "
                "For a later pickup, give earliest or earliest_arrival.",
            )
        if last is None and old and old.earliest > now + _PAST_SECONDS:
            was = self._written(old.earliest)
            return (f"The ride is booked for {was}, but this quote names no time and is for now.",)
        return ()

    def _written(self, time: int) -> str:
        return datetime.fromtimestamp(max(time, 0), self.zone).isoformat(" ", "minutes")

    def _past(self, asked: int | None, now: int) -> tuple[str, ...]:
        if asked is None or asked > now - _PAST_SECONDS:
            return ()
        return (
            f"The time asked for, {self._written(asked)}, has passed, so this quote is for now.",
        )

    def _shift(self, given: Mapping[str, Any], now: int) -> Shift:
        driver = Driver(**_fields({"seats": self._settings.seats, **given}))
        row = _dated(driver_row(driver, self.zone, names=self._names), "announced", now)
        is_plain = row["fleet"] is None and row["max_shift"] is None
        row = self._vet(
            row, partial(vet_drivers, live=True, traffic=self._traffic), DRIVER_SCHEMA, is_plain
        )
        own = {name: given.get(name) or None for name in _DETAILS}
        own |= {"id": secrets.token_hex(8), "person": None}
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
            if self._roads.lent:
                self._roads.keep_only()
        if found.get("problem"):
            raise InputError(found["problem"])
        _check_length(row, found.get("direct_seconds") or 0)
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
        self._roads.release(places)
        seconds = int(self._traffic.arrivals(row["earliest"], free)) - row["earliest"]
        allowed = UNREACHABLE if row["latest"] is None else row["latest"] - row["earliest"]
        plain = 0 < seconds < min(allowed, UNREACHABLE)
        trip = {"direct_seconds": seconds, "free_seconds": free, "direct_meters": meters}
        return trip if plain else None

    async def _geocode(self, given: Mapping[str, Any]) -> None:
        """Answers are remembered, so only those who need a geocoder wait for it."""
        ends = (end for end in _ENDS if given.get(f"{end}_lat") is None)
        texts = [given[end] for end in ends if isinstance(given.get(end), str)]
        if not (texts and self._names.may_wait):
            return
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                await loop.run_in_executor(self._geocoding, self._names.look_up, texts)
        except (RoadsError, TimeoutError) as error:
            log.error("No addresses: %s", str(error) or "the geocoder did not answer in time")
            raise Unavailable(
                "addresses cannot be looked up now; try again shortly, or give coordinates"
            ) from None

    async def _call(self, function: Callable[..., T], *arguments: Any) -> T:
        if self._never_waits:
            return function(*arguments)
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                return await loop.run_in_executor(self._thread, function, *arguments)
        except (RoadsError, TimeoutError) as error:  # A routing server is away, or slow.
            log.error("No travel times: %s", str(error) or "no answer in time")
            raise Unavailable("travel times cannot be had now; try again shortly") from None


def _fields(given: Mapping[str, Any]) -> Row:
    return {field: value for field, value in given.items() if field not in _DETAILS}


def _kept(old: Trip, given: Mapping[str, Any]) -> Row:
    """The columns of a trip's row about which nothing new is given."""
    plain = {name for name, spec in specs_of(Rider).items() if spec.kind != Kind.TIME}
    moved = tuple(name.partition("_")[0] for name in given if name.startswith(_ENDS))
    row = to_row(old, id=old.person)
    row["max_ride_factor"] = None if "max_ride" in given else row.get("max_ride_factor")
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in row.items()
        if (name in plain or name.startswith((*_ENDS, "space_", "max_ride_")))
        and not (name in given or name.startswith(moved) or value is None)
    }


def _check_length(row: Row, seconds: int) -> None:
    """Without a map, nothing else shows that a latitude and a longitude were swapped."""
    if seconds < _LONG_SECONDS:
        return
    a, b = ((row[f"{end}_lat"], row[f"{end}_lon"]) for end in _ENDS)
    if None in (*a, *b):
        return
    takes = f"the trip would take {seconds / 3600:.0f} hours"
    if looks_swapped(a, b) or looks_swapped(b, a):
        raise InputError(f"{takes}, as one end has its lat and lon swapped; swap them back")
    if seconds > _LONGEST_SECONDS:
        raise InputError(f"{takes}; check its coordinates, their order and their signs")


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
