"""`jitney calibrate`."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Annotated

import typer

from jitney.cli.match import remark
from jitney.cli.options import with_settings
from jitney.cli.progress import progress_bar
from jitney.model.settings import Settings

_USED = (
    *("roads", "speed", "circuity", "traffic", "places", "stop_time", "park_time"),
    *("geocoder", "geocoder_rate"),
    *("seed", "threads", "timezone", "date_order", "time_unit", "encoding", "columns", "sheet"),
)

Trips = Annotated[
    Path,
    typer.Argument(
        metavar="TRIPS", help="A table of trips with their real start and end, or a run's folder."
    ),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write, for use as --roads.")]


@with_settings(without=[option.name for option in fields(Settings) if option.name not in _USED])
def calibrate(trips: Trips, *, out: Out, settings: Settings) -> None:
    """Learn traffic, road times and their spread from real trips."""
    # The systems are small. On a busy machine, threads that wait for each other take far longer.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from jitney.calibration.findings import describe
    from jitney.calibration.folder import PAGE
    from jitney.calibration.job import calibrate

    try:
        with progress_bar("Calibrating") as progress:
            findings = calibrate(trips, settings, out, on_note=remark, progress=progress)
    except KeyboardInterrupt:
        remark("Interrupted. Nothing was written.")
        raise typer.Exit(130) from None
    typer.echo(f"{describe(findings)}\n\nPlan with --roads {out}. Open {out / PAGE} to see more.")
