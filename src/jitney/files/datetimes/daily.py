"""Repeat a shift that is given as times of day on each day that has riders."""

from zoneinfo import ZoneInfo

import polars as pl

from jitney.files import limits
from jitney.files.datetimes.clock_times import AS_ONE_RUN
from jitney.files.datetimes.columns import TimeColumns, dated_walls
from jitney.files.datetimes.parsing import DAY, HOUR, Form

_SEVERAL_DAYS = 20 * HOUR
_LEAD = 2 * HOUR
"""A shift that starts so soon after a rider is ready may still be of use."""


def undated_rows(drivers: TimeColumns) -> pl.Series:
    """Which rows have only times of day. To be asked before those are given a day."""
    forms = {name: found["form"] for name, found in drivers.parsed.items()}
    undated = pl.repeat(False, len(drivers.table.lines), eager=True)
    for name in forms.keys() & {"earliest", "latest"}:
        undated |= forms[name].is_not_null()
    for form in forms.values():
        undated &= (form == int(Form.CLOCK)).fill_null(True)
    return undated


def repeat_shifts(
    riders: TimeColumns, drivers: TimeColumns, undated: pl.Series, zone: ZoneInfo | None
) -> None:
    """A run of less than a day, which may pass midnight, gets only shifts that meet a rider."""
    if not undated.any() or not riders.parsed:
        return
    walls = (
        dated_walls(found, zone) for name, found in riders.parsed.items() if name != "cancelled"
    )
    starts = pl.select(pl.coalesce(None, *walls).cast(pl.Int64)).to_series().drop_nulls().sort()
    if not len(starts):
        return
    several = starts[-1] - starts[0] >= _SEVERAL_DAYS
    opens, closes = (
        drivers.parsed[name]["wall"] if name in drivers.parsed else pl.lit(None, pl.Int64)
        for name in ("earliest", "latest")
    )
    rows = undated.to_frame("undated").with_columns(opens=opens, closes=closes).with_row_index()
    start, end, shift = pl.col("opens"), pl.col("closes"), pl.col("shift")
    days = (starts // DAY * DAY).unique()
    candidates = pl.concat([days, days - DAY]).unique().to_frame("day")
    limits.check_shape(f"{drivers.table.name}, repeated daily,", int(undated.sum()) * len(days), 1)
    shifts = rows.filter("undated").join(candidates, how="cross")
    shifts = shifts.with_columns(shift=pl.col("day") - pl.coalesce(start, end) // DAY * DAY)
    first, last = (
        starts.search_sorted(shifts.select(edge.fill_null(0)).to_series())
        for edge in (start + shift - _LEAD, end + shift)
    )
    meets = pl.lit(first < last) & start.is_not_null() & end.is_not_null()
    shifts = shifts.filter(meets | (pl.col("day").is_in(days.implode()) & several))
    rows = rows.join(shifts.select("index", "shift"), on="index", how="left")
    rows = rows.with_columns(shift.fill_null(0)).sort("index", "shift")
    if not (rows["shift"] != 0).any():
        return
    drivers.rows = rows["index"]
    moved = pl.col("wall") + rows["shift"]
    drivers.change(lambda found: found[rows["index"]].with_columns(wall=moved))
    if len(rows) > len(undated):
        _close_open_ends(drivers, rows.with_columns(start + shift, end + shift))
        drivers.notes[:] = [note for note in drivers.notes if AS_ONE_RUN not in note]
        drivers.note("shifts that have no date repeat on each day that has riders.")


def _close_open_ends(drivers: TimeColumns, rows: pl.DataFrame) -> None:
    """A daily shift with no start begins at midnight, and one with no end lasts until the next."""
    blank = next(iter(drivers.parsed.values())).clear(len(rows))
    repeats = rows["index"].is_duplicated()
    ends = {"earliest": rows["closes"] // DAY * DAY, "latest": rows["opens"] // DAY * DAY + DAY}
    for name, wall in ends.items():
        found = drivers.parsed.get(name, blank)
        is_open = pl.col("wall").is_null() & repeats
        drivers.parsed[name] = found.with_columns(
            wall=pl.when(is_open).then(wall).otherwise("wall"),
            form=pl.when(is_open).then(int(Form.CLOCK)).otherwise("form"),
        )
