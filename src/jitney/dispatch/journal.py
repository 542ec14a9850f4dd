"""Collects events as arrays, and hands them over as a frame."""

from typing import Any

import numpy as np
import polars as pl

from jitney.dispatch.layout import NEVER, NOBODY, Ints, Records
from jitney.dispatch.reasons import Reason
from jitney.dispatch.state import State
from jitney.model.events import EVENT_SCHEMA, EventKind

CODES = {kind: code for code, kind in enumerate(EventKind)}

_COUNTS = ("rider", "driver", "leg", "seconds", "meters", "aboard", "refusal")
_ENTRY = np.dtype(
    [(name, "i8") for name in ("time", "due", "quote")]
    + [(name, "f8") for name in ("lat", "lon")]
    + [(name, "i4") for name in (*_COUNTS, "kind")]
)
_BLANK = np.array([(0, -NEVER, NOBODY, np.nan, np.nan, *[NOBODY] * len(_COUNTS), 0)], _ENTRY)


class Journal:
    """The events that have not been taken yet."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._chunks: list[Records] = []
        self._refusals: dict[tuple[Reason, str], int] = {}

    def note(self, kind: EventKind | Ints, time: Any, count: int, **fields: Any) -> None:
        """Add events. `rider` and `driver` are persons; a count that is NOBODY does not apply."""
        if count:
            chunk = _BLANK.repeat(count)
            chunk["time"] = time
            chunk["kind"] = CODES[kind] if isinstance(kind, EventKind) else kind
            for name, values in fields.items():
                chunk[name] = values
            self._chunks.append(chunk)

    def note_riders(self, kind: EventKind, time: Any, legs: Ints, **fields: Any) -> None:
        """Add an event about the rider of each leg."""
        if len(legs):
            self.note(kind, time, len(legs), rider=self._state.legs["person"][legs], **fields)

    def note_refusals(self, time: Any, legs: Ints, reasons: list[tuple[Reason, str]]) -> None:
        numbers = [self._refusals.setdefault(reason, len(self._refusals)) for reason in reasons]
        self.note_riders(EventKind.UNSERVED, time, legs, refusal=numbers)

    def take(self, until: int) -> pl.DataFrame:
        """Remove and return the events up to a time, in order."""
        if not self._chunks:
            return pl.DataFrame(schema=EVENT_SCHEMA)
        entries = np.concatenate([chunk.view(np.uint8) for chunk in self._chunks]).view(_ENTRY)
        later = entries["time"] > until
        self._chunks = [entries[later]] if later.any() else []
        order = np.argsort(entries["time"], kind="stable")[: len(entries) - later.sum()]
        frame = pl.DataFrame({name: entries[name][order] for name in _ENTRY.names or ()})
        frame = frame.with_columns(
            *(pl.when(pl.col(name) != NOBODY).then(name) for name in (*_COUNTS, "quote")),
            pl.when(pl.col("due") != -NEVER).then("due"),
            pl.col("lat", "lon").fill_nan(None),
        )
        reasons = pl.DataFrame(
            [(reason.value, detail) for reason, detail in self._refusals],
            schema={"reason": pl.String, "detail": pl.String},
            orient="row",
        )
        return frame.with_columns(
            *(column.gather(frame["refusal"]) for column in reasons),
            kind=pl.Series([kind.value for kind in EventKind]).gather(frame["kind"]),
            rider=self._names(frame["rider"]),
            driver=self._names(frame["driver"]),
        ).select(pl.col(name).cast(kind) for name, kind in EVENT_SCHEMA.items())

    def _names(self, people: pl.Series) -> pl.Series:
        names = self._state.names
        if len(people) < len(names):
            return pl.Series([None if p is None else names[p] for p in people], dtype=pl.String)
        return pl.Series(names, dtype=pl.String).gather(people)
