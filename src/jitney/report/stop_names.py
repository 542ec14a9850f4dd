"""What the input calls the places of a plan's stops."""

import polars as pl
from polars import col

from jitney.results.history import ends_group
from jitney.results.run import Run


def named_stops(run: Run) -> pl.DataFrame:
    """The stops, with `where`: a name, if the place was given by one; `home`: whether it is a
    via at the driver's own destination; and at a meeting point the `walk`, and the name of the
    rider's own place as `door`."""
    served = run.riders.filter(status="served")
    if "set_out" not in served:
        served = served.with_columns(
            pickup_point_name="origin_name",
            dropoff_point_name="destination_name",
            pickup_walk=0,
            dropoff_walk=0,
        )
    names = ("origin_name", "destination_name", "^(pickup|dropoff)_(point_name|walk)$")
    riders = served.select("legs", *names, rider="id")
    ends = ("destination_lat", "destination_lon")
    drivers = run.drivers.select("shift", *ends, home_name="destination_name")
    near = [(col(axis) - col(f"destination_{axis}")).abs() < 1e-6 for axis in ("lat", "lon")]
    has_end = col("destination_lat").is_not_null() | col("home_name").is_not_null()
    home = (col("action") == "via") & (pl.all_horizontal(near) | (ends_group("shift") & has_end))
    walk = _by_end("pickup_walk", "dropoff_walk")
    where = pl.coalesce(
        _by_end("pickup_point_name", "dropoff_point_name"), pl.when(home).then("home_name")
    )
    stayed = pl.when(action="break", seconds=0).then(where.shift().over("shift"))
    return (
        run.stops.join(riders, on="rider", how="left", maintain_order="left")
        .join(drivers, on="shift", maintain_order="left")
        .select(
            *run.stops.columns,
            home=home,
            where=pl.coalesce(where, stayed),
            walk=walk,
            door=_by_end("origin_name", "destination_name"),
        )
    )


def _by_end(first: str, last: str) -> pl.Expr:
    """One column where a ride starts, and another where it ends."""
    return (
        pl.when(action="pickup", leg=1)
        .then(first)
        .when(action="dropoff", leg=col("legs"))
        .then(last)
    )
