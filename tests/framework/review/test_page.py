"""The review's page, end to end in headless Chromium."""

import attrs
import pytest
from PIL import Image
from playwright.sync_api import expect

import a3cnp
from tests.browser import MARKUP, PHONE, button, chromium, fits_its_screen, visitors
from tests.framework.review.harness import SHOPS, published, reviewing, run


@pytest.fixture(scope="module")
def visit():
    with chromium() as browser, visitors(browser) as open_link:
        yield open_link


def shows(page, ids):
    """Waits until the page is at rest on the cluster of these items."""
    for name in ids.split():
        expect(page.get_by_role("checkbox", name=name, exact=True)).to_be_visible()
    expect(page.get_by_role("checkbox")).to_have_count(len(ids.split()))
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")


def search(page, text, key="/"):
    page.keyboard.press(key)
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def go_to(page, name):
    names = page.get_by_role("checkbox").evaluate_all("all => all.map(it => it.ariaLabel)")
    for _ in range(names.index(name) + 1):
        page.keyboard.press("ArrowDown")


def test_all_of_a_review_can_be_done_by_keyboard(tmp_path, visit):
    with reviewing(out := run(tmp_path)) as reviewer:
        page = visit(reviewer.link)
        expect(page.locator("#title")).to_be_focused()
        search(page, "florist")
        shows(page, "c1 c2 d1")
        assert set(page.locator("#members mark").all_text_contents()) == {
            "Bakery",
            "Bread",
            "Florist",
        }
        go_to(page, "d1")
        search(page, "heron", key="m")
        shows(page, "c1 c2")
        expect(page.get_by_role("status")).to_contain_text("Moved d1")
        page.keyboard.press("z")
        shows(page, "c1 c2 d1")
        go_to(page, "d1")
        page.keyboard.press("x")
        page.keyboard.press("s")
        shows(page, "c1 c2")

        search(page, "a1")
        shows(page, "a1")
        search(page, "ketle", key="g")
        shows(page, "a1 a2")
        page.keyboard.press("/")
        page.keyboard.press("Backspace")
        page.keyboard.press("Enter")
        expect(page.locator("#title")).to_be_focused()
        # Each cluster may take one press to bring its neighbours into view, and one to confirm.
        for _ in range(2 * 4):
            expect(page.locator("body")).to_have_attribute("aria-busy", "false")
            page.keyboard.press("c")
        expect(page.locator("#progress")).to_have_text("4 of 4 checked")
        page.close()
    assert published(out) == "a1 a2 | b1 b2 b3 | c1 c2 | d1"


def test_on_a_phone_markup_stays_text_and_a_change_of_mind_is_asked_about(tmp_path, visit):
    with reviewing(out := run(tmp_path, SHOPS | {"d1": f"Marigold {MARKUP}"})) as reviewer:
        reviewer.correct("confirm", "d1")
        page = visit(reviewer.link, **PHONE)
        button(page, "‹ Clusters").tap()
        page.locator("#queue button").filter(has_text="Checked").last.tap()
        shows(page, "c1 c2 d1")
        page.locator("#members").get_by_text(MARKUP).tap()
        assert fits_its_screen(page)
        for choice, ids in [("Keep it", "c1 c2 d1"), ("Replace it", "c1 c2")]:
            button(page, "Split off").tap()
            expect(page.locator("#confirm")).to_contain_text(MARKUP)
            button(page, choice).tap()
            shows(page, ids)
        assert page.locator("body script, img[src=x]").count() == 0
        page.close()
    assert published(out).endswith("c1 c2 | d1")


def test_images_are_shown_enlarged_and_joined(tmp_path, visit):
    @attrs.frozen
    class Fussy:
        async def answer(self, question):
            return False

    (tmp_path / "photos").mkdir()
    for name in ("a.png", "b.png"):
        Image.new("RGB", (900, 600), "red").save(tmp_path / "photos" / name)
    config = {"items": {"folder": tmp_path / "photos"}, "strategy": "best-effort"}
    a3cnp.run({**config, "oracle": Fussy()}, out=tmp_path / "out")
    with reviewing(tmp_path / "out") as reviewer:
        page = visit(reviewer.link)
        expect(page.locator(".neighbour")).to_contain_text("judged different")
        page.keyboard.press("1")
        shows(page, "a.png b.png")
        expect(page.locator("#members img").first).to_have_js_property("naturalWidth", 320)
        page.keyboard.press("e")
        expect(page.locator("#enlarged")).to_have_js_property("naturalWidth", 900)
        page.close()
    assert published(tmp_path / "out") == "a.png b.png"


def test_a_corrected_cluster_does_not_show_the_runs_confidence(tmp_path, visit):
    with reviewing(run(tmp_path)) as reviewer:
        page = visit(reviewer.link)
        expect(page.locator("#title")).to_be_focused()
        search(page, "florist")
        shows(page, "c1 c2 d1")
        go_to(page, "d1")
        page.keyboard.press("x")
        page.keyboard.press("s")
        shows(page, "c1 c2")
        expect(page.locator("#sureness")).to_have_text("Corrected")
        expect(page.locator("#members .doubt")).to_have_count(0)
        page.keyboard.press("z")
        shows(page, "c1 c2 d1")
        expect(page.locator("#sureness")).to_contain_text("% sure")
        page.close()
