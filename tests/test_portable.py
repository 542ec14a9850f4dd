"""One seed gives one plan on any processor."""

import json
import os
import platform
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__

import jitney
from jitney import _portable
from jitney.simulation.town import make_town
from tests.assignment import test_uncompiled

RANGES = {"sin": 40, "cos": 40, "exp": 700, "arcsin": 1, "arctan2": 5}


def arguments(name):
    drawn = np.random.default_rng(0).uniform(-1, 1, (1 + (name == "arctan2"), 4, 5000))
    return RANGES[name] * drawn * np.array([[1], [0.1], [1e-3], [1e-9]])


@pytest.mark.parametrize("name", RANGES)
def test_each_function_is_right_to_a_few_last_places(name):
    given = arguments(name)
    expected = getattr(np, name)(*given)
    np.testing.assert_allclose(getattr(_portable, name)(*given), expected, rtol=1e-15)


def test_the_ends_of_each_range():
    assert _portable.exp([-np.inf, 0, 800]).tolist() == [0, 1, np.inf]
    assert _portable.arcsin([-1, 0, 1]).tolist() == [-np.pi / 2, 0, np.pi / 2]
    assert _portable.arctan2([0, 0, 0, -1], [0, 1, -1, 0]).tolist() == [0, 0, np.pi, -np.pi / 2]
    assert _portable.cos(0) == 1 and _portable.sin(0) == 0
    assert all(np.isnan(getattr(_portable, name)(np.nan)) for name in list(RANGES)[:4])


def plans(folder):
    town = make_town(riders=900)
    town.nodes.write_csv(Path(folder, "nodes.csv"))
    town.edges.write_csv(Path(folder, "edges.csv"))
    options = {"fleet": 60, "objective": "riders", "effort": "fast", "tariff": {"surge_cap": 2}}
    return {
        f"{job.__name__} on {name}": job(
            town.riders.drop("needs"), roads=roads, **options
        ).events.rows()
        for name, roads in (("lines", None), ("roads", folder))
        for job in (jitney.match, jitney.replay)
    }


def digests(folder):
    found = {name: getattr(_portable, name)(*arguments(name)).tolist() for name in RANGES}
    found |= plans(folder) | {"solver": test_uncompiled.answers()}
    return {name: sha256(repr(value).encode()).hexdigest() for name, value in found.items()}


def test_the_plainest_processor_gives_the_same_plans(tmp_path):
    plainest = {
        "NPY_DISABLE_CPU_FEATURES": " ".join(__cpu_dispatch__),
        "NUMBA_CPU_NAME": "generic",
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-AVX512F",
        "POLARS_MAX_THREADS": "1",
    } | ({"OPENBLAS_CORETYPE": "Nehalem"} if platform.machine() == "x86_64" else {})
    code = f"import json, sys, {__name__} as test; print(json.dumps(test.digests(sys.argv[1])))"
    done = subprocess.run(
        [sys.executable, "-c", code, tmp_path],
        env=os.environ | plainest,
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == digests(tmp_path)


def test_no_run_calls_a_function_that_numpy_computes_by_the_processor(tmp_path, monkeypatch):
    """A last bit seldom changes a plan as small as those above."""
    plans(tmp_path)  # Numba must not meet the stand-ins.
    town, called = make_town(riders=900), set()
    monkeypatch.setattr(sys.modules[__name__], "make_town", lambda riders: town)

    def watch(name, function):
        def watched(*arguments, **options):
            if (caller := sys._getframe(1).f_globals["__name__"]).startswith("jitney"):
                called.add(f"{caller} calls numpy.{name}")
            return function(*arguments, **options)

        monkeypatch.setattr(np, name, watched)

    for name in (*RANGES, "log", "log1p", "tan", "arccos", "arctan", "power", "argpartition"):
        watch(name, getattr(np, name))
    plans(tmp_path)
    assert not called, "use jitney._portable"
