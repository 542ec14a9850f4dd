"""The inputs and events of a dispatcher that keeps running, for the checker."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from typing import Any, cast

import polars as pl
from polars import col

from jitney.checker import check
from jitney.model.events import EVENT_SCHEMA
from jitney.model.service_area import ServiceArea
from jitney.model.settings import Settings
from jitney.model.tables import DRIVER_SCHEMA, RIDER_SCHEMA
from jitney.results.history import STOP_KINDS, of_kind
from jitney.results.inputs import Inputs
from jitney.roads.base import Floats, Ints, Roads
from jitney.roads.traffic import Traffic

_DIRECT = {"direct_seconds": pl.Int64, "direct_meters": pl.Int64}
_IS_STOP = col("kind").is_in(STOP_KINDS)
_WHOLE_SHIFT = ("max_shift", "break_time")
_IS_WHOLE = (
    col("carpool") | pl.any_horizontal(col(_WHOLE_SHIFT).is_not_null()) | col("id").is_duplicated()
)
"""The drivers whose events are all kept until they finish."""


class Log:
    """Takes vetted riders and drivers, and events, as they come. It holds no places."""

    def __init__(
        self, settings: Settings, roads: Roads, hubs: tuple[Floats, Floats] | None = None
    ) -> None:
        riders = pl.DataFrame(schema={**RIDER_SCHEMA, **_DIRECT})
        drivers = pl.DataFrame(schema={**DRIVER_SCHEMA, **_DIRECT, "carpool": pl.Boolean})
        self._inputs = Inputs(
            settings=settings, live=True, roads=roads, riders=riders, drivers=drivers, hubs=hubs
        )
        self._riders, self._drivers = [self._inputs.riders], [self._inputs.drivers]
        self._events = [pl.DataFrame(schema={**EVENT_SCHEMA, "place": pl.Int64})]
        self._cancelled: dict[str, int] = {}
        self._forgotten: dict[str, set[str]] = {"rider": set(), "driver": set()}
        """Those who are still held only because a check of others needs them."""
        self._numbers = count(1)

    def __len__(self) -> int:
        """How many riders, drivers and events are held."""
        return sum(map(len, (*self._riders, *self._drivers, *self._events)))

    def set_traffic(self, traffic: Traffic, spread: float) -> None:
        self._inputs = replace(self._inputs, traffic=traffic, spread=spread)

    def set_area(self, area: ServiceArea | None) -> None:
        self._inputs = replace(self._inputs, area=area)

    def add_riders(self, riders: pl.DataFrame) -> None:
        self._riders.append(self._without_places(riders))

    def add_drivers(self, drivers: pl.DataFrame) -> None:
        self._drivers.append(self._without_places(drivers))

    def add_events(self, events: pl.DataFrame) -> None:
        if len(events):
            self._events.append(events)

    def cancel(self, rider: str, time: int) -> None:
        """Note that a rider asked to cancel, whether or not it was too late."""
        self._cancelled.setdefault(rider, time)

    def check(self, ongoing: bool = True, *, punctual: bool = True) -> None:
        """Raise PlanError if anything that is held breaks a rule."""
        riders, drivers, events = self._gather()
        roads = _ScopedRoads(self._inputs.roads)
        inputs = replace(self._inputs, riders=riders, drivers=drivers)
        if not inputs.roads.by_number:
            inputs = replace(inputs, roads=cast(Roads, roads))
        try:
            check(inputs, events, ongoing=ongoing, punctual=punctual)
        finally:
            for places in roads.located:
                self._inputs.roads.release(places[places >= 0])

    def forget(self, rider_ids: Iterable[str] = (), driver_ids: Iterable[str] = ()) -> None:
        """Drop riders who have ended and drivers who have finished. Their ids are free at once.

        Call `check` first: what is dropped is not checked again.
        """
        riders, drivers, events = self._gather()
        riders, events = self._rename("rider", rider_ids, riders, events)
        drivers, events = self._rename("driver", driver_ids, drivers, events)
        finished = col("id").is_in(self._forgotten["driver"])
        drivers = drivers.with_columns(
            col("carpool") & ~finished,
            pl.when(~finished).then(
                col("destination", "destination_lat", "destination_lon", *_WHOLE_SHIFT)
            ),
        )
        over = col("driver").is_in(self._forgotten["driver"]) & (col("kind") == "break")
        events = events.with_columns(kind=pl.when(over).then(pl.lit("via")).otherwise("kind"))
        drove = events.filter(col("driver").is_in(self._forgotten["driver"]))["rider"].implode()
        riders = riders.with_columns(pl.when(~col("id").is_in(drove)).then("pinned_to"))
        # A driver's next stop is checked against their last, and some shifts as a whole.
        working = drivers.filter(~finished)
        last = _IS_STOP & pl.struct("driver", _IS_STOP).is_last_distinct()
        needed = events.filter(
            col("driver").is_in(working["id"].implode()),
            last | col("driver").is_in(working.filter(_IS_WHOLE)["id"].implode()),
        )
        dropped = self._forgotten["rider"] - set(needed["rider"])
        events = _without(events, riders.filter(col("id").is_in(dropped)))
        left = self._forgotten["driver"] - set(events.drop_nulls("rider")["driver"])
        events = events.filter(~col("driver").is_in(left).fill_null(False))
        drivers, events = _start_later(drivers.filter(~col("id").is_in(left)), events)
        self._forgotten["rider"] -= dropped
        self._forgotten["driver"] -= left
        self._riders = [riders.filter(~col("id").is_in(dropped))]
        self._drivers, self._events = [drivers], [events]
        self._inputs = replace(self._inputs, partial=True)

    def _without_places(self, people: pl.DataFrame) -> pl.DataFrame:
        reused = () if self._inputs.roads.by_number else ("origin", "destination")
        return people.drop(reused, strict=False)

    def _gather(self) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
        riders, drivers, events = (
            pl.concat(frames, how="diagonal_relaxed", rechunk=True)
            for frames in (self._riders, self._drivers, self._events)
        )
        events = events.sort("time", maintain_order=True)  # Some are added after their time.
        asked = col("id").replace_strict(self._cancelled, default=None, return_dtype=pl.Int64)
        riders = riders.with_columns(cancelled=pl.min_horizontal("cancelled", asked))
        starts = dict(of_kind(events, "on_duty", "driver", "time").iter_rows())
        start = col("id").replace_strict(starts, default=None, return_dtype=pl.Int64)
        drivers = drivers.with_columns(earliest=pl.coalesce("earliest", "announced", start))
        self._riders, self._drivers, self._events = [riders], [drivers], [events]
        self._cancelled = {}
        return riders, drivers, events

    def _rename(
        self, role: str, ids: Iterable[str], people: pl.DataFrame, events: pl.DataFrame
    ) -> tuple[pl.DataFrame, pl.DataFrame]:
        names = {id: f"{id} (forgotten {next(self._numbers)})" for id in ids}
        self._forgotten[role].update(names.values())
        ids = ("id", "return_of", "part_of") if role == "rider" else ("id",)
        return (
            people.with_columns(col(ids).replace(names)),
            events.with_columns(col(role).replace(names)),
        )


def _without(events: pl.DataFrame, riders: pl.DataFrame) -> pl.DataFrame:
    """These riders' stops become vias, which keep their `leg`. Their other events go."""
    party = col("rider").replace_strict(riders["id"], riders["party"], default=None)
    theirs = col("party").is_not_null()
    change = col("party") * col("kind").replace_strict({"pickup": 1, "dropoff": -1}, default=0)
    return (
        events.with_columns(party=party.cast(pl.Int64))
        .filter(_IS_STOP | ~theirs)
        .with_columns(
            aboard=col("aboard") - change.fill_null(0).cum_sum().over("driver"),
            kind=pl.when(theirs).then(pl.lit("via")).otherwise("kind"),
            rider=pl.when(~theirs).then("rider"),
        )
        .drop("party")
    )


def _start_later(drivers: pl.DataFrame, events: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Start each fleet car's route at the last via before any rider who is still held."""
    fleet = col("driver").is_in(drivers.filter(~_IS_WHOLE)["id"].implode())
    unridden = (_IS_STOP & col("rider").is_not_null()).cum_sum().over("driver") == 0
    events = events.with_columns(leads=((col("kind") == "via") & fleet & unridden).fill_null(False))
    events = events.filter(~col("leads") | pl.struct("driver", "leads").is_last_distinct())
    origins = events.filter("leads").select(
        id="driver", origin="place", origin_lat="lat", origin_lon="lon"
    )
    moves = (pl.when("leads").then(0).otherwise(name).alias(name) for name in ("seconds", "meters"))
    return drivers.update(origins, on="id", include_nulls=True), events.with_columns(moves).drop(
        "leads"
    )


class _ScopedRoads:
    """Roads that note the places which they give out, so that all can be released."""

    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        self.located: list[Ints] = []

    def locate(self, lat: Floats, lon: Floats) -> Ints:
        self.located.append(self._roads.locate(lat, lon))
        return self.located[-1]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._roads, name)
