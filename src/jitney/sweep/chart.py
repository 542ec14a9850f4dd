"""chart.svg: the share served and the mean wait against the fleet, a line for each other choice."""

import math
from collections.abc import Callable, Iterator
from html import escape
from typing import Any, NamedTuple

import polars as pl

from jitney.sweep.study import Study, describe, value_text
from jitney.sweep.tables import SHARE, Answer, goal, groups

_COLOURS = (
    *("#0d9f8f", "#2563eb", "#e8710a", "#a855f7", "#e8436a", "#65a30d"),
    *("#0ea5e9", "#92400e", "#475569", "#ca8a04", "#1e3a8a", "#db7bd0"),
)
_INK, _FAINT, _RULE = "#111c2e", "#5b6b82", "#e1e6ee"
_WIDTH, _TOP, _BOTTOM, _KEY_TOP = 1000, 122, 400, 478

Scale = Callable[[Any], float]


class _Panel(NamedTuple):
    left: int
    right: int
    title: str
    column: str
    factor: float
    unit: str


class _Line(NamedTuple):
    colour: str
    label: str
    rows: pl.DataFrame
    answer: Answer | None


def draw(study: Study, table: pl.DataFrame, answers: list[Answer]) -> str:
    """With no fleet in the study, the first option that varies takes its place."""
    across, *others = [name for name in study.swept if name != "seed"] or ["runs"]
    choices = groups(table, others)
    lines = [
        _Line(colour, describe(options), rows, answers[k] if answers else None)
        for k, (colour, (options, rows)) in enumerate(zip(_COLOURS, choices, strict=False))
    ]
    key = [(line.colour, line.answer.sentence if line.answer else line.label) for line in lines]
    if len(choices) > len(lines):
        key.append(("none", f"{len(choices) - len(lines):,} more choices are in table.csv."))
    measure = study.target.measure if study.target else "served"
    share = _Panel(70, 590, f"Riders {measure}", SHARE, 100, "%")
    wait = _Panel(670, 965, "Mean wait of those served", "mean_wait_seconds", 1 / 60, " min")
    wanted = study.target.served_share if study.target else None
    parts = [
        _text(28, 44, _title(study, across, answers), size=24, colour=_INK, weight=700),
        _text(28, 68, _subtitle(study, table), size=14),
        *_panel(share, table, across, lines, wanted),
        *_panel(wait, table, across, lines, None),
    ]
    for k, (colour, words) in enumerate(key := [entry for entry in key if entry[1]]):
        parts.append(f'<circle cx="35" cy="{_KEY_TOP + 22 * k - 4}" r="5" fill="{colour}"/>')
        parts.append(_text(48, _KEY_TOP + 22 * k, words, size=13, colour=_INK))
    width = max([_WIDTH, *(70 + 7 * len(words) for _, words in key)])
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {_KEY_TOP + 22 * len(key)}" '
        'font-family="system-ui, Segoe UI, Arial, sans-serif">\n'
        '<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _title(study: Study, across: str, answers: list[Answer]) -> str:
    fleets = [answer.fleet for answer in answers if answer.fleet]
    if study.target is None or not answers:
        return f"Service by {across}" if across != "runs" else "Service"
    if not fleets:
        return f"No fleet tried gets {goal(study.target)}"
    differ = len({answer.fleet for answer in answers}) > 1
    cars = "1 car gets" if min(fleets) == 1 else f"{min(fleets):,} cars get"
    return f"{'At best, ' * differ}{cars} {goal(study.target)}"


def _subtitle(study: Study, table: pl.DataFrame) -> str:
    seeds = table["runs"][0]
    words = f"{len(study.cases):,} {'replay' if study.live else 'match'} runs."
    if seeds > 1:
        words += f" Lines are means over {seeds} seeds, and bands their range."
        words += " Every seed must meet the target." * bool(study.target)
    return words


