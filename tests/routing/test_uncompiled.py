"""Kernels can be stepped through: without Numba they give the same plan."""

import os
import subprocess
import sys

_SCRIPT = """
from tests.scenes import crowd, match, replay, stops
people = crowd(1, 14, 4, minutes=6, carpools=0.4, max_transfers=1, circle="a")
print([stops(job(*people, transfer_cost=0)) for job in (match, replay)])
"""


def test_the_engine_plans_the_same_with_and_without_compiling(pytestconfig):
    def run(disabled):
        variables = os.environ | {"NUMBA_DISABLE_JIT": disabled}
        command = [sys.executable, "-W", "error::RuntimeWarning", "-c", _SCRIPT]
        return subprocess.check_output(command, cwd=pytestconfig.rootpath, env=variables, text=True)

    assert "pickup" in (plan := run("1"))
    assert plan == run("0")
