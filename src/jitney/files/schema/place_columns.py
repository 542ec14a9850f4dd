"""Which columns hold the ends of a trip: two for each, or one with both coordinates."""

import re

import polars as pl

from jitney.files import cells
from jitney.files.schema import aliases
from jitney.files.schema.choice import ColumnChoice
from jitney.files.schema.titles import key
from jitney.files.values import shown
from jitney.model.fields import expand
from jitney.model.people import DESTINATION, LAT, LON

ENDS = ("origin", "destination")
_NUMBER = r"([-+]?\d+(?:\.\d+)?)"
_WKT = rf"(?i)^(?:SRID=4326;)?POINT ?\( ?{_NUMBER} {_NUMBER} ?\)$"
_PAIRS = (
    rf"^[(\[]? ?{_NUMBER}(?:, ?|; ?| ){_NUMBER} ?[)\]]?$",
    r"^[(\[]?([-+]?\d+,\d+)(?:; ?|,? )([-+]?\d+,\d+)[)\]]?$",
)
_POINT = r"^(?i:POINT ?)?[(\[]? ?[-+]?\d+[.,]\d{2,}[,; ]+[-+]?\d+[.,]\d{2,} ?[)\]]?$"
_DESTINATIONS = expand(f"destination dest dropoff {DESTINATION}{{address,zone,place,stop}}")
NO_ZONES = "Jitney needs coordinates, and zones, node numbers or addresses cannot stand in for them"


def take_places(choice: ColumnChoice) -> dict[str, pl.Series]:
    """The coordinates of ends that stand in one cell. Refuses what only looks like coordinates."""
    taken = {}
    for name in {*ENDS, *(f"{end}_lon_lat" for end in ENDS)} - choice.mapping.keys():
        choice.found.pop(name, None)  # Here the content must agree with the title.
    for end in ENDS:
        if halves := _point_column(choice, end):
            taken[f"{end}_lat"], taken[f"{end}_lon"] = halves
        _refuse_zones(choice, end)
    ends = {*taken, *choice.found, *choice.mapping}
    has_destination = any(name.startswith("destination") for name in ends)
    if choice.what == "drivers" and "origin_lat" in ends and not has_destination:
        _refuse_unused_destination(choice)
    return taken


def unused_pair(choice: ColumnChoice, end: str) -> dict[str, str]:
    """Unused columns that hold coordinates, as they would be mapped to an end."""
    free = {key(title): title for title in choice.unused() if len(choice.sample(title))}
    for name, title in free.items():
        if choice.mostly(title, _POINT):
            return {end: title}
        for lat in expand(LAT):
            others = (name.replace(lat, lon) for lon in expand(LON) if lat in name)
            if other := next((free[other] for other in others if other in free), None):
                return {f"{end}_lat": title, f"{end}_lon": other}
    return {}


def _point_column(choice: ColumnChoice, end: str) -> tuple[pl.Series, pl.Series] | None:
    for name in (f"{end}_lon_lat", end):
        if title := choice.found.get(name):
            if not (halves := _split(choice, title, end, lon_first=name != end)):
                raise choice.refusal(
                    f"{shown(title)} holds no points such as 48.14, 11.56. {NO_ZONES}"
                )
            for axis in ("lat", "lon"):
                choice.found.pop(f"{end}_{axis}", None)
            return halves
    if f"{end}_lat" in choice.found or choice.mapping.get(end) == "":
        return None
    free = {key(title): title for title in reversed(choice.unused())}
    for name in (f"{end}_lon_lat", end):
        for title in (free[a] for a in aliases.OF_TABLE[choice.what][name] if a in free):
            if halves := _split(choice, title, end, lon_first=name != end):
                choice.found[end] = title
                return halves
    return None


def _split(
    choice: ColumnChoice, title: str, end: str, *, lon_first: bool
) -> tuple[pl.Series, pl.Series] | None:
    """Latitudes and longitudes from `40.7, -73.9`, `[40.7, -73.9]` or `POINT (-73.9 40.7)`."""
    text = cells.text(choice.table.frame[title])
    lat, lon = (
        text.str.extract(_PAIRS[1], n).fill_null(text.str.extract(_PAIRS[0], n)) for n in (1, 2)
    )
    if lat.count() and not lon_first:
        kind = title.removesuffix("coordinates") + "type"
        geojson = kind in choice.table.frame.columns and choice.mostly(kind, "^Point$")
        size = lat.cast(pl.Float64, strict=False).abs()
        lon_first = geojson or 2 * size.is_between(90, 180, "right").sum() > lat.count()
        if lon_first:
            choice.note(f"read the pairs of {shown(title)} as longitude and latitude.")
        elif text.str.contains(r"^\[|\d;[-\d]").any() and "lat" not in key(title):
            choice.note(
                f"read the pairs of {shown(title)} as latitude and longitude; if the longitude "
                f"comes first, as in GeoJSON, pass {choice.flag(**{end + '_lon_lat': title})}."
            )
    lat, lon = (lon, lat) if lon_first else (lat, lon)
    lat, lon = lat.fill_null(text.str.extract(_WKT, 2)), lon.fill_null(text.str.extract(_WKT, 1))
    return (lat.fill_null(text), lon.fill_null(text)) if lat.count() else None


def _refuse_zones(choice: ColumnChoice, end: str) -> None:
    lat, lon = (choice.found.get(f"{end}_{axis}") for axis in ("lat", "lon"))
    if lat and lat == lon:
        remedy = f"pass {choice.flag(**{end: lat})} instead" if choice.mostly(lat, _POINT) else ""
        raise choice.refusal(
            f"{shown(lat)} cannot be both {end}_lat and {end}_lon; {remedy or NO_ZONES}"
        )
    for title in filter(None, (lat, lon)):
        whole = len(sample := choice.sample(title)) and sample.str.contains(r"^\d+$").all()
        numbered = re.search("(id|zone|node|taz|code|zip|no)$", key(title))
        unnamed = (
            not re.search("lat|lon|lng|x$|y$", key(title)) and title in choice.mapping.values()
        )
        if (numbered or unnamed) and whole:
            raise choice.refusal(f"{shown(title)} holds no degrees. {NO_ZONES}")


def _refuse_unused_destination(choice: ColumnChoice) -> None:
    """Without it, a carpool driver would be sent all over town as a fleet car."""
    fleet = f"if these are fleet cars with no destination, pass {choice.flag(destination='')}"
    if pair := unused_pair(choice, "destination"):
        raise choice.refusal(
            f"the coordinates in {' and '.join(map(shown, pair.values()))} may be where the "
            f"drivers are going; if so, pass {choice.flag(**pair)}, and {fleet}"
        )
    if (title := choice.first_unused(_DESTINATIONS)) and len(choice.sample(title)):
        raise choice.refusal(f"{shown(title)} cannot be read. {NO_ZONES}; {fleet}")
