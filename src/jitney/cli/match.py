"""`jitney match` and `jitney replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jitney.cli.options import with_settings
from jitney.cli.progress import progress_bar
from jitney.model.settings import Settings

if TYPE_CHECKING:
    from jitney.api.result import Result

_INVALID_ROWS_SHOWN = 5

Riders = Annotated[Path, typer.Argument(metavar="RIDERS", help="A table of riders.")]
Drivers = Annotated[
    Path | None,
    typer.Argument(metavar="DRIVERS", help="A table of drivers. Or use --fleet, or a role column."),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write the results to.")]


@with_settings()
def match(riders: Riders, drivers: Drivers = None, *, out: Out, settings: Settings) -> None:
    """Plan all rides, with everything known in advance."""
    run_and_tell(riders, drivers, settings, live=False, out=out)


@with_settings()
def replay(riders: Riders, drivers: Drivers = None, *, out: Out, settings: Settings) -> None:
    """Dispatch requests as they arrive, on a simulated clock."""
    run_and_tell(riders, drivers, settings, live=True, out=out)


def run_and_tell(
    riders: Path, drivers: Path | None, settings: Settings, *, live: bool, out: Path
) -> None:
    """Do the job. The summary goes to standard output, and remarks on the input to the error."""
    from jitney.api.running import run_job
    from jitney.checker.faults import PlanError

    try:
        with progress_bar("Replaying" if live else "Matching") as progress:
            result = run_job(
                riders, drivers, settings, live=live, out=out, progress=progress, on_note=remark
            )
    except KeyboardInterrupt:
        remark("Interrupted. No results were written.")
        raise typer.Exit(130) from None
    except PlanError as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(1) from None
    _tell_invalid(result, "riders", riders, out)
    _tell_invalid(result, "drivers", drivers or (None if settings.fleet else riders), out)
    typer.echo(f"{result}\n\nThe results are in {out}. Open {out / 'report.html'} to see them.")


def _tell_invalid(result: "Result", table: str, source: Path | None, out: Path) -> None:
    rows = getattr(result, table).filter(status="invalid").select("line", "reason")
    for line, reason in rows.head(_INVALID_ROWS_SHOWN).iter_rows():
        remark(f"{source or 'fleet'}, line {line}: {reason}")
    if (more := len(rows) - _INVALID_ROWS_SHOWN) > 0:
        remark(f"... and {more:,} more; {out / f'{table}.csv'} has each with its reason.")


def remark(text: str) -> None:
    typer.echo(printable(text), err=True)


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
