"""A shuttle's fields in a Dispatcher."""

import pytest

from jitney import Dispatcher, InputError
from tests.road import at, driver, rider
from tests.scenes import QUICK


def carriers(events):
    return {event.rider: event.driver for event in events if event.kind == "pickup"}


def test_room_of_a_kind_that_comes_later_counts():
    dispatcher = Dispatcher(**QUICK)
    dispatcher.add(driver("near", 1))
    dispatcher.advance(at(0))
    dispatcher.add(rider("a", 1, 2, space_dogs=1), rider("b", 1, 2, space_cats=1))
    dispatcher.add(driver("far", 0, space_dogs=1))
    assert carriers(dispatcher.finish()) == {"a": "far"}


def test_a_driver_has_shifts_that_do_not_overlap():
    dispatcher = Dispatcher(**QUICK)
    dispatcher.add(driver("v", 0, earliest=5000, latest=6000))
    dispatcher.add(driver("v", 0, earliest=0, latest=1000))
    with pytest.raises(InputError, match="shift at the same time"):
        dispatcher.add(driver("v", 0, earliest=999, latest=2000))
    dispatcher.add(
        rider("a", 1, 2), rider("b", 1, 2, earliest=2000), rider("c", 1, 2, earliest=5000)
    )
    events = dispatcher.advance(at(60))
    assert dispatcher.driver("v").matched_riders == ("a",)
    events += dispatcher.advance(at(3000))
    assert dispatcher.forget() == ["a", "b"]
    assert dispatcher.driver("v").matched_riders == ("c",)
    events += dispatcher.advance(at(7000))
    assert carriers(events) == {"a": "v", "c": "v"}
    dispatcher.forget()
    dispatcher.add(driver("v", 0, earliest=7000, latest=9000), rider("a", 1, 2, requested=7000))
    assert carriers(dispatcher.finish()) == {"a": "v"}


def test_a_split_party_answers_to_its_own_id():
    dispatcher = Dispatcher(**QUICK)
    dispatcher.add(driver("a", 0))
    party = {"party": 6, "split": True}
    assert dispatcher.add(rider("team", 1, 2, **party), driver("b", 0)) == ["team", "b"]
    dispatcher.add(rider("club", 1, 2, earliest=3000, **party))
    events = dispatcher.advance(at(60))
    assert dispatcher.rider("team").status == "matched"
    assert dispatcher.rider("team").quote == 2 * dispatcher.rider("team/2").quote
    assert dispatcher.cancel("club")
    found = carriers(events + dispatcher.advance(at(4000)))
    assert (set(found), set(found.values())) == ({"team/1", "team/2"}, {"a", "b"})
    assert sorted(dispatcher.forget()) == ["club/1", "club/2", "team/1", "team/2"]
    assert dispatcher.add(rider("team", 1, 2)) == ["team"]


def test_a_ride_home_needs_its_outward_ride():
    dispatcher = Dispatcher(**QUICK)
    with pytest.raises(InputError, match="return_of is 'out'"):
        dispatcher.add(rider("home", 2, 1, return_of="out"))
    home = rider("home", 2, 1, requested=5000, return_of="out")
    dispatcher.add(driver("v", 0, earliest=0, latest=1000), rider("out", 1, 2), home)
    assert carriers(dispatcher.finish()) == {}


def test_a_ride_home_cannot_start_before_its_outward_ride():
    dispatcher = Dispatcher(**QUICK)
    dispatcher.add(rider("out", 1, 2, earliest=5000))
    with pytest.raises(InputError, match="before its outward ride"):
        dispatcher.add(rider("home", 2, 1, earliest=4999, return_of="out"))
    assert dispatcher.add(rider("home", 2, 1, earliest=6000, return_of="out")) == ["home"]
