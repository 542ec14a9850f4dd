"""Measures report.html and a sweep: python -m benchmarks.report DATA [hour] [day] [sweep]

Run it from the project's folder. DATA holds manhattan/. The pages need Chromium on PATH.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import polars as pl

from jitney.model.settings import Settings
from jitney.report import thinning
from jitney.report.page import render
from jitney.results.run import Run
from jitney.simulation.execute import execute
from jitney.sweep.describe import findings_text
from jitney.sweep.runner import run_study
from tests.browser import launched

NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
STUDY = """
riders = '{data}/riders.csv'
roads = '{data}/roads'
objective = "riders"
effort = "fast"
fleet = {{ from = 1100, to = 1600, step = 100 }}
seed = [0, 1]

[target]
served_share = 0.95
within = "5m"
"""


def replay(data: Path, riders: Path | pl.DataFrame) -> Run:
    settings = Settings(roads=str(data / "roads"), objective="riders", effort="fast")
    return execute(riders, data / "drivers.csv", settings, live=True)


def measure_page(run: Run, folder: Path) -> None:
    """The writing is timed on its first call, as a command pays for it."""
    path = folder / "report.html"
    started = time.perf_counter()
    path.write_text(render(run), encoding="utf-8")
    print(f"written in {time.perf_counter() - started:.2f} s, {path.stat().st_size / 1e6:.1f} MB")
    print(f"it holds {len(thinning.sample(run).riders):,} of {len(run.riders):,} riders")
    seconds = []
    with launched() as browser:
        for _ in range(3):
            with browser.new_context(offline=True) as context:
                page = context.new_page()
                started = time.perf_counter()
                page.goto(path.as_uri())
                page.wait_for_selector("body[data-ready]")
                page.evaluate(NEXT_FRAME)
                seconds.append(time.perf_counter() - started)
    print(f"opens in {statistics.median(seconds):.2f} s")


def hour(data: Path, folder: Path) -> None:
    measure_page(replay(data, data / "riders.csv"), folder)


def day(data: Path, folder: Path) -> None:
    """The hour's requests, again in each of eight hours."""
    once = pl.read_csv(data / "riders.csv", try_parse_dates=True).drop("id")
    later = [once.with_columns(pl.col("requested") + pl.duration(hours=k)) for k in range(8)]
    measure_page(replay(data, pl.concat(later)), folder)


def sweep(data: Path, folder: Path) -> None:
    (folder / "study.toml").write_text(STUDY.format(data=data))
    for label in ("first time", "resumed with nothing left to do"):
        started = time.perf_counter()
        findings = run_study(folder / "study.toml", folder / "out")
        print(f"{label}: {time.perf_counter() - started:.1f} s")
    print(findings_text(findings))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (hour, day, sweep)}
    for name in sys.argv[2:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(sys.argv[1]).resolve() / "manhattan", Path(scratch))
