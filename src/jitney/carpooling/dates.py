"""On which dates each row of a sign-up sheet counts."""

from datetime import date, timedelta

import polars as pl
from polars import col

from jitney.carpooling.options import CarpoolSettings
from jitney.files.datetimes.clock_times import UNDATED
from jitney.files.datetimes.parsing import SECOND
from jitney.files.schema.choice import ColumnChoice

DAY = 86_400
_EPOCH = date(1970, 1, 1)
_THURSDAY = 3  # The weekday of the epoch.


def date_of(day: int) -> date:
    return _EPOCH + timedelta(day)


def with_dates(
    frame: pl.DataFrame, settings: CarpoolSettings, choice: ColumnChoice
) -> pl.DataFrame:
    """Add `dates`, and make the two times count from the start of any day.

    A row with `days` travels on those of the seven days from the start. One without travels on its
    own date or, if it has none, on the first day; or Monday to Friday if others name days.
    """
    own = col("arrive_by") // DAY
    is_dated = ~(own - UNDATED // SECOND // DAY).is_between(-1, 2)
    usable = frame.filter(col("problem").is_null())
    first = usable.select(own.filter(is_dated).min()).item()
    weekly = bool(usable["days"].count())
    shift = 0
    if settings.start:
        start = (date.fromisoformat(settings.start) - _EPOCH).days
        shift = 0 if first is None else start - first
    elif first is not None:
        start = first - (first + _THURSDAY) % 7 * weekly
    else:
        today = date.today()
        start = (today - _EPOCH).days + 7 - today.weekday()
        choice.note(
            f"it has no dates, so the plan is for {'the week from ' * weekly}next Monday, "
            f"{date_of(start)}; for another, add --start DATE"
            f"{'' if weekly else ', and for a whole week --days mon-fri'}."
        )
    if weekly and (absent := usable.filter(col("days").is_null(), ~is_dated).height):
        choice.note(f"rows that name no days travel Monday to Friday ({absent:,} of them).")
    days = col("days").fill_null(pl.when(~is_dated).then(pl.lit([*range(5)]))) if weekly else None
    dates = pl.concat_list(pl.when(is_dated).then(own + shift).otherwise(start))
    if days is not None:
        in_week = start + (pl.element() - start - _THURSDAY) % 7
        dates = days.list.eval(in_week).list.sort().fill_null(dates)
    return frame.with_columns(col("arrive_by", "leave_at") - own * DAY, dates=dates).drop("days")
