import pytest

from jitney.dispatch.named_places import place_names
from jitney.model.settings import Settings
from tests.roads.addresses.county import county_text


@pytest.fixture(scope="session")
def county(tmp_path_factory):
    path = tmp_path_factory.mktemp("addresses") / "county.osm"
    path.write_text(county_text(), encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def names(county):
    return place_names(Settings(roads=county), None)
