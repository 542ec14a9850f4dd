"""A served town with named places, and the steps that tests of its pages share."""

from contextlib import contextmanager

from tests.service.server import KEY, Server, at

NAME = '<img src=x onerror="document.title=1"><b id="bold">Ann</b>'
PLACES = {"Depot": 0, "3 Mill Lane": 0.3, "18 Elm Road": 1, "<i>Clinic</i>": 3}
PHONE = {"viewport": {"width": 375, "height": 740}, "is_mobile": True, "has_touch": True}

_TOPMOST = "dialog[open]:not(:has(~ dialog[open])), body:not(:has(dialog[open]))"
_UNNAMED = """() => [...document.querySelectorAll("button, input, select, a")]
  .filter((e) => !(e.ariaLabel || e.labels?.length || e.textContent.trim()))
  .map((e) => e.outerHTML)"""


@contextmanager
def serving(folder):
    rows = [f"{name},{at(km)['lat']},{at(km)['lon']}\n" for name, km in PLACES.items()]
    (folder / "places.csv").write_text("id,lat,lon\n" + "".join(rows))
    flags = ("--places", "places.csv", "--timezone", "Asia/Kolkata", "--max-wait", "15m")
    server = Server(folder, "--no-rebalance", *flags)
    try:
        yield server.ready()
    finally:
        server.close()


def expect(what):
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    return expect(what)


@contextmanager
def opened(chromium, server, link=None, **device):
    """A tab in a browser of its own. It must run without errors, and tell no URL a secret."""
    link, asked, errors = link or f"{server.url}/#key={KEY}", [], []
    with chromium.new_context(**device) as context:
        context.on("request", lambda request: asked.append(request.url.partition("#")[0]))
        tab = context.new_page()
        tab.on("pageerror", lambda error: errors.append(str(error)))
        tab.on("console", lambda message: message.type == "error" and errors.append(message.text))
        tab.goto(link)
        yield tab
        assert_sound(tab)
    assert [error for error in errors if "Failed to load resource" not in error] == []
    secret = link.partition("=")[2] or KEY
    assert [url for url in asked if server.url not in url or secret in url] == []


def assert_sound(tab):
    """Users' text made no element, every control has a name, and nothing is cut off."""
    assert tab.locator("img, #bold, i").count() == 0
    assert tab.evaluate(_UNNAMED) == []
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"]


def press(tab, name):
    """By keyboard, and in the topmost dialog if there is one."""
    button = tab.locator(_TOPMOST).get_by_role("button", name=name, exact=True).first
    expect(button).to_be_enabled()
    button.press("Enter")


def act(tab, name, submit, **fields):
    """Open a dialog, fill it in, and see it through."""
    press(tab, name)
    type_in(tab, **fields)
    press(tab, submit)
    expect(tab.locator("dialog")).to_have_count(0)


def type_in(tab, **fields):
    expect(tab.locator("dialog")).to_be_visible()
    for name, value in fields.items():
        control = tab.locator(f"dialog [name={name}]")
        if value is True:
            control.check()
        elif control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(str(value))
            control.blur()
    assert_sound(tab)


def find(tab, text):
    tab.get_by_role("searchbox").fill(text)
    tab.keyboard.press("Enter")
    expect(tab.locator("#story")).to_contain_text(text)


def link_of(tab, name):
    press(tab, name)
    link = tab.get_by_label("Link", exact=True).input_value()
    tab.keyboard.press("Escape")
    expect(tab.locator("dialog")).to_have_count(0)
    return link
