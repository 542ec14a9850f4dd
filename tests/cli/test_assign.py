import json
import sys

import pytest

from jitney.cli.main import main

NAMED = "rider,Van,Car\nAnn,5,4\nBo,3,\nCy,1,-2\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(table, *options):
        (tmp_path / "profit.csv").write_text(table)
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["jitney", "assign", "profit.csv", *options])
        monkeypatch.setattr("logging.Logger.addHandler", lambda *_: None)
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code or 0, *capsys.readouterr()

    return run


def test_it_prints_the_pairs_by_name(run):
    status, out, _ = run(NAMED, "--seats", "1")
    assert status == 0
    assert [line.split() for line in out.splitlines()[1:3]] == [
        ["Ann", "Car", "4"],
        ["Bo", "Van", "3"],
    ]
    assert "Total 7 (km, optimal): 2 of 3 riders, with 2 of 2 drivers." in out


@pytest.mark.parametrize("method", ["km", "milp", "greedy"])
def test_json_has_the_total_and_the_pairs(run, method):
    answer = json.loads(run("1,5\n4,2\n", "--json", "--method", method)[1])
    assert (answer["total"], answer["pairs"]) == (9, [[0, 1], [1, 0]])
    assert answer["optimal"] == (method != "greedy")
    assert (answer["driver_prices"] is not None) == (method == "km")


def test_seats_and_legs_come_from_files(run, tmp_path):
    (tmp_path / "seats.csv").write_text("Car,1\nVan,3\n")
    (tmp_path / "legs.txt").write_text("2\n1\n0\n")
    out = run(NAMED, "--seats", "seats.csv", "--legs", "legs.txt", "--json")[1]
    assert json.loads(out)["pairs"] == [[0, 0], [0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--seats", "many"], "--seats is 'many', which is no whole number and no file"),
        (["--legs", "1.5"], "legs is 1.5"),
        (["--method", "best"], "one of: km"),
        (["--seats", "3", "--min-seats", "3"], "Cannot satisfy driver"),
        (["--legs", "2", "--min-legs", "2"], "rider Bo"),
    ],
)
def test_bad_input_exits_2_with_a_message(run, options, message):
    status, out, err = run(NAMED, *options)
    assert (status, out) == (2, "")
    assert message in err
