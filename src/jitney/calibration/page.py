"""calibration.html: one file, with no script."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from string import Template

import numpy as np

from jitney.calibration.curve import planned
from jitney.calibration.findings import Findings, cautions, figures, lessons
from jitney.calibration.learning import Model
from jitney.calibration.networks import Links
from jitney.calibration.pictures import curve_picture, links_picture, squares_picture

_LINKS = (
    "Each road's new time over its old one, apart from the traffic. Red roads are slower than the "
    "map said, and blue ones faster. Busy roads are thicker."
)
_SQUARES = (
    "Real over planned time, with the new traffic, for trips that begin or end in each square. "
    "Red is slower than planned, and grey differs by no more than chance would explain."
)


def page(name: str, found: Findings, model: Model, links: Links | None, *, from_map: bool) -> str:
    trips = found.trips
    if links is not None and model.factors is not None and model.ways is not None:
        uses = np.bincount(model.ways.links.indices, minlength=len(links.ends))
        caption, picture = _LINKS, links_picture(links.ends, model.factors, uses)
    else:
        ratios = trips.real / planned(model.curve, trips.start, model.free)
        picture = squares_picture(trips.ends, ratios)
        caption = _SQUARES if picture else "Too few trips with coordinates lie together to show it."
    left_out = [(reason, f"{count:,}", str(line)) for reason, count, line in found.left_out]
    template = files("jitney.calibration").joinpath("page.html").read_text(encoding="utf-8")
    return Template(template).substitute(
        name=escape(name),
        lead=escape(
            " ".join([f"Used {len(trips.real):,} of {found.rows:,} trips.", *cautions(found)])
        ),
        figures=_table(
            (f"On {found.held_out:,} held-out trips", "Before", "After"), figures(found)
        ),
        lessons="".join(f"<dt>{k}<dd>{escape(text)}" for k, text in lessons(found).items()),
        curve=curve_picture(found.curve, trips),
        caption=caption,
        map=picture,
        credit="<p>&copy; OpenStreetMap contributors</p>" * from_map,
        left_out=_table(("Left out, as they", "Trips", "First line"), left_out),
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = "".join("<tr>" + "".join(f"<td>{escape(cell)}" for cell in row) for row in rows)
    head = "".join(f"<th>{title}" for title in header)
    return f"<section><table><tr>{head}{body}</table></section>" if body else ""
