"""A study from end to end: read it, do the runs that are missing, and write the results."""

import json
import logging
from functools import partial
from pathlib import Path
from typing import NamedTuple

import polars as pl

from jitney import __version__
from jitney._errors import InputError
from jitney.files.output import staged_folder, write_csv
from jitney.results.inputs import usable
from jitney.simulation.execute import Progress
from jitney.simulation.loading import load_inputs
from jitney.sweep import chart, cluster, tables
from jitney.sweep.finished import FinishedRuns
from jitney.sweep.input_bundle import InputBundle, code_digest, pack
from jitney.sweep.job import Job, Outcome
from jitney.sweep.study import Study, describe, read_study

FILES = ("runs.csv", "table.csv", "chart.svg", "summary.json")
log = logging.getLogger("jitney")


class Findings(NamedTuple):
    study: Study
    runs: pl.DataFrame
    table: pl.DataFrame
    answers: list[tables.Answer]


def run_study(
    path: Path,
    out: Path,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Findings:
    """Runs are kept in `out` as they finish. The tables and the chart appear only at the end."""
    cluster.require_dask()
    if workers is not None and (scheduler is not None or workers < 1):
        raise InputError(f"workers is {workers}; give 1 or more, and only without a scheduler")
    study = read_study(path)
    bundle = pack(study.inputs)
    _try_inputs(study)
    store = FinishedRuns(out.expanduser())
    # Entered twice, so that a clash with an input shows before the work and nothing is staged
    # during it, to be left behind by a kill.
    staging = partial(staged_folder, out, [path, *study.inputs.values()], FILES)
    with staging():
        store.open()
    outcomes = _outcomes(study, bundle, store, scheduler, workers, progress)
    runs = tables.run_table(study, outcomes)
    table = tables.mean_table(study, runs)
    findings = Findings(study, runs, table, tables.answers(study, table))
    with staging() as folder:
        _write(findings, folder)
    return findings


def _try_inputs(study: Study) -> None:
    """Read the files here first, so that messages name them, and come before a cluster starts."""
    riders, drivers = study.inputs["riders"], study.inputs.get("drivers")
    inputs = load_inputs(riders, drivers, study.cases[0].settings, live=study.live)
    for note in inputs.notes:
        log.info("%s", "".join(filter(str.isprintable, note)))
    for name, rows in (("riders", inputs.riders), ("drivers", inputs.drivers)):
        if invalid := len(rows) - len(usable(rows)):
            log.info("%d of the %d rows of %s cannot be used.", invalid, len(rows), name)


def _outcomes(
    study: Study,
    bundle: InputBundle,
    store: FinishedRuns,
    scheduler: str | None,
    workers: int | None,
    progress: Progress | None,
) -> list[Outcome]:
    digest = bundle.digest()
    jobs = [Job(case.settings, study.live, code_digest()) for case in study.cases]
    keys = [job.key(bundle, digest) for job in jobs]
    done = {key: outcome for key in keys if (outcome := store.load(key))}
    missing = {key: job for key, job in zip(keys, jobs, strict=True) if key not in done}
    report = progress or (lambda done, total: None)
    if done:
        log.info("Resuming: %d of the %d runs are done already.", len(done), len(keys))

    def finished(key: str, outcome: Outcome) -> None:
        store.save(key, outcome)
        done[key] = outcome
        report(len(done), len(keys))

    if missing:
        with cluster.connect(scheduler, workers, len(missing)) as client:
            report(len(done), len(keys))
            errors = cluster.run_jobs(client, missing, bundle, finished)
        for key, case in zip(keys, study.cases, strict=True):
            if key in errors:
                raise InputError(
                    f"{len(errors)} of the {len(keys)} runs failed. In the first of them "
                    f"({describe(case.values) or 'the only one'}), {cluster.explain(errors[key])}"
                )
    return [done[key] for key in keys]


def _write(findings: Findings, folder: Path) -> None:
    study, runs, table, answers = findings
    write_csv(runs, folder / "runs.csv")
    write_csv(table, folder / "table.csv")
    (folder / "chart.svg").write_text(chart.draw(study, table, answers), encoding="utf-8")
    summary = {
        "mode": "replay" if study.live else "match",
        "runs": len(runs),
        "target": study.target and study.target._asdict(),
        "smallest_fleets": [{"options": one.options, "fleet": one.fleet} for one in answers],
        "version": __version__,
    }
    (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
