import json
import shutil
import subprocess
import sys

import polars as pl
import pytest

import jitney
from jitney import InputError
from jitney.sweep import runner
from jitney.sweep.runner import FILES, run_study
from tests.sweep.studies import STUDY, separate_cluster, write_study

distributed = pytest.importorskip("distributed", reason="the sweep extra is not installed")
psutil = pytest.importorskip("psutil", reason="the sweep extra is not installed")


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """The study, and the folder and the output of the command on a local cluster."""
    folder = tmp_path_factory.mktemp("local")
    study = write_study(folder)
    command = [sys.executable, "-m", "jitney", "sweep", study, "--out", folder / "out"]
    said = subprocess.run([*command, "--workers", "2"], capture_output=True, text=True)
    assert said.returncode == 0, said.stderr
    return study, folder / "out", said


def files_in(out):
    return {name: (out / name).read_bytes() for name in FILES}


def test_the_command_shows_progress_and_names_the_smallest_fleet(local):
    _, out, said = local
    assert "16 of 16 runs done" in said.stderr
    assert "Traceback" not in said.stderr
    runs = pl.read_csv(out / "runs.csv").filter(seats=4)
    worst = runs.group_by("fleet").agg(share=pl.col("served_in_time_share").min())
    smallest = worst.filter(pl.col("share") >= 0.7)["fleet"].min()
    assert 4 < smallest <= 28
    assert f"With seats 4: {smallest} cars" in said.stdout
    answers = json.loads((out / "summary.json").read_text())["smallest_fleets"]
    assert answers[1] == {"options": {"seats": 4}, "fleet": smallest}


def test_a_row_is_what_replay_gives_with_the_same_options(local):
    study, out, _ = local
    files = {"roads": study.parent / "roads", "hubs": study.parent / "hubs.csv"}
    options = {"max_transfers": 1, "objective": "riders", "effort": "fast"}
    chosen = {"fleet": 12, "seats": 2, "seed": 1}
    result = jitney.replay(study.parent / "riders.csv", **files, **options, **chosen)
    row = pl.read_csv(out / "runs.csv").filter(**chosen).row(0, named=True)
    for name in ("served", "driven_km", "mean_wait_seconds", "profit"):
        assert row[name] == result.summary[name]
    assert row["served_in_time_share"] == (result.riders["wait_seconds"] <= 240).sum() / 60


def test_a_separate_cluster_that_loses_a_worker_gives_the_same_table(local, tmp_path):
    study = write_study(tmp_path / "inputs")
    with separate_cluster(tmp_path / "cluster", 2) as (address, _, workers):

        def meddle(done, total):
            if done == 0:
                shutil.rmtree(study.parent)  # So no worker can read the caller's files.
            if done == 2:
                with distributed.Client(address, set_as_default=False) as client:
                    names = {a: w["name"] for a, w in client.scheduler_info()["workers"].items()}
                    busy = [names[a] for a, tasks in client.processing().items() if tasks]
                workers[int(busy[0])].kill()

        run_study(study, tmp_path / "out", scheduler=address, progress=meddle)
        assert sorted(worker.poll() is None for worker in workers) == [False, True]
    assert files_in(tmp_path / "out") == files_in(local[1])


def test_an_interrupted_study_resumes_on_a_cluster_that_only_loopback_reaches(local, tmp_path):
    study, out = write_study(tmp_path), tmp_path / "out"
    others = {process.pid for process in psutil.Process().children(recursive=True)}
    listening = []

    def interrupt(done, total):
        if done == 10:
            family = [psutil.Process(), *psutil.Process().children(recursive=True)]
            ends = [end for p in family if p.pid not in others for end in p.net_connections()]
            listening.extend(end.laddr.ip for end in ends if end.status == "LISTEN")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study(study, out, workers=1, progress=interrupt)
    assert set(listening) == {"127.0.0.1"}
    assert [path.name for path in out.iterdir()] == ["finished"]

    next((out / "finished").iterdir()).write_text('{"served": 1')
    steps = []
    run_study(study, out, workers=1, progress=lambda done, total: steps.append(done))
    assert steps == list(range(9, 17))
    assert files_in(out) == files_in(local[1])


def test_a_moved_study_with_a_new_target_needs_no_run(local, tmp_path):
    study = write_study(tmp_path, STUDY.replace('"4m"', '"1m"'))
    shutil.copytree(local[1], tmp_path / "out")
    steps = []
    findings = run_study(study, tmp_path / "out", progress=lambda *step: steps.append(step))
    before = pl.read_csv(local[1] / "runs.csv")
    assert steps == []
    assert findings.runs["served"].equals(before["served"])
    assert (findings.runs["served_in_time_share"] < before["served_in_time_share"]).all()


def test_a_worker_with_other_code_is_refused(tmp_path, monkeypatch):
    study = write_study(tmp_path, 'riders = "riders.csv"\nfleet = 3')
    monkeypatch.setattr(runner, "code_digest", lambda: "another")
    with pytest.raises(InputError, match=r"\(fleet 3\), a worker has another version of Jitney"):
        run_study(study, tmp_path / "out")
    assert list((tmp_path / "out/finished").iterdir()) == []


def test_an_address_that_makes_no_sense_is_explained(tmp_path):
    with pytest.raises(InputError, match="no Dask scheduler answers at"):
        run_study(write_study(tmp_path), tmp_path / "out", scheduler="tcp://127.0.0.1:port")


def test_results_never_replace_an_input(tmp_path):
    study = write_study(tmp_path, 'riders = "runs.csv"\nfleet = 3')
    (tmp_path / "riders.csv").rename(tmp_path / "runs.csv")
    with pytest.raises(InputError, match="would overwrite the input"):
        run_study(study, tmp_path)
    assert not (tmp_path / "finished").exists()


def test_a_lost_scheduler_ends_the_study_with_its_finished_runs_kept(tmp_path):
    with separate_cluster(tmp_path / "cluster", 1) as (address, scheduler, _):

        def meddle(done, total):
            if done == 1:
                scheduler.kill()

        with pytest.raises(InputError, match=r"scheduler was lost.*to resume"):
            run_study(write_study(tmp_path), tmp_path / "out", scheduler=address, progress=meddle)
    assert list((tmp_path / "out/finished").glob("*.json"))
