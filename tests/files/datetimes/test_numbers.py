import pytest

from jitney import InputError
from tests.files.samples import drivers_of, people_of, riders_of, said, trips, utc


@pytest.mark.parametrize("cells", [("615", "1345"), ("6.3", "13.45"), ("5", "1435"), ("46095",)])
def test_small_numbers_ask_for_their_unit(tmp_path, cells):
    with pytest.raises(InputError, match=r"line 2: .* is a plain number.*--time-unit"):
        riders_of(tmp_path, trips("earliest", *cells))


@pytest.mark.parametrize(
    ("unit", "cells"),
    [
        ("clock", ("630", "1345")),
        ("clock", ("6.3", "13.45")),
        (None, ("0630", "1345")),
        ("minutes", ("390", "825")),
        ("hours", ("6.5", "13.75")),
        ("seconds", ("23400", "49500")),
    ],
)
def test_a_unit_settles_them(tmp_path, unit, cells):
    frame = riders_of(tmp_path, trips("earliest", *cells), time_unit=unit).frame
    assert frame["earliest"].to_list() == [utc("2000-01-01 06:30"), utc("2000-01-01 13:45")]


def test_minutes_never_wrap_and_count_from_the_date_at_hand(tmp_path):
    riders = trips("date,earliest", "2026-05-04,5", "2026-05-04,1435", "2026-05-04,3000")
    riders, drivers = people_of(tmp_path, riders, trips("latest", "1200"), time_unit="minutes")
    assert ((riders.frame["earliest"] - utc("2026-05-04")) // 60).to_list() == [5, 1435, 3000]
    assert drivers.frame["latest"][0] == utc("2026-05-04 20:00")


def test_seconds_of_a_day_stay_seconds_with_a_note(tmp_path):
    riders, drivers = people_of(tmp_path, trips("earliest", "0", "30000"), trips("earliest", "60"))
    assert (riders.frame["earliest"].to_list(), drivers.frame["earliest"][0]) == ([0, 30000], 60)
    assert said(riders, "1970", "--time-unit")


@pytest.mark.parametrize("stray", ["0", "915", "1970-01-01 00:00:00"])
@pytest.mark.parametrize("usual", ["2026-05-04 08:00", "1777881600"])
def test_a_time_in_1970_among_others_costs_its_row(tmp_path, usual, stray):
    frame = riders_of(tmp_path, trips("earliest", usual, usual, stray)).frame
    assert frame["problem"].str.contains("1970").to_list() == [None, None, True]


def test_a_number_among_clock_times_costs_its_row(tmp_path):
    frame = riders_of(tmp_path, trips("earliest", "8:00", "8:10", "815")).frame
    assert frame["problem"].is_null().to_list() == [True, True, False]


@pytest.mark.parametrize("cells", [("0", "1"), ("no", "yes"), ("FALSE", "TRUE")])
def test_cancelled_may_say_only_whether(tmp_path, cells):
    loaded = riders_of(tmp_path, trips("earliest,cancelled", *(f"8:00,{c}" for c in cells)))
    assert loaded.frame["cancelled"].to_list() == [None, utc("2000-01-01 08:00")]
    assert said(loaded, "yes and no")


@pytest.mark.parametrize(
    ("shift", "hours"), [("00:00,24:00", 24), ("06:00,00:00", 18), ("05:00,30:00", 25)]
)
def test_a_shift_may_end_at_midnight_or_later(tmp_path, shift, hours):
    riders = trips("earliest", "2026-05-04 09:00")
    start, end = (
        people_of(tmp_path, riders, trips("earliest,latest", shift))[1]
        .frame["earliest", "latest"]
        .row(0)
    )
    assert (start, end - start) == (utc(f"2026-05-04 {shift[:5]}"), hours * 3600)


def test_a_shift_of_no_length_costs_its_row(tmp_path):
    frame = drivers_of(tmp_path, trips("earliest,latest", "6:00,6:00", "6:00,7:00")).frame
    assert frame["problem"].str.contains("no length").to_list() == [True, None]
