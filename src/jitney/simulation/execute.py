"""One run from end to end: feed the engine, check its plan, and derive the results."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.checker import check
from jitney.dispatch.engine import Engine
from jitney.files.plans import read_plan
from jitney.model.settings import Settings
from jitney.results.changes import with_changes
from jitney.results.derive import derive_run
from jitney.results.early import early_arrivals
from jitney.results.inputs import Inputs, usable
from jitney.results.run import Run
from jitney.search.planner import Progress
from jitney.simulation.clock import Simulation
from jitney.simulation.loading import load_inputs, refuse_keep


def execute(
    riders: Any,
    drivers: Any,
    settings: Settings,
    *,
    live: bool,
    progress: Progress | None = None,
    on_round: Callable[..., Any] | None = None,
    on_note: Callable[[str], None] | None = None,
) -> Run:
    """Replay if `live`, else match. `drivers` is None if the settings ask for a fleet."""
    started = time.perf_counter()
    if live:
        refuse_keep(settings)
    inputs = load_inputs(riders, drivers, settings, live=live, on_note=on_note)
    earlier = _earlier_stops(inputs)
    progress = progress or (lambda done, total: None)
    run = conclude(inputs, *_dispatch(inputs, progress, on_round, earlier))
    if earlier is not None:
        run = with_changes(run, earlier)
    if note := early_arrivals(inputs, run):
        run = replace(run, notes=(*run.notes, note))
        if on_note:
            on_note(note)
    run.summary["run_seconds"] = round(time.perf_counter() - started, 3)
    return run


def _dispatch(
    inputs: Inputs,
    progress: Progress,
    on_round: Callable[..., Any] | None,
    earlier: pl.DataFrame | None,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    engine = Engine(inputs.settings, inputs.roads, inputs.hubs, on_round, inputs.zone)
    engine.state.set_traffic(inputs.traffic, inputs.spread)
    simulation = Simulation(engine, inputs.live)
    simulation.add_drivers(usable(inputs.drivers))
    simulation.add_riders(usable(inputs.riders))
    if inputs.live:
        simulation.replay(progress)
    else:
        simulation.match(progress, earlier)
    return engine.journal.take(simulation.now), simulation.rounds()


def _earlier_stops(inputs: Inputs) -> pl.DataFrame | None:
    """Those of the plan to keep. A `rider` or `driver` who is gone is null."""
    if (plan := inputs.settings.keep) is None:
        return None
    people = inputs.riders, inputs.drivers
    stops = read_plan(getattr(plan, "stops", plan), *people, inputs.settings, inputs.zone).frame
    if not (inputs.settings.max_walk or inputs.riders["max_walk"].sum()):  # Walkers meet anywhere.
        _refuse_shifted_ids(inputs.riders, stops.filter(action="pickup"))
    return stops.with_columns(pl.col("leg").fill_null(1))


def _refuse_shifted_ids(riders: pl.DataFrame, pickups: pl.DataFrame) -> None:
    """Rows with no id are called r1, r2 and so on, which changes when one is added or removed."""
    if riders["id"].to_list() != [f"r{n + 1}" for n in range(len(riders))]:
        return
    starts = riders.select(rider="id", lat="origin_lat", lon="origin_lon")
    known = starts.join(pickups, "rider", "semi").join(pickups, ["lat", "lon"], "semi")
    if len(moved := known.join(pickups, starts.columns, "anti")):
        raise InputError(
            f"keep knows riders by their id, but {moved['rider'][0]!r} starts where another did "
            "in the earlier plan, as happens when rows with no id are added or removed; give the "
            "riders an id column that stays the same, as in the earlier riders.csv"
        )


def conclude(inputs: Inputs, events: pl.DataFrame, rounds: pl.DataFrame) -> Run:
    """Derive a run from its events, or raise PlanError if they break a rule."""
    return derive_run(*check(inputs, events), events, rounds)
