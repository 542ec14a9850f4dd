import csv
from xml.etree import ElementTree

from typer.testing import CliRunner

from jitney.cli.main import app


def run(folder, *options):
    result = CliRunner().invoke(app, ["paper", "--out", str(folder), *options])
    assert result.exit_code == 0, result.output
    with open(folder / "figures.csv") as file:
        return result.output, list(csv.DictReader(file))


def test_it_times_every_method_and_draws_both_figures(tmp_path):
    _, rows = run(tmp_path, "--riders", "80")

    assert {row["method"] for row in rows if row["riders"] == "80"} >= {"km", "milp", "genetic"}
    for row in rows:
        exact = row["method"] not in ("greedy", "genetic")
        assert (1 if exact else 0.8) <= int(row["profit"]) / int(row["optimum"]) <= 1
    assert (tmp_path / "table2.csv").read_text().count("\nkm,") == 2
    for figure, rival in (("figure2.svg", "HiGHS"), ("figure3.svg", "Genetic")):
        assert {"Kuhn-Munkres", rival} <= set(
            ElementTree.parse(tmp_path / figure).getroot().itertext()
        )


def test_a_slow_rival_stops_and_says_so(tmp_path):
    output, rows = run(tmp_path, "--riders", "40", "--patience", "0")
    assert [row["method"] for row in rows if row["riders"] == "40"] == ["km"]
    assert "HiGHS stops before 40 riders" in output
