# ruff: noqa: F811
from dataclasses import replace
from datetime import UTC, datetime

import polars as pl
import pytest

from jitney.report import notebook, story, thinning
from jitney.report.page import render
from tests.browser import chromium, page  # noqa: F401
from tests.report import samples
from tests.report.samples import car, rider, run_of

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)

MARKUP = "</script><img src=x onerror=alert(1)><!--$data"
COUNT_PIXELS = """([red, green, blue]) => {
  const canvas = document.getElementById("canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((value, k) => k % 4 == 0 && value == red && data[k + 1] == green
                                   && data[k + 2] == blue).length;
}"""


@pytest.fixture
def show(page, tmp_path):
    """Opens a run's report from disk with the network off, and sees that it asks for nothing."""
    requests = []
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    path = tmp_path / "report.html"

    def open_report(run):
        path.write_text(render(run), encoding="utf-8")
        page.goto(path.as_uri())
        expect(page.locator("body")).to_have_attribute("data-ready", "true")

    yield open_report
    assert requests == [path.as_uri()]


def find(page, id):
    page.fill("#search", id)
    page.press("#search", "Enter")
    return page.locator(".person")


def picture(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate("document.getElementById('canvas').toDataURL()")


def clock(seconds):
    return f"{datetime.fromtimestamp(seconds, UTC):%H:%M:%S}"


@pytest.mark.parametrize("live", [True, False])
def test_the_report_opens_offline_follows_the_slider_and_finds_a_rider(page, show, live):
    run = samples.town_run(live)
    show(run)
    expect(page.locator("h1")).to_contain_text(str(run.summary["served"]))
    assert page.locator(".chart svg").count() == 3

    before, time = picture(page), page.inner_text("#clock")
    page.locator("#slider").click(position={"x": 90, "y": 14})
    expect(page.locator("#clock")).not_to_have_text(time)
    assert picture(page) != before

    one = run.riders.filter(status="served").row(17, named=True)
    card = find(page, one["id"].upper())
    expect(card.locator("h3")).to_contain_text(one["id"])
    expect(card).to_contain_text(f"{clock(one['pickup'])}Picked up by {one['driver']}")
    expect(card).to_contain_text(f"Fare{one['fare'] / 100:.2f}")

    card.get_by_role("button", name=one["driver"], exact=True).click()
    expect(card).to_contain_text(f"{clock(one['dropoff'])}Drops off {one['id']}")


def test_the_map_counts_who_is_riding_and_waiting(page, show):
    show(run_of([rider("ann", 1, 9), rider("bob", 2, 6)], [car("van", 0)]))
    for seconds, census in [(30, "0 riding, 2 waiting"), (180, "2 riding, 0 waiting")]:
        page.fill("#slider", str(seconds))
        expect(page.locator("#census")).to_contain_text(f"1 car moving {census}")
    expect(page.locator("#clock")).to_have_text("08:03:00")


def test_unserved_riders_are_on_the_map_until_their_layer_is_hidden(page, show):
    show(samples.mixed_run())
    assert page.evaluate(COUNT_PIXELS, [255, 92, 122]) > 0
    page.uncheck("#show-unserved")
    assert page.evaluate(COUNT_PIXELS, [255, 92, 122]) == 0


def test_a_click_on_a_car_picks_its_driver(page, show):
    show(run_of([rider("ann", 0, 10)], [car("van", 0)]))
    page.fill("#slider", "300")
    picture(page)
    page.click("#canvas")
    expect(page.locator(".person h3")).to_contain_text("van")


def test_zoom_changes_the_scale_and_can_be_undone(page, show):
    show(samples.town_run())
    scale = page.inner_text("#scale")
    page.click("#zoom-in", click_count=3)
    expect(page.locator("#scale")).not_to_have_text(scale)
    page.click("#zoom-fit")
    expect(page.locator("#scale")).to_have_text(scale)


def test_playback_runs_to_the_end_and_stops(page, show):
    show(samples.mixed_run())
    page.select_option("#speed", "3000")
    page.click("#play")
    expect(page.locator("#clock")).to_have_text("08:09:00")
    expect(page.locator("#play")).to_have_attribute("aria-label", "Play")


def test_a_chart_gives_its_values_and_moves_the_clock(page, show):
    show(samples.mixed_run())
    page.locator("#demand svg").click(position={"x": 45, "y": 80})
    expect(page.locator("#demand .tip")).to_contain_text("served 2")
    expect(page.locator("#clock")).to_contain_text("08:00:")


def test_a_reason_lists_its_riders_and_a_bad_row_tells_its_fault(page, show):
    run = samples.mixed_run(live=True)
    show(run)
    page.click(".refusal.invalid")
    expect(page.locator(".hit b")).to_have_text(["ed"])
    page.click(".hit")
    expect(page.locator(".person")).to_contain_text(run.riders["detail"][4])
    expect(page.locator(".person")).to_contain_text("Line of the input5")


def test_a_transfer_shows_both_cars(page, show):
    show(samples.transfer_run())
    expect(find(page, "ann").locator(".steps li span")).to_have_text(
        ["Is ready", "Picked up by west", "Gets out to change cars", "Picked up by east", "Arrives"]
    )


def test_the_slider_skips_idle_years(page, show):
    show(samples.years_run())
    assert int(page.get_attribute("#slider", "max")) < 3600
    page.press("#slider", "Home")
    expect(page.locator("#date")).to_have_text("4 May 2026")
    page.press("#slider", "End")
    expect(page.locator("#date")).to_have_text("4 May 2032")
    assert page.locator("#demand .break").count() == 1


def test_times_are_on_the_clock_of_the_input_in_summer_and_winter(page, show):
    riders = [rider("may", 0, 5), rider("december", 5, 0, minute=220 * 24 * 60)]
    show(run_of(riders, [car("van", 0)], timezone="America/New_York"))
    for id in ("may", "december"):
        expect(find(page, id)).to_contain_text("08:00:00Is ready")


@pytest.mark.parametrize(
    ("riders", "headline"),
    [
        ([rider("far", 50, 55), rider("farther", 60, 65)], "None of the 2 riders got a ride"),
        ([rider("far", 3, 3), rider("off", 1, 2, cancelled=samples.EIGHT)], "nobody to match"),
    ],
)
def test_a_run_with_no_ride_still_has_a_report(page, show, riders, headline):
    show(run_of(riders, [car("van", 0)]))
    expect(page.locator("h1")).to_contain_text(headline)
    expect(page.locator("#wait")).to_have_text("Nothing to show.")
    expect(find(page, "far")).to_contain_text("Reason: ")
    expect(find(page, "van")).to_contain_text("unused")
    assert "NaN" not in page.inner_text("main")


def test_text_from_users_stays_text(page, show):
    riders = [rider(MARKUP, 0, 5), rider("picky", 0, 5, needs=["<img>"])]
    run = replace(run_of(riders, [car(f"<b>{MARKUP}", 0)]), notes=(MARKUP,))
    show(run)
    expect(find(page, MARKUP).locator("h3")).to_contain_text(MARKUP)
    expect(page.locator(".notes")).to_have_text(MARKUP)
    expect(page.locator("#refusals")).to_contain_text("<img>")
    assert page.locator("img").count() == 0


def test_a_narrow_screen_needs_no_sideways_scrolling(page, show):
    page.set_viewport_size({"width": 320, "height": 640})
    show(run_of([rider("long" * 40, 0, 5), rider("far", 50, 55)], [car("van" * 40, 0)]))
    find(page, "long")
    page.click("summary")
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    assert page.locator("#canvas").bounding_box()["width"] > 280


def test_a_thinned_report_says_so_and_keeps_the_whole_figures(page, show, monkeypatch):
    monkeypatch.setattr(thinning, "MOST_RIDERS", 60)
    run = samples.town_run()
    shown = thinning.sample(run).riders["id"]
    show(run)
    expect(page.locator("#thinned")).to_contain_text(f"{len(shown)} of its 260 riders")
    expect(page.locator("h1")).to_contain_text(str(run.summary["served"]))
    expect(find(page, shown[0])).to_be_visible()
    page.fill("#search", run.riders.filter(~pl.col("id").is_in(shown.implode()))["id"][-1])
    expect(page.locator("#found")).to_contain_text("This page holds a sample")


def test_the_notebook_view_is_small_and_needs_no_script(page):
    run = samples.town_run()
    view = notebook.render(run)
    page.set_content(view)
    expect(page.locator("body")).to_contain_text(story.headline(run))
    assert page.locator("polyline").count() > 100
    assert page.locator("script, style").count() == 0
    assert len(view) < 100_000
