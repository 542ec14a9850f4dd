"""`jitney check`."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from jitney.cli.match import Riders, printable, remark
from jitney.cli.options import with_settings
from jitney.model.settings import Settings

_SEARCH = (
    *("objective", "delay_weight", "policy", "effort", "round", "lock_time", "rebalance"),
    "favour_short",
    *("seed", "threads", "transfer_cost", "circle_bonus"),
)
"""Options that steer the search, and do not bear on whether a plan holds."""

Drivers = Annotated[Path, typer.Argument(metavar="DRIVERS", help="A table of drivers.")]
Plan = Annotated[
    Path, typer.Argument(metavar="DIR", help="A folder with stops.csv, or such a table itself.")
]
Live = Annotated[bool, typer.Option("--live", help="Judge it as a replay: nobody is known early.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write the results of a plan with no fault.")
]


@with_settings(without=("fleet",))
def check(
    riders: Riders,
    drivers: Drivers,
    plan: Plan,
    *,
    live: Live = False,
    out: Out = None,
    settings: Settings,
) -> None:
    """List the faults and figures of a plan made or edited by hand."""
    from jitney.api.result import Result
    from jitney.checker.review import review
    from jitney.files.plans import read_plan
    from jitney.results.describe import describe
    from jitney.results.summary import plain_options
    from jitney.simulation.loading import load_inputs

    inputs = load_inputs(riders, drivers, settings, live=live)
    table = read_plan(plan, inputs.riders, inputs.drivers, settings, inputs.zone)
    faults, run, notes = review(inputs, table)
    for note in (*inputs.notes, *notes, *_other_options(plan, plain_options(settings), live)):
        remark(note)
    for source, people in ((riders, inputs.riders), (drivers, inputs.drivers)):
        for line, problem in people.select("line", "problem").drop_nulls().iter_rows():
            remark(f"{source}, line {line}: {problem}")
    for line, text in faults:
        typer.echo(printable(f"{table.name}{f', line {line}' if line else ''}: {text}"))
    figures = describe(run.summary) if run else "There are no figures until every ride is whole."
    verdict = f"{len(faults):,} fault{'s' * (len(faults) > 1)}" if faults else "no fault"
    typer.echo("\n" * bool(faults) + f"{figures}\n\nThe plan has {verdict}.")
    if faults or run is None:
        if out:
            remark(f"Nothing was written to {out}.")
        raise typer.Exit(1)
    if out:
        Result(run, [riders, drivers, Path(table.name)]).write(out)
        typer.echo(f"The results are in {out}. Open {out / 'report.html'} to see them.")


def _other_options(folder: Path, options: dict[str, Any], live: bool) -> list[str]:
    """A note if the folder holds a run that was planned by other rules than it is now held to."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        flags = ["--live"] * (summary["mode"] == "replay" and not live)
        for name, value in summary["options"].items():
            if name not in (*_SEARCH, "fleet", "handouts") and value != options.get(name):
                flag = name.replace("_", "-")
                if isinstance(value, bool):
                    flags.append(f"--{'no-' * (not value)}{flag}")
                elif isinstance(value, dict):
                    own = options.get(name) or {}
                    flags += [f"--{flag} {k}={v}" for k, v in value.items() if v != own.get(k)]
                else:
                    flags.append(f"--{flag} {value}")
        if flags:
            return [f"{folder} was planned with {' '.join(flags)}; pass that to judge it alike."]
    return []
