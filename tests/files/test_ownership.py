import pytest

import jitney
from jitney import InputError
from jitney.files.ownership import written_by_jitney
from tests.files.samples import RIDERS, save

THEIRS = {
    "riders.csv": "id,line,status\n1,red,waiting\n",
    "drivers.csv": "plate,lat,lon\nv,48,11\n",
    "stops.csv": "driver,action,rider,time\nv,pickup,a,08:00\n",
    "events.csv": "",
    "summary.json": '{"mode": "match", "version": 2}',
    "report.html": "<!doctype html><title>About Jitney</title>",
    "routes.geojson": '{"type":"FeatureCollection","features":[]}',
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return jitney.match(save(tmp_path_factory.mktemp("input"), RIDERS), fleet=1)


def test_every_file_of_a_run_is_known_as_jitneys_own(result, tmp_path):
    result.write(tmp_path)
    assert [p.name for p in tmp_path.rglob("*.*") if not written_by_jitney(p)] == []
    result.write(tmp_path)


@pytest.mark.parametrize("earlier_run", [False, True])
@pytest.mark.parametrize("name", THEIRS)
def test_a_users_file_is_never_replaced(result, tmp_path, name, earlier_run):
    if earlier_run:
        result.write(tmp_path)
    save(tmp_path, THEIRS[name], name)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    with pytest.raises(InputError, match=f"{name}, which Jitney did not write"):
        result.write(tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


def test_a_link_that_leads_nowhere_is_the_users_too(result, tmp_path):
    (tmp_path / "stops.csv").symlink_to(tmp_path / "unmounted")
    with pytest.raises(InputError, match="did not write"):
        result.write(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "driver,action,rider,time,lat,lon,leg,seconds,meters,aboard\r\n",
        "method,riders,drivers,milliseconds,profit,optimum\n",
        '{\n  "mode": "replay",\n  "runs": 4,\n  "target": null,\n  "version": "0.1.0"\n}\n',
        '{"type":"FeatureCollection","features":[\n\n]}\n',
    ],
)
def test_what_the_first_release_wrote_is_known(tmp_path, text):
    assert written_by_jitney(save(tmp_path, text))
