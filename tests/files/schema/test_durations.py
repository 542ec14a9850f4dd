import pytest

from jitney import InputError
from tests.files.samples import drivers_of, riders_of, said, trips


@pytest.mark.parametrize(
    ("title", "cell", "seconds", "noted"),
    [
        ("max_detour", "15", 900, True),
        ("max_detour", "0:15", 900, True),
        ("max_detour", "15:00", 900, True),
        ("max_detour", "60", 60, True),
        ("max_detour", "120", 120, True),
        ("max_detour", "900", 900, False),
        ("max_detour", "15s", 15, False),
        ("max_detour", "0", 0, False),
        ("max_detour", "1h 30", 5400, False),
        ("max_detour", "PT1H30M", 5400, False),
        ("max_detour_s", "15", 15, False),
        ("Max detour (h)", "0.25", 900, False),
    ],
)
def test_a_guessed_unit_is_noted(tmp_path, title, cell, seconds, noted):
    loaded = drivers_of(tmp_path, trips(title, cell))
    assert (loaded.frame["max_detour"][0], said(loaded, f"read {title}")) == (seconds, noted)


def test_what_may_be_a_ratio_is_refused_until_it_has_a_unit(tmp_path):
    with pytest.raises(InputError, match="--time-unit"):
        drivers_of(tmp_path, trips("max_detour", "1.5"))
    frame = drivers_of(tmp_path, trips("max_detour", "1.5"), time_unit="minutes").frame
    assert frame["max_detour"][0] == 90


@pytest.mark.parametrize("title", ["Max detour (%)", "Detour (km)", "detour_miles", "Detour (m)"])
def test_a_title_with_a_unit_that_is_no_time_is_refused(tmp_path, title):
    options = {"columns": {"max_detour": title}}
    with pytest.raises(InputError, match="is 250 on line 2, but max_detour is a time"):
        drivers_of(tmp_path, trips(title, "250"), **options)
    assert drivers_of(tmp_path, trips(title, "5m"), **options).frame["max_detour"][0] == 300


def test_a_bare_ride_limit_may_be_a_factor(tmp_path):
    assert said(riders_of(tmp_path, trips("earliest,max_ride", "8:00,1.5")), "write 1.5x")


def test_no_hint_leads_to_a_column_that_would_be_refused(tmp_path):
    loaded = drivers_of(tmp_path, trips("Max detour (km)", "2"))
    assert said(loaded, "max_detour is a time")
    assert not said(loaded, "--columns")
