"""Every option of a run, once. Keyword arguments, flags and config keys all derive from here."""

import difflib
import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

from jitney._errors import InputError
from jitney.model.tariff import Tariff

_DURATION = re.compile(r"(\d+(?:[.,]\d+)?)\s*(s|sec|seconds?|m|min|minutes?|h|hours?)?")
_UNITS = {"s": 1, "m": 60, "h": 3600}
_LONGEST = 7 * 86400

Reader = Callable[[Any], Any]
"""Turns what a user gave into an option's value, or raises ValueError with the remedy."""


def duration(value: Any) -> int:
    """Whole seconds, rounded down, from 300, "300s", "5m" or a timedelta."""
    if hasattr(value, "total_seconds"):
        value = value.total_seconds()
    found = _DURATION.fullmatch(str(value).strip().lower())
    seconds = float(found[1].replace(",", ".")) * _UNITS[(found[2] or "s")[0]] if found else -1
    if not 0 <= seconds <= _LONGEST:
        raise ValueError("give a duration of up to a week, such as 300, 300s or 5m")
    return math.floor(seconds + 1e-9)


def _period(value: Any) -> int:
    if (seconds := duration(value)) < 1:
        raise ValueError("give a duration of at least 1s")
    return seconds


def ride_limit(value: Any) -> tuple[float, int]:
    """A factor on the direct time and seconds on top, from "45m", "1.5x" or "1.5x+10m"."""
    found = re.fullmatch(r"(\d+(?:[.,]\d+)?) *x(?: *\+ *(.+))?", str(value).strip().lower())
    try:
        if not found:
            return 0.0, _period(value)
        return _number(1, 100)(found[1].replace(",", ".")), duration(found[2] or 0)
    except ValueError:
        raise ValueError(
            "give a duration or a factor from 1, as in 45m, 1.5x or 1.5x+10m"
        ) from None


def _ride_limit(value: Any) -> int | str:
    factor, seconds = ride_limit(value)
    return f"{factor:g}x+{seconds}s" if factor else seconds


def _number(low: float, high: float, *, whole: bool = False) -> Reader:
    def read(value: Any) -> float:
        try:
            usable = isinstance(value, Real | str) and not isinstance(value, bool)
            number = float(value) if usable else math.nan
        except (ValueError, OverflowError):
            number = math.nan
        if not low <= number <= high or (whole and number != int(number)):
            raise ValueError(f"give a {'whole ' * whole}number from {low:,} to {high:,}")
        return int(number) if whole else number

    return read


def _share(value: Any) -> float:
    try:
        if isinstance(value, str) and value.strip().endswith("%"):
            value = round(float(value.strip()[:-1]) / 100, 9)
        return _number(0.5, 0.999)(value)
    except ValueError:
        raise ValueError("give a share from 0.5 to 0.999, such as 0.9 or 90%") from None


def _choice(*choices: str) -> Reader:
    def read(value: Any) -> str:
        if (word := str(value).strip().lower()) not in choices:
            raise ValueError(f"use one of {', '.join(choices)}")
        return word

    return read


def _switch(value: Any) -> bool:
    return _choice("true", "false")(value) == "true"


def _path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError("give a path")
    return os.fspath(value)


def _url(value: Any) -> str:
    if not isinstance(value, str) or not re.match(r"\s*https?://", value, re.IGNORECASE):
        raise ValueError("give a URL, such as http://localhost:8080/search")
    return value.strip()


def _zone(value: Any) -> str:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(str(value).strip()).key
    except (KeyError, ValueError, OSError):
        raise ValueError("give a time zone's name, such as America/New_York or UTC") from None


def _columns(value: Any) -> dict[str, str]:
    if isinstance(value, Mapping):
        return {str(ours): str(theirs) for ours, theirs in value.items()}
    pairs = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(pair, str) and "=" in pair for pair in pairs):
        raise ValueError("give Jitney's name and the file's, such as origin_lat=StartY")
    return {ours.strip(): theirs.strip() for ours, _, theirs in (p.partition("=") for p in pairs)}


