import numpy as np
import pytest
from numba import typeof

from jitney.roads import store, table
from tests.roads.towns import grid


def numbers():
    return {"numbers": np.arange(1000)}


def test_a_table_is_built_once_and_keeps_its_types(map_cache, monkeypatch):
    built = table.TableRoads(grid(25))
    monkeypatch.setattr(table, "all_pairs", lambda *_: pytest.fail("built again"))
    reopened = table.TableRoads(grid(25))
    assert (reopened.metric.seconds == built.metric.seconds).all()
    assert typeof(reopened.metric) == typeof(built.metric)


def test_a_changed_graph_gets_its_own_table(map_cache):
    first, second = (table.TableRoads(grid(25, seed)).metric.seconds for seed in (1, 2))
    assert (first != second).any()


@pytest.mark.parametrize("length", [0, 20, 500])
def test_a_damaged_entry_is_prepared_again(map_cache, length):
    store.cached("key", numbers)
    file = map_cache / "key" / "numbers.npy"
    file.write_bytes(file.read_bytes()[:length])
    assert store.cached("key", numbers)["numbers"][-1] == 999
    assert store.cached("key", dict)["numbers"][-1] == 999


def test_a_cache_that_cannot_be_written_costs_nothing_else(map_cache):
    map_cache.rmdir()
    assert store.cached("key", numbers)["numbers"][-1] == 999


def test_a_warm_cache_that_can_only_be_read_is_used(map_cache, monkeypatch, tmp_path):
    store.cached("key", numbers)
    monkeypatch.setattr(store, "cache_folder", lambda name: tmp_path / "temporary")
    assert store.cached("key", dict)["numbers"][-1] == 999


def test_old_maps_make_way(map_cache, monkeypatch):
    monkeypatch.setattr(store, "_BUDGET", 20_000)
    for key in "abcde":
        store.cached(key, numbers)
    assert 1 <= len(list(map_cache.iterdir())) <= 3
    assert (map_cache / "e").exists()
