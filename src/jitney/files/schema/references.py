"""What a rider's row says of other rows: their outward ride, their driver, and their needs."""

import polars as pl


def check_references(
    riders: pl.DataFrame, drivers: pl.Series | None, fleet: int | None
) -> pl.DataFrame:
    """Mark the rows that name a ride or a driver that the run does not have."""
    if drivers is None and fleet and riders["pinned_to"].count():
        drivers = "car" + pl.int_range(1, fleet + 1, eager=True).cast(pl.String)
    for name, ids, whose, more in (
        ("return_of", riders["id"], "rider", ". If that ride was called off, remove this row too"),
        ("pinned_to", drivers, "driver", ""),
    ):
        if ids is not None and riders[name].count():
            message = f"{name} is '{{}}', which is no {whose}'s id; correct it, or leave it empty"
            given = pl.col(name)
            if name == "pinned_to":  # Like `avoid`, it names people in any case.
                given, ids = given.str.to_lowercase(), ids.str.to_lowercase()
            unknown = ~given.is_in(ids.implode())
            problem = pl.when(unknown).then(pl.format(message + more, pl.col(name).str.head(60)))
            riders = riders.with_columns(pl.coalesce("problem", problem))
    return riders


def with_wheelchairs_from_needs(
    riders: pl.DataFrame, drivers: pl.DataFrame, notes: list[str]
) -> pl.DataFrame:
    """If only the cars count wheelchairs, a rider who needs `wheelchair` takes one place."""
    if riders["wheelchairs"].count() or not drivers["wheelchairs"].count():
        return riders
    needy = riders["needs"].list.contains("wheelchair")
    if needy.any():
        notes.append(
            f"Each rider who needs wheelchair ({needy.sum():,}) takes one wheelchair place; "
            "to say otherwise, give riders a column called wheelchairs."
        )
    return riders.with_columns(wheelchairs=pl.when(needy).then(pl.lit(1, pl.Int64)))
