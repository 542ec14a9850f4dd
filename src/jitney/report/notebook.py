"""A run in a notebook cell: small, with no script, and in the notebook's own text colour."""

from html import escape

import numpy as np
import polars as pl

from jitney.report import story
from jitney.report.geometry import Shapes, frame_map
from jitney.report.payload import routes
from jitney.results.run import Run

_MOST_MOVES = 600
_MOST_POINTS = 5000
_MOST_MARKS = 300
_FAINT = "opacity:.7;font-size:12px"


def render(run: Run) -> str:
    """An HTML fragment with the headline, the key figures, the main reasons and a small map."""
    tiles = "".join(
        f'<div><div style="{_FAINT}">{escape(label)}</div>'
        f'<div style="font-size:19px;font-weight:600">{escape(value)}</div>'
        f'<div style="{_FAINT}">{escape(remark)}</div></div>'
        for label, value, remark in story.key_figures(run)
    )
    reasons = ", ".join(f"{one.title.lower()} ({one.riders:,})" for one in story.refusals(run)[:4])
    return (
        '<div style="display:flex;flex-wrap:wrap;gap:20px;max-width:820px;padding:16px;'
        'border:1px solid #8884;border-radius:12px;font:14px/1.4 system-ui,sans-serif">'
        f'<div style="flex:1 1 320px"><div style="{_FAINT}">{escape(story.dateline(run))}</div>'
        f'<div style="font-size:22px;font-weight:700">{escape(story.headline(run))}</div>'
        f"<div>{escape(story.lead(run))}</div>"
        '<div style="display:grid;grid-template-columns:repeat(auto-fill,minmax(135px,1fr));'
        f'gap:12px;margin:14px 0">{tiles}</div>'
        f'<div style="{_FAINT}">{escape(reasons and f"No ride: {reasons}")}</div></div>'
        f"{_sketch(run)}</div>"
    )


def _sketch(run: Run) -> str:
    """Some of the routes, and some of the unserved riders."""
    plane, view = frame_map(run)
    side = 1.1 * max(view.right - view.left, view.bottom - view.top)
    left, top = (view.left + view.right - side) / 2, (view.top + view.bottom - side) / 2
    lines = routes(run, _some(run.stops, _MOST_MOVES), plane, _MOST_POINTS)
    unserved = _some(run.riders.filter(pl.col("status") == "unserved"), _MOST_MARKS)
    marks = zip(*plane.columns(unserved, "origin_"), strict=True)
    dots = "".join(f"M{x} {y}h0" for x, y in marks)
    return (
        f'<svg width="280" height="280" viewBox="{left:.0f} {top:.0f} {side:.0f} {side:.0f}" '
        'role="img" aria-label="Routes in blue, and unserved riders in red" fill="none" '
        'stroke-linecap="round" style="background:#0d1626;border-radius:8px;max-width:100%">'
        f'<g stroke="#60a5fa" stroke-opacity=".4" stroke-width="{side / 280:.1f}">'
        f"{_polylines(lines)}</g>"
        f'<path d="{dots}" stroke="#ff5c7a" stroke-width="{side / 70:.1f}"/>'
        f'<text x="{left + side * 0.02:.0f}" y="{top + side * 0.98:.0f}" fill="#9fb0c7" '
        f'font-size="{side / 30:.0f}">{escape(story.map_credit(run))}</text></svg>'
    )


def _some(frame: pl.DataFrame, most: int) -> pl.DataFrame:
    return frame.sample(min(len(frame), most), seed=0)


def _polylines(lines: Shapes) -> str:
    points = [f"{x},{y}" for x, y in zip(lines.x.tolist(), lines.y.tolist(), strict=True)]
    ends = np.cumsum(lines.sizes)
    return "".join(
        f'<polyline points="{" ".join(points[end - size : end])}"/>'
        for end, size in zip(ends, lines.sizes, strict=True)
    )
