"""The `jitney` command: gathers the subcommands, and turns errors into messages."""

import gc
import io
import logging
import sys
from typing import Annotated

import typer

from jitney import InfeasibleError, InputError, __version__
from jitney._process import is_out_of_memory
from jitney.cli.assign import assign
from jitney.cli.calibrate import calibrate
from jitney.cli.carpool import carpool
from jitney.cli.check import check
from jitney.cli.demo import demo
from jitney.cli.help import CommandByTopic
from jitney.cli.match import match, replay
from jitney.cli.paper import paper
from jitney.cli.serve import backup, export, serve
from jitney.cli.sweep import sweep

# Plain help and errors: Rich's take longer to import than all the rest of `--help`.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    *(demo, match, replay, carpool, check, calibrate, sweep),
    *(serve, export, backup, assign, paper),
):
    app.command(cls=CommandByTopic)(_command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"jitney {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Decide who rides with whom, when, and at what price."""


def main() -> None:
    """Run the command line. Exits 0 when done, 2 for bad input or no memory, 130 on Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A letter that the console lacks is escaped.
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(20_000)  # Importing Numba makes many objects, and next to no garbage.
    log = logging.getLogger("jitney")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    try:
        app(prog_name="jitney")
    except (InputError, InfeasibleError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        print(
            "Error: the fleet, the tables or the map are too large for the memory. "
            "Use fewer cars or rows or a smaller map, or allow more memory.",
            file=sys.stderr,
        )
        sys.exit(2)
    finally:
        gc.freeze()  # Spares the exit a last collection, which takes a third of a second.
