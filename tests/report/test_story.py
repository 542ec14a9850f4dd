from dataclasses import replace

import pytest

from jitney.model.settings import Settings
from jitney.report import notebook, page, story, words
from tests.report import samples
from tests.report.samples import car, rider, run_of


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "0 s"), (59.6, "1 min"), (125, "2 min 5 s"), (3599.9, "1 h"), (4790, "1 h 20 min")],
)
def test_durations_read_as_spoken(seconds, text):
    assert words.duration(seconds) == text


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0%"), (1e-5, "<0.1%"), (0.5, "50.0%"), (0.99999, "99.9%"), (1, "100%")]
)
def test_a_share_is_never_rounded_to_all_or_none(share, text):
    assert words.percent(share) == text


def test_the_opening_says_what_happened():
    run = samples.mixed_run()
    assert story.headline(run) == "2 of 3 riders got a ride"
    assert story.lead(run) == (
        "It took 1 car and 9.0 km of driving, 3.0 km less than if each rider had driven alone. "
        "1 rider row could not be used."
    )
    assert "4 May 2026, 08:00 to 08:01" in story.dateline(run)


def test_extra_driving_is_not_called_a_saving():
    assert "2.0 km more than" in story.lead(run_of([rider("ann", 2, 5)], [car("van", 0)]))


def test_every_rider_without_a_ride_is_under_one_reason():
    refusals = story.refusals(samples.mixed_run())
    assert [(one.status, one.riders) for one in refusals] == [
        ("unserved", 1),
        ("cancelled", 1),
        ("invalid", 1),
    ]


@pytest.mark.parametrize(
    ("roads", "shown"), [("/home/me/town.osm.pbf", "town.osm.pbf"), ("http://me:pw@osrm/", "osrm")]
)
def test_a_map_is_credited_but_its_folder_and_password_stay_private(roads, shown):
    run = samples.mixed_run()
    summary = run.summary | {"options": {"roads": roads}}
    run = replace(run, settings=Settings(roads=roads), summary=summary)
    assert story.options(run) == [story.Figure("roads", shown)]
    assert "OpenStreetMap contributors" in page.render(run)


def test_the_same_run_gives_the_same_page():
    assert page.render(samples.mixed_run()) == page.render(samples.mixed_run())


def test_both_views_take_a_run_in_which_no_row_is_usable():
    run = run_of([rider("ed", 3, 3)], [car("van", 0, 50, earliest=samples.EIGHT, latest=0)])
    assert "There was nobody to match" in notebook.render(run)
    assert "There was nobody to match" in page.render(run)
