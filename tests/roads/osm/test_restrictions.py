import pytest

from tests.roads.towns import STREET, at, meters, osm_text, where

#  7 - 8 - 9      Each block is 100 m, and each side of one is a way of its own.
#  4 - 5 - 6
#  1 - 2 - 3
NODES = {1 + k: (100 * (k // 3), 100 * (k % 3)) for k in range(9)}
SIDES = [12, 23, 45, 56, 78, 89, 14, 47, 25, 58, 36, 69]
WAYS = [(divmod(side, 10), STREET) for side in SIDES]
WEST, NORTH, EAST, SOUTH = (100, 50), (150, 100), (100, 150), (50, 100)


def way(side):
    return f"w{SIDES.index(side) + 1}"


def town(load, members, kind, ways=WAYS, **tags):
    tags = {"type": "restriction", "restriction": kind} | tags
    return load(osm_text(NODES, ways, None, [(members, {k: v for k, v in tags.items() if v})]))


LEFT = f"from:{way(45)} via:n5 to:{way(58)}"


def test_a_forbidden_turn_is_driven_around_and_others_are_made(load):
    roads = town(load, LEFT, "no_left_turn")
    assert meters(roads, WEST, NORTH) == 300
    assert meters(roads, NORTH, WEST) == meters(roads, WEST, EAST) == 100
    assert meters(roads, WEST, NODES[5]) == meters(roads, NODES[5], NORTH) == 50


def test_a_stop_near_the_junction_does_not_open_the_turn(load):
    roads = town(load, LEFT, "no_left_turn")
    assert meters(roads, WEST, (102, 100)) > 300 and meters(roads, (100, 98), NORTH) > 300


def test_an_only_turn_forbids_the_others(load):
    roads = town(load, LEFT, "only_left_turn")
    assert [meters(roads, WEST, end) for end in (NORTH, SOUTH, EAST)] == [100, 300, 400]


@pytest.mark.parametrize(
    ("kind", "tags", "binds"),
    [
        ("no_left_turn", {"except": "bus;bicycle"}, True),
        ("no_left_turn", {"except": "psv; motorcar"}, False),
        ("", {"restriction:motorcar": "no_left_turn"}, True),
        ("", {"restriction:hgv": "no_left_turn"}, False),
        ("no_left_turn", {"type": "restriction:hgv"}, False),
        ("no_right_turn_on_red", {}, False),
    ],
)
def test_only_restrictions_for_cars_bind(load, kind, tags, binds):
    assert meters(town(load, LEFT, kind, **tags), WEST, NORTH) == (300 if binds else 100)


@pytest.mark.parametrize(
    "members",
    [
        "from:w3 via:n5 to:w99",
        "from:w3 via:n1 to:w10",
        "from:w3 to:w10",
        "via:n5",
        "from:w3 via:w1",
    ],
)
def test_a_broken_restriction_is_left_out(load, members):
    assert meters(town(load, members, "only_right_turn"), WEST, NORTH) == 100


def test_no_entry_may_have_several_ways_in(load):
    roads = town(load, f"from:{way(56)} {LEFT}", "no_entry")
    assert [meters(roads, origin, NORTH) for origin in (WEST, EAST, SOUTH)] == [300, 300, 100]


def test_the_turns_name_tells_the_side_of_a_way_that_runs_through(load):
    ways = [([4, 5, 6], STREET), ([2, 5, 8], STREET), ([1, 2, 3, 6, 9, 8, 7, 4, 1], STREET)]
    roads = town(load, "from:w1 via:n5 to:w2", "no_left_turn", ways)
    assert [meters(roads, WEST, end) for end in (NORTH, SOUTH)] == [300, 100]


def test_a_restriction_by_a_way_binds_only_those_who_came_from_its_start(load):
    roads = town(load, f"from:{way(12)} via:{way(25)} to:{way(56)}", "no_right_turn")
    assert meters(roads, (0, 90), (100, 110)) == 300
    assert meters(roads, (0, 110), (100, 110)) == meters(roads, (0, 90), (100, 90)) == 120
    assert meters(roads, (0, 90), SOUTH) == meters(roads, SOUTH, (100, 110)) == 60
    car, _ = roads.along(at(roads, (0, 90)), at(roads, (190, 100)), [3])
    assert where(roads, car)[0, 0] > 100
