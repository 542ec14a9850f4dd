"""Demand, wait and occupancy over time, always from the whole run."""

from typing import Any

import numpy as np
import polars as pl

from jitney.report.timeline import Bins, Spans, bins_over, busy_spans
from jitney.results.run import Run
from jitney.roads.base import Ints

FULLEST = 4
"""Cars with more people aboard are counted with those that have this many."""


def demand(run: Run) -> dict[str, Any]:
    """For each bin, what became of the riders who were ready in it."""
    usable = run.riders.filter(pl.col("status") != "invalid").drop_nulls("ready")
    ready = np.sort(usable["ready"].to_numpy())
    bins = bins_over(Spans(ready, ready), _most_bins(run), run.zone)
    return {"starts": bins.starts.tolist(), "width": bins.width, **_riders(usable, bins)}


def driving(run: Run) -> dict[str, Any]:
    """For each load and bin, the seconds driven."""
    bins = bins_over(busy_spans(run.riders.clear(), run.stops), _most_bins(run), run.zone)
    return {"starts": bins.starts.tolist(), "width": bins.width, "loads": _loads(run.stops, bins)}


def _most_bins(run: Run) -> int:
    """Narrow bins would show a small run as noise."""
    return min(max(len(run.riders) // 8, 24), 100)


def _riders(usable: pl.DataFrame, bins: Bins) -> dict[str, list[Any]]:
    places = np.searchsorted(bins.starts, usable["ready"].to_numpy(), "right") - 1
    statuses = ["served", "unserved", "cancelled"]
    figures = (
        usable.with_columns(bin=places)
        .group_by("bin")
        .agg(
            *((pl.col("status") == status).sum().alias(status) for status in statuses),
            mean_wait=pl.col("wait").mean().round(),
            p95_wait=pl.col("wait").quantile(0.95, "linear").round(),
            mean_delay=pl.col("delay").mean().round(),
        )
    )
    every_bin = pl.DataFrame({"bin": np.arange(len(bins.starts))})
    joined = every_bin.join(figures, on="bin", how="left", maintain_order="left")
    return joined.drop("bin").with_columns(pl.col(statuses).fill_null(0)).to_dict(as_series=False)


def _loads(stops: pl.DataFrame, bins: Bins) -> list[list[int]]:
    same_car = pl.col("driver") == pl.col("driver").shift()
    load = pl.when(same_car).then(pl.col("aboard").shift().clip(0, FULLEST)).otherwise(0)
    ends, seconds, loads = stops.select("time", "seconds", load).to_numpy().T

    def driven(moves: Any, until: Ints) -> Ints:
        return _time_since((ends - seconds)[moves], until) - _time_since(ends[moves], until)

    return [
        (driven(loads == k, bins.starts + bins.width) - driven(loads == k, bins.starts)).tolist()
        for k in range(FULLEST + 1)
    ]


def _time_since(moments: Ints, until: Ints) -> Ints:
    """For each of `until`, the summed time that has passed since the moments before it."""
    moments = np.sort(moments)
    passed = np.searchsorted(moments, until)
    return passed * until - np.append(0, np.cumsum(moments))[passed]
