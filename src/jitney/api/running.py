"""The two jobs on whole tables: `match` and `replay`."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jitney._process import refuse_forked_polars
from jitney.api.result import FOLDER, Result, write_folder
from jitney.files.config import load_settings
from jitney.files.output import staged_folder
from jitney.model.settings import Settings
from jitney.search.planner import Progress
from jitney.simulation.execute import execute

Location = str | os.PathLike[str]


def match(
    riders: Any,
    drivers: Any = None,
    *,
    out: Location | None = None,
    config: Location | None = None,
    on_round: Callable[..., Any] | None = None,
    **options: Any,
) -> Result:
    """Plan all rides at once, with every rider and driver known in advance.

    Args:
        riders: A path, a pandas or polars frame, or a list of `Rider`.
        drivers: Likewise, or of `Driver`. Leave it out and give ``fleet=N`` for N cars, or
            if `riders` has everyone, with a ``role`` column.
        out: A folder to write the result to.
        config: A TOML file of options and the tariff.
        on_round: A function that is shown each round's assignment problem.
        **options: The command's flags, such as ``max_wait="5m"``, and ``tariff``.
            They override the config file.

    Raises:
        InputError: A table or an option cannot be used. A bad row is only marked invalid.
    """
    settings = load_settings(config, options)
    return run_job(riders, drivers, settings, live=False, out=out, config=config, on_round=on_round)


def replay(
    riders: Any,
    drivers: Any = None,
    *,
    out: Location | None = None,
    config: Location | None = None,
    on_round: Callable[..., Any] | None = None,
    **options: Any,
) -> Result:
    """Dispatch in rounds on a simulated clock, knowing each request only once it is made.

    The arguments are those of `match`.
    """
    settings = load_settings(config, options)
    return run_job(riders, drivers, settings, live=True, out=out, config=config, on_round=on_round)


def run_job(
    riders: Any,
    drivers: Any,
    settings: Settings,
    *,
    live: bool,
    out: Location | None,
    config: Location | None = None,
    on_round: Callable[..., Any] | None = None,
    progress: Progress | None = None,
    on_note: Callable[[str], None] | None = None,
) -> Result:
    """Run and write. A folder that cannot be written is refused before the work, not after."""
    refuse_forked_polars()
    named = settings.hubs, settings.places, settings.roads, settings.traffic
    sources = (riders, drivers, *named, settings.meeting_points, settings.service_area, config)
    inputs = [
        Path(source).expanduser().absolute()
        for source in sources
        if isinstance(source, str | os.PathLike)
    ]
    arguments: dict[str, Any] = {"live": live, "progress": progress, "on_round": on_round}
    arguments["on_note"] = on_note
    if out is None:
        return Result(execute(riders, drivers, settings, **arguments), inputs)
    with staged_folder(out, inputs, FOLDER) as staging:
        run = execute(riders, drivers, settings, **arguments)
        write_folder(run, staging)
    return Result(run, inputs)
