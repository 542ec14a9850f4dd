"""A flag for each field of `Settings`, for any command that runs the engine."""

import inspect
import re
from collections.abc import Callable, Collection
from dataclasses import Field, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from jitney._errors import InputError
from jitney.model.settings import Settings
from jitney.model.tariff import Tariff

Command = Callable[..., None]

_CONFIG = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A TOML file with any of these options.")
]
_TARIFF = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=VALUE",
        help=f"Set one of {', '.join(field.name for field in fields(Tariff))}. May be repeated.",
    ),
]


def with_settings(
    *, without: Collection[str] = (), kind: type[Settings] = Settings
) -> Callable[[Command], Command]:
    """Give a command the flags of a run and `--config`, in place of its `settings` parameter."""

    def decorate(command: Command) -> Command:
        flags = {
            option.name: _annotation(option)
            for option in fields(kind)
            if option.metadata["flag"] is not None and option.name not in without
        }
        flags |= {"tariff": _TARIFF} if "tariff" not in without else {}
        flags["config"] = _CONFIG

        def run(**arguments: Any) -> None:
            options = {name: arguments.pop(name) for name in flags}
            command(settings=_settings(options, kind), **arguments)

        own = inspect.signature(command).parameters.values()
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [p.replace(kind=keyword) for p in own if p.name != "settings"] + [
            inspect.Parameter(name, keyword, default=None, annotation=annotation)
            for name, annotation in flags.items()
        ]
        run.__name__, run.__doc__ = command.__name__, command.__doc__
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _annotation(option: Field[Any]) -> Any:
    """Values stay text, and None if absent: `Settings` reads them, and a config file fills in."""
    metavar, text = option.metadata["flag"], option.metadata["help"]
    if option.default is not None:
        text += f" Default: {_default(option)}."
    if not metavar:
        name = option.name.replace("_", "-")
        return Annotated[bool | None, typer.Option(f"--{name}/--no-{name}", help=text)]
    if "=" in metavar:
        return Annotated[list[str] | None, typer.Option(metavar=metavar, help=text)]
    flag = f"--{option.name.replace('_', '-')}"
    return Annotated[str | None, typer.Option(flag, metavar=metavar, help=text)]


def _default(option: Field[Any]) -> str:
    if isinstance(option.default, bool):
        return "yes" if option.default else "no"
    if isinstance(option.default, float):
        return f"{option.default:g}"
    return f"{option.default}{'s' * (option.metadata['flag'] == 'TIME')}"


def _settings(options: dict[str, Any], kind: type[Settings]) -> Settings:
    from jitney.files.config import load_settings

    config = options.pop("config")
    options["tariff"] = _tariff_fields(options["tariff"]) if options.get("tariff") else None
    return load_settings(config, options, kind)


def _tariff_fields(flags: list[str]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for pair in (pair for flag in flags for pair in re.split(r",\s*(?=[\w-]+\s*=)", flag)):
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"--tariff is {pair!r}; give a name and a value, such as per_km=1.5")
        try:
            given[name.replace("-", "_")] = float(value)
        except ValueError:
            given[name.replace("-", "_")] = value.lower()
    return given
