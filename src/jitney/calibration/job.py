"""A whole calibration: from a table of trips to a folder of roads."""

import itertools
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from jitney._errors import InputError
from jitney.calibration import folder
from jitney.calibration.cleaning import LeftOut, Trips, clean
from jitney.calibration.curve import curve_of, planned
from jitney.calibration.errors import errors, spread_of
from jitney.calibration.findings import Findings
from jitney.calibration.learning import FEWEST_FOR_LINKS, Learner, Model
from jitney.calibration.networks import GraphLinks, Links, MapLinks
from jitney.calibration.page import page
from jitney.files.calibration import roads_behind
from jitney.files.graph import read_graph_table
from jitney.files.output import staged_folder
from jitney.files.trips import read_recorded
from jitney.model.settings import Settings
from jitney.roads.base import Floats
from jitney.roads.folder import find_table
from jitney.roads.spread import safe_factor
from jitney.simulation.loading import load_conditions, load_roads

_MOST_TRIPS, _MOST_FROM_SERVER = 200_000, 20_000
_MOST_STEPS = 12


def calibrate(
    trips: Path,
    settings: Settings,
    out: Path,
    *,
    on_note: Callable[[str], None] = lambda note: None,
    progress: Callable[[int, int], None] | None = None,
) -> Findings:
    """Learn from the trips, and write `out` whole or not at all."""
    target, (source, factors) = out.expanduser(), roads_behind(settings)
    given = Path(settings.roads or "").expanduser()
    if settings.roads and given.is_dir() and target.is_dir() and target.samefile(given):
        raise InputError(f"the output would overwrite the roads {out}; give another folder")
    inputs = (trips, source.roads, settings.traffic)
    with staged_folder(out, inputs, folder.NAMES) as staging:
        table = read_recorded(trips, settings)
        traffic, _, notes = load_conditions(settings, None)
        for note in (*table.notes, *notes):
            on_note(note)
        most = _MOST_FROM_SERVER if "://" in (source.roads or "") else _MOST_TRIPS
        usable, left_out = clean(table, load_roads(settings), settings, most)
        links, steps = _links_of(source, factors), itertools.count(1)

        def on_step() -> None:
            if progress:
                progress(next(steps), _MOST_STEPS)

        found, model = _learn(usable, left_out, curve_of(traffic), links, on_step)

        if links is not None:
            links.write(
                np.ones(len(links.seconds)) if model.factors is None else model.factors, staging
            )
        options = folder.copy_roads(source, staging)
        if table.zone is not None:
            options["timezone"] = str(table.zone)
        folder.write_traffic(found, staging)
        from_map = isinstance(links, MapLinks)
        html = page(trips.name, found, model, links, from_map=from_map)
        (staging / folder.PAGE).write_text(html, encoding="utf-8", errors="replace")
        folder.write_record(found, options, staging)
        outdated = folder.outdated(target, staging)
    for file in outdated:
        file.unlink(missing_ok=True)
    return found


def _links_of(source: Settings, factors: Path | None) -> Links | None:
    if source.roads is None or "://" in source.roads:
        return None
    path, read = (
        Path(source.roads).expanduser(),
        partial(read_graph_table, encoding=source.encoding),
    )
    if not path.is_dir():
        return MapLinks(path, factors, read)
    nodes, edges = find_table(path, "nodes"), find_table(path, "edges")
    return GraphLinks(nodes, edges, read) if nodes and edges else None


def _learn(
    trips: Trips,
    left_out: list[LeftOut],
    known: Floats,
    links: Links | None,
    on_step: Callable[[], None],
) -> tuple[Findings, Model]:
    """Learn from four fifths of the trips, judge that by the rest, and then take those in too."""
    count = len(trips.real)
    seen = count - count // 5
    why_not = "new ones did not help trips that they were not fitted to"
    if links is None:
        why_not = "only those of a graph or a map can be fitted"
    elif count < FEWEST_FOR_LINKS:
        links, why_not = None, f"it takes at least {FEWEST_FOR_LINKS} trips to fit them"
    learner, unseen = Learner(trips, known, on_step), slice(seen, count)
    tried = learner.learn(seen, links)
    model = learner.extend(tried, count)
    real, plan = trips.real[unseen], learner.planned(tried, unseen)
    # Fitted links flatter the trips that they were fitted to. A curve alone hardly does.
    fair = slice(count) if tried.factors is None else unseen
    spread = round(spread_of(trips.real[fair], learner.planned(tried, fair)), 3)
    before = after = within = driven = None
    if seen < count:
        before = errors(real, planned(known, trips.start[unseen], trips.free[unseen]))
        after = errors(real, plan)
        within = float(np.mean(real <= np.ceil(plan * safe_factor(spread, 0.9, plan))))
    if model.factors is not None and model.ways is not None:
        driven = model.factors[np.unique(model.ways.links.indices)]
    found = Findings(
        rows=count + sum(each.trips for each in left_out),
        left_out=left_out,
        trips=trips,
        held_out=count - seen,
        before=before,
        after=after,
        within_margin=within,
        curve=model.curve,
        spread=spread,
        factors=driven,
        why_not=why_not,
    )
    return found, model
