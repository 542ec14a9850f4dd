"""How a broken rule is stated and reported."""

from collections.abc import Iterable, Iterator

import polars as pl

Faults = Iterator[str]

_EXAMPLES = 3


class PlanError(RuntimeError):
    """The engine broke a rule. That is a defect in Jitney, never a matter of input."""


def broken(frame: pl.DataFrame, rules: dict[str, pl.Expr]) -> Faults:
    """Describe the first rows that break each rule.

    A key is a sentence with columns in braces, and its value is true where the rule is broken. Null
    counts as kept, so that a limit which is absent does not bind.
    """
    found = frame.select(fault.any().alias(text) for text, fault in rules.items())
    for text, fault in rules.items():
        if found[text].item():
            for row in frame.filter(fault).head(_EXAMPLES).iter_rows(named=True):
                yield text.format(**row)


def refuse(faults: Iterable[str]) -> None:
    """Raise a PlanError if there is any fault."""
    if found := list(faults):
        raise PlanError(
            "The plan breaks its own rules, so it is withheld. This is a defect in Jitney; "
            "please report it with the input.\n" + "\n".join(f"- {fault}" for fault in found)
        )