def _panel(
    panel: _Panel, table: pl.DataFrame, across: str, lines: list[_Line], wanted: float | None
) -> Iterator[str]:
    shown = table.select(pl.col(f"^(lowest_|highest_)?{panel.column}$"))
    values = [v * panel.factor for v in (*shown.to_numpy().ravel(), wanted or math.nan) if v >= 0]
    ticks = _ticks(min(values, default=0), max(values, default=1))
    ticks = [tick for tick in ticks if tick <= 100 or panel.column != SHARE]

    def y(value: float) -> float:
        part = (value * panel.factor - ticks[0]) / (ticks[-1] - ticks[0])
        return round(_BOTTOM - part * (_BOTTOM - _TOP), 1)

    yield _text(panel.left - 42, _TOP - 18, panel.title, size=14, colour=_INK, weight=600)
    for tick in ticks:
        level = y(tick / panel.factor)
        yield f'<path d="M{panel.left} {level}H{panel.right}" stroke="{_RULE}"/>'
        yield _text(panel.left - 8, level + 4, f"{tick:g}{panel.unit}", anchor="end")
    x = _across(panel, table[across].unique(maintain_order=True).to_list())
    yield from _labels(panel, across, sorted(table[across].unique(), key=x), x)
    if wanted is not None:
        dashed = f'stroke="{_INK}" stroke-dasharray="5 4"'
        yield f'<path d="M{panel.left} {y(wanted)}H{panel.right}" {dashed}/>'
        yield _text(panel.left + 4, y(wanted) + 15, f"target {wanted * 100:g}%", colour=_INK)
    for line in lines:
        yield from _curve(line, across, panel.column, x, y)


def _curve(line: _Line, across: str, column: str, x: Scale, y: Scale) -> Iterator[str]:
    rows = sorted(line.rows.drop_nulls(column).to_dicts(), key=lambda row: x(row[across]))

    def points(name: str, order: int = 1) -> str:
        return " ".join(f"{x(row[across])},{y(row[name])}" for row in rows[::order])

    if column == SHARE:
        band = f"{points(f'lowest_{SHARE}')} {points(f'highest_{SHARE}', -1)}"
        yield f'<polygon points="{band}" fill="{line.colour}" opacity=".18"/>'
    stroke = f'fill="none" stroke="{line.colour}" stroke-width="2.2" stroke-linejoin="round"'
    yield f'<polyline points="{points(column)}" {stroke}/>'
    for row in rows:
        centre = f'cx="{x(row[across])}" cy="{y(row[column])}"'
        yield f'<circle {centre} r="3.5" fill="{line.colour}"/>'
        if line.answer and line.answer.fleet == row[across]:
            yield f'<circle {centre} r="8" {stroke}/>'


def _across(panel: _Panel, values: list[Any]) -> Scale:
    """Numbers lie to scale, and words at equal steps."""
    numeric = not isinstance(values[0], str | bool)
    places = {value: value if numeric else k for k, value in enumerate(values)}
    low, span = min(places.values()), max(places.values()) - min(places.values())

    def x(value: Any) -> float:
        part = (places[value] - low) / span if span else 0.5
        return round(panel.left + 20 + part * (panel.right - panel.left - 40), 1)

    return x


def _labels(panel: _Panel, name: str, values: list[Any], x: Scale) -> Iterator[str]:
    free_from = -math.inf
    for value in values:
        words = value_text(name, value)
        if x(value) - 4 * len(words) >= free_from:
            yield _text(x(value), _BOTTOM + 20, words, anchor="middle")
            free_from = x(value) + 4 * len(words) + 8
    title = "Cars in the fleet" if name == "fleet" else name
    yield _text((panel.left + panel.right) / 2, _BOTTOM + 42, title, size=13, anchor="middle")


def _ticks(low: float, high: float) -> list[float]:
    """Round values that enclose the two, starting at 0 or above."""
    if high - low < 0.5:
        low, high = max(0, low - 0.5), max(high, 0.5)
    power = 10 ** math.floor(math.log10((high - low) / 6))
    step = next(digit * power for digit in (1, 2, 5, 10) if digit * power >= (high - low) / 6)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [round(k * step, 6) for k in range(first, last + 1)]


def _text(
    x: float,
    y: float,
    words: str,
    *,
    size: int = 12,
    colour: str = _FAINT,
    weight: int = 400,
    anchor: str = "start",
) -> str:
    look = f'font-size="{size}" font-weight="{weight}" fill="{colour}" text-anchor="{anchor}"'
    return f'<text x="{x:g}" y="{y:g}" {look}>{escape(words)}</text>'
