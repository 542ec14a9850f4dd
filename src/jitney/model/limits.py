"""A rider's limits on time, wherever they were stated."""

import polars as pl
from polars import col

from jitney.model.settings import Settings, ride_limit


def longest_ride(settings: Settings) -> pl.Expr:
    """A rider's limit on the time aboard, from their row and `direct_seconds`."""
    direct = col("direct_seconds")
    by_option = pl.lit(None, pl.Int64)
    if settings.max_ride is not None:
        factor, extra = ride_limit(settings.max_ride)
        by_option = _times(direct, factor) + extra
    open_ended = col("latest_pickup").is_not_null() & col("latest").is_null()
    own = col("max_ride") + _times(direct, col("max_ride_factor").fill_null(0))
    return pl.coalesce(own, by_option, pl.when(open_ended).then(direct + settings.max_delay))


def deadlines(settings: Settings) -> dict[str, pl.Expr]:
    """When a rider must `board_by` and `alight_by`, from their row, `ready`, `direct_seconds`
    and their two walks."""
    by_default = pl.when(col("latest").is_null() & col("latest_pickup").is_null())
    unhindered = col("ready") + col("direct_seconds")
    there = col("ready") + col("pickup_walk").fill_null(0)
    arrive_by = by_default.then(unhindered + settings.max_delay).otherwise("latest")
    return {
        "board_by": by_default.then(there + settings.max_wait).otherwise("latest_pickup"),
        "alight_by": arrive_by - col("dropoff_walk").fill_null(0),
    }


def _times(seconds: pl.Expr, factor: pl.Expr | float) -> pl.Expr:
    return (seconds * factor + 1e-6).floor().cast(pl.Int64)
