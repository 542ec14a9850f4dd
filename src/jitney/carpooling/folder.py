"""The files of a carpool."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from jitney.carpooling import page, tables
from jitney.carpooling.calendars import calendar
from jitney.carpooling.itineraries import itineraries
from jitney.carpooling.messages import message
from jitney.carpooling.outcome import Outcome
from jitney.files.output import write_csv
from jitney.files.ownership import written_by_jitney
from jitney.report.workbook import with_own_columns, write_sheets

WORKBOOK = "plan-workbook.xlsx"
_FILES = ("commutes.csv", "stops.csv", "payments.csv", "summary.json", "report.html", WORKBOOK)
_OF_EACH = ("messages/*.txt", "calendars/*.ics")
_DEVICES = r"(?i)(con|prn|aux|nul|(com|lpt)\d)"


def names_in(folder: Path) -> list[str]:
    """What a new result replaces: also the files of people who have since left the sheet."""
    earlier = (path for pattern in _OF_EACH for path in folder.glob(pattern))
    return [*_FILES, *(str(p.relative_to(folder)) for p in earlier if written_by_jitney(p))]


def write_folder(outcome: Outcome, folder: Path) -> None:
    """Into a folder that exists."""
    frames = {"commutes": tables.commutes(outcome), "stops": tables.stops(outcome)}
    frames |= {"payments": tables.payments(outcome)} if outcome.shares_costs else {}
    for name, frame in frames.items():
        money = pl.col([column for column in tables.MONEY if column in frame])
        write_csv(frame.with_columns(money.cast(pl.Decimal(38, 2))), folder / f"{name}.csv")
    text = json.dumps(outcome.summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8", errors="replace")
    (folder / "report.html").write_text(page.render(outcome), encoding="utf-8")
    if outcome.run.settings.handouts is not False:
        _write_handouts(outcome, frames, folder)


def _write_handouts(outcome: Outcome, frames: dict[str, pl.DataFrame], folder: Path) -> None:
    people = itineraries(outcome)
    names, texts = file_names(person.id for person in people), [*map(message, people)]
    for name in ("messages", "calendars"):
        (folder / name).mkdir()
    for person, name, text in zip(people, names, texts, strict=True):
        (folder / "messages" / f"{name}.txt").write_text(text, encoding="utf-8")
        if person.journeys:
            events = calendar(person, has_zone=outcome.signups.zone is not None)
            (folder / "calendars" / f"{name}.ics").write_bytes(events)
    signups = outcome.signups.frame
    contacts = signups.select("id", "name", "email", "phone").unique("id", keep="last")
    letters = pl.DataFrame({"id": [person.id for person in people], "message": texts})
    letters = contacts.join(letters, on="id", maintain_order="right")
    commutes = frames["commutes"].drop("reason_code", *["pays", "gets"] * (len(frames) < 3))
    rows = signups["line"].search_sorted(commutes["line"])
    own = pl.DataFrame([column[rows] for column in outcome.signups.own_columns if column.count()])
    figures = {
        name: float(value)
        for name, value in outcome.summary.items()
        if isinstance(value, int | float) and name != "run_seconds"
    }
    sheets = {
        "Rota": tables.rota(outcome),
        **{name.title(): frame for name, frame in frames.items()},
        "Commutes": with_own_columns(commutes, own, after=commutes.width),
        "Messages": letters.with_columns(pl.col("message").str.head(32_000)),
        "Summary": pl.DataFrame({"figure": list(figures), "value": list(figures.values())}),
    }
    write_sheets({name: _filled(frame) for name, frame in sheets.items()}, folder / WORKBOOK)


def _filled(frame: pl.DataFrame) -> pl.DataFrame:
    """Less the columns that say nothing."""
    same = "name" in frame and "id" in frame and frame["name"].equals(frame["id"])
    kept = [column for column in frame.drop(["name"] * same) if column.count() or not len(frame)]
    return pl.DataFrame(kept)


def file_names(ids: Iterable[str]) -> list[str]:
    """A name for each id that every system allows, and that differs in more than its case."""
    names, taken = [], set()
    for id in ids:
        name = stem = re.sub(r"[^\w@ .+-]", "_", id)[:50].strip(" .-") or "_"
        number = 1
        while name.casefold() in taken or re.fullmatch(_DEVICES, name.partition(".")[0].strip()):
            number += 1
            name = f"{number} {stem}" if re.match(rf"{_DEVICES} *\.", stem) else f"{stem} {number}"
        taken.add(name.casefold())
        names.append(name)
    return names
