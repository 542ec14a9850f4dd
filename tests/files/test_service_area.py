import json

import pytest

from jitney import InputError
from jitney.files.opening_hours import read_hours
from jitney.files.service_area import read_service_area

SQUARE = [[0, 0], [2, 0], [2, 2], [0, 2], [0, 0]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def feature(geometry=None, **properties):
    return {"type": "Feature", "geometry": geometry or polygon(SQUARE), "properties": properties}


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "area.geojson"
        path.write_text(content if isinstance(content, str) else json.dumps(content), "utf-8-sig")
        return read_service_area(str(path), None)

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Mon-Tue 06:00-20:00", [(0, 6, 20), (1, 6, 20)]),
        ("Sa 8-12, 14:30\u201318:00", [(5, 8, 12), (5, 14.5, 18)]),
        ("Fri 22:00-02:00; Sun: 9am to 5:30 p.m.", [(4, 22, 26), (6, 9, 17.5)]),
        ("Mon,Wed 7-9, Thu 12am-12pm", [(0, 7, 9), (2, 7, 9), (3, 0, 12)]),
        ("06:00-24:00; Tu-Sa off; Su 10:00-11:00", [(0, 6, 24), (6, 10, 11)]),
        ("weekends 05:00-01:00", [(5, 5, 25), (6, 5, 25)]),
        ("24/7", [(day, 0, 24) for day in range(7)]),
    ],
)
def test_hours_are_read_as_people_write_them(text, expected):
    assert [(day, start / 3600, end / 3600) for day, start, end in read_hours(text)] == expected


@pytest.mark.parametrize(
    "text", ["Mon-Fri", "9-5", "2-6pm", "Mon 8:75-9:00", "25:00-26:00", "PH off", "8-18 or so", "x"]
)
def test_unclear_hours_are_refused_with_their_feature(text, read):
    with pytest.raises(InputError, match=r"area.geojson, feature 2: hours is .*Mon-Fri 06:00"):
        read({"type": "FeatureCollection", "features": [feature(), feature(hours=text)]})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<kml/>", "is not JSON"),
        ([], "has no features"),
        ({"type": "FeatureCollection", "features": []}, "has no features"),
        ({"type": "FeatureCollection", "features": [7]}, "its geometry is None"),
        ({"type": "Point", "coordinates": [1, 2]}, "its geometry is 'Point'"),
        ({"type": "Polygon"}, "not rings"),
        (polygon([[0, "a"], [1, 1], [2, 0]]), "not rings"),
        (polygon([[0, 0], [1, 1], [2, 2]]), "encloses nothing"),
        (polygon([[5e5, 6e6], [6e5, 6e6], [6e5, 7e6]]), "export it in degrees"),
        (feature(closed=["25.12.2026"]), "closed is '25.12.2026'; give dates such as"),
    ],
)
def test_a_file_that_is_no_area_is_refused(content, message, read):
    with pytest.raises(InputError, match=message):
        read(content)


def test_edges_count_and_holes_do_not(read):
    area = read(polygon(SQUARE, [[0.5, 0.5], [1, 0.5], [1, 1], [0.5, 1], [0.5, 0.5]]))
    inside = area.zones_at([0, 0.7, 1.5, 2.0001], [1, 0.7, 1.5, 1])
    assert inside[:, 0].tolist() == [True, False, True, False]


def test_an_outline_that_crosses_itself_keeps_both_halves(read):
    area = read(polygon([[0, 0, 5], [2, 2, 5], [2, 0, 5], [0, 2, 5]]))
    assert area.zones_at([1, 1, 1.8], [0.2, 1.8, 1])[:, 0].tolist() == [True, True, False]


def test_parts_that_overlap_leave_no_hole(read):
    shifted = [[x + 1, y + 1] for x, y in SQUARE]
    area = read({"type": "MultiPolygon", "coordinates": [[SQUARE], [shifted]]})
    assert area.zones_at([0.5, 1.5, 2.5], [0.5, 1.5, 2.5]).all()


def test_hours_beside_the_features_are_a_default_and_closed_dates_add_up(read):
    features = [feature(), feature(Name="Mall", opening_hours="Sat 9-17", closed="2026-01-01")]
    shared = {"hours": "Mon 8-10", "closed": ["2026-12-24/2026-12-26"]}
    zones = read({"type": "FeatureCollection", "features": features, **shared}).zones
    assert [(z.name, z.hours[0].weekday, len(z.closed)) for z in zones] == [
        ("zone 1", 0, 3),
        ("Mall", 5, 4),
    ]
