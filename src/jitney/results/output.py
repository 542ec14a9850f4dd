"""A run's tables as users see them, in frames and in files."""

import json
from pathlib import Path

import polars as pl

from jitney.files.datetimes.zones import localize
from jitney.files.output import write_csv
from jitney.results.run import Run

TABLES = ("stops", "riders", "drivers", "events", "settlement", "rounds")
FILES = (*(f"{name}.csv" for name in TABLES), "summary.json")

_TIMES = {
    *("time", "due", "due_from", "requested", "announced", "earliest"),
    *("ready", "latest", "pickup", "dropoff", "earlier_pickup", "left", "finished"),
    *("latest_pickup", "earliest_arrival", "break_earliest", "break_latest", "set_out"),
}
_MONEY = {"fare", "quote", "pay", "commission", "fixed_cost"}
_PRIVATE = ("from_place", "place", "shift", "stay", "parking", "origin_name", "destination_name")
_OF_ADDRESSES = ("origin_precision", "origin_found", "destination_precision", "destination_found")
_PUBLIC_NAMES = {
    "reason": "reason_code",
    "detail": "reason",
    "wait": "wait_seconds",
    "delay": "delay_seconds",
    "late": "late_seconds",
    "pickup_walk": "pickup_walk_seconds",
    "dropoff_walk": "dropoff_walk_seconds",
}


def public_table(run: Run, name: str) -> pl.DataFrame:
    """One of TABLES, with datetimes in the input's zone and money in currency units."""
    frame: pl.DataFrame = getattr(run, name).drop(_PRIVATE, strict=False)
    if not any(frame[column].count() for column in _OF_ADDRESSES if column in frame):
        frame = frame.drop(_OF_ADDRESSES, strict=False)
    frame = localize(frame, [column for column in frame.columns if column in _TIMES], run.zone)
    frame = frame.with_columns((_money(frame) / 100).round(2))
    return frame.rename(_PUBLIC_NAMES, strict=False)


def write_tables(run: Run, folder: Path) -> None:
    """Write FILES into a folder that exists."""
    for name in TABLES:
        frame = public_table(run, name)
        write_csv(frame.with_columns(_money(frame).cast(pl.Decimal(38, 2))), folder / f"{name}.csv")
    text = json.dumps(run.summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8", errors="replace")


def _money(frame: pl.DataFrame) -> pl.Expr:
    return pl.col([column for column in frame.columns if column in _MONEY])
