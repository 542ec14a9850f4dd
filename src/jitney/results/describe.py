"""A run's summary in a few lines of plain text."""

from collections.abc import Iterator
from typing import Any

Figures = dict[str, Any]
Line = tuple[str, str]


def describe(summary: Figures) -> str:
    """Aligned lines of a label and its figures. Lines with nothing to say are left out."""
    lines = [*_outcome(summary), *(_rides(summary) if summary["served"] else ())]
    return "\n".join(f"{label:<10}{text}" for label, text in lines)


def _outcome(figures: Figures) -> Iterator[Line]:
    asked = figures["served"] + figures["unserved"]
    share = f" ({figures['served'] / asked:.1%})" if asked else ""
    aside = _counts(cancelled=figures["cancelled"], invalid=figures["invalid"])
    yield "Served", f"{figures['served']:,} of {asked:,} riders{share}" + _also(aside)
    if figures["unserved"]:
        yield "Unserved", _counts(**{k.replace("_", " "): n for k, n in figures["reasons"].items()})
    if "passed_over" in figures["reasons"] and len(parts := figures["served_by_length"]) > 1:
        first, last = (parts[end]["served_share"] for end in (0, -1))
        yield "By length", f"{first:.0%} of the shortest trips served, {last:.0%} of the longest"
    if changes := figures.get("changes"):
        text = "{kept:,} kept, {other_driver:,} with another driver, {moved:,} moved, {lost:,} lost"
        yield "Changes", (text + ", {new:,} new").format(**changes)
    available = figures["drivers"] - figures["drivers_invalid"]
    aside = _counts(invalid=figures["drivers_invalid"])
    used, shifts = figures["drivers_used"], figures["shifts_used"]
    worked = f", in {shifts:,} shifts" * (shifts > used)
    yield "Drivers", f"{used:,} of {available:,} used{worked}" + _also(aside)


def _rides(figures: Figures) -> Iterator[Line]:
    for name in ("wait", "delay"):
        mean, most = (_minutes(figures[f"{kind}_{name}_seconds"]) for kind in ("mean", "p95"))
        yield name.title(), f"{mean} on average, 95% within {most}"
    if figures["walked_share"]:
        each = _minutes(figures["mean_walk_seconds"] / figures["walked_share"])
        yield "Walking", f"{figures['walked_share']:.0%} walk, for {each} on average"
    if figures["on_time_basis"] != "planned":
        yield "On time", _punctuality(figures)
    changes = f", {figures['with_transfer']:,} changed cars" if figures["with_transfer"] else ""
    yield "Sharing", f"{figures['pooled_share']:.0%} met another party{changes}"
    added = f"{figures['added_km']:,.1f} km and {figures['added_hours']:,.1f} hours"
    saved = f"{abs(figures['saved_km']):,.1f} km {'less' if figures['saved_km'] >= 0 else 'more'}"
    yield "Driving", f"{added} for the riders, {saved} than if each drove alone"
    yield "CO2", co2(figures)
    split = f"{figures['pay']:,.2f} to drivers, {figures['commission']:,.2f} in commission"
    yield "Money", f"{figures['revenue']:,.2f} in fares: {split}"
    if figures["fixed_cost"]:
        yield (
            "Costs",
            f"{figures['driving_cost']:,.2f} for driving, {figures['fixed_cost']:,.2f} fixed",
        )


def co2(figures: Figures) -> str:
    saved = figures["saved_co2_kg"]
    return (
        f"{abs(saved):,.1f} kg {'less' if saved >= 0 else 'more'} than if each drove alone, "
        f"at {figures['co2_per_km']:g} g a km"
    )


def _punctuality(figures: Figures) -> str:
    supposed = " if driven with the spread" * (figures["on_time_basis"] == "simulated")
    text = f"{figures['on_time_share']:.1%} of those served{supposed}"
    if figures["mean_late_seconds"] is None:
        return text
    mean, most = (_minutes(figures[f"{kind}_late_seconds"]) for kind in ("mean", "p95"))
    return f"{text}; the rest {mean} late on average, 95% within {most}"


def _counts(**counts: int) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)


def _also(text: str) -> str:
    return f"; also {text}" if text else ""


def _minutes(seconds: float) -> str:
    minutes, rest = divmod(int(seconds + 0.5), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
