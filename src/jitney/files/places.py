"""Tell coordinates that cannot be meant: absent, zero, swapped or off the globe."""

import polars as pl

from jitney.files import rules

Point = tuple[float, float]

_FAR = 3.0
"""Degrees from the middle of a run beyond which a point is suspect."""


def middle(lat: pl.Series, lon: pl.Series) -> Point | None:
    """Where most points are, unless there are too few to tell."""
    real = (lat.abs() <= 90) & (lon.abs() <= 180) & ((lat != 0) | (lon != 0))
    real &= ~pl.select(_antarctic(pl.lit(lat), pl.lit(lon))).to_series()
    if not real.any():
        return None
    found = pl.DataFrame({"lat": lat, "lon": lon}).filter(real)
    return found.select(pl.all().quantile(0.5, "lower")).row(0)


def faults(
    lat: pl.Expr, lon: pl.Expr, end: str, centre: Point | None
) -> list[tuple[pl.Expr, pl.Expr]]:
    """Conditions and messages for a point that has both coordinates."""
    zero = (lat == 0) & (lon == 0)
    swapped = ((lat.abs() > 90) & (lat.abs() <= 180) & (lon.abs() <= 90)) | _antarctic(lat, lon)
    if centre:
        far_lat, far_lon = (lat - centre[0]).abs() > _FAR, (lon - centre[1]).abs() > _FAR
        zero |= ((lat == 0) & far_lat) | ((lon == 0) & far_lon)
        fits_swapped = ((lon - centre[0]).abs() < _FAR / 2) & ((lat - centre[1]).abs() < _FAR / 2)
        swapped = (swapped & ((lon - centre[0]).abs() < _FAR)) | (far_lat & far_lon & fits_swapped)
    outside = (lat.abs() > 90) | (lon.abs() > 180)
    return [
        (zero, pl.format(rules.zero(end), lat, lon)),
        (swapped, pl.format(rules.swapped(end), lat, lon)),
        (outside, pl.format(rules.off_the_globe(end), lat, lon)),
    ]


def _antarctic(lat: pl.Expr, lon: pl.Expr) -> pl.Expr:
    """Swapping puts the Americas' cities on the ice, where no range check would notice."""
    return (lat < -65) & lon.is_between(-56, 72)
