"""`jitney carpool`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jitney.carpooling.options import NOT_FOR_CARPOOLS, CarpoolSettings
from jitney.cli.match import Out, remark
from jitney.cli.options import with_settings
from jitney.cli.progress import progress_bar

if TYPE_CHECKING:
    from jitney.api.carpool import CarpoolResult

_ROWS_SHOWN = 10

People = Annotated[Path, typer.Argument(metavar="PEOPLE", help="A sign-up sheet.")]


@with_settings(without=NOT_FOR_CARPOOLS, kind=CarpoolSettings)
def carpool(people: People, *, out: Out, settings: CarpoolSettings) -> None:
    """Choose who drives and who rides, from a sign-up sheet."""
    plan_and_tell(people, settings, out)


def plan_and_tell(people: Path, settings: CarpoolSettings, out: Path) -> None:
    """The summary goes to standard output, and remarks on the sheet to the error."""
    from jitney.api.carpool import run_carpool
    from jitney.checker.faults import PlanError

    try:
        with progress_bar("Planning") as progress:
            result = run_carpool(people, settings, out=out, progress=progress, on_note=remark)
    except KeyboardInterrupt:
        remark("Interrupted. No results were written.")
        raise typer.Exit(130) from None
    except PlanError as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(1) from None
    _tell_left_out(result, people, out)
    typer.echo(f"\n{result}\n\nThe results are in {out}. Open {out / 'report.html'} to see them.")
    if settings.handouts is not False:
        typer.echo(f"Each person's plan is in {out / 'messages'} and {out / 'calendars'}.")
    if not settings.shares_costs:
        typer.echo("To share the costs, add --tariff split=equal --tariff cost_per_km=0.25.")


def _tell_left_out(result: "CarpoolResult", people: Path, out: Path) -> None:
    from jitney.carpooling.names import ANSWERED_AGAIN
    from jitney.carpooling.tables import doubtful_addresses

    for status, verdict in (("invalid", "is left out"), ("unserved", "has no ride")):
        rows = result.commutes.filter(status=status).unique("line", keep="first").sort("line")
        for line, name, reason in rows.select("line", "name", "reason").head(_ROWS_SHOWN).rows():
            is_replaced = reason.startswith(ANSWERED_AGAIN)
            told = reason.removeprefix("they ") if is_replaced else f"{verdict}: {reason}"
            remark(f"{people}, line {line}: {name} {told}")
        if (more := len(rows) - _ROWS_SHOWN) > 0:
            remark(f"... and {more:,} more; {out / 'commutes.csv'} has each with its reason.")
    if count := len(doubtful_addresses(result.commutes)):
        remark(f"The report lists the addresses to check, as no house was found ({count:,}).")
