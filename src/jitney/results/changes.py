"""What planning again has changed for each rider."""

from dataclasses import replace

import polars as pl
from polars import col

from jitney.results.run import Run

_CHANGES = ("kept", "other_driver", "moved", "lost", "new")


def with_changes(run: Run, earlier: pl.DataFrame) -> Run:
    """Compare a run with the stops of an earlier plan, as `files.plans` reads them."""
    ids = pl.concat([run.riders["id"], run.riders["part_of"]]).implode()
    name = pl.coalesce("rider", "stated_rider")
    # A party that was split may now be whole, and the other way round.
    name = pl.when(name.is_in(ids)).then(name).otherwise(name.str.replace(r"/\d+$", ""))
    told = (
        earlier.filter(col("stated_rider").is_not_null(), action="pickup")
        .sort("time", maintain_order=True)
        .select(
            name=name, earlier_driver=pl.coalesce("driver", "stated_driver"), earlier_pickup="time"
        )
        .unique("name", keep="first")
    )
    own = pl.when(col("id").is_in(told["name"].implode())).then("id").otherwise("part_of")
    repeats = (col("status") == "invalid") & ~col("id").is_first_distinct()
    riders = run.riders.with_columns(name=pl.when(~repeats).then(own)).join(
        told, "name", "left", maintain_order="left"
    )
    had, has = col("earlier_driver").is_not_null(), col("status") == "served"
    change = (
        pl.when(has & ~had).then(pl.lit("new"))
        .when(has & (col("pickup") // 60 != col("earlier_pickup") // 60)).then(pl.lit("moved"))
        .when(has & (col("driver") != col("earlier_driver"))).then(pl.lit("other_driver"))
        .when(has).then(pl.lit("kept"))
        .when(had & (col("status") != "cancelled")).then(pl.lit("lost"))
    )  # fmt: skip
    riders = riders.with_columns(change=change).select(
        *run.riders.columns, "change", "earlier_driver", "earlier_pickup"
    )
    counts = {change: int((riders["change"] == change).sum()) for change in _CHANGES}
    return replace(run, riders=riders, summary=run.summary | {"changes": counts})
