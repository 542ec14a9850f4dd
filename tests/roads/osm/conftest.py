import pytest

from tests.roads.towns import opened


@pytest.fixture
def load(tmp_path, map_cache):
    def load(content, name="map.osm"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return opened(tmp_path / name)

    return load
