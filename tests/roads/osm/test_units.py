import pytest

from jitney.roads.osm.units import duration, size, speed_limit


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("50", 50),
        ("50 km/h", 50),
        ("30 mph", 48.28),
        ("30mph", 48.28),
        ("10 knots", 18.52),
        ("50;30", 30),
        ("DE:urban", 50),
        ("DE:zone30", 30),
        ("DE:zone:30", 30),
        ("GB:zone20", 32.19),
        ("BE-BRU:urban", 30),
        ("BE-WAL:motorway", 120),
        ("RU:urban", 60),
        ("DE:rural", 100),
        ("XX:rural", 90),
        ("none", 140),
        ("walk", 7),
        ("0", None),
        ("5000", None),
        ("fast", None),
    ],
)
def test_speed_limits(text, limit):
    assert speed_limit(text) == pytest.approx(limit, abs=0.01)


@pytest.mark.parametrize(
    ("text", "value"),
    [("2", 2), ("2,1 m", 2.1), ("6'6\"", 1.98), ("7 ft", 2.13), ("1500 kg", 1.5), ("none", None)],
)
def test_sizes(text, value):
    assert size(text) == pytest.approx(value, abs=0.01)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("25", 1500), ("1:45", 6300), ("00:05:30", 330), ("PT1H5M", 3900), ("0", None), ("?", None)],
)
def test_durations(text, seconds):
    assert duration(text) == seconds
