"""`jitney demo`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from jitney.cli.match import run_and_tell

_CONFIG = """\
# Any option of `jitney match` can be set here. Paths are relative to this file.
roads = "roads"
objective = "riders"
effort = "fast"
max_wait = "10m"
max_delay = "15m"
stop_time = "20s"

[tariff]
base = 1.0
per_km = 0.5
per_minute = 0.0
minimum = 2.0
"""


def demo(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder to write the town and the results to.")
    ] = Path("jitney-demo"),
) -> None:
    """Match the commuters of a generated town."""
    from jitney.files.config import load_settings

    folder = out / "input"
    riders, drivers, config = (folder / f for f in ("riders.csv", "drivers.csv", "config.toml"))
    if any(file.exists() for file in (riders, drivers, config)):
        typer.echo(f"Matching the town that is already in {folder}.\n")
    else:
        _write_town(folder)
        typer.echo("A river town's morning commute, with carpools and a few shuttles.\n")
    run_and_tell(riders, drivers, load_settings(config, {}), live=False, out=out)
    again = ["jitney", "match", riders, drivers, "--config", config, "--out", out]
    typer.echo(f"Edit the files in {folder}, and run it again with:")
    typer.echo(f"  {shlex.join(map(str, again))}")


def _write_town(folder: Path) -> None:
    from jitney.files.output import staged_folder, write_csv
    from jitney.simulation.town import make_town

    town = make_town()
    with staged_folder(folder / "roads", []) as staging:
        write_csv(town.nodes, staging / "nodes.csv")
        write_csv(town.edges, staging / "edges.csv")
    with staged_folder(folder, []) as staging:
        write_csv(town.riders, staging / "riders.csv")
        write_csv(town.drivers, staging / "drivers.csv")
        (staging / "config.toml").write_text(_CONFIG, encoding="utf-8")
