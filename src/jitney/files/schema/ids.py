"""The ids of a table's rows: made up where absent, and repeated only over a driver's shifts."""

from bisect import bisect_left
from itertools import pairwise
from math import inf

import polars as pl


def made_up(ids: pl.Series, lines: pl.Series, prefix: str) -> pl.Series:
    """An id by its place for each row that has none, and null for the others."""
    made = (prefix + lines.rank("dense").cast(pl.String)).set(ids.is_not_null(), None)
    while (taken := made.is_in(ids.drop_nulls().implode())).any():
        made = (made + "_").zip_with(taken.fill_null(False), made)
    return made


def earlier_line() -> pl.Expr:
    """The line of the first usable row with the same id, in each later one."""
    first = pl.when(pl.col("problem").is_null()).then("line").min().over("id")
    return pl.when(pl.col("line") > first).then(first)


def overlapped_line(drivers: pl.DataFrame) -> pl.Expr:
    """The line of an earlier usable row of the same driver whose shift overlaps, or null."""
    rows = drivers.filter(pl.col("problem").is_null(), pl.col("id").is_duplicated())
    lines = rows.group_by("id", "line", maintain_order=True).agg("earliest", "latest")
    kept: dict[str, list[tuple[float, float, int]]] = {}
    clashes = {}
    for name, line, starts, ends in lines.iter_rows():
        others = kept.setdefault(name, [])
        shifts = [
            (-inf if start is None else start, inf if end is None else end, line)
            for start, end in zip(starts, ends, strict=True)
        ]
        for start, end, _ in shifts:
            place = bisect_left(others, (end,))
            if place and others[place - 1][1] > start:
                clashes[line] = others[place - 1][2]
        if any(one[1] > then[0] for one, then in pairwise(shifts)):
            clashes[line] = line
        if line not in clashes:
            others += shifts
            others.sort()
    return pl.col("line").replace_strict(clashes, default=None, return_dtype=pl.Int64)
