"""Tell coordinates that cannot be meant: absent, zero, swapped, off the globe or far away."""

from math import cos, radians
from typing import Any, NamedTuple

import polars as pl

Point = tuple[float, float]

ABSENT = "its {0} has no coordinates; give {0}_lat and {0}_lon, or {0}"
NO_ZONES = (
    "Jitney needs coordinates: for addresses, pass an OpenStreetMap file of the area as --roads; "
    "for zones or stops, a table of their id, lat and lon as --places; and for nodes, their folder "
    "as --roads"
)
_REGION_KM, _CONTINENT_KM = 500, 2500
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


class ServiceArea(NamedTuple):
    """Where a run's riders are."""

    centre: Point
    """Of their origins."""
    radius: float
    """The km from there within which half of the trips lie."""


def area_of(trips: pl.DataFrame) -> ServiceArea | None:
    if not (centre := middle(trips["origin_lat"], trips["origin_lon"])):
        return None
    # Of two origins, the one that the destinations are near.
    if len(trips) == 2 and trips["destination_lat"].count():
        lat, lon = (
            pl.concat([trips[f"origin_{axis}"], trips[f"destination_{axis}"]])
            for axis in ("lat", "lon")
        )
        centre = middle(lat, lon) or centre
    reach = pl.max_horizontal(_km(*_point(end), centre) for end in ("origin", "destination"))
    sample = trips.gather_every(len(trips) // 1000 + 1)
    return ServiceArea(centre, sample.select(reach.quantile(0.5, "lower")).item() or 0.0)


def far_problem(end: str, area: ServiceArea) -> pl.Expr:
    """A message where a point is far from all the rest, and evidently by mistake."""
    lat, lon = _point(end)
    km = _km(lat, lon, area.centre)
    other = _km(*_point("origin" if end == "destination" else "destination"), area.centre)
    mirrored = pl.min_horizontal(_km(-lat, lon, area.centre), _km(lat, -lon, area.centre))
    is_far = km > max(_CONTINENT_KM, 20 * area.radius)
    at = f"its {end} ({{}}, {{}}) is {{}} km from the middle of the run; "
    facts = lat, lon, km.round().cast(pl.Int64, strict=False)
    return (
        pl.when((km > _REGION_KM) & (mirrored < _REGION_KM / 5))
        .then(pl.format(at + "check its minus signs", *facts))
        .when(is_far & ((other < _REGION_KM) | ((lat.abs() < 1) & (lon.abs() < 1))))
        .then(pl.format(at + "correct its coordinates", *facts))
    )


def is_compact(trips: pl.DataFrame, area: ServiceArea) -> bool:
    """A quick proof that no row is remote."""
    offsets = (
        (pl.col(f"origin_{axis}", f"destination_{axis}") - centre).abs().max()
        for axis, centre in zip(("lat", "lon"), area.centre, strict=True)
    )
    return all(offset is None or offset < _FAR for offset in trips.select(offsets).row(0))


def is_remote(area: ServiceArea) -> pl.Expr:
    """Whether a row has an end far enough from the rest to be worth a note."""
    km = pl.max_horizontal(_km(*_point(end), area.centre) for end in ("origin", "destination"))
    return km > min(max(_REGION_KM, 20 * area.radius), 2 * _REGION_KM)


def _point(end: str) -> tuple[pl.Expr, pl.Expr]:
    return pl.col(f"{end}_lat"), pl.col(f"{end}_lon")


def _km(lat: pl.Expr, lon: pl.Expr, centre: Point) -> pl.Expr:
    north, east = (lat - centre[0]).radians() / 2, (lon - centre[1]).radians() / 2
    chord = north.sin() ** 2 + lat.radians().cos() * cos(radians(centre[0])) * east.sin() ** 2
    return 12_742 * chord.clip(0, 1).sqrt().arcsin().fill_nan(None)


def _antarctic(lat: Any, lon: Any) -> Any:
    """Swapping puts the Americas' cities on the ice, where no range check would notice."""
    return (lat >= -90) & (lat < -65) & (lon >= -56) & (lon <= 72)
