import pytest

import jitney
from tests.roads.towns import requests


@pytest.mark.parametrize("job", [jitney.match, jitney.replay])
def test_riders_walk_to_points_on_the_servers_roads(job, url):
    options = {"roads": url, "fleet": 4, "objective": "riders", "effort": "fast", "max_wait": 900}
    at_doors, walking = (job(requests(8, 3000), max_walk=walk, **options) for walk in (0, 240))
    assert walking.summary["served"] >= at_doors.summary["served"]
    assert walking.summary["driving_hours"] < 0.95 * at_doors.summary["driving_hours"]
    points = walking.events.filter(walking.events["kind"].str.ends_with("_point"))
    assert len(points)
    for lat, lon in points.select("lat", "lon").rows():
        meters = [degrees * 111_195.08 for degrees in (lat, lon - 10)]
        assert min(abs((m + 100) % 200 - 100) for m in meters) < 1  # Streets are 200 m apart.
