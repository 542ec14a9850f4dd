"""The drivers' sheets: one file to print, with a page for each driver and day."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from html import escape
from importlib.resources import files
from itertools import groupby
from string import Template
from typing import Any

import polars as pl
from polars import col

from jitney.files.schema.titles import key
from jitney.model.fields import expand
from jitney.report.stop_names import named_stops
from jitney.report.words import amount, count, duration, is_undated
from jitney.results.history import starts_group
from jitney.results.own_columns import OwnColumns
from jitney.results.run import Run
from jitney.roads.matrix import Matrix

Row = dict[str, Any]

_LONG_REST, _LONG_DAY = 4 * 3600, 16 * 3600
_LEAST_WAIT = 120
_NAMES = expand("{,full,rider,passenger,client,customer,patient}name passenger client patient 姓名")
_VERBS = {"pickup": "Pick up", "dropoff": "Drop off", "break": "Break", "leave": "Leave"}
_OF_DROPOFF = re.compile(r"(?i)drop|dest|(to|end)([ _]|$)")
"""Titles of the user's columns, such as an address, that are about the end of the ride."""


def render(run: Run) -> str:
    """The whole file. It has no script, and loads nothing."""
    writer = _PageWriter(run)
    pages = [
        page
        for _, rows in groupby(_rows(run), key=lambda row: row["driver"])
        for page in writer.by_day(list(rows))
    ]
    links = (
        f'<a href="#page{k}">{escape(page[0]["driver"])} '
        f"<small>{_date(writer.day(page), short=True)}</small></a>"
        for k, page in enumerate(pages)
    )
    template = files("jitney.report").joinpath("assets", "sheets.html").read_text(encoding="utf-8")
    return Template(template).substitute(
        count=count(len(pages), "sheet") if pages else "No driver has a rider",
        links="".join(links),
        pages="\n".join(writer.page(k, page) for k, page in enumerate(pages)),
    )


def _rows(run: Run) -> list[Row]:
    """The stops of those who carry anyone, by driver and time, with a row for setting off."""
    drivers = run.drivers.filter(status="used")
    terms = ("party", "wheelchairs", "ready", "latest_pickup", "earliest_arrival", "latest", "legs")
    riders = run.riders.filter(col("status") != "invalid").select(
        *terms, "due_from", "due", rider="id", rider_line="line"
    )
    stops = named_stops(run).join(
        drivers.select("shift", "line", "fleet"), "shift", maintain_order="left"
    )
    origins = drivers.select(
        "shift", time="left", lat="origin_lat", lon="origin_lon", where="origin_name"
    )
    leaving = (
        stops.filter(starts_group("shift"))
        .select("driver", "shift", "line", "fleet")
        .join(origins, "shift")
        .with_columns(action=pl.lit("leave"), meters=0, aboard=0, stay=0)
    )
    return (
        pl.concat([leaving, stops], how="diagonal_relaxed")
        .join(riders, on="rider", how="left", maintain_order="left")
        .sort(
            col("line").min().over("driver"), col("time").min().over("shift"), maintain_order=True
        )
        .rows(named=True)
    )