def _sheets(value: Any) -> dict[str, str]:
    """By table. A name alone is for riders and drivers."""
    tables = ("riders", "drivers", "hubs", "places", "meeting_points")
    if isinstance(value, Mapping):
        value = [f"{table}={name}" for table, name in value.items()]
    sheets: dict[str, str] = {}
    for given in value if isinstance(value, list | tuple) else [value]:
        table, equals, name = str(given).partition("=")
        if equals and table.strip().lower() not in tables:
            raise ValueError(f"give one of {', '.join(tables)} and a sheet, as in riders=March")
        sheets |= {table.strip().lower(): name} if equals else dict.fromkeys(tables[:2], table)
    return sheets


def _tariff(value: Any) -> Tariff:
    if isinstance(value, Tariff):
        return value
    if not isinstance(value, Mapping):
        raise ValueError("give a Tariff, or a table of its fields")
    _refuse_unknown(value, [f.name for f in fields(Tariff)], "tariff field")
    return Tariff(**value)


def _function(value: Any) -> Any:
    if not callable(value):
        raise ValueError("give a function")
    return value


def _option(default: Any, read: Reader, flag: str | None = None, help: str = "") -> Any:
    """`flag` names the value in `--help`: "" for a switch, and None if there is no flag."""
    return field(default=default, metadata={"read": read, "flag": flag, "help": help})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The rules of a run: with the roads, E-CARGO's environment. Durations are whole seconds."""

    roads: str | None = _option(
        None, _path, "PATH|URL", "A folder with nodes.csv and edges.csv, a map, or an OSRM URL."
    )
    places: Any = _option(
        None, lambda places: places, "FILE", "The id, lat and lon of places that tables name."
    )
    geocoder: str | None = _option(
        None, _url, "URL", "Your Nominatim or Photon, for addresses that the map lacks."
    )
    geocoder_rate: float = _option(
        1.0, _number(0.01, 10_000), "N", "The most requests a second to the geocoder."
    )
    speed: float = _option(30.0, _number(1, 1000), "KM/H", "Speed without roads.")
    circuity: float = _option(
        1.3, _number(1, 10), "X", "Without roads: distance driven over the straight line."
    )
    traffic: str | None = _option(
        None, _path, "FILE", "Factors by time of day. Default: traffic.csv in the roads folder."
    )
    spread: float | None = _option(
        None,
        _number(0, 2),
        "X",
        "The standard deviation of log(real / planned) for a ten-minute drive. "
        "Default: the calibrated folder's, else 0.",
    )
    on_time: float | None = _option(
        None,
        _share,
        "SHARE",
        "Plan with margins, so that this share of riders has all limits kept.",
    )
    noise: bool = _option(False, _switch, "", "In a replay, drives take random times, by --spread.")
    service_area: str | None = _option(
        None, _path, "FILE", "GeoJSON with the zones that are served, and their hours."
    )
    max_wait: int = _option(300, duration, "TIME", "From earliest to the pickup.")
    max_delay: int = _option(600, duration, "TIME", "Arrival after earliest plus the direct time.")
    stop_time: int = _option(0, duration, "TIME", "Spent at each pickup and dropoff.")
    park_time: int = _option(0, duration, "TIME", "Spent once on reaching a place to stop at.")
    max_early: int | None = _option(
        None, duration, "TIME", "Arrival before latest, for riders with no earliest."
    )
    max_ride: int | str | None = _option(
        None, _ride_limit, "LIMIT", "The longest ride: 45m, or 1.5x+10m of the direct time."
    )
    max_walk: int = _option(0, duration, "TIME", "The longest walk to and from a meeting point.")
    walk_speed: float = _option(4.5, _number(0.5, 30), "KM/H", "Speed on foot.")
    meeting_points: Any = _option(
        None,
        lambda stops: stops,
        "FILE",
        "The only stops at which those who walk are met and left.",
    )
    pooling: bool = _option(True, _switch, "", "Let parties share a car.")
    max_transfers: int = _option(
        0, _number(0, 5, whole=True), "N", "Changes of car, for riders whose row does not say."
    )
    hubs: Any = _option(None, lambda hubs: hubs, "FILE", "The only places to change cars.")
    transfer_time: int = _option(60, duration, "TIME", "The least time between two legs.")
    transfer_cost: int = _option(300, duration, "TIME", "The driving that a transfer must save.")
    circle_bonus: int = _option(
        300, duration, "TIME", "The driving that bringing two of a circle together is worth."
    )
    objective: str = _option(
        "profit",
        _choice("profit", "riders", "distance", "cars"),
        "NAME",
        "profit, riders, distance or cars.",
    )
    balance: int = _option(
        0, duration, "TIME", "The driving that giving a ride to a car with one fewer is worth."
    )
    keep: Any = _option(None, lambda plan: plan, "DIR", "An earlier result, whose rides are kept.")
    delay_weight: float = _option(
        None,
        _number(0, 100),
        "X",
        "The seconds of driving that a second of delay is worth: 1, or 1.4 at high effort.",
    )
    policy: str = _option(
        "jitney",
        _choice("jitney", "greedy", "paper", "alonso-mora"),
        "NAME",
        "jitney; or, to compare with, greedy, paper or alonso-mora.",
    )
    effort: str = _option(
        "normal", _choice("fast", "normal", "high"), "NAME", "fast, normal or high."
    )
    round: int = _option(30, _period, "TIME", "Between matching rounds.")
    lock_time: int = _option(30, duration, "TIME", "A rider keeps a car that is this close.")
    rebalance: bool = _option(True, _switch, "", "Move idle fleet cars towards recent demand.")
    favour_short: bool = _option(
        True,
        _switch,
        "",
        "With --objective riders or cars and too few cars, serve more by leaving out long trips.",
    )
    fleet: int | None = _option(
        None, _number(1, 1_000_000, whole=True), "N", "N cars in place of a drivers file."
    )
    seats: int = _option(
        4, _number(0, 1000, whole=True), "N", "For drivers whose row does not say."
    )
    seed: int = _option(0, _number(0, 2**32 - 1, whole=True), "N", "Seed of the search.")
    threads: int = _option(2, _number(1, 1024, whole=True), "N", "The most cores to use.")
    handouts: bool | None = _option(
        None, _switch, "", "Write drivers' sheets and a workbook. Default: up to 2,000 riders."
    )
    co2_per_km: float = _option(
        170.0, _number(0, 10_000), "GRAMS", "The CO2 that a car emits for each km, for the figures."
    )
    timezone: str | None = _option(None, _zone, "ZONE", "The zone of times that name none.")
    date_order: str | None = _option(
        None, _choice("dmy", "mdy"), "ORDER", "dmy or mdy, for dates such as 03/04/2026."
    )
    encoding: str | None = _option(None, str, "NAME", "The encoding of text files.")
    columns: Mapping[str, str] | None = _option(
        None, _columns, "OURS=THEIRS", "Read a column under another name. May be repeated."
    )
    sheet: Mapping[str, str] | None = _option(
        None, _sheets, "TABLE=NAME", "A workbook's sheet, as in riders=March. May be repeated."
    )
    time_unit: str | None = _option(
        None,
        _choice("seconds", "minutes", "hours", "clock"),
        "UNIT",
        "Of plain numbers in tables: seconds, minutes, hours, or clock (730 for 07:30).",
    )
    tariff: Tariff = _option(Tariff(), _tariff)
    profit_function: Callable[..., Any] | None = _option(None, _function)

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            try:
                value = option.default if value is None else option.metadata["read"](value)
            except InputError:
                raise
            except ValueError as remedy:
                raise InputError(f"{option.name} is {value!r}; {remedy}") from None
            object.__setattr__(self, option.name, value)
        if self.profit_function is not None and self.policy != "jitney":
            raise InputError(f"policy {self.policy!r} takes no profit_function; leave out one")
        chosen = {"policy": self.policy != "jitney", "keep": self.keep is not None}
        for name, given in (chosen | {"profit_function": self.profit_function is not None}).items():
            if given and self.tariff.split == "auction":
                raise InputError(
                    f"tariff split auction cannot go with {name}, as the bids choose the drivers; "
                    "leave out one"
                )
        if self.delay_weight is None:  # The driving that a longer search saves is spent on riders.
            object.__setattr__(self, "delay_weight", 1.4 if self.effort == "high" else 1.0)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Settings":
        """Settings from keyword arguments. None stands for an option's default."""
        _refuse_unknown(options, [option.name for option in fields(cls)], "option")
        return cls(**options)


def _refuse_unknown(given: Mapping[str, Any], known: list[str], what: str) -> None:
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(str(name), known, n=1)
            remedy = f"did you mean {close[0]!r}?" if close else f"use {', '.join(known)}"
            raise InputError(f"there is no {what} {name!r}; {remedy}")
