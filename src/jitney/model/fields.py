"""How a field of a rider or driver is declared. Its column, JSON and checks derive from that."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from functools import cache, wraps
from typing import Any, TypeVar

_Person = TypeVar("_Person")


class Kind(StrEnum):
    """What a field holds and, after the colon, how a validated frame holds it."""

    ID = "id"
    """Text: as it was written."""
    LABEL = "label"
    """Text that is only compared: case-folded."""
    WORDS = "words"
    """Tags or ids: a case-folded list, empty rather than null."""
    DEGREES = "degrees"
    PLACE = "place"
    """Coordinates or a name: NAME_lat and NAME_lon and, for a name, NAME_name and NAME_node."""
    TIME = "time"
    """A moment: whole seconds since 1970 (UTC)."""
    DURATION = "duration"
    """Whole seconds."""
    COUNT = "count"
    MONEY = "money"
    """Whole cents."""
    FLAG = "flag"


@dataclass(frozen=True, kw_only=True)
class FieldSpec:
    kind: Kind
    help: str
    name: str = ""
    required: bool = False
    """Whether a place must be given, in this field or as its coordinates."""
    default: Any = None
    """What stands for an empty cell."""
    bounds: tuple[int, int] = (0, 1000)
    """The least and the most of a count, a duration, or money in currency units."""
    usual: int = 0
    """A typical duration, against which a bare number's unit is judged."""
    has_factor: bool = False
    """Whether a duration may be 1.5x+10m: in a frame, NAME_factor times another, plus NAME."""
    round_down: bool = False
    """Whether a time ends a window. Others round up, so that a window can only shrink."""
    droppable: bool = False
    """Whether a column that cannot be read at all is left out, as older files may have one."""
    aliases: tuple[str, ...] = ()
    """The titles of its column, best first, without case or punctuation."""


def declare(kind: Kind, help: str, aliases: str = "", *, default: Any = None, **spec: Any) -> Any:
    """A dataclass field. `aliases` is for `expand`."""
    found = FieldSpec(kind=kind, help=help, default=default, **spec)
    return field(default=default, metadata={"spec": found, "aliases": aliases})


@cache
def specs_of(person: type) -> Mapping[str, FieldSpec]:
    """The fields of `Rider` or `Driver`, by name. `space_spec` has the others."""
    return {
        f.name: replace(
            spec, name=f.name, aliases=_aliases(f.name, spec.kind, f.metadata["aliases"])
        )
        for f in fields(person)
        if (spec := f.metadata.get("spec"))
    }


def space_spec(title: str) -> FieldSpec | None:
    """The field that a title such as `space_luggage` or `Space Luggage` stands for."""
    if not (found := re.fullmatch(r"space[ _.-]+(\w.{0,99})", title.strip().casefold())):
        return None
    return FieldSpec(
        name="space_" + re.sub(r"\W+", "_", found[1]).strip("_"),
        kind=Kind.COUNT,
        help="Room of another kind than seats, which a rider takes or a car has.",
        bounds=(0, 1_000_000_000),
        droppable=True,
    )


def with_spaces(person: type[_Person]) -> type[_Person]:
    """Let a frozen dataclass take and give any `space_NAME`, kept in its field `_spaces`."""
    initialise = person.__init__

    @wraps(initialise)
    def __init__(self: Any, **given: Any) -> None:
        if names := [name for name in given if name.startswith("space_") and space_spec(name)]:
            spaces = dict(given.get("_spaces", ())) | {name: given.pop(name) for name in names}
            given["_spaces"] = tuple(sorted(spaces.items()))
        initialise(self, **given)

    def __getattr__(self: Any, name: str) -> Any:
        if not name.startswith("space_"):
            raise AttributeError(f"{person.__name__!r} object has no attribute {name!r}")
        return dict(self._spaces).get(name)

    for method in (__init__, __getattr__):
        setattr(person, method.__name__, method)
    return person


def _aliases(name: str, kind: Kind, patterns: str) -> tuple[str, ...]:
    units = "{,s,sec,secs,seconds,min,mins,minutes,h,hrs,hours}" * (kind == Kind.DURATION)
    return expand(" ".join(alias + units for alias in [name.replace("_", ""), *patterns.split()]))


def expand(patterns: str) -> tuple[str, ...]:
    """Words, with braces as in a shell: `a{b,c} d` gives ab, ac and d."""
    words: list[str] = []
    for pattern in patterns.split():
        stems = [""]
        for part in re.split("[{}]", pattern):
            stems = [stem + choice for stem in stems for choice in part.split(",")]
        words += stems
    return tuple(dict.fromkeys(words))
