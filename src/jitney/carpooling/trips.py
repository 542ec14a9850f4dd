"""States each commute to the engine, as both a rider and a driver with the same limits.

A driver has no `earliest_arrival` or `latest_pickup`. But with their time on the way as
`max_shift`, leaving home no sooner than that long before the one, and being home no later than that
long after the other, come to the same.
"""

from datetime import tzinfo
from typing import Any, NamedTuple

import polars as pl
from polars import col

from jitney.carpooling.dates import DAY
from jitney.carpooling.signup import in_our_words
from jitney.dispatch.vetting import vet_drivers, vet_riders
from jitney.files.datetimes import zones
from jitney.files.datetimes.parsing import HOUR, SECOND
from jitney.model.fields import specs_of
from jitney.model.people import Rider
from jitney.model.settings import Settings
from jitney.model.tables import DRIVER_SCHEMA, RIDER_SCHEMA
from jitney.roads.base import Roads
from jitney.roads.traffic import Traffic

WAYS = IN, HOME = "in", "home"

_NO_TRIP = "the home and the workplace are the same place; check both"
_LONGEST = 12 * 3600


class Trips(NamedTuple):
    """Frames with the same rows: by day, then way, then the order of the sheet."""

    trips: pl.DataFrame
    """`trip`: its id among the riders and drivers; `row` of the sheet; `id`, `role`, `day`, `way`;
    the window, from `opens` to `closes`, in which it reaches or leaves work; `direct` seconds and
    meters; and the `longest` that it may take."""
    riders: pl.DataFrame
    drivers: pl.DataFrame

    def where(self, keep: pl.Series) -> "Trips":
        return Trips(*(frame.filter(keep) for frame in self))


def vet_people(people: pl.DataFrame, roads: Roads, settings: Settings) -> pl.DataFrame:
    """Add the free-flow seconds of each way, and a `problem` to those whom the roads rule out."""
    untimed = people.with_columns(
        pl.lit(None, pl.Int64).alias(name) for name in ("earliest", "latest")
    ).with_columns(fleet=False)
    there = vet_drivers(untimed, roads, settings, False)
    back = vet_drivers(_reversed(untimed), roads, settings, False)
    no_way_back = pl.lit("no road leads from the workplace back to the home; check both")
    seconds = pl.max_horizontal(there["free_seconds"], back["free_seconds"])
    problem = pl.coalesce(
        "problem",
        in_our_words(there["problem"]),
        pl.when(back["problem"].is_not_null()).then(no_way_back),
        pl.when((there["free_seconds"] == 0) | (back["free_seconds"] == 0)).then(pl.lit(_NO_TRIP)),
        pl.when(seconds > _LONGEST).then(pl.lit("the way to work takes over 12 hours; check both")),
    )
    return people.with_columns(
        problem=problem, free_in=there["free_seconds"], free_home=back["free_seconds"]
    )


def make_trips(
    people: pl.DataFrame,
    roads: Roads,
    settings: Settings,
    traffic: Traffic,
    planned: Traffic,
    zone: tzinfo | None,
    flex: int,
) -> Trips:
    """A direct time is that of the drive which ends at `arrive_by` or starts at `leave_at`, in the
    traffic as `planned`."""
    days = people.with_row_index("row").filter(col("problem").is_null())
    days = days.with_columns(col("row").cast(pl.Int64), day="dates").explode("day")
    if (days["avoid"].list.len() > 0).any():  # A trip has an id of its own.
        called = (pl.Series([text.casefold() for text in days[name]]) for name in ("id", "name"))
        days = days.with_columns(tags=pl.concat_list("tags", *called))
    arrives, leaves = (
        _instants(days["day"] * DAY + days[n], zone) for n in ("arrive_by", "leave_at")
    )
    there = days.with_columns(
        way=pl.lit(IN),
        opens=arrives - flex,
        closes=arrives,
        direct=arrives - pl.Series(planned.departures(arrives, days["free_in"])),
    )
    back = _reversed(days).with_columns(
        way=pl.lit(HOME),
        opens=leaves,
        closes=leaves + flex,
        direct=pl.Series(planned.arrivals(leaves, days["free_home"])) - leaves,
    )
    both = pl.concat([there, back.select(there.columns)]).sort("day", maintain_order=True)
    both = both.with_columns(longest=col("direct") + col("max_detour"), trip=_trip_ids(both))
    is_in, longest = col("way") == IN, col("longest")
    earliest = pl.when(is_in).then(col("opens") - longest).otherwise("opens")
    riders = _in_schema(
        both.with_columns(
            earliest=earliest,
            requested=earliest,
            latest=pl.when(is_in).then("closes"),
            earliest_arrival=pl.when(is_in).then("opens"),
            latest_pickup=pl.when(~is_in).then("closes"),
            max_ride=(longest - settings.stop_time).clip(1),
            **dict.fromkeys(("rounded", "no_earliest", "arrive_by"), False),
        ),
        RIDER_SCHEMA,
    )
    drivers = _in_schema(
        both.with_columns(
            earliest=earliest,
            latest=pl.when(is_in).then("closes").otherwise(col("closes") + longest),
            max_shift=longest,
            max_detour=None,
            fleet=False,
        ),
        DRIVER_SCHEMA,
    )
    riders = vet_riders(riders, roads, settings, traffic, live=False)
    # Whoever must drive does, even if the traffic at their `earliest` would make them late.
    cars = vet_drivers(drivers.with_columns(latest=None), roads, settings, False, None, traffic)
    cars = cars.with_columns(drivers["latest"], problem=pl.lit(None, pl.String))
    kept = ("trip", "row", "id", "role", "day", "way", "opens", "closes", "direct", "longest")
    return Trips(both.select(*kept, direct_meters=cars["direct_meters"]), riders, cars)


def _reversed(people: pl.DataFrame) -> pl.DataFrame:
    ends = {"origin": "destination", "destination": "origin"}
    parts = (name.partition("_") for name in people.columns)
    return people.rename({e + _ + rest: ends[e] + _ + rest for e, _, rest in parts if e in ends})


def _instants(walls: pl.Series, zone: Any) -> pl.Series:
    """A time that the clocks skip is the one an hour later."""
    first, later = (zones.to_instants(walls * SECOND + more, zone)[0] for more in (0, HOUR))
    return first.fill_null(later) // SECOND


def _trip_ids(trips: pl.DataFrame) -> pl.Expr:
    """Such as "Ann, Mon in"."""
    span = trips["day"][-1] - trips["day"][0]
    day = col("day").cast(pl.Date).dt.to_string("%a " if span < 7 else "%F ")
    return pl.format("{}, {}{}", "id", day if span else pl.lit(""), "way")


def _in_schema(frame: pl.DataFrame, schema: pl.Schema) -> pl.DataFrame:
    defaults = {name: spec.default for name, spec in specs_of(Rider).items()}
    frame = frame.with_columns(id="trip")
    return frame.select(
        (col(name) if name in frame.columns else pl.lit(defaults.get(name))).cast(dtype).alias(name)
        for name, dtype in schema.items()
    )
