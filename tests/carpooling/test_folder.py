# ruff: noqa: F811
import csv
import json
from pathlib import Path

import polars as pl
import pytest

from jitney import InputError
from jitney.carpooling.folder import file_names
from tests.browser import chromium, page  # noqa: F401
from tests.carpooling.sheets import person, plan

ODD = "=Zoë; <script>alert(1)</script> ../" + "é" * 40
PEOPLE = [
    person("Ann", 10, role="drive", phone="+44 1234", Notes="=1+1"),
    person(ODD, 6, role="ride"),
    person("Bob", 8, role="ride"),
    person("Far", 0, 40, role="ride"),
    person("Bad", 5, role="?"),
]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("carpool")
    plan(PEOPLE, out=out, days="mon,tue", timezone="Europe/Berlin", tariff={"split": "equal"})
    return out


def test_the_tables_and_the_workbook_agree(out):
    commutes = list(csv.DictReader((out / "commutes.csv").read_text("utf-8").splitlines()))
    assert [row["status"] for row in commutes[::2]] == [
        *("drives", "rides", "rides", "unserved", "invalid")
    ]
    assert commutes[2]["id"].startswith("'=")
    book = pl.read_excel(out / "plan-workbook.xlsx", sheet_id=0)
    assert list(book) == ["Rota", "Commutes", "Stops", "Payments", "Messages", "Summary"]
    assert book["Rota"].row(1) == (ODD, "with Ann", "with Ann")
    assert book["Commutes"]["Notes"][0] == "=1+1"
    assert book["Messages"]["message"][0] == (out / "messages/Ann.txt").read_text("utf-8")
    shared = json.loads((out / "summary.json").read_text())["shared_costs"]
    assert pl.read_csv(out / "payments.csv")["amount"].sum() == pytest.approx(shared) != 0


def test_a_message_has_what_its_reader_needs_and_no_other_home(out):
    assert (out / "messages/Bob.txt").read_text("utf-8") == (
        "Hello Bob,\n\nHere is your carpool plan.\n\nMonday 2 March and Tuesday 3 March\n"
        f"Ann drives you to work, with {ODD}.\n  08:07 pickup at home\n  08:15 arrive\n"
        f"Ann drives you home, with {ODD}.\n  17:00 pickup at work\n  17:08 arrive\n\n"
        "Shared costs, for the whole plan\nYou pay Ann 3.60.\n\n"
        "Contacts\nAnn: +44 1234\n\nPlanned with Jitney.\n"
    )
    assert "08:07 pick up Bob at 1.07195, 1.00000" in (out / "messages/Ann.txt").read_text("utf-8")
    assert "No ride was found" in (out / "messages/Far.txt").read_text("utf-8")


def test_a_calendar_has_an_event_for_each_way_in_short_lines(out):
    data = (out / "calendars/Ann.ics").read_bytes()
    assert all(len(line) <= 75 and line.decode() for line in data.split(b"\r\n")[:-1])
    lines = data.decode().replace("\r\n ", "").split("\r\n")
    assert [line[8:] for line in lines if line.startswith("DTSTART")] == [
        *("20260302T070500Z", "20260302T160000Z", "20260303T070500Z", "20260303T160000Z")
    ]
    assert len({line for line in lines if line.startswith("UID")}) == 4
    assert f"SUMMARY:Drive {ODD} and Bob home".replace(";", "\\;") in lines


def test_the_report_shows_the_savings_the_rota_and_the_map(out, page):
    page.goto((out / "report.html").as_uri())
    page.wait_for_selector("body[data-ready=true]")
    assert page.inner_text("h1") == "2 car days in place of 6"
    assert "at 170 g a km" in page.inner_text(".tiles")
    left_out, rota = page.locator(".sheet").all_inner_texts()
    assert "Far\t4\tMon, Tue\tno driver can take them" in left_out
    assert f"{ODD}\twith Ann\twith Ann" in rota


def test_file_names_are_safe_and_distinct():
    names = file_names(["Ann", "ann", "../x", "CON", "nul.a", "", "a/b", "a:b"])
    assert names == ["Ann", "ann 2", "_x", "CON 2", "2 nul.a", "_", "a_b", "a_b 2"]


def test_a_new_plan_replaces_only_the_old_ones_files(tmp_path):
    plan(PEOPLE, out=tmp_path, tariff={"split": "equal"})
    (tmp_path / "messages/mine.txt").write_text("Hello all")
    plan(PEOPLE[:1]).write(tmp_path)
    files = {str(path.relative_to(tmp_path)) for path in tmp_path.rglob("*.*")}
    assert files == {
        *("commutes.csv", "stops.csv", "summary.json", "report.html", "plan-workbook.xlsx"),
        *("messages/Ann.txt", "messages/mine.txt", "calendars/Ann.ics"),
    }
    with pytest.raises(InputError, match="which Jitney did not write"):
        plan([person("mine", 5)], out=tmp_path)


@pytest.mark.parametrize("role", ["drive", "ride"])
def test_a_plan_with_no_shared_ride_is_written_too(role, tmp_path):
    plan([person("a", 5, role=role)], out=tmp_path, handouts=False)
    text = (tmp_path / "report.html").read_text("utf-8")
    assert {"drive": "1 car in place of 1", "ride": "Nobody got a ride"}[role] in text
    assert not (tmp_path / "messages").exists()


def test_replacing_a_plan_does_not_list_its_folders_for_each_person(tmp_path, monkeypatch):
    result = plan([person(f"p{n}", 5 + n / 9) for n in range(20)], out=tmp_path)
    listed, iterdir = [], Path.iterdir
    monkeypatch.setattr(Path, "iterdir", lambda path: listed.append(path) or iterdir(path))
    result.write(tmp_path)
    assert len(listed) < 20 == len(list((tmp_path / "messages").glob("*.txt")))
