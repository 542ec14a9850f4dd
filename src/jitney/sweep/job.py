"""One run of a study, as a worker does it."""

import hashlib
import json
import tempfile
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from jitney._errors import InputError
from jitney.model.settings import Settings
from jitney.simulation.execute import execute
from jitney.sweep.input_bundle import InputBundle, code_digest

FIGURES = (
    *("served", "unserved", "cancelled", "invalid", "served_share", "pooled_share"),
    *("mean_wait_seconds", "p95_wait_seconds", "mean_delay_seconds", "p95_delay_seconds"),
    *("with_transfer", "drivers_used", "driving_hours", "driven_km", "added_hours", "added_km"),
    *("empty_km", "saved_km", "occupancy", "revenue", "pay", "commission", "driving_cost"),
    *("profit", "on_time_share", "mean_late_seconds", "p95_late_seconds"),
)
"""Those of a run's summary that do not depend on the machine."""

Outcome = dict[str, Any]
"""FIGURES, and `waits`: pairs of seconds and how many riders waited so long, for any target."""


@dataclass(frozen=True)
class Job:
    settings: Settings
    live: bool
    code: str
    """The caller's `code_digest`."""

    def key(self, bundle: InputBundle, bundle_digest: str) -> str:
        """A hash of all that the outcome depends on."""
        options = asdict(self.settings) | dict.fromkeys([*bundle.paths, "threads"])
        text = json.dumps([options, self.live, self.code, bundle_digest], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:32]


def run_job(job: Job, bundle: InputBundle) -> Outcome:
    """Run on a private copy of the inputs, just as `match` or `replay` would."""
    if job.code != code_digest():
        raise InputError("a worker has another version of Jitney; install the same one everywhere")
    with tempfile.TemporaryDirectory(prefix="jitney-", ignore_cleanup_errors=True) as folder:
        paths: dict[str, Any] = bundle.unpack(Path(folder))
        riders, drivers = paths.pop("riders"), paths.pop("drivers", None)
        run = execute(riders, drivers, replace(job.settings, **paths), live=job.live)
    waits = run.riders["wait"].drop_nulls().value_counts().sort("wait")
    return {name: run.summary[name] for name in FIGURES} | {"waits": waits.rows()}
