"""The choice of a table's columns while it is being made."""

import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.formats.tables import InputTable
from jitney.files.schema import titles

_SAMPLE_ROWS = 500
_MOST_COLUMNS = 200


@dataclass
class ColumnChoice:
    table: InputTable
    what: str
    mapping: Mapping[str, str]
    """What the user has said, which no guess overrides. "" leaves a column out."""
    found: dict[str, str]
    """The table's title for each of Jitney's names."""
    notes: list[str] = field(default_factory=list)
    _samples: dict[str, pl.Series] = field(default_factory=dict)

    def unused(self) -> list[str]:
        taken = set(self.found.values())
        return [title for title in self.table.frame.columns if title not in taken][:_MOST_COLUMNS]

    def first_unused(self, aliases: Iterable[str]) -> str | None:
        return titles.first_of(self.unused(), aliases)

    def sample(self, title: str) -> pl.Series:
        """A column's first filled cells, as text."""
        if title not in self._samples:
            column = self.table.frame[title].drop_nulls().head(_SAMPLE_ROWS)
            self._samples[title] = cells.filled(column).drop_nulls()
        return self._samples[title]

    def mostly(self, title: str, pattern: str) -> bool:
        return 2 * (sample := self.sample(title)).str.contains(pattern).sum() > len(sample)

    def flag(self, **columns: str) -> str:
        """The option that maps these columns in this table alone, ready for a shell."""
        return " ".join(
            f"--columns {self.what}.{ours}={shlex.quote(theirs) if theirs else ''}"
            for ours, theirs in columns.items()
        )

    def note(self, sentence: str) -> None:
        self.notes.append(f"{self.table.name}: {sentence}")

    def refusal(self, sentence: str) -> InputError:
        return InputError(f"{self.table.name}: {sentence}")
