"""From degrees to the plane of the map, and lines with no more points than a page can hold."""

from typing import NamedTuple

import numpy as np
import polars as pl

from jitney.results.run import Run
from jitney.roads.base import Floats, Ints, Paths

_METERS_PER_DEGREE = 111_195
_LEAST_VIEW = 600


class Shapes(NamedTuple):
    """Lines on the plane. Line k has the next ``sizes[k]`` points."""

    sizes: Ints
    x: Ints
    y: Ints


class Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


class Plane(NamedTuple):
    """Mercator's projection about a centre: whole meters, true there, to the east and south."""

    lat: float
    lon: float

    def project(self, lat: Floats, lon: Floats) -> tuple[Ints, Ints]:
        """A node of a matrix that has no coordinates is put at the centre."""
        lat, lon = np.nan_to_num(lat, nan=self.lat), np.nan_to_num(lon, nan=self.lon)
        scale = _METERS_PER_DEGREE * np.cos(np.radians(np.clip(self.lat, -85, 85)))
        east = lon - self.lon
        east -= 360 * np.rint(east / 360)
        south = _stretched(np.array(self.lat)) - _stretched(lat)
        return np.rint(east * scale).astype(np.int64), np.rint(south * scale).astype(np.int64)

    def columns(self, frame: pl.DataFrame, prefix: str) -> list[pl.Series]:
        """A frame's `prefix`lat and lon as `prefix`x and y, which are null where those are."""
        lat, lon = (frame[prefix + name].fill_null(0).to_numpy() for name in ("lat", "lon"))
        absent = frame[prefix + "lat"].is_null()
        return [
            pl.Series(prefix + name, values).set(absent, None)
            for name, values in zip("xy", self.project(lat, lon), strict=True)
        ]

    def shapes(self, paths: Paths) -> Shapes:
        return Shapes(np.diff(paths.starts), *self.project(paths.lat, paths.lon))


def frame_map(run: Run) -> tuple[Plane, Box]:
    """The plane for a run, and the part to show first, which leaves out a few stray trips."""
    riders, drivers = (f.filter(pl.col("status") != "invalid") for f in (run.riders, run.drivers))
    drivers = drivers if riders.is_empty() else drivers.filter(pl.col("status") == "used")
    ends = pl.concat(
        frame.select(lat=f"{end}_lat", lon=f"{end}_lon").drop_nulls()
        for frame in (riders, drivers)
        for end in ("origin", "destination")
    )
    lat, lon = ends.to_numpy().T if len(ends) else np.zeros((2, 1))
    plane = Plane(*(float(np.quantile(values, 0.5, method="lower")) for values in (lat, lon)))
    (left, right), (top, bottom) = (_bulk(values) for values in plane.project(lat, lon))
    return plane, Box(left, top, right, bottom)


def simplified(shapes: Shapes, most_points: int) -> Shapes:
    """Keep each line's ends, and between them a point in each cell of an ever coarser grid."""
    cell = 8
    while len(shapes.x) > most_points and shapes.sizes.max() > 2:
        line = np.repeat(np.arange(len(shapes.sizes)), shapes.sizes)
        ends = np.diff(line, prepend=-1, append=-1) != 0
        keep = ends[:-1] | ends[1:]
        for values in (shapes.x, shapes.y):
            keep[1:] |= np.diff((values - values.min()) // cell) != 0
        sizes = np.bincount(line[keep], minlength=len(shapes.sizes))
        shapes, cell = Shapes(sizes, shapes.x[keep], shapes.y[keep]), cell * 2
    return shapes


def nearest(shapes: Shapes, view: Box, most_lines: int) -> Shapes:
    """The lines around a view; if they are too many, those closest to its middle."""
    shapes = shapes._replace(sizes=shapes.sizes[shapes.sizes > 0])
    first = np.cumsum(shapes.sizes) - shapes.sizes
    away = np.hypot(
        shapes.x[first] - (view.left + view.right) / 2,
        shapes.y[first] - (view.top + view.bottom) / 2,
    )
    keep = away <= 2000 + 1.5 * max(view.right - view.left, view.bottom - view.top)
    keep[np.argsort(away)[most_lines:]] = False
    points = np.repeat(keep, shapes.sizes)
    return Shapes(shapes.sizes[keep], shapes.x[points], shapes.y[points])


def _stretched(lat: Floats) -> Floats:
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -85, 85)))))


def _bulk(values: Ints) -> tuple[int, int]:
    """The range of the values that lie near the middle 98% of them."""
    low, high = np.quantile(values, [0.01, 0.99], method="nearest")
    margin = (high - low) / 6
    near = values[(values >= low - margin) & (values <= high + margin)]
    padding = max(0, _LEAST_VIEW - int(np.ptp(near))) // 2
    return int(near.min()) - padding, int(near.max()) + padding
