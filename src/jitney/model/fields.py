"""How a field of a rider or driver is declared. Its column, JSON and checks derive from that."""

import re
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from enum import StrEnum
from functools import cache
from typing import Any


class Kind(StrEnum):
    """What a field holds and, after the colon, how a validated frame holds it."""

    ID = "id"
    """Text: as it was written."""
    LABEL = "label"
    """Text that is only compared: case-folded."""
    WORDS = "words"
    """Tags or ids: a case-folded list, empty rather than null."""
    DEGREES = "degrees"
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
    name: str
    kind: Kind
    help: str
    required: bool
    default: Any
    """What stands for an empty cell."""
    bounds: tuple[int, int]
    """The least and the most of a count, a duration, or money in currency units."""
    usual: int
    """A typical duration, against which a bare number's unit is judged."""
    round_down: bool
    """Whether a time ends a window. Others round up, so that a window can only shrink."""
    aliases: tuple[str, ...]
    """The titles of its column, best first, without case or punctuation."""


def declare(
    kind: Kind,
    help: str,
    aliases: str = "",
    *,
    default: Any = None,
    bounds: tuple[int, int] = (0, 1000),
    usual: int = 0,
    round_down: bool = False,
) -> Any:
    """A dataclass field. `aliases` is for `expand`, and a `default` of MISSING makes it needed."""
    spec = {"kind": kind, "help": help, "bounds": bounds, "usual": usual, "round_down": round_down}
    return field(default=default, metadata={"spec": spec, "aliases": aliases})


@cache
def specs_of(person: type) -> Mapping[str, FieldSpec]:
    """The fields of `Rider` or `Driver`, by name."""
    return {
        f.name: FieldSpec(
            name=f.name,
            required=f.default is MISSING,
            default=None if f.default is MISSING else f.default,
            aliases=_aliases(f.name, f.metadata["spec"]["kind"], f.metadata["aliases"]),
            **f.metadata["spec"],
        )
        for f in fields(person)
    }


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
