"""The time columns of one table, while their order, day and zone are being settled."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

import polars as pl

from jitney.files import cells
from jitney.files.cells import Parsed
from jitney.files.datetimes import ranges, vectorised, zones
from jitney.files.datetimes.parsing import Form
from jitney.files.formats.tables import InputTable
from jitney.files.values import shown
from jitney.model.fields import FieldSpec, Kind

_STARTS = (
    "earliest",
    "requested",
    "announced",
    "latest_pickup",
    "earliest_arrival",
    "break_earliest",
    "break_latest",
)
"""A row's start is the first of these that it has, or else its first other time."""


@dataclass
class TimeColumns:
    table: InputTable
    columns: dict[str, pl.Series]
    notes: list[str]
    specs: Mapping[str, FieldSpec]
    unit: str | None
    """Of plain numbers, if the user gave one."""
    parsed: dict[str, pl.DataFrame] = field(init=False)
    """The time columns, and `date` if the day stands in a column of its own."""
    instants: dict[str, Parsed] = field(default_factory=dict)
    """Microseconds since 1970, once settled."""

    rows: pl.Series | None = None
    """The table's row for each of these, once daily shifts have been repeated."""

    def __post_init__(self) -> None:
        declared = [name for name, spec in self.specs.items() if spec.kind == Kind.TIME]
        names = [name for name in (*_STARTS, *declared, "date") if name in self.columns]
        self.parsed = {name: self._parse(self.columns[name]) for name in dict.fromkeys(names)}
        if "cancelled" in self.parsed and self._says_only_whether_cancelled():
            del self.parsed["cancelled"]

    def _parse(self, column: pl.Series) -> pl.DataFrame:
        """A range that is still whole here stands where only one time can."""
        found = vectorised.parse_column(column, has_unit=self.unit is not None)
        odd = found["offset"].le(0).any() or found["remedy"].count()
        if not odd or (spans := ranges.split(column)) is None:
            return found
        if spans.doubtful is not None:
            self.notes.append(
                f"{self.table.place(spans.doubtful)}: read "
                f"{shown(cells.text(column)[spans.doubtful])} as a time and its offset from UTC; "
                "if it is a range, put a space on each side of its dash."
            )
        whole = pl.lit(spans.ends.is_null())
        remedy = pl.when(whole).then("remedy").otherwise(pl.lit(ranges.REMEDY))
        return found.select(pl.when(whole).then(pl.exclude("remedy")).name.keep(), remedy=remedy)

    def _says_only_whether_cancelled(self) -> bool:
        """0 and 1 do too, unless they are an object's seconds."""
        text = cells.filled(self.columns["cancelled"])
        seconds = self.table.of_objects and text.is_in(["0", "1"]).any()
        return cells.is_yes_or_no(text) and not seconds

    def has(self, condition: pl.Expr) -> bool:
        return any(found.select(condition.any()).item() for found in self.parsed.values())

    def change(self, how: Callable[[pl.DataFrame], pl.DataFrame]) -> None:
        self.parsed = {name: how(found) for name, found in self.parsed.items()}

    def examples(self, condition: pl.Expr) -> Iterator[str]:
        """The place and text of each column's first cell for which a condition holds."""
        for name, found in self.parsed.items():
            for row in found.select(condition.arg_true().head(1)).to_series():
                yield f"{self.table.place(row)}: {shown(cells.text(self.columns[name])[row])}"

    def note(self, sentence: str) -> None:
        self.notes.append(f"{self.table.name}: {sentence}")


def exact_instants(found: pl.DataFrame) -> pl.Series:
    """The times that need no zone: those with an offset, and those counted from 1970."""
    return found["wall"] - found["offset"].set(found["form"] == int(Form.NUMBER), 0)


def dated_walls(found: pl.DataFrame, zone: ZoneInfo | None) -> pl.Series:
    """The run's wall clock at each time that has a date."""
    walls = zones.to_wall(exact_instants(found), zone).fill_null(found["wall"])
    return walls.set(found["form"].is_in([int(Form.CLOCK), int(Form.ELAPSED)]), None)
