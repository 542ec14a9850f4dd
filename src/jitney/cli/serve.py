"""`jitney serve`, the engine on the real clock over HTTP, and the commands for its database."""

import re
from dataclasses import fields
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from jitney._errors import InputError, missing_extra
from jitney.cli.match import remark
from jitney.cli.options import with_settings
from jitney.model.settings import Settings, duration

_PACKAGES = ("alembic", "fastapi", "prometheus_client", "sqlalchemy", "uvicorn")
_EXPORT = ("roads", "traffic", "timezone", "handouts")

Db = Annotated[
    str | None,
    typer.Option(
        metavar="URL",
        envvar="JITNEY_DB",
        help="sqlite:///PATH or postgresql://USER@HOST/NAME. Default: jitney.db, here.",
    ),
]


@with_settings(without=("fleet", "handouts", "keep"))
def serve(
    settings: Settings,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 8000,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    db: Db = None,
    area: Annotated[
        str, typer.Option(metavar="NAME", help="Which of a database's areas to dispatch.")
    ] = "default",
    quote_time: Annotated[
        str, typer.Option(metavar="TIME", help="How long a quote can be accepted.")
    ] = "2m",
    silence: Annotated[
        str, typer.Option(metavar="TIME", help="A driver unheard for longer gets no riders.")
    ] = "5m",
    rate_limit: Annotated[
        int, typer.Option(min=1, metavar="N", help="Requests a second with the operator's key.")
    ] = 5000,
    allow_origin: Annotated[
        list[str] | None,
        typer.Option(metavar="ORIGIN", help="A web app that may call it. Repeat it for several."),
    ] = None,
    retention: Annotated[
        int | None,
        typer.Option(min=1, max=36_500, metavar="DAYS", help="Delete what has been over so long."),
    ] = None,
    restored: Annotated[
        bool, typer.Option("--restored", help="The database was put back from a disk's snapshot.")
    ] = False,
    gofs: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Publish the service area as GOFS, under this address."),
    ] = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Simulate a town's traffic, in a throw-away database.")
    ] = False,
) -> None:
    """Quote, accept, match, ride and settle over HTTP.

    JITNEY_API_KEY sets the operator's key. Without it, one is made and printed.
    """
    _require_extra("serve")
    from jitney.service import server
    from jitney.service.options import Options

    options = Options(
        host=host,
        port=port,
        db=db,
        area=area,
        quote_time=_period("--quote-time", quote_time),
        silence=_period("--silence", silence),
        rate_limit=rate_limit,
        demo=demo,
        origins=tuple(_origin(part) for text in allow_origin or () for part in text.split(",")),
        retention=retention and retention * 86_400,
        restored=restored,
        gofs=gofs,
    )
    server.serve(settings, options)


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file.")], db: Db = None
) -> None:
    """Copy the service's database, also while it runs."""
    _require_extra("backup")
    from jitney.service.options import DEFAULT_DATABASE
    from jitney.service.store.backup import back_up
    from jitney.service.store.database import open_database

    back_up(open_database(db or DEFAULT_DATABASE, writes=False), file.expanduser())
    typer.echo(f"The backup is in {file}. It holds names, places and the secret that signs tokens.")


@with_settings(without=[option.name for option in fields(Settings) if option.name not in _EXPORT])
def export(
    day: Annotated[str, typer.Argument(metavar="DAY", help="As 2026-03-31, today or yesterday.")],
    *,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write.")],
    db: Db = None,
    area: Annotated[str, typer.Option(metavar="NAME", help="Which of its areas.")] = "default",
    settings: Settings,
) -> None:
    """Write a day of the service as a run's folder and report.

    It uses the options that the service last ran with, unless others are given.
    """
    _require_extra("export")
    from jitney.results.describe import describe
    from jitney.service.export.folder import export
    from jitney.service.options import DEFAULT_DATABASE

    run = export(db or DEFAULT_DATABASE, area, day, settings, out)
    for note in run.notes:
        remark(note)
    report = out / "report.html"
    typer.echo(f"{describe(run.summary)}\n\nThe day is in {out}. Open {report} to see it.")


def _require_extra(command: str) -> None:
    if not all(map(find_spec, _PACKAGES)):
        raise missing_extra(f"jitney {command}", "service")


def _origin(text: str) -> str:
    """As a browser sends it."""
    return re.sub(r"^(http://.*):80$|^(https://.*):443$", r"\1\2", text.strip().lower().rstrip("/"))


def _period(flag: str, text: str) -> int:
    try:
        if (seconds := duration(text)) < 1:
            raise ValueError("give a duration of at least 1s")
    except ValueError as remedy:
        raise InputError(f"{flag} is {text!r}; {remedy}") from None
    return seconds
