import sys
from dataclasses import replace

import pytest

from jitney import InputError
from jitney.sweep.input_bundle import pack
from jitney.sweep.job import Job
from jitney.sweep.runner import run_study
from jitney.sweep.study import Target, read_study
from tests.sweep.studies import write_study


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "study.toml").write_text(f'riders = "riders.csv"\n{text}')
        return read_study(tmp_path / "study.toml")

    return read_text


@pytest.mark.parametrize(
    ("line", "name", "values"),
    [
        ("fleet = { from = 10, to = 35, step = 10 }", "fleet", [10, 20, 30]),
        ("fleet = 7", "fleet", [7]),
        ("seed = { from = 0, to = 2 }", "seed", [0, 1, 2]),
        ('max_wait = { from = "2m", to = "5m", step = 90 }', "max_wait", [120, 210, 300]),
        ('Max-Wait = ["5m", 300, "90s"]', "max_wait", [300, 90]),
        ("tariff.per_km = { from = 0.1, to = 0.3, step = 0.1 }", "tariff.per_km", [0.1, 0.2, 0.3]),
        ("pooling = [true, false]", "pooling", [True, False]),
    ],
)
def test_an_option_takes_a_list_or_a_range(read, line, name, values):
    assert [case.values for case in read(line).cases] == [{name: value} for value in values]


def test_every_combination_is_a_case_with_the_fixed_options(read, tmp_path):
    study = read(
        'seed = [0, 1]\nfleet = [5, 9]\nmode = "match"\nroads = "map"\ncolumns = ["id=Name"]\n'
        '[tariff]\nbase = [1, 2.5]\nminimum = 3\n[target]\nserved_share = "95%"\nwithin = "5m"'
    )
    assert (study.swept, len(study.cases)) == (["fleet", "tariff.base", "seed"], 8)
    last = study.cases[-1].settings
    assert (last.fleet, last.tariff.base, last.tariff.minimum, last.seed) == (9, 2.5, 3, 1)
    assert study.inputs == {"riders": tmp_path / "riders.csv", "roads": tmp_path / "map"}
    assert (study.live, study.target) == (False, Target(0.95, 300))


def test_a_routing_server_is_an_option_and_not_a_file(read):
    study = read('roads = "http://127.0.0.1:5000"')
    assert list(study.inputs) == ["riders"]
    assert study.cases[0].settings.roads == "http://127.0.0.1:5000"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("flet = [1, 2]", "did you mean 'fleet'"),
        ("fleet = []", "empty list"),
        ("fleet = [5, 0]", "fleet is 0"),
        ("fleet = { from = 9, to = 1 }", "goes from 9 to 1"),
        ("fleet = { from = 1, to = 9, step = 0 }", "in steps of 0"),
        ("fleet = { start = 1, stop = 9 }", "a table of start, stop"),
        ("fleet = { from = 1, to = inf }", "fleet.to is inf"),
        ("fleet = { from = 1, to = 1e300 }", "take a larger step"),
        ('max_wait = { from = "soon", to = 9 }', "give a duration"),
        ("fleet = { from = 1, to = 200 }\nseed = { from = 1, to = 200 }", "40,000 runs"),
        ("tariff.fee = [1, 2]", "no tariff field 'fee'"),
        ("tariff = [1, 2]", "cannot vary"),
        ('roads = ["a", "b"]', "give one path"),
        ('timezone = ["UTC", "Asia/Tokyo"]', "cannot vary"),
        ('mode = "serve"', "use replay or match"),
        ("[target]\nserved_share = 95", "such as 0.95"),
        ("[target]\nserved_share = 0.9\nfleet = 3", "above .target."),
        ('[target]\nserved_share = 0.9\nwithin = "soon"', "target.within is 'soon'"),
    ],
)
def test_a_mistake_is_named_with_its_file(read, text, message):
    with pytest.raises(InputError, match=f"study.toml: .*{message}"):
        read(text)


def test_a_key_changes_with_any_input_option_or_code_but_not_with_the_folder(tmp_path):
    def key(folder, live=True, code="a", **options):
        study = read_study(tmp_path / folder / "study.toml")
        bundle = pack(study.inputs)
        job = Job(replace(study.cases[0].settings, **options), live, code)
        return job.key(bundle, bundle.digest())

    write_study(tmp_path / "here")
    write_study(tmp_path / "there")
    (tmp_path / "there/roads/notes.txt").write_text("no part of the map")
    assert key("here") == key("there", threads=8)
    keys = [key("here"), key("here", live=False), key("here", code="b"), key("here", max_wait=1)]
    for name in ("riders.csv", "hubs.csv", "roads/edges.csv"):
        with (tmp_path / "here" / name).open("a") as file:
            file.write("\n")
        keys.append(key("here"))
    assert len(set(keys)) == len(keys)


def test_an_absent_input_is_named(read):
    with pytest.raises(InputError, match=r"cannot read the riders at .*riders\.csv"):
        pack(read("fleet = 1").inputs)


def test_without_dask_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="needs the 'sweep' extra"):
        run_study(tmp_path / "study.toml", tmp_path / "out")
