from collections import Counter
from datetime import date

import pytest

from jitney.carpooling import choosing
from tests.carpooling.sheets import person, plan


@pytest.fixture(params=["exact", "search"], autouse=True)
def method(request, monkeypatch):
    if request.param == "search":
        monkeypatch.setattr(choosing, "_MOST_SOLVED", 0)


def turns(result):
    return Counter(result.commutes.filter(status="drives")["id"])


def groups(result, way="driver_in"):
    cars = result.commutes.group_by("day", way).agg("id")
    return Counter(frozenset(ids) for ids in cars["id"].to_list())


def test_neighbours_stay_in_their_groups_and_take_turns():
    result = plan([person(f"p{n}", 10 + n / 9, n % 3 / 5) for n in range(12)], days="mon-fri")
    for way in ("driver_in", "driver_home"):
        assert list(groups(result, way).values()) == [5, 5, 5]
    assert sorted(turns(result).values()) == [1] * 9 + [2] * 3


def test_no_neighbour_is_left_over_to_drive_alone_every_day():
    result = plan([person(f"p{n}", 10 + n / 9, n % 3 / 5) for n in range(9)], days="mon-fri")
    assert sorted(turns(result).values()) == [1] * 3 + [2] * 6


def test_only_those_who_can_drive_the_group_take_turns():
    people = [person("a", 20), person("b", 19), person("carless", 20, role="ride"), person("c", 5)]
    assert turns(plan(people, days="mon-thu")) == {"a": 2, "b": 2}


def test_someone_who_comes_less_often_drives_less_and_finds_their_group_again():
    people = [person(id, 10, seats=2, days="mon-sun") for id in "abde"]
    people += [person(id, 10, seats=2, days="mon;tue;sun") for id in "cf"]
    result = plan(people)
    full = {group: days for group, days in groups(result).items() if len(group) == 3}
    assert len([group for group, days in full.items() if days >= 3]) == 2
    assert max(turns(result)[id] for id in "cf") <= 1


def test_someone_may_have_other_hours_on_one_day():
    people = [person("a", 10, days="mon-fri"), person("b", 10, days="mon-thu")]
    people += [person("b", 10, days="fri", leave_at="13:00")]
    result = plan(people)
    assert [day["cars"] for day in result.summary["days"]] == [1, 1, 1, 1, 2]
    assert result.commutes["day"].max() == date(2026, 3, 6) and result.summary["people"] == 2
