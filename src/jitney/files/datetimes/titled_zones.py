"""A zone that a column's title names, as in `Pickup time (UTC)`."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo, available_timezones

import polars as pl

from jitney._errors import InputError
from jitney.files.datetimes import parsing, zones
from jitney.files.datetimes.columns import TimeColumns
from jitney.files.datetimes.parsing import Form
from jitney.files.datetimes.vectorised import is_form
from jitney.files.datetimes.zone_rules import named_zone
from jitney.files.values import shown

# Only capitals count for the short names, as "est" may be an estimate.
_SHORT = "|".join(name.upper() for name in parsing.ZONES if name != "z")
_ZONE = re.compile(
    rf"(?<![A-Za-z])((?i:utc|gmt)(?: ?[+-][01]?\d(?::?[0-5]\d)?)?|{_SHORT})(?![A-Za-z])"
    r"|(?<=[a-z])(Utc|UTC)$|([A-Z][a-z]+(?:/[A-Z][A-Za-z_-]+)+)"
)
_SEASONS = (datetime(2026, 1, 1), datetime(2026, 7, 1))


def apply_titles(tables: list[TimeColumns], zone: ZoneInfo | None) -> None:
    """Give each title's offset to its times that have none, unless the run's zone is meant."""
    columns = [
        (times, name, _named_in(times.columns[name].name))
        for times in tables
        for name in times.parsed
        if name != "date"
    ]
    mixed = len({named for *_, named in columns}) > 1
    bare = pl.col("offset").is_null() & ~is_form(Form.NUMBER)
    for times, name, named in columns:
        found, title = times.parsed[name], shown(times.columns[name].name)
        if not named or not found.select(bare.any()).item():
            continue
        if zone is None:
            if mixed:
                times.note(
                    f"{title} is in {named}, and so the run's other times were taken to be; "
                    "if they are not, set --timezone."
                )
        elif "/" in named:
            if any(named_zone(named).utcoffset(day) != zone.utcoffset(day) for day in _SEASONS):
                raise InputError(
                    f"{times.table.name}: {title} is in {named}, but the run is in "
                    f"{zones.describe(zone)}; set --timezone {named}, or give each time its offset"
                )
        elif named not in map(zone.tzname, _SEASONS):
            offset = pl.when(bare).then(parsing.parse(f"0:00 {named}").offset).otherwise("offset")
            times.parsed[name] = found.with_columns(offset=offset)
            times.note(f"read {title} in {named}, as its title says.")


def _named_in(title: str) -> str | None:
    for short, joined, place in _ZONE.findall(title):
        if not place or place in available_timezones():
            return str(place or (short or joined).upper())
    return None
