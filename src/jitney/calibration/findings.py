"""What a calibration found, and the words for it."""

from dataclasses import dataclass

import numpy as np

from jitney.calibration.cleaning import LeftOut, Trips
from jitney.calibration.curve import SLOT, clock_of, day_groups, slots_of
from jitney.calibration.errors import Errors
from jitney.roads.base import Floats

_FEW_HELD_OUT, _FEWEST_FOR_FIGURES = 50, 10


@dataclass(frozen=True)
class Findings:
    rows: int
    left_out: list[LeftOut]
    trips: Trips
    held_out: int
    before: Errors | None
    """This and the next two are of the held-out trips. None if there are none."""
    after: Errors | None
    within_margin: float | None
    """The share that ended within the safe time for `on_time` 0.9."""
    curve: Floats
    spread: float
    factors: Floats | None
    """Of the links that trips drove, or None if the roads' times stay."""
    why_not: str
    """The reason if they stay."""


def figures(found: Findings) -> list[tuple[str, str, str]]:
    """The name of each figure on the held-out trips, and its value before and after."""
    if found.before is None or found.after is None or found.held_out < _FEWEST_FOR_FIGURES:
        return []
    return [
        ("Median error", f"{found.before.median:.1%}", f"{found.after.median:.1%}"),
        ("Over 5 min late", f"{found.before.late:.1%}", f"{found.after.late:.1%}"),
        ("Within the margin of --on-time 0.9", "", f"{found.within_margin:.1%}"),
    ]


def lessons(found: Findings) -> dict[str, str]:
    """What was learnt, by subject."""
    roads = f"their times stay, as {found.why_not}"
    if found.factors is not None:
        low, high = np.quantile(found.factors, [0.05, 0.95])
        roads = (
            f"{len(found.factors):,} stretches were driven; nine in ten of them now take "
            f"{low:.2f} to {high:.2f} times as long as before"
        )
    return {"Traffic": _traffic(found), "Roads": roads, "Spread": f"{found.spread:g}"}


def cautions(found: Findings) -> list[str]:
    slots = slots_of(found.trips.start)
    hours, days = len(np.unique(slots * SLOT // 3600 % 24)), len(np.unique(slots * SLOT // 86_400))
    notes = []
    if found.held_out < _FEWEST_FOR_FIGURES:
        notes.append("There are too few trips to measure the error, and the spread is rough.")
    elif found.held_out < _FEW_HELD_OUT:
        notes.append("With so few trips, the figures and the spread are rough.")
    if hours < 24:
        notes.append(
            f"Trips begin in only {hours} of the 24 hours; the rest are guessed from the hours "
            "beside them and from the day's level."
        )
    if days < 7:
        notes.append(f"Trips begin on only {days} of the 7 days; the rest are taken to be alike.")
    return notes


def describe(found: Findings) -> str:
    lines = [f"Used {len(found.trips.real):,} of {found.rows:,} trips."]
    lines += [
        f"  {n:>7,} {reason} (the first on line {line})" for reason, n, line in found.left_out
    ]
    if rows := figures(found):
        rows.insert(0, (f"On {found.held_out:,} held-out trips", "Before", "After"))
        lines += ["", *(f"{name:<36}{before:>8}{after:>8}" for name, before, after in rows)]
    lines += ["", *(f"{name + ':':<9}{text}" for name, text in lessons(found).items())]
    return "\n".join(lines + cautions(found))


def _traffic(found: Findings) -> str:
    curve, groups = found.curve, day_groups(found.curve)
    if curve.min() == curve.max():
        return f"{curve[0]:.2f} at all times; the trips show no more"
    low, high = int(curve.argmin()), int(curve.argmax())
    days = "the same every day" if len(groups) == 1 else f"with curves for {', '.join(groups)}"
    return (
        f"from {curve[low]:.2f} at {clock_of(low)} to {curve[high]:.2f} at {clock_of(high)}, {days}"
    )
