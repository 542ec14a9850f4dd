"""How a broken rule is stated and reported."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, tzinfo
from itertools import groupby, islice
from string import Formatter
from typing import Any, NamedTuple

import polars as pl

from jitney.model.spans import span

_EXAMPLES = 3
_MONEY = {"fare", "pay", "commission", "quote", "low", "high", "rate", "max_fare"}
_MONEY |= {"asked", "reserve"}


class PlanError(RuntimeError):
    """The engine broke a rule. That is a defect in Jitney, never a matter of input."""


class Fault(NamedTuple):
    """A sentence with facts in braces. The formats `clock` and `span` are for seconds."""

    text: str
    facts: dict[str, Any]
    row: int | None = None
    """The row of `History.stops` at which it shows."""

    def tell(self, zone: tzinfo | None = None) -> str:
        return "".join(
            words + ("" if name is None else _shown(name, self.facts[name], form, zone))
            for words, name, form, _ in Formatter().parse(self.text)
        ).replace("\xa0", " ")


Faults = Iterator[Fault]


def broken(frame: pl.DataFrame, rules: dict[str, pl.Expr], at: str = "row") -> Faults:
    """A fault for each row that breaks a rule. The column `at`, if any, is its row in the stops.

    A key is a sentence with columns in braces, and its value is true where the rule is broken. Null
    counts as kept, so that a limit which is absent does not bind.
    """
    found = frame.select(fault.any().alias(text) for text, fault in rules.items())
    for text, fault in rules.items():
        if found[text].item():
            for facts in frame.filter(fault).iter_rows(named=True):
                yield Fault(text, facts, facts.get(at))


def refuse(faults: Iterable[Fault], zone: tzinfo | None = None) -> None:
    """Raise a PlanError, with a few examples of each kind, if there is any fault."""
    kinds = groupby(faults, key=lambda fault: fault.text)
    if found := [f"- {f.tell(zone)}" for _, kind in kinds for f in islice(kind, _EXAMPLES)]:
        raise PlanError(
            "The plan breaks its own rules, so it is withheld. This is a defect in Jitney; "
            "please report it with the input.\n" + "\n".join(found)
        )


def _shown(name: str, value: Any, form: str | None, zone: tzinfo | None) -> str:
    if value is None:
        return "none"
    if form == "clock":
        return f"{datetime.fromtimestamp(value, zone or UTC):%H:%M:%S}".removesuffix(":00")
    if form == "span":
        return span(value)
    if isinstance(value, list):
        return ", ".join(value)
    return f"{value / 100:.2f}" if name in _MONEY else str(value)
