import pytest

from jitney.roads.osm.rules import blocks, driving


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
        ("highway=motorway", 92, 0),
        ("highway=motorway_link", 45, 45),
        ("highway=primary maxspeed=50", 40, 40),
        ("highway=primary maxspeed=signals", 62, 62),
        ("highway=primary maxspeed=50 maxspeed:backward=30", 40, 24),
        ("highway=primary access=no motorcar=yes", 62, 62),
        ("highway=primary vehicle:backward=no", 62, 0),
        ("highway=primary motor_vehicle=destination", 62, 62),
        ("highway=primary access=delivery;destination", 62, 62),
        ("highway=track motor_vehicle=yes", 12, 12),
        ("highway=primary maxspeed=100 surface=gravel", 40, 40),
        ("highway=primary surface=dirt smoothness=horrible", 10, 10),
        ("highway=residential surface=gravel maxheight=default", 24, 24),
        ("highway=track motor_vehicle=yes maxspeed=100 tracktype=grade3", 30, 30),
        ("highway=primary construction=minor maxweight=7.5", 62, 62),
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
        "highway=primary construction=yes",
        "highway=service maxheight=1.8",
        "highway=service maxwidth=5'6\"",
        "highway=service maxweight=1.5",
        "highway=primary access=yes motor_vehicle=no",
        "highway=primary access=no bus=yes",
        "highway=primary vehicle=agricultural;forestry",
        "highway=primary oneway=reversible",
    ],
)
def test_ways_that_are_closed_to_cars(tags):
    assert driving(tags_of(tags)) is None


@pytest.mark.parametrize(
    ("tags", "closed"),
    [
        ("barrier=bollard", True),
        ("barrier=bollard motorcar=yes", False),
        ("barrier=gate", False),
        ("barrier=gate access=private", False),
        ("barrier=gate locked=yes", True),
        ("barrier=toll_booth", False),
        ("highway=crossing", False),
        ("barrier=gate access=no", True),
        ("barrier=bollard bollard=rising", False),
        ("barrier=height_restrictor maxheight=1.9", True),
        ("barrier=height_restrictor maxheight=2.2", False),
        ("barrier=kerb kerb=raised", True),
        ("motor_vehicle=no", True),
    ],
)
def test_barriers(tags, closed):
    assert blocks(tags_of(tags)) == closed
