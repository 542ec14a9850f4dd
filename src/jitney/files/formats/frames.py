"""Polars frames from what Python callers hold: pandas frames, records and Parquet's bytes."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import is_dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.files import limits


def from_parquet(data: bytes, name: str) -> pl.DataFrame:
    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        limits.check_shape(name, scan.select(pl.len()).collect().item(), len(scan.collect_schema()))
        return pl.read_parquet(io.BytesIO(data))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"{name} is damaged Parquet ({reason}); get a whole copy of it") from None


def from_pandas(frame: Any) -> pl.DataFrame:
    """Convert column by column, which needs no pyarrow. A named index is a column too."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = unique_names(frame.columns)
    return pl.DataFrame({name: _from_series(frame.iloc[:, i]) for i, name in enumerate(names)})


def _from_series(column: Any) -> pl.Series:
    if getattr(column.dtype, "tz", None) is not None:
        moments = pl.Series(column.dt.tz_convert(None).to_numpy("datetime64[us]"))
        if key := getattr(column.dtype.tz, "key", getattr(column.dtype.tz, "zone", None)):
            return moments.dt.replace_time_zone("UTC").dt.convert_time_zone(key)
    elif column.dtype.kind == "M":
        return pl.Series(column.to_numpy("datetime64[us]"))
    elif column.dtype.kind in "fiub" and (values := column.to_numpy()).dtype.kind != "O":
        return pl.Series(values)
    missing = column.isna().tolist()
    return from_values([None if gap else v for v, gap in zip(column, missing, strict=True)])


def from_records(records: Sequence[Any], name: str) -> pl.DataFrame:
    """A row for each record. Anything that is not a record gives an empty row."""
    rows = [fields_of(record) or {} for record in records]
    keys = dict.fromkeys(key for row in rows for key in row)
    limits.check_shape(name, len(rows), len(keys))
    columns = zip(unique_names(keys), keys, strict=True)
    return pl.DataFrame({name: from_values([r.get(key) for r in rows]) for name, key in columns})


def fields_of(record: Any) -> Mapping[Any, Any] | None:
    """A record's fields, with `origin: {lat}` as `origin.lat`; None if it is no record."""
    if is_dataclass(record):
        fields = dict(vars(record))
        fields.update(fields.pop("_spaces", ()))
        return fields
    if hasattr(record, "_asdict"):
        return record._asdict()
    if not isinstance(record, Mapping):
        return None
    if dict not in map(type, record.values()):
        return record
    flat = {key: value for key, value in record.items() if type(value) is not dict}
    for key in record.keys() - flat.keys():
        flat.update({f"{key}.{part}": value for part, value in record[key].items()})
    return flat


def zone_of(records: Sequence[Any]) -> tzinfo | None:
    """The named zone of the first record's times, which their text would lose."""
    values = (fields_of(records[0]) or {}).values() if records else ()
    zones = (value.tzinfo for value in values if isinstance(value, datetime))
    return next((zone for zone in zones if getattr(zone, "key", None)), None)


def from_values(values: list[Any]) -> pl.Series:
    kinds = set(map(type, values)) - {type(None)}
    if kinds and kinds <= {int, float} and all(v is None or not abs(v) > 2**53 for v in values):
        return pl.Series([v if v is None else float(v) for v in values], dtype=pl.Float64)
    if kinds <= {str}:
        try:
            return pl.Series(values, dtype=pl.String)
        except (UnicodeError, TypeError):
            pass
    return pl.Series([as_text(value) for value in values], dtype=pl.String)


def as_text(value: Any) -> str | None:
    """A Python value as it would stand in a CSV."""
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if value is None or (type(value) is tuple and not value):
        return None
    if type(value) in (int, bool):
        return str(value) if abs(value) < 1e300 else "inf"
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        items = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return ";".join(as_text(str(item)) or "" for item in items if item is not None)
    if str(value) in ("nan", "NaT", "<NA>"):
        return None
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}"
    return value.isoformat() if isinstance(value, date | time) else str(value)


def unique_names(names: Iterable[Any]) -> list[str]:
    """Names for a frame's columns: trimmed, never empty, and a repeat as `name (2)`."""
    taken: dict[str, None] = {}
    for place, given in enumerate(names, 1):
        base = (as_text(str(given)) or "").strip() if given is not None else ""
        name = base = base or f"(column {place})"
        count = 1
        while name in taken:
            count += 1
            name = f"{base} ({count})"
        taken[name] = None
    return list(taken)
