"""Find who is both a rider and a driver. An equal id alone is not enough: both may count from 1."""

import hashlib
from collections.abc import Mapping
from typing import Any

import polars as pl

_NEAR = 0.001
"""Degrees: about 100 m."""
_MOST_ROWS = 100
"""A name on more rows than this is no person's."""
_ENDS = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")


def link(
    riders: pl.DataFrame, drivers: pl.DataFrame, names: list[tuple[pl.Series, pl.Series, bool]]
) -> tuple[pl.Series, pl.Series, list[str]]:
    """The `person` of each rider and driver, and names that both have but that prove nothing.

    Each of `names` is a column for the riders, one for the drivers, and whether being equal is
    proof. If not, the driver must also start where the ride starts or ends, and for a mere
    number, both ends must agree.
    """
    leaders: dict[int, int] = {}
    unproven: list[str] = []

    def leader(row: int) -> int:
        while leaders.setdefault(row, row) != row:
            leaders[row] = row = leaders[leaders[row]]
        return row

    starts_there = _near("origin", "origin") | _near("destination", "origin")
    same_trip = _near("origin", "origin") & _near("destination", "destination")
    name = pl.col("name")
    evident = pl.when(name.str.contains(r"^\d{1,3}$")).then(same_trip).otherwise(starts_there)
    for of_riders, of_drivers, proof in names:
        asking, driving = _named(riders, of_riders, 0), _named(drivers, of_drivers, len(riders))
        pairs = asking.join(driving, on="name", suffix="_driver", maintain_order="left_right")
        same = (evident | proof).fill_null(False)
        for rider, driver in pairs.filter(same).select("row", "row_driver").iter_rows():
            leaders[leader(driver)] = leader(rider)
        doubtful = pairs.filter(~same & ~pl.col("row").is_in(list(leaders)))
        unproven += doubtful["name"].unique(maintain_order=True).to_list()
    persons = pl.repeat(None, len(riders) + len(drivers), dtype=pl.Int64, eager=True)
    if leaders:
        rows = sorted(leaders)
        persons.scatter(rows, [leader(row) for row in rows])
    return persons[: len(riders)], persons[len(riders) :], unproven


def person_of(row: Mapping[str, Any]) -> int | None:
    """For someone who comes alone: a number that is equal where the id and the start are."""
    if row["id"] is None:
        return None
    ends = _ENDS if row["id"].isdecimal() and len(row["id"]) <= 3 else _ENDS[:2]
    nodes = [row[end.replace("_lat", "_node")] for end in ends[::2] if row[end] is None]
    text = repr([row["id"].casefold(), *(row[end] and round(row[end], 4) for end in ends), *nodes])
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest()) >> 12


def _named(people: pl.DataFrame, names: pl.Series, first: int) -> pl.DataFrame:
    found = people.select(
        "problem", *_ENDS, "origin_node", "destination_node", name=names.str.to_lowercase()
    )
    found = found.with_row_index("row", first).drop_nulls("name")
    return found.filter(pl.col("problem").is_null(), pl.len().over("name") <= _MOST_ROWS)


def _near(of_rider: str, of_driver: str) -> pl.Expr:
    same_node = pl.col(f"{of_rider}_node") == pl.col(f"{of_driver}_node_driver")
    near = pl.all_horizontal(
        (pl.col(f"{of_rider}_{axis}") - pl.col(f"{of_driver}_{axis}_driver")).abs() < _NEAR
        for axis in ("lat", "lon")
    )
    return same_node.fill_null(near)
