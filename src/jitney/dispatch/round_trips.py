"""Makes one booking of a ride and its ride home, when they come together."""

import polars as pl
from polars import col

TIED = "it is one booking with"
TOO_SOON = "the ride home would start before its outward ride; check both times, and return_of"


def join_round_trips(riders: pl.DataFrame) -> pl.DataFrame:
    """Rides that `return_of` ties become known together, and are usable all or none."""
    if not riders["return_of"].count():
        return riders
    riders = _refuse_too_soon(riders)
    usable = col("problem").is_null()
    # A row that only repeats the id of a usable one is not that ride.
    counts = usable | ~col("id").is_in(col("id").filter(usable).implode())
    bookings = _bookings(riders.filter(counts).select("id", "return_of").drop_nulls())
    booking = col("id").replace_strict(bookings, default=None, return_dtype=pl.Int64)
    tied = riders.with_columns(booking=pl.when(counts).then(booking))
    is_tied = col("booking").is_not_null()
    tied = tied.with_columns(
        pl.when(is_tied & usable)
        .then(col("requested").filter(usable).min().over("booking"))
        .otherwise("requested"),
        other=pl.when(is_tied).then(col("id").filter(~usable).first().over("booking")),
    )
    problem = pl.format(TIED + " '{}', which cannot be used; correct that row", "other")
    return tied.with_columns(col("problem").fill_null(problem)).select(riders.columns)


def _refuse_too_soon(riders: pl.DataFrame) -> pl.DataFrame:
    """Two rows that name each other are a pair in whichever order."""
    rides = riders.filter(col("problem").is_null()).unique("id", keep="first")
    starts, names = (
        col("return_of").replace_strict(rides["id"], rides[name], default=None)
        for name in ("earliest", "return_of")
    )
    too_soon = pl.when(col("earliest") < starts, names.ne_missing(col("id"))).then(pl.lit(TOO_SOON))
    return riders.with_columns(col("problem").fill_null(too_soon))


def _bookings(ties: pl.DataFrame) -> dict[str, int]:
    """A number for each id, which is equal along any chain of ties."""
    neighbours: dict[str, list[str]] = {}
    for home, outward in ties.iter_rows():
        neighbours.setdefault(home, []).append(outward)
        neighbours.setdefault(outward, []).append(home)
    found: dict[str, int] = {}
    for number, first in enumerate(neighbours):
        ahead = [first]
        while ahead:
            if (name := ahead.pop()) not in found:
                found[name] = number
                ahead += neighbours[name]
    return found
