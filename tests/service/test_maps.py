# ruff: noqa: F811
"""The service on real roads."""

from tests.roads.osrm.conftest import osrm_files  # noqa: F401
from tests.roads.osrm.server import serving
from tests.roads.towns import osm_text, osm_town, spot_of
from tests.service.server import wait_for


def _spot(end, north, east):
    return dict(zip((f"{end}lat", f"{end}lon"), spot_of(north, east), strict=True))


TRIP = _spot("origin_", 400, 400) | _spot("destination_", 1600, 1400)


def _matched_ride(server):
    driver = server.call("POST", "/v1/drivers", _spot("origin_", 200, 200))
    ride = server.call(
        "POST", "/v1/rides", {"quote": server.call("POST", "/v1/quotes", TRIP)["id"]}
    )
    server.until(ride, "matched")
    return driver, ride


def test_what_is_off_the_map_is_refused_or_replanned(start, tmp_path):
    (tmp_path / "town.osm").write_text(osm_text(*osm_town(10)))
    server = start("--roads", "town.osm").ready()
    refused = server.http.post("/v1/quotes", json=TRIP | _spot("origin_", 90_000, 0))
    assert (refused.status_code, "far from any road" in refused.text) == (422, True)
    driver, ride = _matched_ride(server)
    server.call("PUT", f"/v1/drivers/{driver['id']}/position", _spot("", 90_000, 0))
    wait_for(lambda: server.ride(ride)["delayed"])
    other = server.call("POST", "/v1/drivers", _spot("origin_", 600, 600))
    wait_for(lambda: server.ride(ride)["driver"] == other["id"])
    assert len(server.call("GET", "/page/streets")) > 100


def test_rides_that_a_new_map_lacks_harm_no_other(start, tmp_path):
    (tmp_path / "town.osm").write_text(osm_text(*osm_town(10)))
    server = start().ready()
    far_driver, far = server.driver(0), server.book(0, 5)
    server.until(far, "matched")
    server.kill()
    server = start("--roads", "town.osm").ready()
    _matched_ride(server)
    server.drive(far_driver)
    assert server.ride(far)["status"] == "served"


def test_without_its_routing_server_it_refuses_quotes_and_still_takes_reports(start, osrm_files):
    with serving(osrm_files) as (url, _):
        server = start("--roads", url).ready()
        driver, ride = _matched_ride(server)
    assert server.http.post("/v1/quotes", json=TRIP | _spot("origin_", 900, 0)).status_code == 503
    server.drive(driver)
    assert server.ride(ride)["status"] == "served"
