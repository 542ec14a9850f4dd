"""`jitney sweep`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer


def sweep(
    study: Annotated[
        Path, typer.Argument(metavar="STUDY", help="A TOML file of inputs, ranges and a target.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the results. A study resumes there.")
    ],
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to send the runs to.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs at once on this machine. Default: one for each core."),
    ] = None,
) -> None:
    """Try fleets and options to find the least that meets a target."""
    from jitney.sweep.describe import findings_text
    from jitney.sweep.runner import run_study

    try:
        with _progress() as show:
            findings = run_study(study, out, scheduler=scheduler, workers=workers, progress=show)
    except KeyboardInterrupt:
        typer.echo("Interrupted. Run the same command again to resume.", err=True)
        raise typer.Exit(130) from None
    typer.echo(f"{findings_text(findings)}\n\nThe tables and chart.svg are in {out}.")


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """Runs end minutes apart, so the bar ticks by itself, and a log gets a line for each."""
    if not sys.stderr.isatty():
        yield lambda done, total: typer.echo(f"{done} of {total} runs done", err=True)
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    label, meter, *_ = Progress.get_default_columns()
    columns = (label, meter, MofNCompleteColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=1)
    task = bar.add_task("Runs")

    def show(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()

    try:
        yield show
    finally:
        bar.stop()
