"""Tell a range such as 07:30-08:00 from a time with an offset, which may be written the same."""

import re
from typing import NamedTuple

import polars as pl

from jitney.files import cells
from jitney.files.datetimes import parsing, zones
from jitney.files.datetimes.parsing import DAY, HOUR, Form
from jitney.files.datetimes.vectorised import PARSED

REMEDY = "that is a range, so give one time, or each end in a column of its own"

_HALF = r" ?[ap]\.? ?m\.?"
_RANGE = (
    rf"(?i)^(?P<day>.*\s)?(?P<start>\d\d?(?:[:.h][0-5]\d(?:{_HALF})?|{_HALF}))"
    r"(?P<dash>-| - |- | ?[\u2013\u2014~] ?| to )"
    rf"(?P<end>\d\d?(?:[:.h][0-5]\d)?(?:{_HALF})?)(?: ?uhr| ?h)?$"
)
_WESTERN_OFFSET = r"^[1-9]$|^(0[1-9]|1[01])(:00)?$|^0[2349]:30$"
_LONGEST = 16 * HOUR


class Ranges(NamedTuple):
    starts: pl.Series
    """The column, less the end of each range."""
    ends: pl.Series
    """Clock times, or null where a cell is no range."""
    doubtful: int | None = None
    """A row that has an offset, though it could be a range."""


def split(column: pl.Series) -> Ranges | None:
    """None if no cell is written like a range. The cells of a column settle each other."""
    if column.dtype not in (pl.String, pl.Categorical, pl.Enum, pl.Object):
        return None
    text = column if column.dtype == pl.String else cells.text(column)
    if not text.str.contains(_RANGE.replace("^", r"^\s*", 1).replace("$", r"\s*$")).any():
        return None
    text = cells.text(column)
    found = text.str.extract_groups(_RANGE).struct.unnest().with_columns(text=text)
    spelled = found.drop_nulls("end").unique(maintain_order=True)
    doubt = _doubt_about_offsets(spelled)
    if doubt is not None:
        row = cells.first(found["end"].is_not_null())
        return Ranges(column, text.clear(len(text)), row) if doubt else None
    starts = [(day or "") + _with_half(start, end) for day, start, _, end, _ in spelled.rows()]
    ends = found["end"].str.replace(r"^(\d\d?)$", "${1}:00").alias(column.name)
    return Ranges(text.replace(spelled["text"], starts), ends)


def _doubt_about_offsets(spelled: pl.DataFrame) -> bool | None:
    """None for ranges. For offsets, whether each cell would also make sense as a range."""
    if not (spelled["dash"].eq("-") & spelled["end"].str.contains(_WESTERN_OFFSET)).all():
        return None
    times = cells.each(spelled["text"], lambda text: parsing.parse(text)._asdict(), PARSED)
    found = times.values.struct.unnest().with_columns(wall=pl.coalesce("wall", "month_first"))
    found = found.drop_nulls(["wall", "offset"])
    lengths = -found["offset"] - found["wall"] % DAY
    could_be = ((lengths % DAY).is_between(1, _LONGEST)).all()
    if (found["form"] == int(Form.CLOCK)).all():
        return None if could_be or found["offset"].n_unique() > 1 else True
    if (lengths > 0).all() and found["offset"].n_unique() > 1:
        instants = found["wall"] - found["offset"]
        zone = zones.zone_of_offsets(instants, found["offset"])
        if (zones.to_wall(instants, zone) != found["wall"]).any():
            return None  # They follow the clock, not a zone's changes.
    return could_be


def _with_half(start: str, end: str) -> str:
    """7:30-8:00 PM starts in the evening, and 11:30-12:30 PM in the morning."""
    half = re.search(r"(?i)[ap]", end)
    first, last = (int(re.split(r"\D", time)[0]) for time in (start, end))
    if not half or re.search(r"(?i)[ap]", start) or not 1 <= first <= 12:
        return start
    return f"{start} {'PM' if (half[0] in 'pP') == (first % 12 <= last % 12) else 'AM'}"
