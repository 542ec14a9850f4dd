"""Writing a day's folder. Run as a module, it does so for the service, in a process of its own."""

import pickle
import sys
from datetime import date, datetime, timedelta
from pathlib import Path

from jitney._errors import InputError
from jitney.api.result import FOLDER, write_folder
from jitney.files.output import staged_folder
from jitney.model.settings import Settings
from jitney.results.run import Run
from jitney.service.export.as_run import run_of
from jitney.service.export.options import bounds, zone_of
from jitney.service.export.people import inputs_of
from jitney.service.export.reading import read_day, read_setup, snapshot
from jitney.service.store.database import open_database

_RELATIVE = {"today": 0, "yesterday": 1}


def export(db: str, area: str, day: str, settings: Settings, out: Path) -> Run:
    """Write the rides that were for a day, on the area's clocks."""
    with snapshot(open_database(db, writes=False)) as connection:
        settings = read_setup(connection, area).complete(settings)
        zone = zone_of(settings)
        first = _date(day, datetime.now(zone).date())
        records = read_day(connection, area, *bounds(first, zone))
    if not records.rides:
        raise InputError(f"no ride was booked for {first}; give another day")
    run = run_of(records, inputs_of(records, settings, zone))
    with staged_folder(out, (), FOLDER) as staging:
        write_folder(run, staging)
    return run


def _date(text: str, today: date) -> date:
    if text in _RELATIVE:
        return today - timedelta(_RELATIVE[text])
    try:
        if 1970 < (day := date.fromisoformat(text)).year < 2200:
            return day
    except ValueError:
        pass
    raise InputError(f"the day is {text!r:.40}; give one such as 2026-03-31, today or yesterday")


if __name__ == "__main__":
    try:
        export(*pickle.load(sys.stdin.buffer))
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        sys.exit(2)
