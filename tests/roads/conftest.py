import pytest

from jitney.roads import store


@pytest.fixture
def map_cache(tmp_path, monkeypatch):
    """An empty folder for prepared maps, which leaves the compiled kernels where they are."""
    folder = tmp_path / "maps"
    folder.mkdir()
    monkeypatch.setattr(store, "cache_folder", lambda name: folder)
    monkeypatch.setattr(store, "cache_location", lambda name: folder)
    return folder
