"""The times of riders who say when to arrive or board at the latest, but not when to leave."""

import polars as pl
from polars import col

from jitney.model.limits import longest_ride
from jitney.model.settings import Settings

USUAL_EARLY = 1800
"""How long before `latest` a rider may arrive who gives no other time, without `max_early`."""


def complete_times(riders: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Fill `earliest_arrival`, `earliest` and `requested`. It needs `direct_seconds`.

    A rider is ready so long before `earliest_arrival` as their ride may last, which leaves room
    to share it. With no deadline, `max_delay` counts from then, so only the direct ride is early.
    """
    if not riders["no_earliest"].any():
        return riders
    early = pl.lit(settings.max_early, pl.Int64)
    if settings.max_early is None:
        early = pl.when(col("requested").is_null(), col("latest_pickup").is_null()).then(
            USUAL_EARLY
        )
    usable = col("problem").is_null()
    derived = pl.when(usable, "arrive_by").then(col("latest") - early)
    riders = riders.with_columns(col("earliest_arrival").fill_null(derived))

    direct, boarding = col("direct_seconds"), col("board_time").fill_null(settings.stop_time)
    has_deadline = pl.coalesce("latest", "latest_pickup").is_not_null()
    longest = longest_ride(settings).fill_null(direct + settings.max_delay)
    ride = boarding + pl.when(has_deadline).then(longest).otherwise(direct)
    arrival = col("earliest_arrival").fill_null(col("latest"))
    ready = pl.min_horizontal(arrival - ride, col("latest_pickup") - settings.max_wait)
    is_open = col("requested").is_null() | col("earliest_arrival").is_not_null()
    earliest = pl.when(usable, "no_earliest", is_open).then(pl.max_horizontal(ready, "requested"))
    riders = riders.with_columns(earliest=earliest.fill_null(col("earliest")))
    return riders.with_columns(col("requested").fill_null(col("earliest")))
