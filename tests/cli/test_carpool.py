import re
import shlex
from dataclasses import fields
from pathlib import Path

import polars as pl

from jitney.carpooling.options import NOT_FOR_CARPOOLS, CarpoolSettings
from tests.cli.test_match import jitney


def test_the_demos_workbook_can_be_edited_and_run_by_the_command_that_it_prints(tmp_path):
    demo = jitney(tmp_path, "demo --carpool --out 'my town'")
    assert demo.returncode == 0, demo.stderr
    assert "People    40" in demo.stdout and "at 170 g a km" in demo.stdout
    assert len(list((tmp_path / "my town/carpool/calendars").iterdir())) == 40

    sheet = tmp_path / "my town/input/sign-ups.xlsx"
    people = pl.read_excel(sheet).head(6)
    people.with_columns(people["role"].scatter(2, "perhaps")).write_excel(sheet)
    command = shlex.split(demo.stdout.splitlines()[-1])[1:]
    again = jitney(tmp_path, shlex.join([*command, "--flex", "20m"]))
    assert again.returncode == 0, again.stderr
    assert "line 4: Person 3 is left out: role is 'perhaps'; write drive" in again.stderr
    assert len(list((tmp_path / "my town/carpool/calendars").iterdir())) == 5


def test_the_manual_names_every_flag():
    page = (Path(__file__).parents[2] / "docs/carpool.md").read_text(encoding="utf-8")
    named = {name.replace("-", "_") for name in re.findall(r"`--(?:no-)?([\w-]+)", page)}
    flags = {option.name for option in fields(CarpoolSettings)} - set(NOT_FOR_CARPOOLS)
    assert flags - named == set()
