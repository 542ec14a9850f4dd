"""The options that the service last ran with, so that an export need not be given them again."""

import os
from dataclasses import dataclass, fields, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any, ClassVar

from jitney.files.datetimes.zone_rules import named_zone
from jitney.model.settings import Settings
from jitney.results.summary import plain_options

_PATHS = ("roads", "traffic")
_UNUSED = ("places", "hubs", "geocoder", "threads", "handouts")


@dataclass(frozen=True, kw_only=True, slots=True)
class Setup:
    KIND: ClassVar[str] = "setup"
    id: str = "options"
    options: dict[str, Any]

    @classmethod
    def of(cls, settings: Settings) -> "Setup":
        options = {k: v for k, v in plain_options(settings).items() if k not in _UNUSED}
        paths = (name for name in _PATHS if os.path.exists(options.get(name, "")))
        return cls(options=options | {name: os.path.abspath(options[name]) for name in paths})

    def complete(self, given: Settings) -> Settings:
        """The service's options, wherever the given ones are at their defaults."""
        usual = Settings()
        names = [
            option.name
            for option in fields(Settings)
            if option.name in self.options
            and getattr(given, option.name) == getattr(usual, option.name)
        ]
        own = Settings.of({name: self.options[name] for name in names})
        return replace(given, **{name: getattr(own, name) for name in names})


def zone_of(settings: Settings) -> tzinfo:
    return named_zone(settings.timezone) if settings.timezone else UTC


def bounds(day: date, zone: tzinfo) -> tuple[int, int]:
    """The first second of a day, and that of the next."""
    start, end = (datetime.combine(day + timedelta(n), time(), zone) for n in (0, 1))
    return int(start.timestamp()), int(end.timestamp())
