"""What `match` and `replay` return."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from jitney.files.output import staged_folder
from jitney.report import notebook, page, sheets, workbook
from jitney.results.describe import describe
from jitney.results.geojson import write_routes
from jitney.results.output import FILES, public_table, write_tables
from jitney.results.run import Run

SHEETS, WORKBOOK = "driver-sheets.html", "plan-workbook.xlsx"
FOLDER = (*FILES, "routes.geojson", "report.html", SHEETS, WORKBOOK)
MOST_HANDED_OUT = 2000
"""Riders, and rows of drivers, up to which the last two are written unasked."""


class Result:
    """A checked plan, made by `jitney.match` or `jitney.replay`.

    Each frame holds the columns of the CSV file of its name. Times are datetimes in the input's
    zone, durations are seconds, and money is in the tariff's currency.
    """

    __module__ = "jitney"

    def __init__(self, _run: Run, _inputs: Sequence[Path], /) -> None:
        self._run = _run
        self._inputs = _inputs

    @cached_property
    def riders(self) -> pl.DataFrame:
        """One row for each input row: status, reason, fare, driver and times."""
        return public_table(self._run, "riders")

    @cached_property
    def drivers(self) -> pl.DataFrame:
        """One row for each input row or fleet car: status, riders, pay and driving."""
        return public_table(self._run, "drivers")

    @cached_property
    def stops(self) -> pl.DataFrame:
        """Each driver's pickups, dropoffs and vias, in driving order."""
        return public_table(self._run, "stops")

    @cached_property
    def events(self) -> pl.DataFrame:
        """All that happened, in order of time."""
        return public_table(self._run, "events")

    @cached_property
    def settlement(self) -> pl.DataFrame:
        """For each leg: the rider's fare, the driver's pay and the platform's commission."""
        return public_table(self._run, "settlement")

    @cached_property
    def rounds(self) -> pl.DataFrame:
        """For each round: how many waited, how many were matched, and how long it took."""
        return public_table(self._run, "rounds")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The figures of the run, as in summary.json."""
        return deepcopy(self._run.summary)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on how the input was read, such as which columns were taken."""
        return self._run.notes

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the output folder: whole or not at all, and never over an input of the run."""
        with staged_folder(folder, self._inputs, FOLDER) as staging:
            write_folder(self._run, staging)

    def __repr__(self) -> str:
        return describe(self._run.summary)

    def _repr_html_(self) -> str:
        return notebook.render(self._run)


def write_folder(run: Run, folder: Path) -> None:
    """Write the files of FOLDER into a folder that exists."""
    small = max(len(run.riders), len(run.drivers)) <= MOST_HANDED_OUT
    handouts = small if run.settings.handouts is None else run.settings.handouts
    with ThreadPoolExecutor(1) as background:  # For what needs no roads, which may be a server.
        jobs = [background.submit(write_tables, run, folder)]
        if handouts:
            jobs.append(background.submit(workbook.write_workbook, run, folder / WORKBOOK))
        write_routes(run, folder / "routes.geojson")
        (folder / "report.html").write_text(page.render(run), encoding="utf-8")
        if handouts:
            (folder / SHEETS).write_text(sheets.render(run), encoding="utf-8")
        for job in jobs:
            job.result()
