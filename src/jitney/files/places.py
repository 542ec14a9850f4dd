"""Places by name: the rows of a table of places, and whatever else can look names up."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.formats.tables import InputTable, read_table
from jitney.files.schema import address_columns, aliases, coordinates, points, titles
from jitney.files.values import composed, shown
from jitney.model.settings import Settings


class Place(NamedTuple):
    lat: float | None = None
    lon: float | None = None
    node: int | None = None
    """Its number on roads whose places cannot be told by their coordinates."""
    problem: str | None = None
    """Why it cannot be used, to follow "origin is 'A', "."""
    precision: str | None = None
    """For an address: house, interpolated, street, place or postcode."""
    label: str | None = None
    """What an address was taken for."""
    candidates: tuple[str, ...] = ()
    """What an address with a problem may have been meant as."""
    absent: bool = False
    """Whether the problem is that nothing has this name."""


class PlaceSource(Protocol):
    title: str
    """What its names are, to follow "which is not"."""

    def find(self, names: Sequence[str]) -> Mapping[str, Place]:
        """Those of the names that it knows."""
        ...


class AddressSource(PlaceSource, Protocol):
    """It answers for any text that could be an address, if only with a problem."""

    may_wait: bool

    def suggest(self, text: str, most: int) -> list[Place]: ...

    def prepare(self) -> None: ...


class PlaceNames:
    """Looks names up in several sources, of which the first that knows a name counts.

    What the `leading` source knows also counts before coordinates that are given with the name.
    `addresses` come last.
    """

    def __init__(
        self,
        *sources: PlaceSource,
        leading: PlaceSource | None = None,
        addresses: AddressSource | None = None,
    ) -> None:
        self.leading, self.addresses = leading, addresses
        self._sources = [source for source in (leading, *sources, addresses) if source]

    def __bool__(self) -> bool:
        return bool(self._sources)

    def find(self, names: Sequence[str], *, addresses: bool = True) -> dict[str, Place]:
        found: dict[str, Place] = {}
        for source in self._sources:
            rest = [name for name in names if name not in found]
            if rest and (addresses or source is not self.addresses):
                found |= source.find(rest)
        return found

    def look_up(self, texts: Sequence[str]) -> list[Place]:
        """A place for each text, which may also be coordinates. It may have a problem."""
        texts = [composed(text.strip()) for text in texts]
        known = self.find(list(dict.fromkeys(texts)))
        return [known.get(text) or _point(text) or self.unknown for text in texts]

    def suggest(self, text: str, most: int = 8) -> list[Place]:
        """What a half-typed text may become, best first. Each `label` names its place."""
        tables = (source for source in self._sources if isinstance(source, PlaceTable))
        found = [place for table in tables for place in table.suggest(text, most)]
        return (found + (self.addresses.suggest(text, most) if self.addresses else []))[:most]

    def prepare(self) -> None:
        """Do now what the first address would wait for."""
        if self.addresses:
            self.addresses.prepare()

    @property
    def may_wait(self) -> bool:
        """Whether a look-up may wait for a server."""
        return self.addresses is not None and self.addresses.may_wait

    @property
    def unknown(self) -> Place:
        """What stands for a name that no source knows."""
        if not self:
            return Place(problem=f"which is no pair of coordinates. {coordinates.NO_ZONES}")
        kinds = " nor ".join(source.title for source in self._sources)
        return Place(problem=f"which is neither coordinates nor {kinds}; correct it, or add it")


NO_NAMES = PlaceNames()


def _point(text: str) -> Place | None:
    if (point := points.point_in(text)) is None:
        return None
    faults = (message for fault, message in coordinates.faults(*point, "place") if fault)
    fault = next(faults, None)
    return Place(problem=f"but {fault.format(*point)}") if fault else Place(*point)


def address_column(table: InputTable, found: dict[str, str]) -> pl.Series | None:
    """The addresses of a table of places or of hubs, whose other columns are `found`."""
    given = {"street": found["address"]} if "address" in found else {}
    free = [title for title in table.frame.columns if title not in found.values()]
    parts = address_columns.find_parts(table.frame, free, (), bare=True, given=given)
    return address_columns.join(table.frame, parts) if parts else None


class PlaceTable:
    """The option `places`. Case counts only among ids that differ in nothing else.

    A row with no coordinates may have an address, which is looked up once the row is used.
    """

    def __init__(self, source: Any, settings: Settings, others: PlaceNames = NO_NAMES) -> None:
        mapping, names = titles.mapping_for("places", settings.columns), aliases.OF_TABLE["places"]
        known = titles.recogniser(names, mapping)
        table = read_table(
            source, "places", encoding=settings.encoding, known=known, sheets=settings.sheet
        )
        found = titles.find(table, names, mapping)
        addresses = address_column(table, found) if others else None
        needed = ("id", "lat", "lon") if addresses is None else ("id",)
        if wanted := [name for name in needed if name not in found]:
            remedy = f"name yours with --columns places.{wanted[0]}=NAME"
            if wanted[0] != "id" and not others:
                remedy += ", or for addresses pass a map as --roads, or --geocoder"
            raise titles.missing(table, wanted, remedy)
        if not table.frame.height:
            raise InputError(f"{table.name} has no places; give some, or leave the option out")
        empty = pl.repeat(None, table.frame.height, dtype=pl.Float64, eager=True)
        lat, lon = (
            cells.degrees(table.frame[found[axis]]).values if axis in found else empty
            for axis in ("lat", "lon")
        )
        rows = pl.DataFrame({"id": cells.text(table.frame[found["id"]]), "lat": lat, "lon": lon})
        rows = rows.with_columns(address=pl.when(lat.is_null() & lon.is_null()).then(addresses))
        absent = (pl.col("lat").is_null() | pl.col("lon").is_null()) & pl.col("address").is_null()
        rows = rows.with_columns(
            problem=pl.coalesce(
                table.faults,
                pl.when(absent).then(pl.lit("its lat or lon is empty or not a number; correct it")),
                coordinates.problem("lat", "lon", "place", coordinates.middle(lat, lon)),
            )
        )
        self.title, self._places = f"an id in {table.name}", dict[str, Place]()
        self._others, self._table_name = others, table.name
        for row, (name, north, east, address, problem) in enumerate(rows.iter_rows()):
            place = Place(north, east, label=address)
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
        rows = (self._places.get(name) or self._folded.get(name.casefold()) for name in names)
        found = {name: place for name, place in zip(names, rows, strict=True) if place}
        addresses = {name: place.label for name, place in found.items() if place.label}
        places = self._others.look_up(list(addresses.values()))
        for (name, address), place in zip(addresses.items(), places, strict=True):
            problem = f"whose address in {self._table_name} is {shown(address)}, {place.problem}"
            found[name] = place._replace(problem=problem, absent=False) if place.problem else place
        return found

    def suggest(self, text: str, most: int) -> list[Place]:
        """Ids that start with the text, and then those that hold it."""
        text = text.strip().casefold()
        names = [name for name in self._places if text and text in name.casefold()]
        names.sort(key=lambda name: not name.casefold().startswith(text))
        if self._others.may_wait:
            names = [name for name in names if not self._places[name].label]
        found = self.find(names[:most]).items()
        return [place._replace(label=name) for name, place in found if not place.problem]
