"""Forked workers, and too little memory."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's fork and limits")

RIDERS = (
    "earliest,origin_lat,origin_lon,destination_lat,destination_lon\n"
    "2026-05-04 09:00,45.46,9.19,45.48,9.21\n"
)
POOL = """
import multiprocessing

def served(fleet):
    import jitney
    return jitney.replay("riders.csv", fleet=fleet).summary["served"]

def dispatcher(_):
    import jitney
    return jitney.Dispatcher().now

def total(seats):
    import jitney
    return jitney.assign([[3], [2]], seats).total

def forked(*jobs):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        for job in jobs:
            try:
                print(pool.map_async(job, [1, 2]).get(600))
            except RuntimeError as error:
                print(error)

import polars
forked(served)
polars.read_csv("riders.csv").group_by("earliest").len()
forked(served, dispatcher, total)
"""


def test_a_forked_pool_works_or_says_why_not(tmp_path):
    (tmp_path / "riders.csv").write_text(RIDERS)
    output = subprocess.check_output([sys.executable, "-c", POOL], cwd=tmp_path, text=True)
    clean, replay, dispatcher, assign = output.splitlines()
    assert (clean, assign) == ("[1, 1]", "[3, 5]")
    assert 'get_context("spawn")' in replay and dispatcher == replay


LIMITED = """
import re, resource, sys
import jitney
from jitney.cli.main import main
jitney.match("riders.csv", fleet=1, effort="fast")
used = int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
resource.setrlimit(resource.RLIMIT_AS, (used + 150 * 2**20, -1))
main()
"""


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("match riders.csv --fleet 900000 --out out", "fleet is 900,000"),
        ("paper --riders 40000 --out out --patience 0", "too large for the memory"),
    ],
)
def test_too_little_memory_gives_one_line(tmp_path, arguments, words):
    (tmp_path / "riders.csv").write_text(RIDERS)
    command = [sys.executable, "-c", LIMITED, *arguments.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2, done.stderr
    assert len(done.stderr.splitlines()) == 1 and words in done.stderr
    assert os.listdir(tmp_path) == ["riders.csv"]
