from typer.testing import CliRunner

from jitney import travel_times
from jitney.cli.main import app
from tests.calibration.records import driven, wishes


def test_it_prints_the_error_before_and_after(tmp_path):
    trips = wishes(200, 4000)
    driven(trips, travel_times(trips)["seconds"] * 2).write_csv(tmp_path / "trips.csv")
    arguments = ["calibrate", str(tmp_path / "trips.csv"), "--out", str(tmp_path / "out")]
    done = CliRunner().invoke(app, arguments)
    [line] = [line for line in done.stdout.splitlines() if line.startswith("Median error")]
    before, after = (float(word.strip("%")) for word in line.split()[2:])
    assert done.exit_code == 0 and after < 10 and 45 < before < 55
    assert "took 'pickup_time' as the start" in done.stderr
