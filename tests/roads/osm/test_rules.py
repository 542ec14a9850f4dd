import pytest

from jitney.roads.osm.rules import blocks, driving, speed_limit


def tags_of(text):
    return dict(pair.split("=") for pair in text.split())


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        ("highway=residential", 24, 24),
        ("highway=residential oneway=yes", 24, 0),
        ("highway=residential oneway=-1", 0, 24),
        ("highway=residential oneway=alternating", 24, 24),
        ("highway=residential oneway=yes oneway:bicycle=no", 24, 0),
        ("highway=residential oneway=yes oneway:motor_vehicle=no", 24, 24),
        ("highway=residential junction=roundabout", 24, 0),
        ("highway=residential junction=roundabout oneway=no", 24, 24),
        ("highway=motorway", 95, 0),
        ("highway=motorway_link", 45, 45),
        ("highway=primary maxspeed=50", 40, 40),
        ("highway=primary maxspeed=signals", 55, 55),
        ("highway=primary maxspeed=50 maxspeed:backward=30", 40, 24),
        ("highway=primary access=no motorcar=yes", 55, 55),
        ("highway=primary vehicle:backward=no", 55, 0),
        ("highway=primary motor_vehicle=destination", 15, 15),
        ("highway=primary access=delivery;destination", 15, 15),
        ("highway=track motor_vehicle=yes", 12, 12),
    ],
)
def test_speeds_in_each_direction(tags, forward, backward):
    assert driving(tags_of(tags))[:2] == (forward, backward)


@pytest.mark.parametrize(
    "tags",
    [
        "highway=footway",
        "highway=track",
        "highway=construction motorcar=yes",
        "highway=service area=yes",
        "highway=service access=private",
        "highway=primary access=yes motor_vehicle=no",
        "highway=primary access=no bus=yes",
        "highway=primary vehicle=agricultural;forestry",
        "highway=primary oneway=reversible",
    ],
)
def test_ways_that_are_closed_to_cars(tags):
    assert driving(tags_of(tags)) is None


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
    ("tags", "closed"),
    [
        ("barrier=bollard", True),
        ("barrier=bollard motorcar=yes", False),
        ("barrier=gate", False),
        ("barrier=gate access=private", True),
        ("barrier=gate locked=yes", True),
        ("barrier=toll_booth", False),
        ("highway=crossing", False),
    ],
)
def test_barriers(tags, closed):
    assert blocks(tags_of(tags)) == closed
