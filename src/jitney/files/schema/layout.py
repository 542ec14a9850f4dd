"""Which of a riders' or drivers' table's columns hold what, as real exports lay them out."""

from collections.abc import Mapping

import polars as pl

from jitney.files import cells
from jitney.files.formats.tables import InputTable
from jitney.files.schema import aliases, titles
from jitney.files.values import shown

_NUMBER = r"([-+]?\d+\.\d+|[-+]?\d+)"
_WKT = rf"(?i)^POINT ?\( ?{_NUMBER} {_NUMBER} ?\)$"
_PAIR = rf"^\(?{_NUMBER}, ?{_NUMBER}\)?$"


def take_columns(
    table: InputTable, what: str, mapping: Mapping[str, str]
) -> tuple[dict[str, pl.Series], list[str]]:
    """The columns under Jitney's names, each still bearing its own; and notes on the choice."""
    found = titles.find(table, aliases.OF_TABLE[what], mapping)
    notes = _add_pickup_time(table, found, mapping) if what == "riders" else []
    if "id" not in found and "id" not in mapping:
        _add_names_as_ids(table, found)
    _settle_date(table, found, what)
    taken = {ours: table.frame[theirs] for ours, theirs in found.items()}
    for end in ("origin", "destination"):
        points = taken.pop(end, None)
        halves = None if points is None or f"{end}_lat" in taken else _split(points)
        if halves:
            taken[f"{end}_lat"], taken[f"{end}_lon"] = halves
        else:
            found.pop(end, None)
    if wanted := _missing(taken, what):
        raise titles.missing(table, wanted, found.values())
    return taken, titles.describe(table, found, aliases.OF_TABLE[what]) + notes


def _add_pickup_time(
    table: InputTable, found: dict[str, str], mapping: Mapping[str, str]
) -> list[str]:
    free = [title for title in table.frame.columns if title not in found.values()]
    pickup = titles.first_of(free, aliases.PICKUP_TIMES)
    dropoff = titles.first_of(free, aliases.RECORDED_DROPOFFS)
    if pickup and "earliest" not in found:
        # Beside a request, a pickup is a booking's wish, or else an export's record of the past.
        ours = "earliest" if "requested" in found else "requested"
        if mapping.get(ours) != "" and not (ours == "earliest" and dropoff):
            found[ours] = pickup
    if not dropoff or "latest" in found:
        return []
    return [
        f"{table.name}: {shown(dropoff)} was taken for a record of the past, not a deadline; "
        f"if it is one, pass --columns latest={shown(dropoff)}."
    ]


def _add_names_as_ids(table: InputTable, found: dict[str, str]) -> None:
    title = titles.first_of(table.frame.columns, aliases.NAMES)
    if title and not cells.text(table.frame[title]).drop_nulls().is_duplicated().any():
        found["id"] = title


def _settle_date(table: InputTable, found: dict[str, str], what: str) -> None:
    """A `date` column dates the clock times beside it, or is the time itself if it has one."""
    if "date" not in found:
        return
    if not found.keys() & {"requested", "earliest", "announced", "latest"}:
        title = found.pop("date")
        if what == "riders" and cells.text(table.frame[title]).str.contains(":").any():
            found["requested"] = title


def _split(points: pl.Series) -> tuple[pl.Series, pl.Series] | None:
    """Latitudes and longitudes from cells such as `40.7, -73.9` or `POINT (-73.9 40.7)`."""
    text = cells.text(points)
    lat = text.str.extract(_PAIR, 1).fill_null(text.str.extract(_WKT, 2))
    lon = text.str.extract(_PAIR, 2).fill_null(text.str.extract(_WKT, 1))
    return (lat.fill_null(text), lon.fill_null(text)) if lat.count() else None


def _missing(taken: Mapping[str, pl.Series], what: str) -> list[str]:
    needed = ["origin_lat", "origin_lon"]
    if what == "riders" or taken.keys() & {"destination_lat", "destination_lon"}:
        needed += ["destination_lat", "destination_lon"]
    if what == "riders" and "earliest" not in taken:
        needed.append("requested")
    return [name for name in needed if name not in taken]
