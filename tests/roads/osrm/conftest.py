import pytest

from tests.roads.osrm.server import OSRM, prepare, serving
from tests.roads.towns import osm_text, osm_town


@pytest.fixture(scope="session")
def osrm_files(tmp_path_factory):
    """A town 5 km across, and another 50 km north of it with no road between. Also a small island
    7 km off the first, and a lone street 100 m beside it."""
    if not (OSRM / "bin" / "osrm-routed").exists():
        pytest.skip("OSRM is absent; run .ci/get-osrm")
    nodes, ways = osm_town(26)
    ways += [([ref + 1000 for ref in refs], tags) for refs, tags in ways]
    nodes |= {ref + 1000: (north + 50_000, east) for ref, (north, east) in nodes.items()}
    corners, streets = osm_town(3)
    nodes |= {ref + 2000: (north + 12_000, east) for ref, (north, east) in corners.items()}
    ways += [([ref + 2000 for ref in refs], {"highway": "residential"}) for refs, _ in streets]
    nodes |= {3001: (0, -100), 3002: (300, -100)}
    ways.append(([3001, 3002], {"highway": "residential"}))
    folder = tmp_path_factory.mktemp("osrm")
    (folder / "towns.osm").write_text(osm_text(nodes, ways))
    return prepare(folder / "towns.osm", folder)


@pytest.fixture(scope="session")
def url(osrm_files):
    with serving(osrm_files) as (url, _):
        yield url
