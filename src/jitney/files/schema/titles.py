"""Find Jitney's columns among a table's, and say which were taken."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.formats.grid import Known
from jitney.files.formats.tables import InputTable
from jitney.files.schema.aliases import OF_TABLE, Aliases
from jitney.files.values import shown
from jitney.model.fields import space_spec


def key(title: str) -> str:
    """A title without its case, spaces and punctuation, or a remark such as `(deg)`."""
    title = unicodedata.normalize("NFKC", title).casefold()
    remark = r"[(\[](deg|degrees|°|wgs ?84|local|optional|required|hh:mm(:ss)?)[)\]]"
    return re.sub(rf"{remark}|[\W_]", "", title)


def recogniser(names: Aliases, mapping: Mapping[str, str] | None = None) -> Known:
    keys = {alias for known in names.values() for alias in known}
    keys.update(map(key, (mapping or {}).values()))
    numbered = any(alias[-1:].isdigit() for alias in keys)
    # The first two tests spare nearly every cell of data the third.
    return lambda cell: (
        (numbered or not cell[-1].isdigit()) and len(cell) < 200 and key(cell) in keys
    )


def mapping_for(what: str, columns: Mapping[str, str] | None) -> dict[str, str]:
    """The part of the `columns` option that is for one table: `id=...` or `riders.id=...`."""
    mapping = {}
    for given, theirs in sorted((columns or {}).items(), key=lambda pair: "." in pair[0]):
        kind, _, ours = given.strip().lower().replace("-", "_").rpartition(".")
        valid = [name for table, names in OF_TABLE.items() if kind in ("", table) for name in names]
        is_space = kind in ("", "riders", "drivers") and space_spec(ours)
        if ours not in valid and not is_space:
            close = difflib.get_close_matches(ours, valid, n=1)
            remedy = f"did you mean {close[0]!r}?" if close else "put Jitney's name first"
            raise InputError(
                f"columns maps {given!r}, which is no column of Jitney's; {remedy} "
                "(as in origin_lat=StartY or drivers.id=Plate)"
            )
        if what == "places" and ours == "id" and not kind:  # That is for riders and drivers.
            continue
        if kind in ("", what) and (
            ours in OF_TABLE[what] or (is_space and what in ("riders", "drivers"))
        ):
            mapping[ours] = theirs
    return mapping


def find(
    table: InputTable, names: Aliases, mapping: Mapping[str, str] | None = None
) -> dict[str, str]:
    """Our name and the table's for each column found. Mapping one to "" leaves it out."""
    mapping, titles = mapping or {}, table.frame.columns
    found = {}
    for ours, theirs in mapping.items():
        if title := theirs if theirs in titles else first_of(titles, [key(theirs)]):
            found[ours] = title
    free = {key(title): title for title in reversed(titles) if title not in found.values()}
    for ours, known in names.items():
        if ours not in found and mapping.get(ours) != "":
            alias = next((alias for alias in known if alias in free), None)
            if alias is not None:
                found[ours] = free.pop(alias)
                _refuse_twin(table, found[ours])
    return found


def first_of(titles: Iterable[str], known: Iterable[str]) -> str | None:
    keys = {key(title): title for title in reversed(list(titles))}
    return next((keys[alias] for alias in known if alias and alias in keys), None)


def _refuse_twin(table: InputTable, title: str) -> None:
    for other in table.frame.columns:
        if other != title and key(re.sub(r" \(\d+\)$", "", other)) == key(title):
            twin = cells.text(table.frame[other])
            if twin.count() and not twin.equals(cells.text(table.frame[title])):
                raise InputError(
                    f"{table.name} has two columns called {shown(title)} that differ; rename one"
                )


def missing(table: InputTable, wanted: list[str], remedy: str) -> InputError:
    """The error for needed columns that are not there."""
    titles = table.frame.columns
    if sum(bool(re.fullmatch(r"[-+\d.,: /T]+", title)) for title in titles) >= 2:
        remedy = "its first row looks like data, so add a header above it"
    return InputError(
        f"{table.name} has no column for {', '.join(wanted)}; {remedy}. "
        f"Its columns are {listed(titles, 30)}"
    )


def listed(titles: list[str], most: int) -> str:
    more = f" and {len(titles) - most} more" if len(titles) > most else ""
    return ", ".join(map(shown, titles[:most])) + more


def check_mapping(tables: Mapping[str, InputTable], columns: Mapping[str, str] | None) -> None:
    """Refuse a mapping to a column that none of the run's tables has, as it would do nothing."""
    for ours, theirs in (columns or {}).items():
        meant = [table for what, table in tables.items() if mapping_for(what, {ours: theirs})]
        titles = [title for table in meant for title in table.frame.columns]
        if theirs and meant and theirs not in titles and not first_of(titles, [key(theirs)]):
            raise InputError(
                f"columns maps {ours} to {shown(theirs)}, but there is no such column in "
                f"{' or '.join(table.name for table in meant)}; use one of {listed(titles, 30)}"
            )
