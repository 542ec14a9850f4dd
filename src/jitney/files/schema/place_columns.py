"""Which columns hold the ends of a trip: two for each, or one with a point or a name."""

import re
from typing import NamedTuple

import polars as pl

from jitney.files import cells
from jitney.files.places import PlaceNames
from jitney.files.schema import aliases
from jitney.files.schema.choice import ColumnChoice
from jitney.files.schema.coordinates import NO_ZONES
from jitney.files.schema.points import EVIDENT, PAIRS, WKT
from jitney.files.schema.titles import key
from jitney.files.values import shown
from jitney.model.fields import expand
from jitney.model.people import DESTINATION, LAT, LON

ENDS = ("origin", "destination")
_DESTINATIONS = expand(f"destination dest dropoff {DESTINATION}{{address,zone,place,stop,node}}")


def take_places(choice: ColumnChoice, names: PlaceNames) -> dict[str, pl.Series]:
    """The coordinates and names of ends in one cell. Refuses what only looks like coordinates."""
    taken: dict[str, pl.Series] = {}
    for name in {*ENDS, *(f"{end}_lon_lat" for end in ENDS)} - choice.mapping.keys():
        choice.found.pop(name, None)  # Here the content must agree with the title.
    for end in ENDS:
        if parts := _one_cell(choice, end, names, sure="origin_name" in taken):
            taken |= {f"{end}_lat": parts.lat, f"{end}_lon": parts.lon}
            taken |= {f"{end}_name": parts.name} if parts.name.count() else {}
        _refuse_zones(choice, end)
    ends = {*taken, *choice.found, *choice.mapping}
    has_destination = any(name.startswith("destination") for name in ends)
    if choice.what == "drivers" and "origin_lat" in ends and not has_destination:
        _refuse_unused_destination(choice, names, named="origin_name" in taken)
    return taken


def unused_pair(choice: ColumnChoice, end: str) -> dict[str, str]:
    """Unused columns that hold coordinates, as they would be mapped to an end."""
    free = {key(title): title for title in choice.unused() if len(choice.sample(title))}
    for name, title in free.items():
        if choice.mostly(title, EVIDENT):
            return {end: title}
        for lat in expand(LAT):
            others = (name.replace(lat, lon) for lon in expand(LON) if lat in name)
            if other := next((free[other] for other in others if other in free), None):
                return {f"{end}_lat": title, f"{end}_lon": other}
    return {}


class _Parts(NamedTuple):
    """A column's cells as text: the halves of those that are points, and the others."""

    lat: pl.Series
    lon: pl.Series
    name: pl.Series
    known: int
    """How many of the names can be looked up."""


def _one_cell(choice: ColumnChoice, end: str, names: PlaceNames, *, sure: bool) -> _Parts | None:
    """`sure` says that the table names its places, so that no title need be doubted."""
    needed = choice.what == "riders" or end == "origin"
    for name in (f"{end}_lon_lat", end):
        if title := choice.found.get(name):
            parts = _read(choice, title, end, names, lon_first=name != end)
            if not (names or parts.lat.count()):
                raise choice.refusal(
                    f"{shown(title)} holds no points such as 48.14, 11.56. {NO_ZONES}"
                )
            for axis in ("lat", "lon"):
                choice.found.pop(f"{end}_{axis}", None)
            return parts
    if choice.mapping.get(end) == "":
        return None
    if f"{end}_lat" in choice.found:
        return _beside_coordinates(choice, end, names, needed=needed)
    free = {key(title): title for title in reversed(choice.unused())}
    usual = aliases.OF_TABLE[choice.what]
    for name in (f"{end}_lon_lat", end):
        for title in (free[alias] for alias in usual[name] if alias in free):
            if _has_points(cells.text(choice.table.frame[title])):
                choice.found[end] = title
                return _read(choice, title, end, names, lon_first=name != end)
    # A driver's `end` of 1700 may be a time, and the number of a node as well.
    tried = (*aliases.NAMED_ENDS[end], *usual[end]) if needed or sure else _DESTINATIONS
    titles = [free[alias] for alias in dict.fromkeys(tried) if alias in free and names]
    for title in titles:
        if (parts := _read(choice, title, end, names)).known:
            choice.found[end] = title
            return parts
    for title in titles if needed or sure else ():
        if key(title) not in ("start", "end") and not choice.mostly(title, r"\d:\d\d"):
            choice.found[end] = title  # Each row will say what is wrong with its name.
            return _read(choice, title, end, names)
    return None


