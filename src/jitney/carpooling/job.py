"""A carpool from end to end: read the sheet, plan each day, check the routes, add up."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

from jitney.carpooling import figures
from jitney.carpooling.checking import checked
from jitney.carpooling.options import CarpoolSettings, for_engine
from jitney.carpooling.outcome import Outcome, conclude
from jitney.carpooling.signup import read_signups, refuse_if_all_bad
from jitney.carpooling.trips import make_trips, vet_people
from jitney.carpooling.week import plan_week
from jitney.dispatch.named_places import place_names
from jitney.results.inputs import Inputs
from jitney.routing.state import State
from jitney.search.planner import Progress
from jitney.simulation.loading import load_conditions, load_roads


def plan_carpool(
    source: Any,
    settings: CarpoolSettings,
    progress: Progress | None = None,
    on_note: Callable[[str], None] | None = None,
) -> Outcome:
    started, engine = time.perf_counter(), for_engine(settings)
    roads = cache(partial(load_roads, engine))
    signups = read_signups(source, settings, engine, place_names(engine, roads))
    traffic, spread, remarks = load_conditions(engine, signups.zone)
    notes = tuple(dict.fromkeys([*signups.notes, *remarks]))
    for note in notes if on_note else ():
        on_note(note)  # type: ignore[misc]
    signups = replace(signups, frame=vet_people(signups.frame, roads(), engine))
    refuse_if_all_bad(signups.frame, signups.name)

    def new_state() -> State:
        state = State(engine, roads())
        state.set_traffic(traffic, spread)
        return state

    conditions = traffic, new_state().planned, signups.zone
    trips = make_trips(signups.frame, roads(), engine, *conditions, settings.flex)
    week = plan_week(trips, new_state, progress or (lambda done, total: None))
    inputs = Inputs(
        settings=engine,
        live=False,
        roads=roads(),
        riders=trips.riders,
        drivers=trips.drivers,
        zone=signups.zone,
        traffic=traffic,
        spread=spread,
        notes=notes,
    )
    outcome = conclude(signups, *checked(inputs, trips, week), settings.shares_costs)
    summary = figures.summary(outcome, settings)
    summary["run_seconds"] = round(time.perf_counter() - started, 3)
    return replace(outcome, summary=summary)
