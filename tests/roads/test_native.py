"""Kernels give the same answers as plain Python, in which a debugger can step through them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from jitney.roads.base import Roads
from jitney.roads.hierarchy.roads import Hierarchy
from jitney.roads.lines import Lines
from jitney.roads.table import TableRoads
from tests.roads.osrm.conftest import osrm_files, url  # noqa: F401
from tests.roads.towns import opened, osm_text, osm_town, random_graph, spot_of


def answers(*sources):
    graph = random_graph(7)
    kinds = [Lines(30, 1.3), TableRoads(graph), Hierarchy(graph), Hierarchy(graph, 1 << 10)]
    points = graph.lat[:8], graph.lon[:8]
    if sources:
        kinds = map(opened, sources)
        points = spot_of(*np.random.default_rng(0).uniform(0, 1000, (2, 8)))
    found = []
    for roads in kinds:
        places = roads.locate(*points)
        a, b = places.repeat(8), np.tile(places, 8)
        seconds, meters = Roads.trips(roads, a, b)
        found += [seconds, meters, roads.along(a, b, seconds // 2)[1], roads.paths(a, b).starts]
    return [column.tolist() for column in found]


def uncompiled(*sources):
    code = f"import sys, {__name__} as tests; print(tests.answers(*sys.argv[1:]))"
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", code, *sources],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert not done.stderr
    return json.loads(done.stdout)


def test_lines_tables_and_hierarchies_run_uncompiled():
    assert uncompiled() == answers()


def test_a_map_runs_uncompiled(tmp_path):
    (tmp_path / "town.osm").write_text(osm_text(*osm_town(6)))
    assert uncompiled(tmp_path / "town.osm") == answers(tmp_path / "town.osm")


def test_osrm_runs_uncompiled(url):  # noqa: F811
    assert uncompiled(url) == answers(url)
