import pytest

from jitney import InputError
from tests.files.samples import drivers_of, riders_of, said, trips, utc


def times(*texts):
    return [text and utc(text if "-" in text else f"2000-01-01 {text}") for text in texts]


@pytest.mark.parametrize(
    ("cells", "starts", "ends"),
    [
        (["07:30-08:00"], ["07:30"], ["08:00"]),
        (["7:30 - 8:00", "9:15"], ["07:30", "09:15"], ["08:00", None]),
        (["7:30\u20138 PM", "11:30 to 12:30 pm"], ["19:30", "11:30"], ["20:00", "12:30"]),
        (["2026-03-02 23:30-00:00"], ["2026-03-02 23:30"], ["2026-03-03 00:00"]),
        (["2026-03-02 23:45-00:15"], ["2026-03-02 23:45"], ["2026-03-03 00:15"]),
        (
            ["2026-03-02 07:30-08:00", "2026-03-02 08:30-09:00"],
            ["2026-03-02 07:30", "2026-03-02 08:30"],
            ["2026-03-02 08:00", "2026-03-02 09:00"],
        ),
    ],
)
def test_a_riders_range_is_the_window_of_the_pickup(tmp_path, cells, starts, ends):
    loaded = riders_of(tmp_path, trips("Pickup time", *cells))
    assert loaded.frame["earliest"].to_list() == times(*starts)
    assert loaded.frame["latest_pickup"].to_list() == times(*ends)
    assert loaded.zone is None
    assert said(loaded, "read ranges")


@pytest.mark.parametrize(
    "columns", [{}, {"earliest": "Shift"}, {"earliest": "Shift", "latest": "Shift"}]
)
@pytest.mark.parametrize(("cell", "hours"), [("06:00-12:00", 6), ("22:00-06:00", 8)])
def test_a_drivers_range_is_the_shift(tmp_path, columns, cell, hours):
    frame = drivers_of(tmp_path, trips("Shift", cell), columns=columns).frame
    assert frame["earliest"].to_list() == times(cell[:5])
    assert frame["latest"][0] - frame["earliest"][0] == hours * 3600


@pytest.mark.parametrize(
    ("cells", "noted"),
    [
        (["2026-03-02T07:30:00-08:00"], False),
        (["2026-03-02T07:30-08:00"], False),
        (["2026-03-02 07:30-08:00", "2026-03-02 09:00-08:00"], False),
        (["2026-03-02 07:30-08:00", "2026-03-02 07:40-08:00"], True),
        (["2026-03-07 06:30-08:00", "2026-03-09 06:30-07:00"], True),
    ],
)
def test_an_offset_is_no_range(tmp_path, cells, noted):
    loaded = riders_of(tmp_path, trips("earliest", *cells))
    assert loaded.frame["earliest"].to_list() == times(*cells)
    assert said(loaded, "offset from UTC") == noted


def test_a_range_where_one_time_must_stand_costs_its_row(tmp_path):
    frame = riders_of(tmp_path, trips("earliest,latest", "7:00,07:30-08:00", "7:00,8:00")).frame
    assert "'07:30-08:00'; that is a range" in frame["problem"][0]
    assert frame["problem"][1] is None


def test_am_or_pm_may_have_a_column_of_its_own(tmp_path):
    frame = riders_of(
        tmp_path, trips("Time,AM/PM", "7:35,AM", "7:35,pm", "12:05,PM", "8:00,")
    ).frame
    assert frame["earliest"].to_list() == times("07:35", "19:35", "12:05", None)
    assert "AM or PM?" in frame["problem"][3]
    frame = riders_of(tmp_path, trips("earliest,AM/PM,latest,AM/PM", "11:30,AM,1:00,PM")).frame
    assert list(frame.select("earliest", "latest").row(0)) == times("11:30", "13:00")


@pytest.mark.parametrize(
    "table", [trips("earliest,Run", "7:35,PM"), trips("earliest,latest,AM/PM", "7:35,8:30,PM")]
)
def test_a_half_of_the_day_that_may_be_meant_stops_the_run(tmp_path, table):
    with pytest.raises(InputError, match=r"line 2, 'earliest' is '7:35' .*'PM'"):
        riders_of(tmp_path, table)


def test_a_clock_of_24_hours_needs_no_half(tmp_path):
    frame = riders_of(tmp_path, trips("earliest,Run", "07:35,AM", "15:00,PM")).frame
    assert frame["earliest"].to_list() == times("07:35", "15:00")
