"""Factors on the times of a map's links, as `jitney calibrate` learns them.

A link is known by the coordinates of its two ends, which outlast any numbering.
"""

import numpy as np
import polars as pl

from jitney.roads.base import Floats
from jitney.roads.folder import FolderTable
from jitney.roads.osm.segments import Segments

ENDS = ("from_lat", "from_lon", "to_lat", "to_lon")


def read_factors(table: FolderTable) -> Floats:
    """A row for each link: its ENDS and its factor."""
    columns = [table.numbers(name, -180, 180) for name in ENDS]
    factors = table.numbers("factor", 0, 1000)
    table.refuse("factor", pl.Series(factors == 0), "give a number above 0")
    return np.column_stack((*columns, factors))


def ends_of(segments: Segments) -> Floats:
    """The ENDS of each link."""
    shapes = segments.shapes
    points = np.column_stack((shapes.starts[:-1], shapes.starts[1:] - 1))
    tails, heads = points.ravel(), points[:, ::-1].ravel()
    ends = shapes.lat[tails], shapes.lon[tails], shapes.lat[heads], shapes.lon[heads]
    return np.column_stack(ends).round(7)


def factors_for(segments: Segments, factors: Floats) -> Floats:
    """Of each link. It is 1 for those that are not listed."""
    links, listed = (
        pl.DataFrame(np.rint(rows[:, :4] * 1e7).astype(np.int64), ENDS, orient="row")
        for rows in (ends_of(segments), factors)
    )
    listed = listed.with_columns(factor=factors[:, 4]).unique(ENDS, keep="last")
    return links.join(listed, ENDS, "left", maintain_order="left")["factor"].fill_null(1).to_numpy()
