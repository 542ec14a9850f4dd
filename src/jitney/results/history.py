"""The plan that a run's events describe: stops, legs, and who met whom."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from jitney.model.settings import Settings
from jitney.results.inputs import Inputs, opening, usable
from jitney.results.places import places_of, places_of_stops
from jitney.results.shifts import by_shift, shift_names
from jitney.results.walks import with_walks
from jitney.roads.base import Roads

STOP_KINDS = ["pickup", "dropoff", "via", "break"]
PROMISES = ["matched", "reassigned"]
ENDINGS = ["served", "unserved", "cancelled"]


@dataclass(frozen=True, kw_only=True)
class History:
    """Frames that the checker, the settlement and the figures all read.

    In all of them a `driver` is one shift, by the name that `shift_names` gives it.
    """

    inputs: Inputs
    events: pl.DataFrame
    riders: pl.DataFrame
    """The usable ones, with the id as `rider`, `ready`, `walk_limit`, and what `with_walks`
    measures. Those who may not walk have walks of 0."""
    drivers: pl.DataFrame
    """The usable ones, with `driver` and `ready`."""
    stops: pl.DataFrame
    """As in `Run`, with the seconds of `parking` before each and of the `stay` after it."""
    routes: pl.DataFrame
    """For each `driver` with stops: when they `start` from their origin, when the `last` row of
    their stops `arrives` and when it has its `end`, the `seconds` driven, and whether they
    `carried` anyone and `rested`."""
    legs: pl.DataFrame
    """By `board`: `rider`, `leg`, `driver`; the rows in `stops` where they `board` and `alight`;
    the times of `pickup` and `dropoff`; and the places, `start` and `end`."""
    meetings: pl.DataFrame
    """Each `rider` and `other` rider who were in the car of a `driver` at once, both ways round,
    and the `row` of the stop at which they met."""


def read_history(inputs: Inputs, events: pl.DataFrame) -> History:
    """Arrange events that name only usable riders and drivers."""
    riders, drivers = participants(inputs)
    events = by_shift(events, drivers)
    stops = with_stays(
        _stops(events, riders, drivers, inputs.roads), riders, drivers, inputs.settings
    )
    legs = _legs(stops)
    return History(
        inputs=inputs,
        events=events,
        riders=with_walks(inputs, riders, stops, of_kind(events, "served", "rider")["rider"]),
        drivers=drivers,
        stops=stops,
        routes=routes_of(stops),
        legs=legs,
        meetings=_meetings(legs),
    )


def participants(inputs: Inputs) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The `riders` and `drivers` of a History."""
    riders = usable(inputs.riders).rename({"id": "rider"})
    riders = riders.with_columns(
        ready=pl.max_horizontal("earliest", "requested") if inputs.live else pl.col("earliest"),
        walk_limit=pl.col("max_walk").fill_null(inputs.settings.max_walk),
        pickup_walk=pl.lit(0, pl.Int64),
        dropoff_walk=pl.lit(0, pl.Int64),
    )
    drivers = usable(inputs.drivers)
    return riders, drivers.with_columns(
        shift_names(drivers), ready=_driver_ready(riders, inputs.live)
    )


def with_stays(
    stops: pl.DataFrame, riders: pl.DataFrame, drivers: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    """Add `stay` and `parking`. A car parks once in a place, for the first stop with a `leg`."""

    def own(people: pl.DataFrame, key: str, name: str, default: int) -> pl.Expr:
        given = people.select(key, name).drop_nulls()
        if given.is_empty():
            return pl.lit(default, pl.Int64)
        return pl.col(key).replace_strict(*given, default=default, return_dtype=pl.Int64)

    stay = (
        pl.when(action="pickup").then(own(riders, "rider", "board_time", settings.stop_time))
        .when(action="dropoff").then(own(riders, "rider", "alight_time", settings.stop_time))
        .when(action="break").then(own(drivers, "driver", "break_time", 0))
        .otherwise(0)
    )  # fmt: skip
    parking = pl.lit(0, pl.Int64)
    if settings.park_time:
        serves = pl.col("leg").is_not_null()
        visit = (starts_group("driver") | (pl.col("seconds") > 0)).cum_sum()
        parking = (serves & pl.struct(visit, serves).is_first_distinct()) * settings.park_time
    return stops.with_columns(stay=stay, parking=parking.cast(pl.Int64))


def routes_of(stops: pl.DataFrame) -> pl.DataFrame:
    """The `routes` of a History."""
    by_driver = stops.with_columns(
        last=pl.int_range(pl.len()),
        start=pl.col("time") - pl.col("seconds") - pl.col("parking"),
        end=pl.col("time") + pl.col("stay"),
        carried=pl.col("action") == "pickup",
        rested=pl.col("action") == "break",
    ).group_by("driver", maintain_order=True)
    return by_driver.agg(
        pl.col("start").first(),
        pl.col("last", "end").last(),
        pl.col("seconds").sum(),
        pl.col("carried", "rested").any(),
        arrives=pl.col("time").last(),
    )


def of_kind(events: pl.DataFrame, kinds: str | list[str], *columns: str) -> pl.DataFrame:
    """Some columns of the events of one kind or several."""
    wanted = [str(kinds)] if isinstance(kinds, str) else kinds
    return events.lazy().filter(pl.col("kind").is_in(wanted)).select(columns).collect()


def starts_group(column: str) -> pl.Expr:
    """Whether a row is the first of a run of equal values."""
    return pl.col(column).ne_missing(pl.col(column).shift())


def ends_group(column: str) -> pl.Expr:
    """Whether a row is the last of a run of equal values."""
    return pl.col(column).ne_missing(pl.col(column).shift(-1))


def _driver_ready(riders: pl.DataFrame, live: bool) -> pl.Expr:
    stated = (pl.max_horizontal if live else pl.coalesce)("earliest", "announced")
    return stated.fill_null(pl.lit(opening(riders), pl.Int64))


def _stops(
    events: pl.DataFrame, riders: pl.DataFrame, drivers: pl.DataFrame, roads: Roads
) -> pl.DataFrame:
    columns = ("driver", "kind", "rider", "time", "lat", "lon", "leg", "seconds", "meters")
    stops = of_kind(events, STOP_KINDS, *columns, "aboard", "^place$").rename({"kind": "action"})
    rows = drivers.select("driver").with_row_index("row")
    stops = stops.join(rows, on="driver", maintain_order="left").sort("row", maintain_order=True)
    row = stops.drop_in_place("row")
    origin = places_of(roads, drivers, "origin").gather(row)
    place = places_of_stops(roads, stops, riders, drivers)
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
    riders, later = legs["rider"], np.concatenate([second, second])
    return pl.DataFrame(
        {
            "rider": riders.gather(np.concatenate([first, second])),
            "other": riders.gather(np.concatenate([second, first])),
            "driver": legs["driver"].gather(later),
            "row": legs["board"].gather(later),
        }
    )
