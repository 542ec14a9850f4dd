"""report.html: one file with the run's words, data, styles and scripts."""

import base64
import hashlib
import json
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from string import Template

from jitney.report import story, thinning
from jitney.report.payload import payload
from jitney.results.run import Run

# They become one script, in which each uses only those before it.
_SCRIPTS = "data text fleet camera backdrop map playback plot charts cards lookup main"


def render(run: Run, **parts: str) -> str:
    """The whole page. It loads nothing, and its policy lets no script run but its own.

    `parts` are HTML, to stand in place of the template's parts of those names.
    """
    shown = thinning.sample(run)
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS.split())
    data = json.dumps(payload(run, shown), separators=(",", ":"), allow_nan=False)
    text = {
        "dateline": story.dateline(run),
        "headline": story.headline(run),
        "lead": story.lead(run),
        "thinned": thinning.notice(run, shown),
        "credit": story.map_credit(run),
        "version": run.summary["version"],
    }
    return _filled(
        parts,
        {name: escape(words) for name, words in text.items()},
        outcomes=_outcomes(run),
        tiles=facts(story.key_figures(run)),
        refusals=_refusals(story.refusals(run)) + _lengths(story.length_figures(run)),
        driving=facts(story.driving_figures(run)),
        money=facts(story.money_figures(run)),
        options=facts(story.options(run)),
        notes="".join(f"<li>{escape(note)}</li>" for note in run.notes),
        style=_asset("page.css") + _asset("explorer.css"),
        data=data.replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _filled(parts: dict[str, str], text: dict[str, str], **html: str) -> str:
    return Template(_asset("page.html")).substitute({"sections": ""} | text | html | parts)


def _asset(name: str) -> str:
    return files("jitney.report").joinpath("assets", name).read_text(encoding="utf-8")


def facts(figures: Iterable[story.Figure]) -> str:
    return "".join(
        f"<div><dt>{escape(label)}</dt><dd>{escape(value)}</dd>"
        + (f'<dd class="remark">{escape(remark)}</dd></div>' if remark else "</div>")
        for label, value, remark in figures
    )


def _outcomes(run: Run) -> str:
    counts = {status: run.summary[status] for status in story.STATUSES if run.summary[status]}
    bar = "".join(f'<i class="{name}" style="flex-grow:{n}"></i>' for name, n in counts.items())
    key = "".join(f'<li class="{name}"><b>{n:,}</b> {name}</li>' for name, n in counts.items())
    return f'<div class="split">{bar}</div><ul class="key">{key}</ul>'


def _lengths(figures: list[story.Figure]) -> str:
    title = '<h2 class="further">Served, by length of trip</h2>'
    return f'{title}<dl class="facts">{facts(figures)}</dl>' if figures else ""


def _refusals(refusals: list[story.Refusal]) -> str:
    if not refusals:
        return '<p class="none">Nobody was refused.</p>'
    total = sum(refusal.riders for refusal in refusals)
    return "".join(
        f'<button class="refusal {one.status}" data-reason="{escape(one.reason)}">'
        f"<b>{escape(one.title)}</b><b>{one.riders:,}</b>"
        f'<span class="track"><i style="width:{one.riders / total:.1%}"></i></span>'
        f"<small>{escape(one.example)}</small></button>"
        for one in refusals
    )
