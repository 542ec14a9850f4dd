"""The options that only the service has."""

import re
from dataclasses import dataclass

from jitney._errors import InputError

DEFAULT_DATABASE = "jitney.db"
MAX_BODY_BYTES = 64 * 1024
TOKEN_RATE = 50
"""Requests a second for each rider's or driver's token."""
BURST_SECONDS = 2
"""A caller may spend this many seconds' allowance at once."""
TOKEN_STREAMS = 5
MAX_STREAMS = 10_000
MAX_DAYS_AHEAD = 90
KEEP_KEYS_SECONDS = 86_400
"""How long an idempotency key is remembered."""
KEEP_QUOTES_SECONDS = 3600
"""How long an expired quote is told from an unknown one."""
PATIENCE_SECONDS = 5
"""How long the database may take before requests are answered with 503."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags of `jitney serve`, beyond the settings of a run. Durations are seconds."""

    host: str
    port: int
    db: str | None
    area: str
    quote_time: int
    silence: int
    rate_limit: int
    demo: bool
    origins: tuple[str, ...] = ()
    retention: int | None = None
    restored: bool = False
    gofs: str | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,62}", self.area):
            raise InputError(
                f"--area is {self.area!r}; give up to 63 small letters, digits, - and _, "
                "such as north-2"
            )
        for origin in self.origins:
            if not re.fullmatch(
                r"[a-z][a-z0-9+.-]*://(\[[0-9a-f:]+\]|[a-z0-9._-]+)(:\d+)?", origin
            ):
                raise InputError(
                    f"--allow-origin is {origin!r}; give a scheme and a host, with no path or "
                    "wildcard, such as https://app.example.org"
                )
