from jitney import travel_times
from tests.calibration.records import RUSH, calibrated, driven, error, wishes


def test_a_calibrated_folder_leads_to_its_server(tmp_path, url):
    (tmp_path / "rush.csv").write_text(RUSH)
    truth, trips = {"roads": url, "traffic": tmp_path / "rush.csv"}, wishes(400, 5000)
    calibrated(tmp_path, driven(trips, travel_times(trips, **truth)["seconds"]), roads=url)
    fresh = wishes(50, 5000, seed=5)
    assert error(travel_times(fresh, roads=tmp_path / "out"), travel_times(fresh, **truth)) < 0.06
