import numpy as np
import polars as pl
import pytest

from jitney import InputError
from jitney.files.hubs import read_hubs
from jitney.model.settings import Settings
from tests.files.samples import save


def test_hubs_come_from_a_file_a_frame_or_pairs(tmp_path):
    sources = [
        save(tmp_path, "Hubs\nstop_name;stop_lat;stop_lon\nHbf;48,1;11,5\n"),
        pl.DataFrame({"Longitude": [11.5], "Latitude": [48.1]}),
        [(48.1, 11.5)],
        np.array([[48.1, 11.5]]),
        [{"lat": 48.1, "lon": 11.5}],
    ]
    for source in sources:
        assert [axis.tolist() for axis in read_hubs(source, Settings())] == [[48.1], [11.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n", "has no hubs"),
        ("lat,name\n1,a\n", "no column for lon"),
        ("lat,lon\n48,11\n48,\n", "line 3: lon is empty"),
        ("lat,lon\n48,east\n", "line 2: lon is 'east'"),
        ("lat,lon\n48,11\n48,11\n11,48\n", "line 4: .* look swapped"),
    ],
)
def test_a_bad_hub_refuses_the_file(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_hubs(save(tmp_path, text), Settings())
