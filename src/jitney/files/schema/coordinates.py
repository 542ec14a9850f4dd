"""Tell coordinates that cannot be meant: absent, zero, swapped or off the globe."""

from typing import Any

import polars as pl

Point = tuple[float, float]

ABSENT = "its {0} has no coordinates; give {0}_lat and {0}_lon"
_FAR = 3.0
"""Degrees from the middle of a run beyond which a point is suspect."""


def middle(lat: pl.Series, lon: pl.Series) -> Point | None:
    """Where most points are, unless there are too few to tell."""
    real = (lat.abs() <= 90) & (lon.abs() <= 180) & ((lat != 0) | (lon != 0))
    real &= ~_antarctic(lat, lon)
    if not real.any():
        return None
    found = pl.DataFrame({"lat": lat, "lon": lon}).filter(real)
    return found.select(pl.all().quantile(0.5, "lower")).row(0)


def faults(lat: Any, lon: Any, end: str, centre: Point | None = None) -> list[tuple[Any, str]]:
    """Conditions on two numbers or expressions, each with a template for its message."""
    zero = (lat == 0) & (lon == 0)
    swapped = ((abs(lat) > 90) & (abs(lat) <= 180) & (abs(lon) <= 90)) | _antarctic(lat, lon)
    if centre:
        far_lat, far_lon = abs(lat - centre[0]) > _FAR, abs(lon - centre[1]) > _FAR
        zero |= ((lat == 0) & far_lat) | ((lon == 0) & far_lon)
        fits_swapped = (abs(lon - centre[0]) < _FAR / 2) & (abs(lat - centre[1]) < _FAR / 2)
        swapped = (swapped & (abs(lon - centre[0]) < _FAR)) | (far_lat & far_lon & fits_swapped)
    outside = (abs(lat) > 90) | (abs(lon) > 180)
    at = "({}, {})"
    return [
        (zero, f"its {end} is at {{}}, {{}}, and zero stands for missing coordinates"),
        (swapped, f"the latitude and longitude of its {end} look swapped {at}; exchange them"),
        (outside, f"its {end} {at} is not on the globe; give degrees of latitude and longitude"),
    ]


def problem(lat: str, lon: str, end: str, centre: Point | None) -> pl.Expr:
    """The first of `faults` in each row of two columns, or null."""
    found = faults(pl.col(lat), pl.col(lon), end, centre)
    return pl.coalesce(pl.when(fault).then(pl.format(text, lat, lon)) for fault, text in found)


def _antarctic(lat: Any, lon: Any) -> Any:
    """Swapping puts the Americas' cities on the ice, where no range check would notice."""
    return (lat >= -90) & (lat < -65) & (lon >= -56) & (lon <= 72)
