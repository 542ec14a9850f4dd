from datetime import UTC, datetime, timedelta, timezone

import pytest

import jitney
from jitney import Dispatcher, DriverView, EventKind, InputError
from tests.road import LON, at, driver, lat, rider
from tests.scenes import QUICK, crowd, replay

TRIP = {"origin_lat": lat(1), "origin_lon": LON, "destination_lat": lat(2), "destination_lon": LON}


@pytest.fixture
def dispatcher():
    dispatcher = Dispatcher(**QUICK)
    dispatcher.add(driver("d", 0))
    dispatcher.advance(at(0))
    return dispatcher


def story(events):
    return [(e.kind, e.rider, e.driver, e.time) for e in events if e.kind != "on_duty"]


def test_a_ride_is_told_as_events_while_the_clock_runs(dispatcher):
    (name,) = dispatcher.add(jitney.Rider(**TRIP))
    assert dispatcher.rider(name).status == "waiting"
    asked, matched = dispatcher.advance(at(50))
    assert (asked.kind, asked.quote) == (EventKind.REQUESTED, 5.0)
    assert (matched.driver, matched.due) == ("d", at(100))
    assert dispatcher.rider(name).status == "matched"
    assert story(dispatcher.advance(at(100))) == [("pickup", name, "d", at(100))]
    assert dispatcher.rider(name).status == "riding"
    assert [event.kind for event in dispatcher.finish()] == ["dropoff", "served"]
    assert dispatcher.rider(name).status == "served"


def test_fed_as_requests_come_it_drives_as_replay_does():
    riders, cars = crowd(5, 150, 15, minutes=15)
    riders.sort(key=lambda r: r.requested)
    dispatcher, events = Dispatcher(**QUICK), []
    dispatcher.add(*cars)
    for second in range(0, 930, 30):
        dispatcher.add(*(r for r in riders if at(second - 30) < r.requested <= at(second)))
        events += dispatcher.advance(at(second))
    events += dispatcher.finish()
    expected = replay(riders, cars).events.filter(kind="pickup").select("rider", "driver", "time")
    assert {row[1:] for row in story(events) if row[0] == "pickup"} == set(expected.rows())


def test_cancelling_works_until_the_rider_boards(dispatcher):
    dispatcher.add(rider("a", 1, 9), rider("b", 0, 9), rider("later", 9, 8, requested=900))
    dispatcher.advance(at(60))
    assert [dispatcher.cancel(name) for name in ("a", "a", "b", "later")] == [1, 0, 0, 1]
    ended = {e.rider: e.kind for e in dispatcher.finish() if e.kind in ("served", "cancelled")}
    assert ended == {"a": "cancelled", "b": "served", "later": "cancelled"}


def test_a_refusal_has_a_code_and_a_sentence(dispatcher):
    dispatcher.add(rider("a", 50, 51))
    refusal = dispatcher.finish()[-1]
    assert (refusal.reason_code, refusal.reason) == (
        "out_of_reach",
        "no driver could reach them in time",
    )


def test_a_driver_shows_matched_and_possible_riders(dispatcher):
    dispatcher.add(driver("e", 1), rider("a", 0, 9), rider("b", 0.1, 9))
    dispatcher.advance(at(5))
    dispatcher.add(rider("near", 2, 9, requested=5), rider("far", 50, 59, requested=5))
    view = dispatcher.driver("d")
    assert (set(view.matched_riders), view.possible_riders) == ({"a", "b"}, ("near",))
    assert view.aboard == ("a",)
    assert dispatcher.rider("a").companions == ("b",)


def test_a_rider_shows_present_and_later_drivers():
    dispatcher = Dispatcher(**QUICK, max_transfers=1)
    dispatcher.add(
        rider("a", 0, 20, latest=3000),
        driver("x", 0, 10, earliest=0, latest=1000),
        driver("y", 10, 20, earliest=1060, latest=2060),
    )
    assert dispatcher.driver("x") == DriverView(matched_riders=(), possible_riders=(), aboard=())
    for second, expected in [(500, ("x", ("y",))), (1030, ("y", ()))]:
        dispatcher.advance(at(second))
        view = dispatcher.rider("a")
        assert (view.status, view.driver, view.later_drivers) == ("riding", *expected)


def test_times_come_back_in_the_zone_they_came_in():
    noon = datetime(2026, 3, 2, 12, tzinfo=timezone(timedelta(hours=9)))
    dispatcher = Dispatcher(**QUICK)
    dispatcher.add(driver("d", 0))
    assert dispatcher.advance(noon)[0].time.isoformat() == noon.isoformat()
    assert dispatcher.now == noon.astimezone(UTC)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda d: d.add(rider("fine", 0, 1), driver("d", 3)), "id is taken"),
        (lambda d: d.add(rider("fine", 0, 1), rider("a", 1, 1)), "same"),
        (lambda d: d.add(rider("fine", 0, 1), driver("slow", 0, 9, latest=60)), "own trip"),
        (lambda d: d.add([rider("fine", 0, 1)]), "unpacked"),
        (lambda d: d.advance(at(-1)), "cannot go back"),
        (lambda d: d.advance("soon"), "soon"),
        (lambda d: d.cancel("nobody"), "no rider 'nobody'"),
        (lambda d: Dispatcher(fleet=3), "add a Driver"),
    ],
)
def test_misuse_is_refused_and_changes_nothing(dispatcher, misuse, message):
    with pytest.raises(InputError, match=message):
        misuse(dispatcher)
    assert dispatcher.finish() == []
    with pytest.raises(InputError, match="has finished"):
        dispatcher.advance(at(1))


def test_a_dispatcher_that_forgets_drives_the_same_and_stays_small():
    def run(forget):
        dispatcher, events = Dispatcher(**QUICK, rebalance=False), []
        for hour in range(12):
            start = 3600 * hour
            dispatcher.add(
                driver(f"d{hour}", 0, earliest=start, latest=start + 3000, tags=[f"t{hour}"])
            )
            dispatcher.add(
                *(rider(f"r{hour}-{n}", 1, 2 + n, requested=start + n) for n in range(3))
            )
            events += dispatcher.advance(at(start + 3500))
            assert not forget or len(dispatcher.forget()) == 3
        return story(events), dispatcher._engine.state, len(dispatcher._log)

    (whole, _, _), (events, state, rows) = run(False), run(True)
    assert events == whole
    assert len(state.legs) <= 6 and len(state.cars) <= 2 and rows <= 30
    assert len(state.names) <= 8 and len(state.roads.metric.points) <= 128


def test_a_forgotten_id_is_unknown_and_free(dispatcher):
    dispatcher.add(rider("a", 1, 2), rider("b", 1, 9))
    dispatcher.advance(at(250))
    assert dispatcher.forget() == ["a"]
    with pytest.raises(InputError, match="no rider 'a'"):
        dispatcher.rider("a")
    dispatcher.add(rider("a", 4, 5, requested=250))
    assert [e.rider for e in dispatcher.finish() if e.kind == "served"] == ["a", "b"]


def test_its_events_are_checked(dispatcher):
    dispatcher.add(rider("a", 1, 2, party=3), rider("b", 1, 2, party=3))
    dispatcher._engine.state.cars.seats[:] = 9
    with pytest.raises(RuntimeError, match="needs 6 seats"):
        dispatcher.finish()
