"""Places by name: the rows of a table of places, and whatever else can look names up."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.formats.tables import read_table
from jitney.files.schema import aliases, coordinates, titles
from jitney.files.values import shown
from jitney.model.settings import Settings


class Place(NamedTuple):
    lat: float | None = None
    lon: float | None = None
    node: int | None = None
    """Its number on roads whose places cannot be told by their coordinates."""
    problem: str | None = None
    """Why it cannot be used, to follow "origin is 'A', "."""


class PlaceSource(Protocol):
    title: str
    """What its names are, to follow "which is not"."""

    def find(self, names: Sequence[str]) -> Mapping[str, Place]:
        """Those of the names that it knows."""
        ...


class PlaceNames:
    """Looks names up in several sources, of which the first that knows a name counts.

    What the `leading` source knows also counts before coordinates that are given with the name.
    """

    def __init__(self, *sources: PlaceSource, leading: PlaceSource | None = None) -> None:
        self.leading, self._sources = leading, (leading, *sources) if leading else sources

    def __bool__(self) -> bool:
        return bool(self._sources)

    def find(self, names: Sequence[str]) -> dict[str, Place]:
        found: dict[str, Place] = {}
        for source in self._sources:
            if rest := [name for name in names if name not in found]:
                found |= source.find(rest)
        return found

    @property
    def unknown(self) -> Place:
        """What stands for a name that no source knows."""
        if not self:
            return Place(problem=f"which is no pair of coordinates. {coordinates.NO_ZONES}")
        kinds = " nor ".join(source.title for source in self._sources)
        return Place(problem=f"which is neither coordinates nor {kinds}; correct it, or add it")


NO_NAMES = PlaceNames()


class PlaceTable:
    """The option `places`. Case counts only among ids that differ in nothing else."""

    def __init__(self, source: Any, settings: Settings) -> None:
        mapping, names = titles.mapping_for("places", settings.columns), aliases.OF_TABLE["places"]
        known = titles.recogniser(names, mapping)
        table = read_table(
            source, "places", encoding=settings.encoding, known=known, sheets=settings.sheet
        )
        found = titles.find(table, names, mapping)
        if wanted := [name for name in names if name not in found]:
            remedy = f"name yours with --columns places.{wanted[0]}=NAME"
            raise titles.missing(table, wanted, remedy)
        if not table.frame.height:
            raise InputError(f"{table.name} has no places; give some, or leave the option out")
        lat, lon = (cells.degrees(table.frame[found[axis]]).values for axis in ("lat", "lon"))
        rows = pl.DataFrame({"id": cells.text(table.frame[found["id"]]), "lat": lat, "lon": lon})
        absent = pl.col("lat").is_null() | pl.col("lon").is_null()
        rows = rows.with_columns(
            problem=pl.coalesce(
                table.faults,
                pl.when(absent).then(pl.lit("its lat or lon is empty or not a number; correct it")),
                coordinates.problem("lat", "lon", "place", coordinates.middle(lat, lon)),
            )
        )
        self.title, self._places = f"an id in {table.name}", dict[str, Place]()
        for row, (name, north, east, problem) in enumerate(rows.iter_rows()):
            place = Place(north, east)
            if self._places.get(name, place) != place:
                problem = problem or f"{shown(name)} is elsewhere in an earlier row; keep one"
            if problem:
                place = Place(problem=f"which cannot be used ({table.place(row)}): {problem}")
            if name is not None:
                self._places[name] = place
        self._folded: dict[str, Place | None] = {}
        for name, place in self._places.items():
            self._folded[name.casefold()] = None if name.casefold() in self._folded else place

    def find(self, names: Sequence[str]) -> dict[str, Place]:
        found = (self._places.get(name) or self._folded.get(name.casefold()) for name in names)
        return {name: place for name, place in zip(names, found, strict=True) if place}
