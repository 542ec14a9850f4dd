"""Collects events as arrays, and hands them over as a frame or one by one."""

from collections.abc import Iterator
from typing import Any, Generic

import numpy as np
import polars as pl

from jitney.model.events import AUCTION_SCHEMA, EVENT_SCHEMA, EventKind
from jitney.roads.base import Floats, Ints
from jitney.routing.records import NEVER, NOBODY, Degrees, Lower, Row, Tiny
from jitney.routing.state import State
from jitney.routing.typed import Int, Real, Record

SILENT, OFF_DUTY = "silent", "off_duty"
"""Kinds of event that only real drivers have."""
RETIMED, ARRIVED, UNMATCHED, RELEASED = "retimed", "arrived", "unmatched", "released"
"""And only real riders. The last is a change of their limits or their car that they do not hear."""
_KINDS = [*(kind.value for kind in EventKind), SILENT, OFF_DUTY]
_KINDS += [RETIMED, ARRIVED, UNMATCHED, RELEASED]
CODES = {kind: code for code, kind in enumerate(_KINDS)}

Why = tuple[str | None, str | None]
"""A reason's code and its sentence."""


class _Entry(Record, Generic[Int, Real]):
    """The fields of EVENT_SCHEMA. One that keeps its first value does not apply."""

    time: Int
    kind: Tiny[Int]
    rider: Row[Int]
    driver: Row[Int]
    leg: Row[Int]
    lat: Degrees[Real]
    lon: Degrees[Real]
    seconds: Lower[Int]
    meters: Lower[Int]
    aboard: Row[Int]
    place: Row[Int]
    due: Lower[Int]
    due_from: Lower[Int]
    quote: Lower[Int]
    why: Row[Int]
    runner_up: Row[Int]
    runner_up_meters: Lower[Int]


_Entries = _Entry[Ints, Floats]
_COUNTS = dict.fromkeys(("rider", "driver", "leg", "aboard", "place", "why"), NOBODY)
_COUNTS |= dict.fromkeys(("seconds", "meters", "due", "due_from", "quote"), -NEVER)
_COUNTS |= {"runner_up": NOBODY, "runner_up_meters": -NEVER}


class Journal:
    """The events that have not been taken yet."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._schema = EVENT_SCHEMA | ({"place": pl.Int64()} if state.roads.by_number else {})
        self._schema |= AUCTION_SCHEMA if state.by_auction else {}
        self._chunks: list[_Entries] = []
        self._reasons: dict[Why, int] = {}

    def note(self, kind: str | Ints, time: Any, count: int, **fields: Any) -> None:
        """Add events. `rider` and `driver` are persons, and `why` is a list of reasons."""
        if count:
            chunk = _Entries.blank(count)
            chunk.time[:], chunk.kind[:] = time, CODES[kind] if isinstance(kind, str) else kind
            if reasons := fields.pop("why", None):
                chunk.why[:] = [self._reasons.setdefault(r, len(self._reasons)) for r in reasons]
            for name, values in fields.items():
                chunk.rows[name] = values
            self._chunks.append(chunk)

    def note_riders(self, kind: str, time: Any, legs: Ints | list[int], **fields: Any) -> None:
        """Add an event about the rider of each leg."""
        self.note(kind, time, len(legs), rider=self._state.legs.person[legs], **fields)

    def note_driver(self, kind: str, time: int, car: int, **fields: Any) -> None:
        self.note(kind, time, 1, driver=self._state.cars.person[car], **fields)

    def take(self, until: int) -> pl.DataFrame:
        """Remove and return the events up to a time, in order."""
        if not self._chunks:
            return pl.DataFrame(schema=self._schema)
        raw = np.concatenate([chunk.rows.view(np.uint8) for chunk in self._chunks])
        entries = _Entries(raw.view(_Entries.dtype))
        later = entries.time > until
        self._chunks = [entries[later]] if later.any() else []
        rows = entries[np.argsort(entries.time, kind="stable")[: len(entries) - later.sum()]].rows
        frame = pl.DataFrame({name: rows[name].copy() for name in rows.dtype.names or ()})
        frame = frame.with_columns(
            *(pl.when(pl.col(name) != blank).then(name) for name, blank in _COUNTS.items()),
            pl.col("lat", "lon").fill_nan(None),
        )
        schema = {"reason": pl.String, "detail": pl.String}
        reasons = pl.DataFrame(list(self._reasons), schema=schema, orient="row")
        self._reasons = self._reasons if self._chunks else {}
        return frame.with_columns(
            *(column.gather(frame["why"]) for column in reasons),
            kind=pl.Series(_KINDS).gather(frame["kind"]),
            rider=self._names(frame["rider"]),
            driver=self._names(frame["driver"]),
            runner_up=self._names(frame["runner_up"]) if self._state.by_auction else None,
        ).select(pl.col(name).cast(kind) for name, kind in self._schema.items())

    def discard(self) -> None:
        """Drop all events, as they were told some other way."""
        self._chunks, self._reasons = [], {}

    def take_rows(self) -> Iterator[dict[str, Any]]:
        """Like `take`, for all events in the order noted. For a few, it is far quicker."""
        chunks, reasons, names = self._chunks, list(self._reasons), self._state.names
        self._chunks, self._reasons = [], {}
        for chunk in chunks:
            for values in chunk.rows.tolist():
                given = zip(chunk.dtype.names or (), values, strict=True)
                row: dict[str, Any] = {
                    k: None if v == _COUNTS.get(k) or v != v else v for k, v in given
                }
                why = row.pop("why")
                row["reason"], row["detail"] = (None, None) if why is None else reasons[why]
                row["rider"], row["driver"] = names.get(row["rider"]), names.get(row["driver"])
                yield row | {"kind": _KINDS[row["kind"]]}

    def _names(self, people: pl.Series) -> pl.Series:
        names, count = self._state.names, len(self._state.person_store.used)
        if len(people) < count:
            return pl.Series([*map(names.get, people)], dtype=pl.String)
        return pl.Series([*map(names.get, range(count))], dtype=pl.String).gather(people)
