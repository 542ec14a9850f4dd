"""Split one table of people into riders and drivers by its role column."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from jitney._errors import InputError
from jitney.files import cells, values
from jitney.files.formats.tables import InputTable
from jitney.files.schema import aliases, titles

_DRIVES = "drive drives driver driving offer offering fahrer conducteur conductor 司机"
_RIDES = "ride rides rider riding passenger request needaride mitfahrer passager pasajero 乘客"
_EITHER = "either both any flexible driverorrider driverorpassenger riderordriver driveorride"
_ROLES = {word: words for words in (_DRIVES, _RIDES, _EITHER) for word in words.split()}


def role_column(table: InputTable, mapping: Mapping[str, str]) -> str | None:
    """A column that is called so, and that mostly holds roles rather than job titles."""
    if "role" in mapping:
        return titles.first_of(table.frame.columns, [titles.key(mapping["role"])])
    for alias in aliases.ROLES:
        if title := titles.first_of(table.frame.columns, [alias]):
            text = cells.filled(table.frame[title]).drop_nulls()
            if 2 * cells.each(text, _named_role, pl.String).values.count() > len(text):
                return title
    return None


def split(table: InputTable, title: str) -> tuple[InputTable, InputTable]:
    """Whoever can do either is in both. A row whose role cannot be read is an invalid rider."""
    text = cells.filled(table.frame[title])
    roles = cells.each(text, _role, pl.String).values
    if len(roles) and not roles.is_in([_DRIVES, _EITHER]).any():
        raise InputError(f"{table.name}: nobody's {values.shown(title)} is drive or either")
    fault = title + " is '" + text.fill_null("").str.head(60) + "'; give drive, ride or either"
    faults = fault.set(roles.is_not_null(), None)
    table = replace(
        table, faults=faults if table.faults is None else table.faults.fill_null(faults)
    )
    drives = roles.is_in([_DRIVES, _EITHER]).fill_null(False)
    return table.rows(roles.ne_missing(_DRIVES).arg_true()), table.rows(drives.arg_true())


def contradiction(table: InputTable, title: str, what: str) -> list[str]:
    """A note if a table that is read whole has rows for the other side."""
    roles = cells.each(cells.filled(table.frame[title]), _role, pl.String).values
    if not (count := (roles == (_DRIVES if what == "riders" else _RIDES)).sum()):
        return []
    return [
        f"{table.name}: all rows were read as {what}, though {values.shown(title)} says otherwise "
        f"for {count:,}; to split the table by it, give that table alone and no fleet."
    ]


def _named_role(text: str) -> str | None:
    return _ROLES.get(titles.key(text))


def _role(text: str) -> str:
    """Yes and no answer a question such as "Do you drive?"."""
    return _named_role(text) or (_DRIVES if values.switch(text) else _RIDES)
