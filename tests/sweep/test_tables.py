from xml.etree import ElementTree

import pytest

from jitney.sweep import chart, tables
from jitney.sweep.describe import findings_text
from jitney.sweep.job import FIGURES
from jitney.sweep.runner import Findings
from jitney.sweep.study import read_study

TARGET = '\n[target]\nserved_share = 0.95\nwithin = "5m"'


@pytest.fixture
def find(tmp_path):
    """Findings for runs of 100 riders, all served, of whom so many wait no more than 5 minutes."""

    def findings(text, in_time):
        (tmp_path / "study.toml").write_text(f'riders = "riders.csv"\n{text}')
        study = read_study(tmp_path / "study.toml")
        runs = tables.run_table(study, [outcome(riders) for riders in in_time])
        table = tables.mean_table(study, runs)
        return Findings(study, runs, table, tables.answers(study, table))

    return findings


def outcome(in_time):
    zeros = dict.fromkeys(FIGURES, 0)
    if in_time is None:
        return zeros | {"served_share": None, "mean_wait_seconds": None, "waits": []}
    return zeros | {
        "served": 100,
        "served_share": 1,
        "waits": [(300, in_time), (301, 100 - in_time)],
    }


def test_the_smallest_fleet_must_meet_the_target_on_every_seed(find):
    found = find("fleet = [30, 10, 20]\nseed = [0, 1]" + TARGET, [95, 95, 50, 60, 100, 94])
    assert found.table["served_in_time_share"].to_list() == [0.95, 0.55, 0.97]
    assert found.table["meets_target"].to_list() == [True, False, False]
    assert found.answers == [({}, 30, "30 cars (95.0%); too few: 20 cars (94.0%).")]


@pytest.mark.parametrize(
    ("in_time", "fleet", "words"),
    [
        ([10, 80, 70], None, "No fleet tried is enough; the best is 2 cars (80.0%)"),
        ([96, 97, 98], 1, "fewer were not tried"),
        ([10, 96, 94], 2, "missed again by 3 cars (94.0%)"),
        ([None, None, None], None, "No fleet tried is enough"),
    ],
)
def test_an_answer_says_how_far_it_can_be_trusted(find, in_time, fleet, words):
    found = find("fleet = [1, 2, 3]" + TARGET, in_time)
    assert found.answers[0].fleet == fleet
    assert words in findings_text(found)


def test_each_choice_of_the_other_options_has_its_own_answer(find):
    found = find("seats = [2, 4]\nfleet = [10, 20]" + TARGET, [50, 99, 96, 99])
    assert [answer[:2] for answer in found.answers] == [({"seats": 2}, 20), ({"seats": 4}, 10)]


@pytest.mark.parametrize(
    ("text", "in_time", "title", "lines"),
    [
        ("fleet = [5, 9]" + TARGET, [50, 99], "9 cars get 95% served within 5 min", 1),
        ("fleet = [5, 9]" + TARGET, [None, None], "No fleet tried gets 95% served within 5 min", 1),
        ('effort = ["fast", "high"]\npooling = [true, false]', [100] * 4, "Service by effort", 2),
        ("fleet = 5\nseats = { from = 1, to = 15 }", [0] * 15, "Service by fleet", 12),
        ("seed = [0, 1]", [0, 0], "Service", 1),
        ("", [100], "Service", 1),
    ],
)
def test_any_study_has_a_chart_and_a_table(find, text, in_time, title, lines):
    found = find(text, in_time)
    drawing = chart.draw(found.study, found.table, found.answers)
    root = ElementTree.fromstring(drawing)
    assert root.find("{*}text").text == title
    assert len(root.findall("{*}polyline")) == 2 * lines
    assert "nan" not in drawing
    assert len(findings_text(found).split("\n\n")[0].splitlines()) == len(found.table) + 1
