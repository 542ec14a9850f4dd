"""Puts a run together from a plan and its settlement."""

import polars as pl

from jitney import __version__
from jitney.results import summary
from jitney.results.history import History
from jitney.results.lateness import lateness
from jitney.results.outcomes import driver_id, driver_outcomes, rider_outcomes
from jitney.results.run import Run


def derive_run(
    history: History, settlement: pl.DataFrame, events: pl.DataFrame, rounds: pl.DataFrame
) -> Run:
    """All tables and figures. The `events` name drivers by their ids, not by their shifts."""
    inputs = history.inputs
    stops = history.stops.with_columns(driver_id(history), shift="driver")
    late = lateness(history)
    riders = rider_outcomes(history, settlement, late.riders)
    drivers = driver_outcomes(history, settlement)
    driving = summary.driving_figures(riders, drivers, stops)
    return Run(
        settings=inputs.settings,
        live=inputs.live,
        roads=inputs.roads,
        zone=inputs.zone,
        riders=riders,
        drivers=drivers,
        stops=stops,
        events=events,
        settlement=settlement.with_columns(driver_id(history)),
        rounds=rounds,
        summary={
            "mode": "replay" if inputs.live else "match",
            **summary.rider_figures(riders),
            **late.figures,
            **driving,
            **summary.co2_figures(driving["driven_km"], driving["saved_km"], inputs.settings),
            **summary.money_figures(
                settlement, drivers, driving["added_km"], inputs.settings.tariff
            ),
            **summary.round_figures(rounds),
            "run_seconds": None,
            "version": __version__,
            "options": summary.plain_options(inputs.settings),
        },
        notes=inputs.notes,
        rider_columns=inputs.rider_columns,
        driver_columns=inputs.driver_columns,
    )
