"""`carpool`: who drives and who rides, to work and back."""

import os
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import polars as pl

from jitney._process import refuse_forked_polars
from jitney.carpooling import tables
from jitney.carpooling.figures import describe
from jitney.carpooling.folder import names_in, write_folder
from jitney.carpooling.itineraries import itineraries
from jitney.carpooling.job import plan_carpool
from jitney.carpooling.messages import message
from jitney.carpooling.options import CarpoolSettings
from jitney.carpooling.outcome import Outcome
from jitney.files.config import load_settings
from jitney.files.output import staged_folder
from jitney.search.planner import Progress

Location = str | os.PathLike[str]


class CarpoolResult:
    """A checked carpool, made by `jitney.carpool`. Each frame is the CSV file of its name."""

    __module__ = "jitney"

    def __init__(self, _outcome: Outcome, _inputs: Sequence[Path], /) -> None:
        self._outcome, self._inputs = _outcome, _inputs

    @cached_property
    def commutes(self) -> pl.DataFrame:
        """One row for each person and day: whether they drive or ride, with whom, and when."""
        return tables.commutes(self._outcome)

    @cached_property
    def stops(self) -> pl.DataFrame:
        """Each car's start, pickups, dropoffs and end, on each day and way."""
        return tables.stops(self._outcome)

    @cached_property
    def payments(self) -> pl.DataFrame:
        """What each rider owes their driver for each ride. Empty unless costs are shared."""
        return tables.payments(self._outcome)

    @cached_property
    def messages(self) -> dict[str, str]:
        """For each person's id, their plan as text to send them."""
        return {person.id: message(person) for person in itineraries(self._outcome)}

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The figures, as in summary.json."""
        return deepcopy(self._outcome.summary)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on how the sheet was read, such as which columns were taken."""
        return self._outcome.run.notes

    def write(self, folder: Location) -> None:
        """Write the output folder: whole or not at all, and never over an input of the run."""
        with staged_folder(folder, self._inputs, names_in(Path(folder).expanduser())) as staging:
            write_folder(self._outcome, staging)

    def __repr__(self) -> str:
        return describe(self._outcome.summary)


def carpool(
    people: Any, *, out: Location | None = None, config: Location | None = None, **options: Any
) -> CarpoolResult:
    """Choose who drives and who rides with whom, to work and home again, on each day.

    Args:
        people: A sign-up sheet: a path, a pandas or polars frame, or a list of dicts.
        out: A folder to write the result to.
        config: A TOML file of options and the tariff.
        **options: The flags of `jitney carpool`, such as ``flex="20m"``, and ``tariff``.

    Raises:
        InputError: The sheet or an option cannot be used. A bad row is only marked invalid.
    """
    settings = cast(CarpoolSettings, load_settings(config, options, CarpoolSettings))
    return run_carpool(people, settings, out=out, config=config)


def run_carpool(
    people: Any,
    settings: CarpoolSettings,
    *,
    out: Location | None,
    config: Location | None = None,
    progress: Progress | None = None,
    on_note: Callable[[str], None] | None = None,
) -> CarpoolResult:
    """Run and write. A folder that cannot be written is refused before the work, not after."""
    refuse_forked_polars()
    sources = people, settings.places, settings.roads, settings.traffic, config
    inputs = [Path(s).expanduser().absolute() for s in sources if isinstance(s, str | os.PathLike)]
    if out is None:
        return CarpoolResult(plan_carpool(people, settings, progress, on_note), inputs)
    with staged_folder(out, inputs, names_in(Path(out).expanduser())) as staging:
        outcome = plan_carpool(people, settings, progress, on_note)
        write_folder(outcome, staging)
    return CarpoolResult(outcome, inputs)
