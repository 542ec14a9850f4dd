"""From the outcomes of a study's runs to its tables and its answer."""

from typing import Any, NamedTuple

import polars as pl

from jitney.sweep.job import FIGURES, Outcome
from jitney.sweep.study import Study, Target, describe

_COUNTS = ("served", "unserved", "cancelled", "invalid", "with_transfer", "drivers_used")
SHARE = "served_in_time_share"


class Answer(NamedTuple):
    """The smallest fleet that meets the target, for one choice of the other options."""

    options: dict[str, Any]
    fleet: int | None
    sentence: str


def run_table(study: Study, outcomes: list[Outcome]) -> pl.DataFrame:
    """A row for each case, in the study's order."""
    schema = {name: pl.Int64 if name in _COUNTS else pl.Float64 for name in FIGURES}
    figures = pl.DataFrame(
        [[one[name] for name in FIGURES] for one in outcomes], schema, orient="row"
    )
    within = study.target.within if study.target else None
    return pl.DataFrame(
        [
            *(pl.Series(name, [case.values[name] for case in study.cases]) for name in study.swept),
            pl.Series(SHARE, [_share_in_time(one, within) for one in outcomes], pl.Float64),
            *figures,
        ]
    )


def mean_table(study: Study, runs: pl.DataFrame) -> pl.DataFrame:
    """A row for each choice of options, with the means over its seeds."""
    options = [name for name in study.swept if name != "seed"]
    lowest = pl.col(SHARE).min()
    wanted = pl.lit(study.target and study.target.served_share, pl.Float64)
    columns = [
        pl.len().cast(pl.Int64).alias("runs"),
        (lowest.fill_null(-1) >= wanted).alias("meets_target"),
        _mean(SHARE),
        lowest.round(6).alias(f"lowest_{SHARE}"),
        pl.col(SHARE).max().round(6).alias(f"highest_{SHARE}"),
        *map(_mean, FIGURES),
    ]
    return (
        runs.group_by(options, maintain_order=True).agg(columns)
        if options
        else runs.select(columns)
    )


def groups(table: pl.DataFrame, options: list[str]) -> list[tuple[dict[str, Any], pl.DataFrame]]:
    """The rows for each choice of these options, in the table's order."""
    parts = table.partition_by(options, maintain_order=True) if options else [table]
    return [({name: part[name][0] for name in options}, part) for part in parts]


def answers(study: Study, table: pl.DataFrame) -> list[Answer]:
    """Empty unless the study has a target and a fleet."""
    if study.target is None or "fleet" not in study.swept:
        return []
    others = [name for name in study.swept if name not in ("fleet", "seed")]
    return [_answer(options, rows.sort("fleet")) for options, rows in groups(table, others)]


def _answer(options: dict[str, Any], rows: pl.DataFrame) -> Answer:
    tried = rows.select("fleet", "meets_target", f"lowest_{SHARE}").rows()
    place = next((k for k, (_, meets, _) in enumerate(tried) if meets), None)
    if place is None:
        best = max(tried, key=lambda row: row[2] or 0)
        text = f"no fleet tried is enough; the best is {_result(best)}"
    else:
        below = f"too few: {_result(tried[place - 1])}" if place else "fewer were not tried"
        text = f"{_result(tried[place])}; {below}"
        if missing := [row for row in tried[place:] if not row[1]]:
            text += f"; yet it is missed again by {_result(missing[-1])}"
    sentence = f"With {describe(options)}: {text}." if options else f"{text[0].upper()}{text[1:]}."
    return Answer(options, None if place is None else tried[place][0], sentence)


def _result(row: tuple[Any, ...]) -> str:
    fleet, _, share = row
    return f"{fleet:,} car{'s' * (fleet != 1)} ({percent(share)})"


def percent(share: float | None) -> str:
    """Rounded down, so that a miss never reads as the target."""
    return "-" if share is None else f"{int(share * 1000 + 1e-6) / 10:.1f}%"


def goal(target: Target) -> str:
    """Such as "95% served within 5 min"."""
    return f"{target.served_share * 100:g}% {target.measure}"


def _mean(name: str) -> pl.Expr:
    return pl.col(name).mean().round(6 if name == SHARE else 4)


def _share_in_time(outcome: Outcome, within: int | None) -> float | None:
    asked = outcome["served"] + outcome["unserved"]
    in_time = sum(riders for wait, riders in outcome["waits"] if within is None or wait <= within)
    return in_time / asked if asked else None
