from datetime import UTC, datetime

import pytest

from tests.files.samples import people_of, said, trips, utc

WEEK = trips("earliest", "2026-05-04 09:00", "2026-05-05 21:00", "2026-05-08 01:00")


def shifts(drivers):
    def shown(time):
        return time and f"{datetime.fromtimestamp(time, UTC):%d %H}"

    rows = drivers.frame.select("earliest", "latest").rows()
    return [f"{shown(start)} to {shown(end)}" for start, end in rows]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("8:00,17:00", ["04 08 to 04 17", "05 08 to 05 17", "08 08 to 08 17"]),
        ("20:00,4:00", ["04 20 to 05 04", "05 20 to 06 04", "07 20 to 08 04", "08 20 to 09 04"]),
        ("8:00,", ["04 08 to 05 00", "05 08 to 06 00", "08 08 to 09 00"]),
        (",17:00", ["04 00 to 04 17", "05 00 to 05 17", "08 00 to 08 17"]),
        ("2026-05-04 8:00,17:00", ["04 08 to 04 17"]),
        (",", ["None to None"]),
    ],
)
def test_a_shift_without_a_date_repeats(tmp_path, row, expected):
    drivers = people_of(tmp_path, WEEK, trips("earliest,latest", row))[1]
    assert shifts(drivers) == expected
    assert set(drivers.frame.select("id", "line", "problem").rows()) == {("d1", 2, None)}
    assert said(drivers, "repeat on each day") == (len(expected) > 1)


@pytest.mark.parametrize("column", ["earliest", "latest"])
def test_so_does_one_whose_other_end_has_no_column(tmp_path, column):
    drivers = people_of(tmp_path, WEEK, trips(column, "8:00"))[1]
    assert drivers.frame.select("earliest", "latest").count().row(0) == (3, 3)


def test_one_night_has_one_shift_but_an_evening_and_a_morning_have_two(tmp_path):
    riders = trips("earliest", "2026-05-04 23:50", "2026-05-05 00:10")
    assert shifts(people_of(tmp_path, riders, trips("earliest,latest", "22:00,6:00"))[1]) == [
        "04 22 to 05 06"
    ]
    riders = trips("latest", "2026-05-04 17:00", "2026-05-05 08:00")
    assert len(people_of(tmp_path, riders, trips("earliest,latest", "7:00,18:00"))[1].frame) == 2


def test_the_break_and_the_users_columns_follow_over_a_clock_change(tmp_path):
    riders = trips("earliest", "2026-03-28 09:00", "2026-03-29 09:00")
    drivers = trips("earliest,latest,break_time,break_earliest,phone", "8:00,17:00,30m,12:00,07")
    drivers = people_of(tmp_path, riders, drivers, timezone="Europe/Berlin")[1]
    noons = [utc("2026-03-28T12:00+01:00"), utc("2026-03-29T12:00+02:00")]
    assert drivers.frame["break_earliest"].to_list() == noons
    assert drivers.own_columns.rows() == [("07",), ("07",)]


def test_a_drivers_shifts_may_touch_but_not_overlap(tmp_path):
    rows = "v,7:00,11:00", "v,11:00,14:00", "v,13:00,16:00", "v,15:00,20:00", "v,,"
    frame = people_of(tmp_path, WEEK, trips("id,earliest,latest", *rows))[1].frame
    assert frame["line"].to_list() == [2, 2, 2, 3, 3, 3, 4, 5, 5, 5, 6]
    assert frame.drop_nulls("problem")["line"].to_list() == [4, 6]
    assert "that of line 3, and their shifts overlap" in frame["problem"][6]
