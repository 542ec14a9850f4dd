"""What became of each rider and driver. `Run` describes the columns."""

import polars as pl
from polars import col

from jitney.model.limits import longest_ride
from jitney.results.history import ENDINGS, PROMISES, History, of_kind, starts_group
from jitney.results.shifts import shift_names
from jitney.results.walks import ENDS, has_walks

_PLACE = ("lat", "lon", "name", "precision", "found")
_POINTS = [f"{end}_{part}" for end in ("origin", "destination") for part in _PLACE]
_RIDER_TERMS = (
    *("latest_pickup", "earliest_arrival", "max_ride", "wheelchairs", "return_of", "part_of"),
)
_DRIVER_TERMS = (
    *("wheelchairs", "seats_per_wheelchair", "max_shift", "fixed_cost", "pooling"),
    *("break_time", "break_earliest", "break_latest"),
)
_INVALID = col("problem").is_not_null()
_EMPTY_METERS = col("meters") * (starts_group("driver") | (col("aboard").shift() == 0))


def rider_outcomes(history: History, settlement: pl.DataFrame, late: pl.DataFrame) -> pl.DataFrame:
    """One row for each input row of the riders."""
    requests = of_kind(history.events, "requested", "rider", "quote", "due", "seconds", "meters")
    endings = of_kind(history.events, ENDINGS, "rider", "kind", "reason", "detail")
    by_rider = history.legs.sort("leg").group_by("rider")
    rides = by_rider.agg(col("driver", "pickup").first(), col("dropoff").last(), legs=pl.len())
    fares = settlement.group_by("rider").agg(col("fare").sum())
    promises = of_kind(history.events, PROMISES, "rider", "leg", "due_from", "due").filter(leg=1)
    told = promises.group_by("rider").agg(col("due_from").last(), told=col("due").last())
    rows = history.inputs.riders.with_columns(
        rider=pl.when(~_INVALID).then("id"),
        max_ride=pl.when(~_INVALID).then(longest_ride(history.inputs.settings)),
    )
    walks = history.riders.select("rider", col("^(pickup|dropoff)_(walk|point_.*)$"))
    riders = _attach(rows, "rider", requests, endings, rides, fares, late, told, walks)
    # Those who named only their arrival need to be ready when they were told, and no sooner.
    asked_for = pl.min_horizontal("pickup", pl.coalesce("due_from", "told")) - col("pickup_walk")
    by_arrival = col("no_earliest") & col("earliest_arrival").is_not_null()
    ready = pl.when(by_arrival, kind="served").then(pl.max_horizontal(asked_for, "due"))
    riders = riders.with_columns(due=ready.otherwise("due"))
    cancelled = col("kind") == "cancelled"
    return riders.select(
        "id",
        "line",
        pl.when(_INVALID).then(pl.lit("invalid")).otherwise("kind").alias("status"),
        _or_invalid(pl.coalesce("reason", pl.when(cancelled).then("kind"))).alias("reason"),
        pl.coalesce(
            "problem", "detail", pl.when(cancelled).then(pl.lit("The rider cancelled."))
        ).alias("detail"),
        col("fare").fill_null(0),
        "quote",
        driver_id(history),
        col("legs").fill_null(0).cast(pl.Int64),
        col("rider").is_in(history.meetings["rider"].implode()).fill_null(False).alias("pooled"),
        "requested",
        col("due").alias("ready"),
        "latest",
        "pickup",
        "dropoff",
        (col("pickup") - col("due") - col("pickup_walk")).alias("wait"),
        (col("dropoff") + col("dropoff_walk") - col("due") - col("seconds")).alias("delay"),
        col("seconds", "meters").name.prefix("direct_"),
        "party",
        *_POINTS,
        *_RIDER_TERMS,
        "late",
        "on_time_chance",
        "due_from",
        col("told").alias("due"),
        *(_meeting_points() if has_walks(history.riders) else ()),
        col("^space_.*$"),
    ).collect()


def _meeting_points() -> list[pl.Expr]:
    """For those who are served. One who may not walk is met at their own places."""
    served, columns = (
        col("kind") == "served",
        [(col("pickup") - col("pickup_walk")).alias("set_out")],
    )
    for action, end in ENDS.items():
        at_door = (col(f"{action}_walk") == 0) & col(f"{action}_point_name").is_null()
        for part in ("lat", "lon", "name"):
            point, own = col(f"{action}_point_{part}"), pl.when(at_door).then(f"{end}_{part}")
            columns.append(pl.when(served).then(pl.coalesce(point, own)))
        columns.append(pl.when(served).then(f"{action}_walk"))
    return columns


def driver_outcomes(history: History, settlement: pl.DataFrame) -> pl.DataFrame:
    """One row for each input row of the drivers."""
    by_driver = history.stops.with_columns(empty_meters=_EMPTY_METERS).group_by("driver")
    driving = by_driver.agg(col("seconds", "meters", "empty_meters").sum())
    pay = settlement.group_by("driver").agg(col("pay").sum(), riders=pl.len().cast(pl.Int64))
    ready = history.drivers.select("driver", "ready")
    status = pl.when(col("riders") > 0).then(pl.lit("used")).otherwise(pl.lit("unused"))
    rows = history.inputs.drivers.with_columns(shift_names(history.inputs.drivers))
    hours = history.routes.select("driver", left="start", finished="end")
    drivers = _attach(rows, "driver", driving, pay, ready, hours)
    return drivers.select(
        "id",
        "line",
        _or_invalid(status).alias("status"),
        _or_invalid(pl.lit(None)).alias("reason"),
        col("problem").alias("detail"),
        col("riders", "pay", "seconds", "meters", "empty_meters").fill_null(0),
        pl.when(~_INVALID).then(col("direct_seconds", "direct_meters").fill_null(0)),
        "ready",
        "seats",
        "announced",
        "earliest",
        "latest",
        *_POINTS,
        "left",
        "finished",
        pl.when(~_INVALID).then(~col("carpool")).alias("fleet"),
        *_DRIVER_TERMS,
        col("^space_.*$"),
        shift="driver",
    ).collect()


def driver_id(history: History) -> pl.Expr:
    """The id of the `driver`, which is how users know every shift of theirs."""
    shifts = history.drivers.filter(col("driver") != col("id"))
    return col("driver").replace(shifts["driver"], shifts["id"]) if len(shifts) else col("driver")


def _attach(people: pl.DataFrame, key: str, *facts: pl.DataFrame) -> pl.LazyFrame:
    """An invalid row gets no facts, even if it repeats the id of a usable one."""
    rows = people.lazy()
    for frame in facts:
        rows = rows.join(frame.lazy(), on=key, how="left", maintain_order="left")
    return rows


def _or_invalid(value: pl.Expr) -> pl.Expr:
    return pl.when(_INVALID).then(pl.lit("invalid")).otherwise(value)
