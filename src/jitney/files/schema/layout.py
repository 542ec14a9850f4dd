"""Which of a riders' or drivers' table's columns hold what, as real exports lay them out."""

import difflib
import re
from collections.abc import Mapping

import polars as pl

from jitney._errors import InputError
from jitney.files import cells
from jitney.files.formats.tables import InputTable
from jitney.files.places import PlaceNames
from jitney.files.schema import (
    aliases,
    coordinates,
    durations,
    place_columns,
    roles,
    rules,
    time_columns,
    time_parts,
    titles,
)
from jitney.files.schema.choice import ColumnChoice
from jitney.files.schema.titles import key
from jitney.files.values import shown
from jitney.model.fields import FieldSpec, Kind, space_spec

_LISTED = 12
_LOOKS = {
    Kind.DEGREES: r"^\D*\d{1,3}[.,°]",
    Kind.TIME: r"\d[:h]\d\d|^\d{9}",
    Kind.DURATION: r"^\d",
    Kind.COUNT: r"^\d+$",
    Kind.MONEY: r"\d",
    Kind.FLAG: r"(?i)^(y|n|yes|no|true|false|x|0|1)$",
}
"""What most cells of a column must look like for a hint to name it."""


def take_columns(
    table: InputTable,
    what: str,
    specs: Mapping[str, FieldSpec],
    mapping: Mapping[str, str],
    names: PlaceNames,
    *,
    shared: bool,
) -> tuple[dict[str, pl.Series], list[str]]:
    """The columns under Jitney's names, each still bearing its own; and notes on the choice."""
    choice = ColumnChoice(table, what, mapping, titles.find(table, aliases.OF_TABLE[what], mapping))
    if shared:
        _share_columns(choice)
    points = place_columns.take_places(choice, names)
    times = [name for name in specs if specs[name].kind == Kind.TIME]
    time_columns.take_times(choice, times)
    _choose_id(choice)
    for title in choice.unused():
        if (space := space_spec(title)) and space.name not in {*choice.found, *mapping}:
            choice.found[space.name] = title
    taken = {ours: table.frame[theirs] for ours, theirs in choice.found.items()} | points
    if wanted := _missing(choice, taken):
        raise _missing_error(choice, specs, wanted, has_names=bool(names))
    time_parts.join_halves(choice, taken, times)
    time_parts.split_ranges(choice, taken)
    return taken, _describe(choice, specs, shared) + choice.notes


def _share_columns(choice: ColumnChoice) -> None:
    """In a table of both riders and drivers, `seats` are a car's, and the role has been used."""
    if role := roles.role_column(choice.table, choice.mapping):
        choice.found["role"] = role
    if key(choice.found.get("party", "")) == "seats" and "party" not in choice.mapping:
        title = choice.found.pop("party")
        choice.note(
            f"{shown(title)} are those that drivers offer; if it is also the size of a rider's "
            f"party, pass {choice.flag(party=title)}."
        )


def _choose_id(choice: ColumnChoice) -> None:
    """A person's id or name stands for their row only if they have no other."""
    found, frame = choice.found, choice.table.frame

    def repeats(title: str) -> bool:
        return cells.text(frame[title]).drop_nulls().is_duplicated().any()

    if "id" in choice.mapping:
        return
    own = found.get("id", "")
    if choice.what == "riders" and key(own) in aliases.PERSON_IDS and repeats(own):
        found["rider"] = found.pop("id")
        choice.note(f"{shown(own)} repeats, so it names people, not their trips.")
    if "id" not in found:
        names = aliases.NAMES if choice.what == "drivers" else aliases.TRIP_NUMBERS
        for title in filter(None, map(choice.first_unused, (aliases.NAMES, names))):
            if "id" not in found and not repeats(title):
                found["id"] = title


def _missing(choice: ColumnChoice, taken: Mapping[str, pl.Series]) -> list[str]:
    what = choice.what
    needed = ["origin_lat", "origin_lon"]
    if what == "riders" or taken.keys() & {"destination_lat", "destination_lon"}:
        needed += ["destination_lat", "destination_lon"]
    if what == "riders" and not taken.keys() & {"earliest", "requested"}:
        # A deadline is enough, unless another column seems to say when they leave.
        doubt = "earliest" not in choice.mapping and time_columns.unused_times(choice)
        needed += ["earliest"] if doubt or taken.keys().isdisjoint(rules.RIDE_TIMES) else []
    return [name for name in needed if name not in taken]


def _missing_error(
    choice: ColumnChoice, specs: Mapping[str, FieldSpec], wanted: list[str], *, has_names: bool
) -> InputError:
    name, end = wanted[0], wanted[0].partition("_")[0]
    guess: dict[str, str] = {}
    if specs[name].kind == Kind.TIME:
        guess = dict(zip([name], time_columns.unused_times(choice), strict=False))
    elif f"{end}_lat" in wanted and f"{end}_lon" in wanted:
        guess = place_columns.unused_pair(choice, end)
    fitting = {key(title): title for title in choice.unused() if _fits(choice, title, specs[name])}
    for close in difflib.get_close_matches(key(name), fitting, n=1, cutoff=0.7):
        guess = guess or {name: fitting[close]}
    remedy = f"name yours, as in {choice.flag(**guess or {name: 'NAME'})}"
    if specs[name].kind == Kind.TIME:
        remedy = f"which column is the time to leave? N{remedy[1:]}"
        if choice.found.keys() & rules.RIDE_TIMES:
            remedy += f", or pass {choice.flag(earliest='')} if none is"
    elif not guess and any(re.search(aliases.ZONES, key(title)) for title in choice.unused()):
        remedy = coordinates.NO_ZONES
        if has_names:
            remedy = f"if one names its {end}, say which, as in {choice.flag(**{end: 'NAME'})}"
    return titles.missing(choice.table, wanted, remedy)


def _fits(choice: ColumnChoice, title: str, spec: FieldSpec) -> bool:
    return choice.mostly(title, _LOOKS.get(spec.kind, ""))


def _describe(choice: ColumnChoice, specs: Mapping[str, FieldSpec], shared: bool) -> list[str]:
    """Notes on the columns that were taken under another name, and on those left unused."""
    notes, found = [], choice.found
    if taken := [f"{shown(t)} as {ours}" for ours, t in found.items() if key(t) != key(ours)]:
        notes.append(f"took {', '.join(taken)}.")
    settled = {*found, *choice.mapping, *place_columns.ENDS}
    absent = {key(ours): ours for ours in specs if ours not in settled}
    for title in choice.unused():
        for close in difflib.get_close_matches(key(title), absent, n=1, cutoff=0.8):
            is_duration = specs[absent[close]].kind == Kind.DURATION
            if is_duration and durations.OTHER_UNIT.search(title.lower()):
                notes.append(
                    f"{shown(title)} was not used, as {absent[close]} is a time, such as 10m."
                )
            elif close != key(title) and _fits(choice, title, specs[absent[close]]):
                notes.append(
                    f"{shown(title)} looks like {absent[close]}, but was not used; "
                    f"if it is, rename it or pass {choice.flag(**{absent[close]: title})}."
                )
    if unused := [title for title in choice.table.frame.columns if title not in found.values()]:
        notes.append(
            f"did not use {titles.listed(unused, _LISTED)} for planning; such columns are passed "
            "on to the drivers' sheets and the workbook."
        )
    side = f", for its {choice.what}" if shared else ""
    return [f"{choice.table.name}{side}: {note}" for note in notes]
