"""How many event streams fit in the process's limit on open files."""

import logging
import sys
from contextlib import suppress

from jitney.service.options import MAX_STREAMS

log = logging.getLogger("jitney.service")

_WANTED = 65_536


def most_streams() -> int:
    """Raise the limit as far as is allowed, and keep a third of it for other requests."""
    if sys.platform == "win32":
        return MAX_STREAMS
    import resource

    soft, hard = (
        _WANTED if limit == resource.RLIM_INFINITY else limit
        for limit in resource.getrlimit(resource.RLIMIT_NOFILE)
    )
    for wanted in (min(hard, _WANTED), min(hard, 10_240)):  # macOS may refuse more than the second.
        with suppress(ValueError, OSError):
            if wanted > soft:
                highest = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, highest))
                soft = wanted
    most = min(MAX_STREAMS, max(soft - 64, 0) * 2 // 3)
    if most < MAX_STREAMS:
        log.warning(
            "Only %d files may be open, so %d event streams at most; for more, raise `ulimit -Hn` "
            "or systemd's LimitNOFILE.",
            *(soft, most),
        )
    return most
