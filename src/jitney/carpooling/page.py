"""report.html of a carpool: what it saves, the rota and who is left out, above any run's map."""

from html import escape
from pathlib import PurePath

import polars as pl
from polars import col

from jitney.carpooling import tables
from jitney.carpooling.dates import DAY
from jitney.carpooling.names import ANSWERED_AGAIN
from jitney.carpooling.outcome import Outcome
from jitney.report import page, story
from jitney.report.story import Figure
from jitney.report.words import amount, count, money, period

_MOST_ROWS = 5000
_STYLE = """<style>
#refusals { display: none; }
@media (min-width: 961px) { .columns { grid-template-columns: 1fr 1fr; } }
.sheet { max-height: 70vh; margin-top: 8px; overflow: auto; }
.sheet table { width: 100%; border-collapse: collapse; font-size: 14px; overflow-wrap: normal; }
.sheet :is(th, td) { padding: 5px 10px; border-top: 1px solid var(--rule); text-align: left; }
.sheet th { position: sticky; top: 0; border: 0; background: var(--card); color: var(--faint); }
.sheet td:first-child { min-width: 9em; font-weight: 600; }
.sheet .drives { background: color-mix(in srgb, var(--served) 20%, var(--card)); font-weight: 600; }
.sheet .alone { color: var(--faint); }
.sheet .left-out { color: var(--unserved); font-weight: 600; }
@media print { .sheet { max-height: none; } }
</style>"""
_TONES = {"drives": "drives", "drives alone": "alone", "no ride": "left-out"}


def render(outcome: Outcome) -> str:
    figures, days = outcome.summary, outcome.trips["day"]
    when = period(days[0] * DAY, days[-1] * DAY, None).partition(",")[0]
    roads = story.dateline(outcome.run).rpartition(" \N{MIDDLE DOT} ")[2]
    travel, several = figures["cars"] + figures["riders"], len(figures["days"]) > 1
    cars = count(figures["cars"], "car day" if several else "car")
    shared = figures["shared_costs"]
    costs = Figure("Riders pay their drivers", "not shared" if shared is None else money(shared))
    return page.render(
        outcome.run,
        dateline=escape(f"Carpool \N{MIDDLE DOT} {when} \N{MIDDLE DOT} {roads}"),
        headline=f"{cars} in place of {travel:,}" if travel else "Nobody got a ride",
        lead=escape(_lead(outcome)),
        outcomes=_outcomes(outcome),
        tiles=page.facts(_tiles(outcome)),
        sections=_STYLE + _sections(outcome),
        money=page.facts([costs]),
        options=page.facts(_options(outcome)),
    )


def _lead(outcome: Outcome) -> str:
    figures = outcome.summary
    people = f"{figures['people']:,} {'person' if figures['people'] == 1 else 'people'}"
    days = count(len(figures["days"]), "day")
    sentences = [f"The plan is for {people} and {days}. Whoever rides in has a ride home."]
    if figures["unserved"]:
        sentences.append(f"{count(figures['unserved'], 'commute')} found no car.")
    if figures["invalid"]:
        sentences.append(f"{count(figures['invalid'], 'row')} could not be used.")
    return " ".join(sentences)


def _outcomes(outcome: Outcome) -> str:
    figures = outcome.summary
    parts = [
        (tone, figures[key], words)
        for tone, key, words in (
            ("mean", "cars", "drive"),
            ("served", "riders", "ride"),
            ("unserved", "unserved", "unserved"),
            ("invalid", "invalid", "invalid"),
        )
        if figures[key]
    ]
    bar = "".join(f'<i class="{tone}" style="flex-grow:{n}"></i>' for tone, n, _ in parts)
    key = "".join(f'<li class="{tone}"><b>{n:,}</b> {words}</li>' for tone, n, words in parts)
    return f'<div class="split">{bar}</div><ul class="key">{key}</ul>'


def _tiles(outcome: Outcome) -> list[Figure]:
    figures = outcome.summary
    days, travel = len(figures["days"]), figures["cars"] + figures["riders"]
    return [
        Figure("Served", f"{travel:,}", f"of {count(figures['commutes'], 'commute')}"),
        Figure("Cars a day", f"{round(figures['cars'] / days, 1):,g}", "on the road"),
        Figure("Cars saved a day", f"{round(figures['saved_cars'] / days, 1):,g}", "left at home"),
        Figure(
            "Parking saved",
            count(figures["saved_parking_places"], "place"),
            f"{figures['parking_places']:,} still needed",
        ),
        Figure("Driving saved", amount(figures["saved_km"], "km"), "against driving alone"),
        Figure(
            "CO2 saved",
            amount(figures["saved_co2_kg"], "kg"),
            f"at {figures['co2_per_km']:g} g a km",
        ),
    ]


def _sections(outcome: Outcome) -> str:
    rota = tables.rota(outcome)
    rota = rota.drop("id") if rota["name"].n_unique() == len(rota) else rota
    commutes = tables.commutes(outcome)
    left_out = (
        commutes.filter(~col("reason").str.starts_with(ANSWERED_AGAIN))
        .group_by("name", "line", "reason", maintain_order=True)
        .agg(days=col("day").dt.to_string("%a").str.join(", "))
    )
    sections = {
        "Who has no place in the plan": left_out.select("name", "line", "days", "reason"),
        "Addresses to check": tables.doubtful_addresses(commutes),
        "Who drives, and who rides with whom": rota,
    }
    return "".join(_table(title, frame) for title, frame in sections.items() if len(frame))


def _table(title: str, frame: pl.DataFrame) -> str:
    head = "".join(f"<th>{escape(name[0].upper() + name[1:])}" for name in frame.columns)
    rows = frame.head(_MOST_ROWS).cast(pl.String).fill_null("").rows()
    body = "".join(f"<tr>{''.join(map(_cell, row))}" for row in rows)
    more = f"<small>The workbook has all {len(frame):,}.</small>" * (len(frame) > _MOST_ROWS)
    return (
        f'<section class="card"><h2>{title}</h2><div class="sheet" tabindex="0">'
        f"<table><thead><tr>{head}</thead><tbody>{body}</tbody></table></div>{more}</section>"
    )


def _cell(text: str) -> str:
    return f'<td class="{_TONES[text]}">{text}' if text in _TONES else f"<td>{escape(text)}"


def _options(outcome: Outcome) -> list[Figure]:
    """A report is passed around, so it names no folder and no server."""
    shown = []
    for name, value in outcome.summary["options"].items():
        if name == "tariff":
            shown += [Figure(f"tariff.{key}", str(value[key])) for key in ("split", "cost_per_km")]
        elif not isinstance(value, dict) and "://" not in str(value):
            is_path = name in ("roads", "traffic", "places")
            shown.append(Figure(name, PurePath(value).name if is_path else str(value)))
    return shown
