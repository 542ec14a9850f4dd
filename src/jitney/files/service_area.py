"""Reads a service's zones and their hours from GeoJSON."""

import json
import os
from collections.abc import Callable, Mapping
from datetime import UTC, date, timedelta, tzinfo
from typing import Any, TypeVar

import numpy as np

from jitney._errors import InputError
from jitney.files import limits
from jitney.files.formats import unpacking
from jitney.files.formats.encodings import to_utf8
from jitney.files.opening_hours import read_hours
from jitney.model.service_area import ALWAYS, ServiceArea, Zone

T = TypeVar("T")

_LARGEST_FILE = 64 << 20
_AREAS = ("Polygon", "MultiPolygon")
_HOURS = ("hours", "opening_hours")


def read_service_area(path: str | None, clock: tzinfo | None) -> ServiceArea | None:
    """None without a path. Anything that cannot be read as meant refuses the whole file."""
    if path is None:
        return None
    data, _ = to_utf8(unpacking.read_bytes(os.path.expanduser(path), _LARGEST_FILE), path)
    try:
        whole = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON ({error}); save the area as GeoJSON") from None
    kind = whole.get("type") if isinstance(whole, dict) else None
    features = [whole] if kind == "Feature" else [{"geometry": whole}]
    features = whole.get("features") if kind == "FeatureCollection" else features
    if kind is None or not isinstance(features, list) or not features:
        raise InputError(f"{path} has no features; give GeoJSON with at least one polygon")
    zones = []
    for number, feature in enumerate(features, 1):
        try:
            zones.append(_zone(feature if isinstance(feature, dict) else {}, number, whole))
        except ValueError as remedy:
            raise InputError(f"{path}, feature {number}: {remedy}") from None
    about = {k: v for k, v in whole.items() if k not in ("features", "geometry", "coordinates")}
    return ServiceArea(zones=tuple(zones), clock=clock or UTC, about=about)


def _zone(feature: Mapping[str, Any], number: int, whole: Mapping[str, Any]) -> Zone:
    """Hours beside the features hold for those with none, and closed dates there for all."""
    given = feature.get("properties")
    own = {k.strip().lower(): v for k, v in given.items()} if isinstance(given, dict) else {}
    stated = (part.get(key) for part in (own, whole) for key in _HOURS)
    hours = next((_text(value) for value in stated if value not in (None, "")), "")
    closed = (_read("closed", _text(part.get("closed") or ""), _dates) for part in (own, whole))
    return Zone(
        name=" ".join(str(own.get("name") or f"zone {number}").split())[: limits.MAX_TEXT],
        shape=_shape(feature.get("geometry")),
        hours=_read("hours", hours, read_hours) if hours else ALWAYS,
        hours_text=" ".join(hours.split()),
        closed=frozenset().union(*closed),
    )


def _text(value: Any) -> str:
    return "; ".join(map(str, value)) if isinstance(value, list) else str(value)


def _read(name: str, text: str, read: Callable[[str], T]) -> T:
    try:
        return read(text)
    except ValueError as remedy:
        raise ValueError(f"{name} is {text!r:.200}; {remedy}") from None


def _dates(text: str) -> set[date]:
    found: set[date] = set()
    for part in text.replace(";", " ").replace(",", " ").split():
        try:
            first, *last = map(date.fromisoformat, part.split("/", 1))
            days = ((last or [first])[0] - first).days
        except ValueError:
            days = -1
        if not 0 <= days <= 3660:
            raise ValueError("give dates such as 2026-12-25, or ranges as 2026-12-24/2026-12-26")
        found.update(first + timedelta(n) for n in range(days + 1))
    return found


def _shape(geometry: Any) -> Any:
    """An outline that crosses itself, as drawn ones often do, stands for all that it encloses."""
    import shapely
    from shapely.geometry import shape

    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind not in _AREAS:
        raise ValueError(f"its geometry is {kind!r:.40}; draw it as a polygon, or remove it")
    try:
        with np.errstate(invalid="ignore"):
            drawn = shapely.force_2d(shape(geometry))
    except (ValueError, TypeError, LookupError, OverflowError, shapely.errors.ShapelyError):
        raise ValueError("its coordinates are not rings of [longitude, latitude]") from None
    for x, y in shapely.get_coordinates(drawn).tolist():
        if not (abs(x) <= 180 and abs(y) <= 90):
            raise ValueError(
                f"[{x:g}, {y:g}] is not a longitude and a latitude, in that order; "
                "export it in degrees (WGS 84, EPSG:4326)"
            )
    pieces = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapely.get_parts(drawn))))
    mended = shapely.union_all(pieces[shapely.area(pieces) > 0])
    if not mended.area:
        raise ValueError("its polygon encloses nothing; draw it again, or remove it")
    whole = shapely.multipolygons(shapely.get_parts(mended))
    shapely.prepare(whole)
    return whole
