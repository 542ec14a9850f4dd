"""`jitney demo`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from jitney.carpooling.options import CarpoolSettings
from jitney.cli.carpool import plan_and_tell
from jitney.cli.match import run_and_tell

_SIGN_UPS = "sign-ups.xlsx"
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
    carpool: Annotated[
        bool, typer.Option("--carpool", help="Plan a week from an example sign-up workbook.")
    ] = False,
) -> None:
    """Match a generated town, and write an example sign-up sheet."""
    from jitney.files.config import load_settings

    folder = out / "input"
    riders, drivers, config = (folder / f for f in ("riders.csv", "drivers.csv", "config.toml"))
    is_new = not any(file.exists() for file in (riders, drivers, config))
    if is_new:
        _write_town(folder)
    if not (folder / _SIGN_UPS).exists():
        _write_sign_ups(folder)
    if carpool:
        _plan_carpool(folder, out / "carpool")
        return
    if is_new:
        typer.echo("A river town's morning commute, with carpools and a few shuttles.\n")
    else:
        typer.echo(f"Matching the town that is already in {folder}.\n")
    run_and_tell(riders, drivers, load_settings(config, {}), live=False, out=out)
    again = ["jitney", "match", riders, drivers, "--config", config, "--out", out]
    typer.echo(f"For a carpool from the workbook {folder / _SIGN_UPS}, add --carpool.")
    typer.echo(f"Edit the files in {folder}, and run it again with:")
    typer.echo(f"  {shlex.join(map(str, again))}")


def _plan_carpool(folder: Path, out: Path) -> None:
    sheet, roads = folder / _SIGN_UPS, folder / "roads"
    typer.echo("A week of carpools for the staff of a river town's hospital.\n")
    plan_and_tell(sheet, CarpoolSettings(roads=str(roads)), out)
    again = ["jitney", "carpool", sheet, "--roads", roads, "--out", out]
    typer.echo(f"Edit {sheet}, and run it again with:")
    typer.echo(f"  {shlex.join(map(str, again))}")


def _write_sign_ups(folder: Path) -> None:
    from jitney.carpooling.example import write_example
    from jitney.files.output import staged_folder

    with staged_folder(folder, []) as staging:
        write_example(staging / _SIGN_UPS)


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
