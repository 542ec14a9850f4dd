"""What the input calls the places of a plan's stops."""

import polars as pl
from polars import col

from jitney.results.history import ends_group
from jitney.results.run import Run


def named_stops(run: Run) -> pl.DataFrame:
    """The stops, with `where`: a name, if the place was given by one; and `home`: whether it is a
    via at the driver's own destination."""
    names = ("origin_name", "destination_name")
    riders = run.riders.filter(status="served").select("legs", *names, rider="id")
    ends = ("destination_lat", "destination_lon")
    drivers = run.drivers.select("shift", *ends, home_name="destination_name")
    near = [(col(axis) - col(f"destination_{axis}")).abs() < 1e-6 for axis in ("lat", "lon")]
    has_end = col("destination_lat").is_not_null() | col("home_name").is_not_null()
    home = (col("action") == "via") & (pl.all_horizontal(near) | (ends_group("shift") & has_end))
    where = (
        pl.when(action="pickup", leg=1).then("origin_name")
        .when(action="dropoff", leg=col("legs")).then("destination_name")
        .when(home).then("home_name")
    )  # fmt: skip
    stayed = pl.when(action="break", seconds=0).then(where.shift().over("shift"))
    return (
        run.stops.join(riders, on="rider", how="left", maintain_order="left")
        .join(drivers, on="shift", maintain_order="left")
        .select(*run.stops.columns, home=home, where=pl.coalesce(where, stayed))
    )
