"""Riders and drivers in bulk: the validated frames that the engine takes.

A frame has a column for each field, held as its `Kind` says, and one row for each input row, in
order. `line` is the row's in the file, or its position in a frame or list, from 1. `problem` is
null in a usable row; in any other it says what is wrong, and only `line` and `id` can be relied on.

An `id` is never null. Among the usable rows it repeats only over a driver's shifts, which never
overlap; the days of a daily shift share a `line` too. `person` is equal on the rider and driver
rows of one person, and may be null for someone who is only on one side.

A rider's `requested` and `earliest` stand in for each other, and both are null if they have only
`latest`, `latest_pickup` or `earliest_arrival`. `rounded` says whether either lost a fraction of a
second, which limits must allow for. `no_earliest` says that they gave no `earliest`, and
`arrive_by` that they gave a `latest` too. Their ride may last `max_ride` (0 for a bare 1.5x) plus
`max_ride_factor` times the direct time.

A place that was given by name has it in `origin_name`, and the coordinates that it stands for. For
a node of a matrix these may be null, and `origin_node` has its number on the roads. An address
has its `origin_precision`, and what it was taken for in `origin_found`.

After the schema's columns comes an Int64 `space_NAME` for each kind of room in the run.
"""

from collections.abc import Mapping, Sequence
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
    specs = specs_of(person).items()
    declared = {name: DTYPES[spec.kind] for name, spec in specs if spec.kind != Kind.PLACE}
    declared |= {f"{name}_factor": pl.Float64 for name, spec in specs if spec.has_factor}
    for end in (name for name, spec in specs if spec.kind == Kind.PLACE):
        declared |= {f"{end}_name": pl.String, f"{end}_node": pl.Int64}
        declared |= {f"{end}_precision": pl.String, f"{end}_found": pl.String}
    return pl.Schema({"line": pl.Int64, "id": pl.String, "problem": pl.String} | declared | derived)


RIDER_SCHEMA = _schema(
    Rider, person=pl.Int64, rounded=pl.Boolean, no_earliest=pl.Boolean, arrive_by=pl.Boolean
)
DRIVER_SCHEMA = _schema(Driver, person=pl.Int64)


def frame_of(rows: Sequence[Mapping[str, Any]], schema: pl.Schema) -> pl.DataFrame:
    """A frame of validated rows, with the `space_NAME` that any of them has."""
    spaces = sorted({name for row in rows for name in row if name.startswith("space_")})
    return pl.DataFrame(rows, {**schema, **dict.fromkeys(spaces, pl.Int64)})
