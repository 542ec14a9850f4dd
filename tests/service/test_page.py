# ruff: noqa: F811
"""The operator's page, in Chromium."""

from tests.browser import chromium, page  # noqa: F401
from tests.service.server import KEY, at

NAME = '<img src=x onerror="document.title=1"><b id="bold">Ann</b>'
DRIVER = "<i>car & 'co'"

_FIND_COLOUR = """([red, green, blue]) => {
  const canvas = document.getElementById("canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const hits = [];
  for (let k = 0; k < data.length; k += 4)
    if (data[k] === red && data[k + 1] === green && data[k + 2] === blue) hits.push(k / 4);
  const middle = hits[hits.length >> 1];
  return hits.length ? { x: middle % canvas.width, y: Math.floor(middle / canvas.width) } : null;
}"""
_BUSY_CAR = [0x2D, 0xD4, 0xBF]


def test_it_follows_a_ride_from_the_queue_to_its_receipt_and_text_stays_text(start, page):
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    server, asked = start("--no-rebalance").ready(), []
    page.on("request", lambda request: asked.append(request.url))
    ride = server.book(1, 5, name=NAME)
    page.goto(f"{server.url}/#key={KEY}")
    expect(page.locator("#rides b")).to_have_text(NAME)
    assert KEY not in page.url

    driver = server.driver(0, id=DRIVER)
    page.get_by_role("button", name="Under way").click()
    page.locator("#rides button").click()
    expect(page.locator("#story h2 span").first).to_have_text(NAME)
    expect(page.locator("#story")).to_contain_text(f"Matched with {DRIVER}")

    page.get_by_role("button", name="Back to the list").click()
    car = page.wait_for_function(f"() => ({_FIND_COLOUR})({_BUSY_CAR})").json_value()
    page.locator("#canvas").click(position=car)
    expect(page.locator("#story")).to_contain_text(f"Pick up {NAME}")

    server.drive(driver)
    page.locator("#wanted").fill(ride["id"])
    page.keyboard.press("Enter")
    expect(page.locator("#story")).to_contain_text(f"The rider pays{ride['quote']:.2f}")
    expect(page.locator("#figures")).to_contain_text("100.0%")
    assert page.locator("img, #bold, i").count() == 0
    assert page.title() == "Jitney"
    assert all(url.startswith(server.url) and KEY not in url for url in asked)


def test_it_asks_for_the_key_gives_a_refusals_reason_and_says_when_it_is_not_live(start, page):
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    server = start("--max-wait", "3").ready()
    server.call("POST", "/v1/drivers", at(50, "origin"))
    server.until(server.book(0, 5), "unserved")
    page.goto(server.url)
    for key, state in (("wrong", "not the operator's key"), (KEY, "Live")):
        page.locator("#key").fill(key)
        page.keyboard.press("Enter")
        expect(page.locator("#state")).to_contain_text(state)
    page.get_by_role("button", name="Ended").click()
    page.locator("#rides button").click()
    expect(page.locator(".reason")).to_contain_text("No driver could reach them in time")
    server.kill()
    expect(page.locator("#state")).to_contain_text("Not live")
    page.goto("about:blank")
    page.errors[:] = [error for error in page.errors if "Failed to load resource" not in error]
