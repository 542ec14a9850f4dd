"""Riders and drivers in bulk: the validated frames that the engine takes.

A frame has a column for each field, held as its `Kind` says, and one row for each input row, in
order. `line` is the row's in the file, or its position in a frame or list, from 1. `problem` is
null in a usable row; in any other it says what is wrong, and only `line` and `id` can be relied on.

An `id` is never null, and is unique among the usable rows. A rider's `requested` and `earliest`
stand in for each other, and `rounded` says whether either lost a fraction of a second, which
limits must allow for. `person` is equal on the rider and driver rows of one person, and may be null
for someone who is only on one side.
"""

from typing import Any

import polars as pl

from jitney.model.fields import Kind, specs_of
from jitney.model.people import Driver, Rider

DTYPES: dict[Kind, Any] = dict.fromkeys(Kind, pl.Int64) | {
    Kind.ID: pl.String,
    Kind.LABEL: pl.String,
    Kind.WORDS: pl.List(pl.String),
    Kind.DEGREES: pl.Float64,
    Kind.FLAG: pl.Boolean,
}


def _schema(person: type, /, **derived: Any) -> pl.Schema:
    declared = {name: DTYPES[spec.kind] for name, spec in specs_of(person).items()}
    return pl.Schema({"line": pl.Int64, "id": pl.String, "problem": pl.String} | declared | derived)


RIDER_SCHEMA = _schema(Rider, person=pl.Int64, rounded=pl.Boolean)
DRIVER_SCHEMA = _schema(Driver, person=pl.Int64)