class _PageWriter:
    def __init__(self, run: Run) -> None:
        self._zone = run.zone or UTC
        self._about = "about " * (isinstance(run.roads, Matrix) and run.roads.estimates_meters)
        self._of_rider, self._of_driver = (
            _own_cells(people, own)
            for people, own in ((run.riders, run.rider_columns), (run.drivers, run.driver_columns))
        )

    def day(self, page: list[Row]) -> datetime:
        return datetime.fromtimestamp(page[0]["time"], self._zone)

    def by_day(self, rows: list[Row]) -> Iterator[list[Row]]:
        """One driver's pages. Work that runs on past midnight stays on its page."""
        page = rows[:1]
        for row in rows[1:]:
            rested = row["time"] - page[-1]["time"] >= _LONG_REST
            over = row["action"] == "leave" or rested or row["time"] - page[0]["time"] >= _LONG_DAY
            begins = row["action"] in ("leave", "pickup") and not page[-1]["aboard"]
            if over and begins and self.day([row]).date() != self.day(page).date():
                yield page
                page = []
            page.append(row)
        yield page

    def page(self, number: int, rows: list[Row]) -> str:
        title, driver = _date(self.day(rows)), escape(rows[0]["driver"])
        facts = (
            f"{self._clock(rows[0]['time'])} to {self._clock(rows[-1]['time'] + rows[-1]['stay'])}",
            count(sum(row["action"] == "pickup" for row in rows), "pickup"),
            self._about + amount(sum(row["meters"] for row in rows) / 1000, "km"),
        )
        own = _cells(self._of_driver.get(rows[0]["line"], {}))
        body = "".join(self._wait(row) + self._row(row) for row in _worth_telling(rows))
        return (
            f'<section id="page{number}"><table><thead><tr><td colspan="7"><header>'
            f"<h2>{driver}</h2><b>{title}</b><p>{' &middot; '.join(facts)}</p>"
            f'<p class="own">{own}</p></header></td></tr>'
            "<tr><th>Time<th>Stop<th>Who<th>Where<th>Notes<th>Aboard<th>Done</tr></thead>"
            f"<tbody>{body}</tbody></table></section>"
        )

    def _wait(self, row: Row) -> str:
        """A line before a stop that the driver would otherwise make too early."""
        if row["spare"] < _LEAST_WAIT or row["action"] == "leave" or row["home"]:
            return ""
        return (
            f'<tr class="wait"><td><td>Wait<td>{duration(row["spare"] // 60 * 60)}<td colspan="4">'
            f"Here or at the next stop, which is not before {self._clock(row['time'])}</tr>"
        )

    def _row(self, row: Row) -> str:
        action, who, notes = row["action"], "", ""
        verb = _VERBS.get(action, "Move to")
        if row["home"]:
            verb = "Depot" if row["fleet"] else "Arrive"
        elif action == "break":
            who = duration(row["stay"])
        elif row["rider"] is not None:
            needs = [f"{row['party']} people"] * (row["party"] > 1)
            needs += [count(row["wheelchairs"], "wheelchair")] if row["wheelchairs"] else []
            own = dict(self._of_rider.get(row["rider_line"], {}))
            title = next((title for title in own if key(title) in _NAMES), "")
            if name := own.pop(title, None):
                needs.insert(0, escape(row["rider"]))
            who = f"<b>{escape(name or row['rider'])}</b><small>{', '.join(needs)}</small>"
            notes = _cells(_for_stop(own, action))
        where = "" if row["lat"] is None else f"{row['lat']:.5f}, {row['lon']:.5f}"
        if row["where"] is not None:
            where = f"<b>{escape(row['where'])}</b><small>{where}</small>"
        if row["walk"]:
            door = "their door" if row["door"] is None else f"<bdi>{escape(row['door'])}</bdi>"
            way = f"{duration(row['walk'])} on foot {'from' if action == 'pickup' else 'to'} {door}"
            notes = f"<span><strong>Meeting point,</strong> {way}</span> {notes}"
        return (
            f'<tr class="{action}"><td><b>{self._clock(row["time"])}</b>'
            f"<td>{verb}<small>{self._window(row)}</small>{self._told(row)}<td>{who}<td>{where}"
            f'<td class="own">{notes}<td>{row["aboard"]}<td><i></i></tr>'
        )

    def _window(self, row: Row) -> str:
        if row["rider"] is None:
            return ""
        boards = row["action"] == "pickup"
        if row["leg"] != (1 if boards else row["legs"]):
            return "changes cars"
        names = ("ready", "latest_pickup") if boards else ("earliest_arrival", "latest")
        opens, closes = (None if row[name] is None else self._clock(row[name]) for name in names)
        if closes is None:
            return f"from {opens}" if opens and not boards else ""
        return f"{opens}&ndash;{closes}" if opens else f"by {closes}"

    def _told(self, row: Row) -> str:
        if row["action"] != "pickup" or row["leg"] != 1 or row["due_from"] is None:
            return ""
        return f"<small>told {self._clock(row['due_from'])}&ndash;{self._clock(row['due'])}</small>"

    def _clock(self, time: int) -> str:
        return f"{datetime.fromtimestamp(time, self._zone):%H:%M}"


def _worth_telling(rows: list[Row]) -> Iterator[Row]:
    """A via matters only at the driver's own destination, or as the place of a break.

    Each row gets the seconds that are `spare` since the last one that was told.
    """
    free = rows[0]["time"] - (rows[0]["seconds"] or 0) - (rows[0]["parking"] or 0)
    for row, after in zip(rows, [*rows[1:], None], strict=True):
        free += (row["seconds"] or 0) + (row["parking"] or 0)
        if row["action"] != "via" or row["home"] or (after and after["action"] == "break"):
            yield row | {"spare": row["time"] - free}
            free = row["time"] + row["stay"]


def _own_cells(people: pl.DataFrame, own: OwnColumns) -> dict[int, Row]:
    """By line. Columns that only name the places are left out, as each stop shows its own."""
    names = people.select("origin_name", "destination_name")
    cells = pl.DataFrame([c for c in own.at(people["line"]) if not any(map(c.equals, names))])
    return dict(zip(people["line"], cells.rows(named=True), strict=False))


def _for_stop(own: Row, action: str) -> Row:
    """A dropoff repeats only the first of a rider's cells, such as a phone number."""
    if action == "pickup":
        return {title: text for title, text in own.items() if not _OF_DROPOFF.match(title)}
    first = next(iter(own), None)
    return {
        title: text for title, text in own.items() if title == first or _OF_DROPOFF.match(title)
    }


def _date(day: datetime, *, short: bool = False) -> str:
    """Times that came with no date have none here either."""
    if is_undated(day):
        return f"Day {day.day}"
    return f"{day.day} {day:%b}" if short else f"{day:%A} {day.day} {day:%B %Y}"


def _cells(own: Row) -> str:
    return "".join(
        f"<span><em>{escape(title)}</em> <bdi>{escape(text)}</bdi></span> "
        for title, text in own.items()
        if text is not None
    )
