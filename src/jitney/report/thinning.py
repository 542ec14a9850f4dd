"""The part of a run that the map and the look-up hold: all of it, or a fair sample."""

from typing import NamedTuple

import numpy as np
import polars as pl

from jitney.results.run import Run

MOST_RIDERS = 50_000
MOST_DRIVERS = 25_000
MOST_STOPS = 100_000
MOST_TEXT = 2_000_000
"""Bytes of ids and of sentences."""


class Sample(NamedTuple):
    riders: pl.DataFrame
    drivers: pl.DataFrame
    stops: pl.DataFrame


def sample(run: Run) -> Sample:
    """Whole routes of random drivers with their riders, and the same share of everyone else."""
    text = sum(
        int(column.str.len_bytes().sum())
        for frame in (run.riders, run.drivers)
        for column in (frame["id"], frame["detail"].cast(pl.String).unique())
    )
    excess = max(
        len(run.riders) / MOST_RIDERS,
        len(run.drivers) / MOST_DRIVERS,
        len(run.stops) / MOST_STOPS,
        text / MOST_TEXT,
    )
    if excess <= 1:
        return Sample(run.riders, run.drivers, run.stops)

    drivers = run.drivers.filter(_draw(run.drivers, 1 / excess))
    usable = drivers.filter(pl.col("status") != "invalid")["shift"]
    stops = run.stops.filter(pl.col("shift").is_in(usable.implode()))
    stops = stops.head(2 * MOST_STOPS)  # Only a few cars with endless routes come near this.
    carried = pl.col("id").is_in(stops["rider"].drop_nulls().implode())
    others = _draw(run.riders, 1 / excess)
    kept = pl.when(pl.col("status") == "served").then(carried).otherwise(others)
    return Sample(run.riders.filter(kept), drivers, stops)


def notice(run: Run, shown: Sample) -> str:
    """What the reader must know of the thinning, or "" if there was none."""
    if [*map(len, shown)] == [len(run.riders), len(run.drivers), len(run.stops)]:
        return ""
    return (
        f"This run is large, so the map and the look-up are thinned to a random "
        f"{len(shown.drivers):,} of its {len(run.drivers):,} drivers and {len(shown.riders):,} of "
        f"its {len(run.riders):,} riders. Figures and charts count everyone, as do the CSV files."
    )


def _draw(frame: pl.DataFrame, share: float) -> pl.Series:
    """Marks that share of the rows of each status, rounded up, the same way every time."""
    lots = frame.select("status", lot=np.random.default_rng(0).permutation(len(frame)))
    drawn = pl.col("lot").rank("ordinal") <= (pl.len() * share).ceil()
    return lots.select(drawn.over("status")).to_series()
