"""Draws trials as SVG: time on the left, and profit on the right."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from jitney.assignment.paper.experiments import NAMES, Trial

# A colour, a dash pattern, and the radius of the marks, which differ so that equal lines show.
_STYLES = {
    "km": ("#0d9f8f", "none", 3),
    "copied": ("#475569", "6 4", 5),
    "milp": ("#2563eb", "none", 7),
    "cplex": ("#a855f7", "2 3", 9),
    "greedy": ("#e8710a", "6 4", 5),
    "genetic": ("#e8436a", "none", 7),
}
_INK, _FAINT, _RULE = "#111c2e", "#5b6b82", "#e1e6ee"
_TOP, _BOTTOM = 112, 400


class _Axis(NamedTuple):
    """Ticks from one end to the other, and their labels."""

    ticks: list[float]
    label: Callable[[float], str]
    warp: Callable[[float], float] = math.log10

    def share(self, value: float) -> float:
        low, high = self.warp(self.ticks[0]), self.warp(self.ticks[-1])
        return (self.warp(value) - low) / (high - low)


def draw(title: str, methods: Sequence[str], trials: list[Trial]) -> str:
    """A figure of these methods' trials."""
    trials = [trial for trial in trials if trial.method in methods]
    times = _Axis(_decades([trial.milliseconds for trial in trials]), _duration)
    step = max(1, math.ceil((100 - min(map(_percent, trials))) / 5))
    percents = _Axis([100.0 - step * k for k in range(5, -1, -1)], "{:g}%".format, float)
    parts = [
        _text(28, 40, title, 22, _INK),
        _text(28, 63, "Whole profits from 1 to 10, and a four-seat car for every four riders", 14),
        *_panel("Time", (80, 560), times, trials, lambda trial: trial.milliseconds),
        *_panel("Profit, of the optimum", (650, 960), percents, trials, _percent),
    ]
    for place, method in enumerate(dict.fromkeys(trial.method for trial in trials)):
        x = 80 + 200 * place
        parts += [
            *_line(method, [(x, 470), (x + 30, 470)]),
            _text(x + 46, 475, NAMES[method], 14, _INK),
        ]
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1000 500" '
        'font-family="system-ui, Segoe UI, Arial, sans-serif">\n'
        '<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )


def _percent(trial: Trial) -> float:
    return 100 * trial.profit / trial.optimum


def _decades(values: list[float]) -> list[float]:
    low = math.floor(math.log10(min(values)))
    return [
        10.0**power for power in range(low, max(math.ceil(math.log10(max(values))), low + 1) + 1)
    ]


def _duration(milliseconds: float) -> str:
    return f"{milliseconds:g} ms" if milliseconds < 1000 else f"{milliseconds / 1000:g} s"


def _panel(
    title: str,
    ends: tuple[int, int],
    up: _Axis,
    trials: list[Trial],
    measure: Callable[[Trial], float],
) -> Iterator[str]:
    across = _Axis(_decades([trial.riders for trial in trials]), "{:,.0f}".format)

    def x(riders: float) -> float:
        return round(ends[0] + (ends[1] - ends[0]) * across.share(riders), 1)

    def y(value: float) -> float:
        return round(_BOTTOM + (_TOP - _BOTTOM) * up.share(value), 1)

    yield _text(ends[0], _TOP - 17, title, 15, _INK)
    yield _text(sum(ends) / 2, _BOTTOM + 40, "Riders", anchor="middle")
    for tick in up.ticks:
        yield f'<path d="M{ends[0]} {y(tick)}H{ends[1]}" stroke="{_RULE}"/>'
        yield _text(ends[0] - 8, y(tick) + 4, up.label(tick), anchor="end")
    for tick in across.ticks:
        yield f'<path d="M{x(tick)} {_TOP}V{_BOTTOM}" stroke="{_RULE}"/>'
        yield _text(x(tick), _BOTTOM + 20, across.label(tick), anchor="middle")
    if across.ticks[-1] > 600:
        yield f'<path d="M{x(600)} {_TOP}V{_BOTTOM}" stroke="{_FAINT}" stroke-dasharray="2 4"/>'
        yield _text(x(600) - 5, _BOTTOM - 6, "600", anchor="end")
    for method in reversed(dict.fromkeys(trial.method for trial in trials)):
        own = [trial for trial in trials if trial.method == method]
        yield from _line(method, [(x(trial.riders), y(measure(trial))) for trial in own])


def _line(method: str, points: list[tuple[float, float]]) -> Iterator[str]:
    colour, dashes, radius = _STYLES[method]
    pen = f'stroke="{colour}" stroke-width="1.8" fill="none"'
    path = "L".join(f"{x} {y}" for x, y in points)
    yield f'<path d="M{path}" {pen} stroke-dasharray="{dashes}"/>'
    for x, y in points:
        yield f'<circle cx="{x}" cy="{y}" r="{radius * 0.8:g}" {pen}/>'


def _text(
    x: float, y: float, words: str, size: int = 12, colour: str = _FAINT, anchor: str = "start"
) -> str:
    style = f'font-size="{size}" fill="{colour}" text-anchor="{anchor}"'
    return f'<text x="{x:g}" y="{y:g}" {style}>{words}</text>'
