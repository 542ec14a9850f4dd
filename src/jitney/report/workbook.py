"""The plan as one workbook, in which users' text is never a formula, a link or a number."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import polars as pl

from jitney._errors import InputError
from jitney.report.stop_names import named_stops
from jitney.results.output import public_table
from jitney.results.run import Run

_MOST_ROWS = 1_048_575
_WIDEST = 50
_FORMATS: Any = {pl.Datetime: "yyyy-mm-dd hh:mm:ss", pl.Int64: "0", pl.String: "@"}
_MONEY = ("fare", "quote", "pay", "fixed_cost", "pays", "gets", "amount")
_ONLY_IN_CSV = r"^(line|reason_code|direct_.*|(origin|destination)_(lat|lon))$"


def write_workbook(run: Run, path: Path) -> None:
    """Write the sheets Stops, Riders, Drivers and Summary. `jitney check` can read the first."""
    write_sheets(_sheets(run), path)


def write_sheets(sheets: dict[str, pl.DataFrame], path: Path) -> None:
    from xlsxwriter import Workbook

    if max(map(len, sheets.values())) > _MOST_ROWS:
        raise InputError(f"a workbook holds {_MOST_ROWS:,} rows, too few; leave out handouts")
    with path.open("wb") as file, Workbook(file, {"in_memory": True}) as book:
        # The author marks the file as Jitney's, and a fixed date keeps its bytes the same.
        book.set_properties({"author": "Jitney", "created": datetime(2000, 1, 1, tzinfo=UTC)})
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.add_write_handler(str, _write_text)
            sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            sheet.repeat_rows(0)
            frame = frame.with_columns(pl.col(pl.Datetime).dt.replace_time_zone(None))
            frame.write_excel(
                book,
                sheet,
                table_style="Table Style Light 1",
                dtype_formats={**_FORMATS, pl.Float64: "General"},
                column_formats={column: "0.00" for column in _MONEY if column in frame},
                column_widths={column.name: _pixels(column) for column in frame},
                freeze_panes=(1, 1),
            )


def _sheets(run: Run) -> dict[str, pl.DataFrame]:
    riders, drivers, stops = (public_table(run, name) for name in ("riders", "drivers", "stops"))
    terms = ("party", "wheelchairs", "ready", "latest_pickup", "earliest_arrival", "latest")
    booked = riders.filter(pl.col("status") != "invalid").select("line", *terms, rider="id")
    stops = stops.with_columns(place=named_stops(run)["where"]).select(
        "driver", "time", "action", "rider", "place", "aboard", "leg", "lat", "lon"
    )
    stops = stops.join(booked, on="rider", how="left", maintain_order="left")
    own = run.rider_columns.at(stops.drop_in_place("line"))
    figures = {
        name: value
        for name, value in run.summary.items()
        if isinstance(value, int | float) and not name.endswith(("round_seconds", "run_seconds"))
    }
    return {
        "Stops": with_own_columns(stops, own, after=4),
        "Riders": with_own_columns(
            riders.drop(_ONLY_IN_CSV), run.rider_columns.at(riders["line"]), after=1
        ),
        "Drivers": with_own_columns(
            drivers.drop(_ONLY_IN_CSV), run.driver_columns.at(drivers["line"]), after=1
        ),
        "Summary": pl.DataFrame({"figure": list(figures), "value": map(float, figures.values())}),
    }


def with_own_columns(frame: pl.DataFrame, own: pl.DataFrame, after: int) -> pl.DataFrame:
    """Put the user's columns after the first few, with titles that Excel can tell apart."""
    taken, columns = {name.lower() for name in frame.columns}, []
    for column in own:
        title = " ".join(column.name.replace("<r>", "<r >").split())[:200] or "untitled"
        if title[0] + title[-1] == "^$" or title == "*":  # Polars would read it as a pattern.
            title += " (input)"
        while title.lower() in taken:
            title += " (input)"
        taken.add(title.lower())
        columns.append(column.alias(title))
    rest = [column for column in frame.get_columns()[after:] if column.count()]
    return pl.DataFrame([*frame.get_columns()[:after], *columns, *rest])


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> Any:
    if text.startswith("<r>"):  # XlsxWriter would take it for markup of its own.
        return sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *style)
    return sheet.write_string(row, column, text, *style)


def _pixels(column: pl.Series) -> int:
    lengths = column.cast(pl.String).str.len_chars().drop_nulls().to_list()
    longest = {pl.Datetime: 18, pl.Float64: 10}.get(type(column.dtype), max(lengths, default=0))
    return 7 * min(max(longest, len(column.name) + 2), _WIDEST) + 16
