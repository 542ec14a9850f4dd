"""`jitney serve`: the engine on the real clock, over HTTP."""

from importlib.util import find_spec
from typing import Annotated

import typer

from jitney._errors import InputError, missing_extra
from jitney.cli.options import with_settings
from jitney.model.settings import Settings, duration

_PACKAGES = ("alembic", "fastapi", "prometheus_client", "sqlalchemy", "uvicorn")


@with_settings(without=("fleet", "handouts", "keep"))
def serve(
    settings: Settings,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 8000,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    db: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            envvar="JITNEY_DB",
            help="sqlite:///PATH or postgresql://USER@HOST/NAME. Default: jitney.db, here.",
        ),
    ] = None,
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
    demo: Annotated[
        bool, typer.Option("--demo", help="Simulate a town's traffic, in a throw-away database.")
    ] = False,
) -> None:
    """Quote, accept, match, ride and settle over HTTP.

    JITNEY_API_KEY sets the operator's key. Without it, one is made and printed.
    """
    if not all(map(find_spec, _PACKAGES)):
        raise missing_extra("jitney serve", "service")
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
    )
    server.serve(settings, options)


def _period(flag: str, text: str) -> int:
    try:
        if (seconds := duration(text)) < 1:
            raise ValueError("give a duration of at least 1s")
    except ValueError as remedy:
        raise InputError(f"{flag} is {text!r}; {remedy}") from None
    return seconds
