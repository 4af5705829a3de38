"""Headless Chromium, and what tests of pages and servers share."""

import os
import shutil
import time
from contextlib import contextmanager

import pytest

PATIENCE = 60
"""Seconds after which anything that a test waits for has failed to happen."""
PHONE = {"viewport": {"width": 340, "height": 640}, "has_touch": True, "is_mobile": True}
MARKUP = '<img src=x onerror="document.title=1"><script>document.title=1</script>{{7*7}}&amp;'

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium():
    """The system's browser. Without one the test skips, or fails if A3CNP_REQUIRE_BROWSER is set.

    Playwright runs an event loop, so a fixture around this must end before any async test: give
    it the scope "module".
    """
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("A3CNP_REQUIRE_BROWSER") else pytest.skip
        give_up(f"there is no browser: none of {', '.join(_NAMES)} is on the PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        yield browser
        browser.close()


@contextmanager
def visitors(browser):
    """A function that opens a link as a new person.

    A script error, a breach of the page's policy, a Referer or a request elsewhere fails the test.
    """
    contexts, faults = [], []

    def on_console(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def on_request(request):
        if request.headers.get("referer") or not request.url.startswith("http://127.0.0.1:"):
            faults.append(request.url)

    def open_link(link, **device):
        contexts.append(browser.new_context(reduced_motion="reduce", **device))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", on_console)
        page.on("request", on_request)
        page.goto(link)
        return page

    yield open_link
    for context in contexts:
        context.close()
    assert faults == []


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def heading(page, name):
    return page.get_by_role("heading", name=name, exact=True)


def fits_its_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def until(condition):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.06)
    return value
