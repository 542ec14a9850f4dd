"""A study's findings as text for a terminal."""

from typing import Any

from jitney.sweep.runner import Findings
from jitney.sweep.study import value_text
from jitney.sweep.tables import SHARE, goal, percent

_MOST_ROWS = 40


def findings_text(findings: Findings) -> str:
    """The main columns of the table, and then the answer."""
    study, _, table, answers = findings
    options = [name for name in study.swept if name != "seed"]
    rows = [_cells(row, options, findings) for row in table.head(_MOST_ROWS).to_dicts()]
    rows.insert(0, {name: name for name in rows[0]})
    widths = {name: max(len(row[name]) for row in rows) for name in rows[0]}
    lines = ["  ".join(text.rjust(widths[name]) for name, text in row.items()) for row in rows]
    if len(table) > _MOST_ROWS:
        lines.append(f"... and {len(table) - _MOST_ROWS:,} more rows in table.csv")
    if study.target and answers:
        seeds = ", on every seed" if table["runs"][0] > 1 else ""
        lines += ["", f"The smallest fleet for {goal(study.target)}{seeds}:"]
        lines += [f"  {answer.sentence}" for answer in answers]
    return "\n".join(lines)


def _cells(row: dict[str, Any], options: list[str], findings: Findings) -> dict[str, str]:
    target = findings.study.target
    cells = {name: value_text(name, row[name]) for name in options}
    cells["served"] = percent(row["served_share"])
    if target and target.within is not None:
        cells["in time"] = percent(row[SHARE])
    if target and row["runs"] > 1:
        cells["worst seed"] = percent(row[f"lowest_{SHARE}"])
    for name in ("wait", "delay"):
        seconds = row[f"mean_{name}_seconds"]
        cells[name] = "-" if seconds is None else f"{seconds:.0f} s"
    cells["driving"] = f"{row['driving_hours']:,.1f} h"
    cells["profit"] = f"{row['profit']:z,.0f}"
    if target:
        cells["target"] = "met" if row["meets_target"] else "missed"
    return cells
