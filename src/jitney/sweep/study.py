"""A study: a config file that also names inputs and a target, and may give options many values."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from jitney._errors import InputError
from jitney.files.config import options_in, read_toml
from jitney.model.settings import Settings, duration
from jitney.sweep.ranges import MOST_RUNS, is_range, values_of

_INPUTS = (
    "riders",
    "drivers",
    "roads",
    "hubs",
    "meeting_points",
    "places",
    "traffic",
    "service_area",
)
_FIXED = ("columns", "sheet", "time_unit", "timezone", "date_order", "encoding", "threads")
_TIMES = {option.name for option in fields(Settings) if option.metadata["flag"] == "TIME"}


class Target(NamedTuple):
    served_share: float
    within: int | None
    """The longest wait that counts, or None if any does."""

    @property
    def measure(self) -> str:
        return "served" if self.within is None else f"served within {_time_text(self.within)}"


class Case(NamedTuple):
    values: dict[str, Any]
    """Of the swept options."""
    settings: Settings


@dataclass(frozen=True, kw_only=True)
class Study:
    inputs: dict[str, Path]
    """The riders, and any drivers, roads, hubs and places that are on disk."""
    live: bool
    swept: list[str]
    """The options that vary, a tariff's as `tariff.name`. A fleet is first, and a seed last."""
    cases: list[Case]
    target: Target | None


def read_study(path: Path) -> Study:
    """Every case is checked now, so that none fails on its options hours later."""
    given = options_in(read_toml(path), path.absolute())
    try:
        return _study(given, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def describe(values: Mapping[str, Any]) -> str:
    """Such as "seats 4, max_wait 5 min"."""
    return ", ".join(f"{name} {value_text(name, value)}" for name, value in values.items())


def value_text(name: str, value: Any) -> str:
    if name in _TIMES:
        return _time_text(value)
    if isinstance(value, str | bool):
        return str(value).lower()
    return f"{value:,}".removesuffix(".0")


def _time_text(seconds: int) -> str:
    return f"{seconds} s" if seconds % 60 or not seconds else f"{seconds // 60} min"


def _study(given: dict[str, Any], folder: Path) -> Study:
    options = {name: value for name, value in given.items() if name not in ("mode", "target")}
    mode = str(given.get("mode", "replay")).strip().lower()
    if mode not in ("replay", "match"):
        raise InputError(f"mode is {given['mode']!r}; use replay or match")
    inputs = {
        role: _location(role, options.pop(role), folder)
        for role in _INPUTS
        if role in options and not (role == "roads" and _is_url(options[role]))
    }
    options |= {role: str(inputs[role]) for role in _INPUTS[2:] if role in inputs}
    if isinstance(options.get("tariff"), Mapping):
        options |= {f"tariff.{name}": value for name, value in options.pop("tariff").items()}
    ranges = _ranges(options)
    cases = _cases(options, ranges)
    if "riders" not in inputs:
        raise InputError('it names no riders; add a line such as riders = "riders.csv"')
    target = _target(given["target"]) if "target" in given else None
    return Study(inputs=inputs, live=mode == "replay", swept=[*ranges], cases=cases, target=target)


def _is_url(value: Any) -> bool:
    return isinstance(value, str) and "://" in value


def _location(role: str, value: Any, folder: Path) -> Path:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{role} is {value!r}; give one path")
    return folder / Path(value).expanduser()


def _ranges(options: dict[str, Any]) -> dict[str, list[Any]]:
    """A single fleet counts as a range too, so that the study still answers for it."""
    Settings.of({name: None for name in options if not name.startswith("tariff.")})
    ranges = {"fleet": [options["fleet"]]} if "fleet" in options else {}
    for name in sorted(options, key=lambda name: name == "seed"):
        if name not in (*_FIXED, "tariff") and is_range(options[name]):
            ranges[name] = values_of(name, options[name], of_time=name in _TIMES)
        elif name not in ("columns", "sheet") and is_range(options[name]):
            raise InputError(f"{name} is {options[name]!r}, but it cannot vary; give one value")
    if (runs := math.prod(map(len, ranges.values()))) > MOST_RUNS:
        raise InputError(f"it makes {runs:,} runs, and {MOST_RUNS:,} is the most; try fewer values")
    return ranges


def _cases(options: dict[str, Any], ranges: dict[str, list[Any]]) -> list[Case]:
    """Each combination once, however its values were spelled."""
    cases = {}
    for chosen in itertools.product(*ranges.values()):
        settings = _settings(options | dict(zip(ranges, chosen, strict=True)))
        values = {name: attrgetter(name)(settings) for name in ranges}
        cases[tuple(values.values())] = Case(values, settings)
    return list(cases.values())


def _settings(flat: dict[str, Any]) -> Settings:
    """A run takes one thread unless told otherwise: the cores are for other runs."""
    tariff = {
        name.removeprefix("tariff."): float(value) if type(value) is int else value
        for name, value in flat.items()
        if name.startswith("tariff.")
    }
    plain = {name: value for name, value in flat.items() if not name.startswith("tariff.")}
    return Settings.of({"threads": 1, "tariff": tariff} | plain)


def _target(given: Any) -> Target:
    known = {"served_share", "within"}
    if not isinstance(given, Mapping) or not {"served_share"} <= given.keys() <= known:
        raise InputError(
            f'target is {given!r}; give only served_share = 0.95 and, if you like, within = "5m", '
            "and put any options above [target]"
        )
    try:
        within = duration(given["within"]) if "within" in given else None
    except ValueError as remedy:
        raise InputError(f"target.within is {given['within']!r}; {remedy}") from None
    return Target(_share(given["served_share"]), within)


def _share(value: Any) -> float:
    text = str(value).strip()
    try:
        share = round(float(text.removesuffix("%")) / (100 if text.endswith("%") else 1), 12)
    except ValueError:
        share = math.nan
    if not 0 < share <= 1:
        raise InputError(f'target.served_share is {value!r}; give a share such as 0.95 or "95%"')
    return share
