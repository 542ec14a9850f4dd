from datetime import datetime, time, timedelta

import numpy as np
import pytest
import xlsxwriter

from jitney import InputError
from jitney.files.matrix.profits import read_matrix
from jitney.files.people import read_people
from jitney.model.settings import Settings
from tests.files.samples import PLACES, read_drivers, read_riders, said, utc

TRIP = [48.123456789012, 11.52, 48.15, 11.58]
STYLES = {datetime: "dd/mm/yyyy hh:mm", time: "hh:mm", timedelta: "[h]:mm:ss"}


def workbook(folder, sheets, corner=(0, 0), **options):
    path = folder / "book.xlsx"
    with xlsxwriter.Workbook(path, options) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for row, cells in enumerate(rows, corner[0]):
                for column, cell in enumerate(cells, corner[1]):
                    style = book.add_format({"num_format": STYLES.get(type(cell), "General")})
                    if cell == "#DIV/0!":
                        sheet.write_formula(row, column, "=1/0", style, cell)
                    else:
                        sheet.write(row, column, cell, style)
    return path


def sheet(header, *rows):
    return [[*header, *PLACES.split(",")], *([*row, *TRIP] for row in rows)]


@pytest.mark.parametrize("date_1904", [False, True])
def test_cells_keep_their_types_digits_and_rows(tmp_path, date_1904):
    rows = sheet(
        ["id", "earliest", "latest", "alone"],
        ["007", datetime(2026, 3, 2, 8, 20, 1), time(8, 50), True],
        [12, "2026-03-02 09:00", None, False],
    )
    path = workbook(tmp_path, {"March": [["Carpool"], [], *rows]}, (2, 1), date_1904=date_1904)
    frame = read_riders(path, Settings()).frame
    assert frame.select("line", "id", "earliest", "latest", "alone", "origin_lat").rows() == [
        (6, "007", utc("2026-03-02 08:20:01"), utc("2026-03-02 08:50"), True, TRIP[0]),
        (7, "12", utc("2026-03-02 09:00"), None, False, TRIP[0]),
    ]


def test_a_duration_may_be_a_time_cell(tmp_path):
    rows = sheet(["max_detour"], [time(0, 10)], [timedelta(minutes=90)], [300])
    frame = read_drivers(workbook(tmp_path, {"Cars": rows}), Settings()).frame
    assert frame["max_detour"].to_list() == [600, 5400, 300]


def test_one_workbook_can_hold_riders_and_drivers(tmp_path):
    sheets = {"Drivers": sheet(["id"], ["d"]), "Riders": sheet(["id", "earliest"], ["r", "8:00"])}
    path = workbook(tmp_path, sheets)
    riders, drivers = read_people(path, path, Settings())
    assert (riders.frame["id"][0], drivers.frame["id"][0]) == ("r", "d")


def test_a_cover_sheet_is_passed_over(tmp_path):
    sheets = {"About": [["Read me"]], "Empty": [], "Data": sheet(["earliest"], ["8:00"])}
    assert said(read_riders(workbook(tmp_path, sheets), Settings()), "sheet 'Data'")


def test_an_error_cell_is_not_taken_for_an_empty_one(tmp_path):
    rows = sheet(["earliest", "party"], ["8:00", "#DIV/0!"], ["8:00", 2])
    frame = read_riders(workbook(tmp_path, {"A": rows}), Settings()).frame
    assert frame["problem"].to_list() == ["party is '#DIV/0!'; give a number", None]


def test_a_matrix_keeps_tiny_and_huge_profits(tmp_path):
    rows = [["Profits"], [], [None, "a", "b"], ["x", 1.25e-10, None], ["y", 1e15 + 1, 0.1]]
    matrix = read_matrix(workbook(tmp_path, {"Q": rows}, (1, 1)))
    assert (matrix.riders, matrix.drivers) == (["x", "y"], ["a", "b"])
    assert matrix.profit.tolist() == [[1.25e-10, -np.inf], [1e15 + 1, 0.1]]


def test_a_cell_in_the_far_corner_is_refused_before_the_sheet_is_laid_out(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        far = book.add_worksheet()
        far.write("A1", 1)
        far.write("XFD1048576", 1)
    with pytest.raises(InputError, match=r"too large.*cells"):
        read_matrix(tmp_path / "far.xlsx")


@pytest.mark.parametrize("titles", [("Passengers", "Drivers"), ("Riders", "Cars"), ("A", "Vans")])
def test_sheets_are_known_by_their_usual_names(tmp_path, titles):
    riders = sheet(["id", "earliest"], ["r", "8:00"])
    drivers = sheet(["id", "earliest", "seats"], ["d", "8:00", 3])
    path = workbook(tmp_path, dict(zip(titles, (riders, drivers), strict=True)))
    assert [own.frame["id"][0] for own in read_people(path, path, Settings())] == ["r", "d"]


def test_the_sheet_option_settles_a_doubt(tmp_path):
    path = workbook(tmp_path, {day: sheet(["id", "earliest"], [day, "8:00"]) for day in "AB"})
    with pytest.raises(InputError, match=r"several sheets.*--sheet riders="):
        read_riders(path, Settings())
    with pytest.raises(InputError, match="--sheet drivers=NAME"):
        read_people(path, path, Settings(sheet=["riders=A"]))
    people = read_people(path, path, Settings(sheet=["riders=b", "drivers=A"]))
    assert [own.frame["id"][0] for own in people] == ["B", "A"]
    with pytest.raises(InputError, match=r"would be both.*--sheet"):
        read_people(path, path, Settings(sheet="A"))
    with pytest.raises(InputError, match=r"no sheet 'C'.*'A', 'B'"):
        read_riders(path, Settings(sheet="C"))


@pytest.mark.parametrize("date_1904", [False, True])
def test_time_cells_may_pass_midnight(tmp_path, date_1904):
    rows = sheet(["earliest", "latest"], *([time(23), timedelta(hours=h)] for h in (24, 25.5)))
    frame = read_riders(workbook(tmp_path, {"A": rows}, date_1904=date_1904), Settings()).frame
    assert (frame["latest"] - frame["earliest"]).to_list() == [3600, 9000]


@pytest.mark.parametrize(("stored", "party"), [("", None), (0, None), (3, 3)])
def test_a_formula_without_a_result_costs_its_row(tmp_path, stored, party):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        page = book.add_worksheet()
        for row, cells in enumerate(sheet(["party", "time"], [1, "8:00"], [1, "8:00"])):
            page.write_row(row, 0, cells)
        page.write_formula(2, 0, "=A2+2", None, stored)
    loaded = read_riders(tmp_path / "book.xlsx", Settings())
    assert (loaded.frame["problem"][1] is None) == bool(party) != said(loaded, "no stored result")
    assert not party or loaded.frame["party"][1] == party


def test_merged_cells_count_in_each_row_and_join_a_header(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("Read me")
        page = book.add_worksheet("R & D")
        page.merge_range("C2:C3", "Time")
        page.merge_range("D2:E2", "From")
        page.merge_range("F2:G2", "To")
        page.write_row("D3", ["lat", "lon"] * 2)
        page.merge_range("C4:C5", "8:00")
        page.write_row("D4", TRIP)
        page.write_row("D5", TRIP)
    frame = read_riders(tmp_path / "book.xlsx", Settings()).frame
    assert frame["earliest", "destination_lon"].rows() == [(utc("2000-01-01 08:00"), 11.58)] * 2
