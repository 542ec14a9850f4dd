"""Which columns hold the ends of a trip: coordinates, a point, a name or an address."""

import re
from typing import NamedTuple

import polars as pl

from jitney.files import cells
from jitney.files.places import PlaceNames
from jitney.files.schema import address_columns, aliases
from jitney.files.schema.choice import ColumnChoice
from jitney.files.schema.coordinates import NO_ZONES
from jitney.files.schema.points import EVIDENT, PAIRS, WKT
from jitney.files.schema.titles import key
from jitney.files.values import shown
from jitney.model.fields import expand
from jitney.model.people import DESTINATION, LAT, LON, ORIGIN

ENDS = ("origin", "destination")
_DESTINATIONS = expand(f"destination dest dropoff {DESTINATION}{{address,zone,place,stop,node}}")
_STEMS = {"origin": expand(ORIGIN), "destination": expand(DESTINATION)}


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


def precision_note(places: pl.DataFrame, end: str) -> str | None:
    """A sentence on the addresses among an end's places, if it has any."""
    if not (count := places["precision"].count()):
        return None
    note = f"found {count:,} of its {end}s by address; {end}_found in the results says as what."
    if len(rough := places.filter(pl.col("precision").is_in(["street", "postcode"]))):
        note += (
            f" For {len(rough):,}, such as {shown(rough['name'][0])}, no house was found, so the "
            "street stands for it."
        )
    return note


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
    if street := choice.found.get(f"{end}_street"):
        return _read(choice, street, end, names)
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
    if street := _street_column(choice, end, names):
        titles = list(dict.fromkeys([*titles, street]))
    for title in titles:
        before = dict(choice.found)
        if (parts := _read(choice, title, end, names)).known:
            choice.found[end] = title
            return parts
        choice.found = before
    for title in titles if needed or sure else ():
        if key(title) not in ("start", "end") and not choice.mostly(title, r"\d:\d\d"):
            choice.found[end] = title  # Each row will say what is wrong with its name.
            return _read(choice, title, end, names)
    return None


def _street_column(choice: ColumnChoice, end: str, names: PlaceNames) -> str | None:
    """The title of an end's address, or of its street. With no more said, that is the origin's."""
    if not names.addresses:
        return None
    frame, free = choice.table.frame, [t for t in choice.unused() if len(choice.sample(t))]
    return address_columns.find_parts(frame, free, _stems(end), bare=end == "origin").get("street")


def _stems(end: str) -> list[str]:
    return [stem for stem in _STEMS[end] if len(stem) > 2 or stem in ("to", "pu", "do")]


def _with_other_parts(
    choice: ColumnChoice, text: pl.Series, end: str, names: PlaceNames
) -> pl.Series:
    """Adds the number, postcode and town from their own columns, to what is no point and no id."""
    said = {part: choice.found.get(f"{end}_{part}") for part in aliases.ADDRESS_PARTS}
    given = {part: title for part, title in said.items() if title} | {"street": text.name}
    frame = choice.table.frame
    parts = address_columns.find_parts(
        frame, choice.unused(), _stems(end), bare=end == "origin", given=given
    )
    parts = {
        part: title for part, title in parts.items() if choice.mapping.get(f"{end}_{part}") != ""
    }
    if len(parts) < 2 or "street" not in parts:
        return text
    ids = list(names.find(text.drop_nulls().unique().to_list(), addresses=False))
    whole = text.is_null() | text.is_in(ids) | text.str.contains("|".join((*PAIRS, WKT)))
    if whole.all():
        return text
    choice.found |= {f"{end}_{part}": title for part, title in parts.items() if part != "street"}
    return text.zip_with(whole, address_columns.join(frame, parts))


def _beside_coordinates(
    choice: ColumnChoice, end: str, names: PlaceNames, *, needed: bool
) -> _Parts | None:
    """A column called `origin` counts where a row has no coordinates, or names a matrix's node.

    So does an address, if the row cannot do without.
    """
    frame, title = (
        choice.table.frame,
        choice.first_unused([end]) or choice.found.get(f"{end}_street"),
    )
    title = title or (_street_column(choice, end, names) if needed else None)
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
    text = _with_other_parts(choice, text, end, names) if names.addresses else text
    doubtful = text.filter(~text.str.contains(EVIDENT)) if names else text.clear()
    found = names.find(doubtful.unique(maintain_order=True).to_list())
    known = text.is_in([name for name in found if not found[name].absent]).fill_null(False)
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
