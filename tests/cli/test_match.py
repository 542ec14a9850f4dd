"""The commands, as processes."""

import json
import os
import shlex
import signal
import subprocess
import sys
from functools import partial

import pytest

from jitney.simulation.town import make_town

JITNEY = [sys.executable, "-m", "jitney"]
RIDERS = """\
id,requested,origin_lat,origin_lon,destination_lat,destination_lon
ann,2026-03-02 08:00,52.52,13.40,52.50,13.45
bob,2026-03-02 08:00,,,52.50,13.45
"""


def jitney(folder, command):
    arguments = JITNEY + shlex.split(command)
    return subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("command", ["match", "replay"])
def test_a_run_prints_its_summary_and_names_invalid_rows(command, tmp_path):
    (tmp_path / "trips.csv").write_text(RIDERS)
    done = jitney(tmp_path, f"{command} trips.csv --fleet 1 --out out --tariff minimum=30")
    assert done.returncode == 0, done.stderr
    assert "1 of 1 riders (100.0%); also 1 invalid" in done.stdout
    assert "trips.csv, line 3: " in done.stderr
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["mode"], summary["revenue"]) == (command, 30)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("match absent.csv --fleet 1 --out out", "absent.csv"),
        ("match trips.csv --out out", "there are no drivers"),
        ("match trips.csv --fleet 1 --out trips.csv", "trips.csv"),
        ("replay trips.csv --fleet 1 --out out --effort most", "use one of fast, normal, high"),
        ("replay trips.csv --fleet 1", "--out"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_writes_nothing(command, message, tmp_path):
    (tmp_path / "trips.csv").write_text(RIDERS)
    done = jitney(tmp_path, command)
    assert done.returncode == 2
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert os.listdir(tmp_path) == ["trips.csv"]


def test_the_demo_can_be_rerun_by_the_command_that_it_prints_and_keeps_edits(tmp_path):
    demo = jitney(tmp_path, "demo --out 'my town'")
    assert demo.returncode == 0, demo.stderr
    folder = tmp_path / "my town"
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["served_share"] > 0.8
    assert summary["invalid"] == summary["drivers_invalid"] == 0

    stops = (folder / "stops.csv").read_bytes()
    (folder / "stops.csv").unlink()
    jitney(tmp_path, demo.stdout.splitlines()[-1].strip().removeprefix("jitney"))
    assert (folder / "stops.csv").read_bytes() == stops

    riders = folder / "input/riders.csv"
    riders.write_text("".join(riders.read_text().splitlines(keepends=True)[:11]))
    assert " of 10 riders" in jitney(tmp_path, "demo --out 'my town'").stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
@pytest.mark.parametrize("command", ["match", "replay"])
def test_a_terminal_shows_progress_and_ctrl_c_leaves_nothing_behind(command, tmp_path):
    import pty

    make_town(riders=20_000).riders.write_csv(tmp_path / "trips.csv")
    terminal, theirs = pty.openpty()
    arguments = f"{command} trips.csv --fleet 1000 --effort high --out out".split()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(JITNEY + arguments, cwd=tmp_path, stderr=theirs, env=environment) as run:
        os.close(theirs)
        read_until(terminal, b"%")
        run.send_signal(signal.SIGINT)
        rest = read_until(terminal, b"No results were written.")
    os.close(terminal)
    assert run.returncode == 130
    assert b"Traceback" not in rest
    assert os.listdir(tmp_path) == ["trips.csv"]


def read_until(terminal, marker):
    """Raises OSError if the process ends first."""
    seen = b""
    while marker not in seen:
        seen += os.read(terminal, 4096)
    return seen


def test_help_loads_no_heavy_package():
    code = "import sys, jitney.cli.main; print({'numpy', 'polars', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_notes_come_before_the_run_and_a_role_column_needs_no_drivers(tmp_path):
    (tmp_path / "people.csv").write_text(
        "id,role,earliest,origin_lat,origin_lon,destination_lat,destination_lon\n"
        "kim,driver,8:00,48.1,11.5,48.15,11.55\nlee,rider,8:00,48.1,11.5,48.14,11.54\n"
    )
    command = [*JITNEY, "match", "people.csv", "--out", "out"]
    run = partial(subprocess.run, cwd=tmp_path, capture_output=True, text=True)
    stopped = run([*command, "--roads", "nowhere"])
    assert stopped.returncode == 2
    assert stopped.stderr.index("'role' splits it") < stopped.stderr.index("nowhere")
    assert "1 of 1 riders" in run(command).stdout
