"""The plan that a run's events describe: stops, legs, and who met whom."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from jitney.model.events import EventKind
from jitney.results.inputs import Inputs, opening, usable
from jitney.roads.base import Roads

STOP_KINDS = [EventKind.PICKUP.value, EventKind.DROPOFF.value, EventKind.VIA.value]
PROMISES = [EventKind.MATCHED.value, EventKind.REASSIGNED.value]
ENDINGS = [EventKind.SERVED.value, EventKind.UNSERVED.value, EventKind.CANCELLED.value]


@dataclass(frozen=True, kw_only=True)
class History:
    """Frames that the checker, the settlement and the figures all read."""

    inputs: Inputs
    events: pl.DataFrame
    riders: pl.DataFrame
    """The usable ones, with the id as `rider`, and `ready`."""
    drivers: pl.DataFrame
    """The usable ones, with the id as `driver`, `ready` and `carpool`."""
    stops: pl.DataFrame
    """As in `Run`."""
    legs: pl.DataFrame
    """By `board`: `rider`, `leg`, `driver`; the rows in `stops` where they `board` and `alight`;
    the times of `pickup` and `dropoff`; and the places, `start` and `end`."""
    meetings: pl.DataFrame
    """Each `rider` and `other` rider who were in one car at once, both ways round."""


def read_history(inputs: Inputs, events: pl.DataFrame) -> History:
    """Arrange events that name only usable riders and drivers."""
    riders = usable(inputs.riders).rename({"id": "rider"})
    riders = riders.with_columns(
        ready=pl.max_horizontal("earliest", "requested") if inputs.live else pl.col("earliest")
    )
    drivers = usable(inputs.drivers).rename({"id": "driver"})
    drivers = drivers.with_columns(ready=_driver_ready(riders, inputs.live))
    if "carpool" not in drivers.columns:
        drivers = drivers.with_columns(carpool=pl.col("destination_lat").is_not_null())
    stops = _stops(events, drivers, inputs.roads)
    legs = _legs(stops)
    return History(
        inputs=inputs,
        events=events,
        riders=riders,
        drivers=drivers,
        stops=stops,
        legs=legs,
        meetings=_meetings(legs),
    )


def of_kind(events: pl.DataFrame, kinds: str | list[str], *columns: str) -> pl.DataFrame:
    """Some columns of the events of one kind or several."""
    wanted = [str(kinds)] if isinstance(kinds, str) else kinds
    return events.lazy().filter(pl.col("kind").is_in(wanted)).select(columns).collect()


def locate(roads: Roads, lat: pl.Series, lon: pl.Series) -> pl.Series:
    """The place of each point, asking once for each that differs."""
    points = pl.DataFrame({"lat": lat, "lon": lon})
    distinct = points.unique(maintain_order=True)
    places = roads.locate(*(distinct[axis].to_numpy(writable=True) for axis in ("lat", "lon")))
    distinct = distinct.with_columns(place=pl.Series(places, dtype=pl.Int64))
    return points.join(distinct, on=["lat", "lon"], how="left", maintain_order="left")["place"]


def starts_group(column: str) -> pl.Expr:
    """Whether a row is the first of a run of equal values."""
    return pl.col(column).ne_missing(pl.col(column).shift())


def ends_group(column: str) -> pl.Expr:
    """Whether a row is the last of a run of equal values."""
    return pl.col(column).ne_missing(pl.col(column).shift(-1))


def _driver_ready(riders: pl.DataFrame, live: bool) -> pl.Expr:
    stated = (pl.max_horizontal if live else pl.coalesce)("earliest", "announced")
    return stated.fill_null(pl.lit(opening(riders), pl.Int64))


def _stops(events: pl.DataFrame, drivers: pl.DataFrame, roads: Roads) -> pl.DataFrame:
    columns = ("driver", "kind", "rider", "time", "lat", "lon", "leg", "seconds", "meters")
    stops = of_kind(events, STOP_KINDS, *columns, "aboard").rename({"kind": "action"})
    rows = drivers.select("driver").with_row_index("row")
    stops = stops.join(rows, on="driver", maintain_order="left").sort("row", maintain_order=True)
    row = stops.drop_in_place("row")
    origin = locate(roads, drivers["origin_lat"], drivers["origin_lon"]).gather(row)
    place = locate(roads, stops["lat"], stops["lon"])
    return stops.with_columns(
        from_place=pl.when(starts_group("driver")).then(origin).otherwise(place.shift()),
        place=place,
    )


def _legs(stops: pl.DataFrame) -> pl.DataFrame:
    key = ["rider", "leg", "driver"]
    rows = stops.lazy().with_columns(row=pl.int_range(pl.len()))
    pickups = rows.filter(action="pickup").select(*key, board="row", pickup="time", start="place")
    drops = rows.filter(action="dropoff").select(*key, alight="row", dropoff="time", end="place")
    return pickups.join(drops, on=key, maintain_order="left").collect()


def _meetings(legs: pl.DataFrame) -> pl.DataFrame:
    """A leg meets those that follow it in `legs` and board before it alights."""
    following = np.arange(1, len(legs) + 1)
    counts = np.maximum(np.searchsorted(legs["board"], legs["alight"]) - following, 0)
    first = np.repeat(following - 1, counts)
    second = np.repeat(following - (counts.cumsum() - counts), counts) + np.arange(len(first))
    riders = legs["rider"]
    return pl.DataFrame(
        {
            "rider": riders.gather(np.concatenate([first, second])),
            "other": riders.gather(np.concatenate([second, first])),
        }
    )
