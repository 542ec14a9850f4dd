"""Give a day to bare clock times, so that a run can pass midnight."""

import polars as pl

from jitney.files.stamps import DAY, HOUR

UNDATED = 10_957 * DAY
"""The day of a run that has no date anywhere: 2000-01-01."""

_QUIET = 6 * HOUR
_LONGEST_OVERNIGHT = 16 * HOUR
_USUAL_SHIFT = 12 * HOUR
_LEADS = {"requested": 20 * HOUR, "announced": 20 * HOUR, "cancelled": 12 * HOUR}


def over_midnight(clocks: pl.Series) -> pl.Series:
    """Move the small hours to the next day if the times gather around midnight."""
    order = clocks.drop_nulls().unique().sort()
    if len(order) < 2:
        return clocks
    gaps = order.diff()
    widest = gaps.arg_max()
    assert widest is not None
    if order[0] + DAY - order[-1] < _QUIET <= gaps[widest]:
        return clocks + (clocks < order[widest]).cast(pl.Int64) * DAY
    return clocks


def near(start: pl.Series, end: pl.Series | None, span: tuple[int, int]) -> pl.Series:
    """Put each start inside the run's span, or else on the day when its shift is closest."""
    opens, closes = span
    length = _USUAL_SHIFT if end is None else ((end - start) % DAY).fill_null(_USUAL_SHIFT)
    after = opens + (start - opens) % DAY
    before = after - DAY
    return after.zip_with((after - closes <= opens - (before + length)) | (after <= closes), before)


def beside(clock: pl.Series, anchor: pl.Series, column: str) -> pl.Series:
    """Date one of a row's other times by the row's start."""
    if column in _LEADS:
        opens = anchor - _LEADS[column]
        return opens + (clock - opens) % DAY
    # An end a little before its start is a mistake to report, not a trip of 23 hours.
    ahead = (clock - anchor) % DAY
    mistaken = (ahead > _LONGEST_OVERNIGHT) & (clock < anchor % DAY)
    return anchor + ahead - mistaken.cast(pl.Int64) * DAY
