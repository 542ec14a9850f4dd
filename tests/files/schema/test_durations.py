import pytest

from jitney import InputError
from tests.files.samples import drivers_of, said, trips


@pytest.mark.parametrize(
    ("title", "cell", "seconds", "noted"),
    [
        ("max_detour", "15", 900, True),
        ("max_detour", "0:15", 900, True),
        ("max_detour", "15:00", 900, True),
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