def _beside_coordinates(
    choice: ColumnChoice, end: str, names: PlaceNames, *, needed: bool
) -> _Parts | None:
    """A column called `origin` counts where a row has no coordinates, or names a matrix's node."""
    frame, title = choice.table.frame, choice.first_unused([end])
    if title is None or f"{end}_lon" not in choice.found:
        return None
    if choice.table.of_objects:
        choice.found[end] = title
    if not (text := cells.filled(frame[title])).count():
        return None
    lat, lon = (cells.filled(frame[choice.found[f"{end}_{axis}"]]) for axis in ("lat", "lon"))
    counts = lat.is_null() & lon.is_null()
    if names.leading:
        nodes = names.leading.find(text.drop_nulls().unique().to_list())
        counts |= text.is_in(list(nodes)).fill_null(False)
    if not (counts & text.is_not_null()).any():
        return None
    parts = _read(choice, title, end, names, rows=counts)
    if not (needed or choice.table.of_objects or parts.known or parts.lat.count()):
        return None
    choice.found[end] = title
    return parts._replace(
        lat=lat.zip_with(~counts, parts.lat), lon=lon.zip_with(~counts, parts.lon)
    )


def _has_points(text: pl.Series) -> bool:
    return any(text.str.contains(pattern).any() for pattern in (*PAIRS, WKT))


def _read(
    choice: ColumnChoice,
    title: str,
    end: str,
    names: PlaceNames,
    *,
    lon_first: bool = False,
    rows: pl.Series | None = None,
) -> _Parts:
    text = cells.text(choice.table.frame[title])
    text = text if rows is None else text.set(~rows, None)
    doubtful = text.filter(~text.str.contains(EVIDENT)) if names else text.clear()
    known = text.is_in(list(names.find(doubtful.unique().to_list()))).fill_null(False)
    lat, lon = _split(choice, text.set(known, None), end, lon_first=lon_first)
    others = cells.filled(text.set(lat.is_not_null(), None))
    return _Parts(lat, lon, text.zip_with(known, others), int(known.sum()))


def _split(
    choice: ColumnChoice, text: pl.Series, end: str, *, lon_first: bool
) -> tuple[pl.Series, pl.Series]:
    """Latitudes and longitudes from `40.7, -73.9`, `[40.7, -73.9]` or `POINT (-73.9 40.7)`."""
    title = text.name
    lat, lon = (
        text.str.extract(PAIRS[1], n).fill_null(text.str.extract(PAIRS[0], n)) for n in (1, 2)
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
    return lat.fill_null(text.str.extract(WKT, 2)), lon.fill_null(text.str.extract(WKT, 1))


def _refuse_zones(choice: ColumnChoice, end: str) -> None:
    lat, lon = (choice.found.get(f"{end}_{axis}") for axis in ("lat", "lon"))
    if lat and lat == lon:
        remedy = f"pass {choice.flag(**{end: lat})} instead" if choice.mostly(lat, EVIDENT) else ""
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


def _refuse_unused_destination(choice: ColumnChoice, names: PlaceNames, *, named: bool) -> None:
    """Without it, a carpool driver would be sent all over town as a fleet car."""
    fleet = f"if these are fleet cars with no destination, pass {choice.flag(destination='')}"
    if pair := unused_pair(choice, "destination"):
        raise choice.refusal(
            f"the coordinates in {' and '.join(map(shown, pair.values()))} may be where the "
            f"drivers are going; if so, pass {choice.flag(**pair)}, and {fleet}"
        )
    titles = (*_DESTINATIONS, *(aliases.NAMED_ENDS["destination"] if named else ()))
    if (title := choice.first_unused(titles)) and len(choice.sample(title)):
        first = shown(choice.sample(title)[0])
        raise choice.refusal(
            f"{shown(title)} cannot be read: it has {first}, {names.unknown.problem}; {fleet}"
        )
