"""Tells apart the shifts of a driver who has several. Events name only the driver."""

import polars as pl
from polars import col


def shift_names(drivers: pl.DataFrame) -> pl.Series:
    """A name for each usable row: its id, with a number if the driver has several.

    The space before the number is a no-break one, which reading takes out of every id.
    """
    usable = col("problem").is_null()
    number = pl.coalesce("earliest", "announced", 0).rank("ordinal").over("id", usable)
    name = pl.format("{}\xa0(shift {})", "id", number)
    several = pl.struct("id", usable).is_duplicated()
    names = pl.when(usable).then(pl.when(several).then(name).otherwise("id"))
    return drivers.select(names.alias("driver")).to_series()


def by_shift(events: pl.DataFrame, drivers: pl.DataFrame) -> pl.DataFrame:
    """The events with each `driver` replaced by the last of their shifts to have begun.

    A promise counts when it is due. A dropoff goes with its pickup, and an arrival at the very
    second when a shift begins still belongs to the one before.
    """
    shifts = drivers.filter(col("driver") != col("id")).select("id", "ready", shift="driver")
    if shifts.is_empty():
        return events
    shifts = shifts.sort("ready").with_columns(
        ready=pl.when(col("id").is_first_distinct()).then(-(2**62)).otherwise("ready")
    )
    when = pl.coalesce("due", "time") - ((col("kind") == "via") & (col("seconds") > 0))
    found = (
        events.with_row_index("row")
        .with_columns(id="driver", ready=when)
        .sort("ready")
        .join_asof(shifts.sort("ready"), on="ready", by="id", check_sortedness=False)
        .sort("row")
    )
    boarded = col("shift").filter(col("kind") == "pickup").first().over("rider", "leg", "id")
    own = pl.coalesce(pl.when(kind="dropoff").then(boarded), "shift", "driver")
    return found.with_columns(driver=own).select(events.columns)
