import re
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from a3cnp import Status
from a3cnp.report import pictures
from a3cnp.report.page import render
from a3cnp.roles import Items
from tests.browser import chromium, fits_its_screen
from tests.framework.report.outcomes import AUDIT, noisy, outcome

MARKUP = "</script></style><img src=x onerror=alert(1)>\"'{{ 7 * 7 }}"


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("status", [status for status in Status if status != "certified"])
def test_only_a_certificate_promises_anything(status):
    page = render(outcome([0, 0], [(0, 1, 1, -1)], status=status))
    assert "not a promise" in page
    assert "exactly right" not in page


@pytest.mark.parametrize(
    ("delta", "odds"), [(0.05, "5 in 100"), (0.003, "1 in 333"), (1e-300, "1 in a billion")]
)
def test_a_certificate_is_given_in_plain_odds_with_its_condition(delta, odds):
    # The risk is above the result's delta if several rules were tried.
    guarantee = "In whatever words, provided that."
    made = outcome([0, 0], status=Status.CERTIFIED, guarantee=guarantee, delta=delta / 2)
    assert re.search(rf"at most\s+{odds}\s+runs.*provided that", render(made, delta), re.DOTALL)


def test_a_rule_s_own_promise_is_not_made_into_a_larger_one():
    page = render(outcome([0, 0], status=Status.CERTIFIED, guarantee="Most are right."))
    assert "Most are right." in page
    assert "exactly right" not in page


def test_clusters_go_by_their_lasting_numbers():
    page = Parsed(render(outcome([0, 0, 1], [(0, 2, 1, -1)], numbers=np.array([7, 7, 12]))))
    assert "Cluster 7 " in page.text
    ids = {it["id"] for _, it in page.tags if "id" in it}
    assert {it for it in ids if it.startswith("cluster-")} == {"cluster-7", "cluster-12"}
    assert {it["href"][1:] for _, it in page.tags if it.get("href", "").startswith("#")} <= ids


def test_the_page_shows_the_model_the_pins_the_notes_and_the_cost():
    made = outcome(
        [0, 0, 1, 2],
        [(0, 1, 1, -1)],
        basis=["answer", "model", "pin", "pin"],
        pins=[(2, 3, False)],
        importance={"town": 0.25, "phone": 0.75},
        moves=[(0, 4, 0), (1, 3, 2)],
        notes=["A note."],
        cost=0.004,
    )
    text = " ".join(Parsed(render(made)).text.split())
    shown = ["The model alone1", "phone75% town25%", "Pinned apart", "A note.", "0.0040"]
    assert [it for it in [*shown, "last change came by answer 1."] if it not in text] == []


@pytest.mark.parametrize("status", list(Status))
def test_an_audit_shows_its_bounds_and_errors_and_no_confidence(status):
    items = Items(("item-0", "item-1", "item-2"), ("name",), (("Ash",), ("Elm",), (MARKUP,)))
    guarantee = "The sentence." if status in ("certified", "refuted") else None
    made = outcome([0, 0, 1], items=items, status=status, guarantee=guarantee, audit=AUDIT)
    text = Parsed(render(made)).text
    assert re.search(r"95.1% to 99.9%.*not known.*Wrong merge.*Ash.*Elm.*Missed", text, re.DOTALL)
    assert MARKUP in text
    assert ("The sentence." in text, "No certificate" in text) == (bool(guarantee), not guarantee)
    assert ("--learn-from" in text) == (status == "refuted")
    assert "Confidence" not in text
    assert "exactly right" not in text


@pytest.mark.parametrize(
    ("labels", "words"),
    [([], "no items to group"), ([0], "1 item in 1 cluster"), ([0, 1], "a first guess")],
)
def test_a_page_with_no_answers_says_so(labels, words):
    assert words in render(outcome(labels))


def test_users_text_stays_text_and_nothing_is_loaded():
    def page(text):
        items = Items((f"{text}1", f"{text}2"), (text[:39],), ((f"{text}3",),) * 2)
        said = {"warnings": [f"{text}5"], "notes": [f"{text}6"], "importance": {text[:39]: 1.0}}
        made = outcome([0, 0], [(0, 1, 0, 0)], items=items, judges=[f"{text}4"], **said)
        return Parsed(render(made))

    marked = page(MARKUP)
    assert marked.tags == page("x" * len(MARKUP)).tags
    assert all(f"{MARKUP}{number}" in marked.text for number in range(1, 7))
    addresses = [it[name] for _, it in marked.tags for name in ("src", "href") if name in it]
    assert all(address.startswith(("#", "data:")) for address in addresses)


def test_images_are_inside_the_page_as_far_as_they_can_be_read(tmp_path, monkeypatch):
    files = [tmp_path / f"{name}.png" for name in ("good", "also good", "broken", "gone")]
    for file in files[:2]:
        Image.new("RGB", (900, 600), "red").save(file)
    files[2].write_text("no image")
    made = outcome([0] * 4, items=Items(tuple("abcd"), images=tuple(files)))
    page = render(made)
    assert page.count('<img src="data:image/jpeg') == 2
    assert "Some images are not shown" in page
    assert str(tmp_path) not in page
    monkeypatch.setattr(pictures, "_MOST_BYTES_READ", 1)
    assert render(made).count('<img src="data:image/jpeg') == 1


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def test_a_long_page_is_folded_yet_every_item_can_be_reached(browser, tmp_path):
    labels = [*np.arange(600) // 20, *range(30, 60)]
    items = Items(
        tuple(map(str, range(630))), ("name",), tuple((f"Café n{at}x",) for at in range(630))
    )
    answers = [*noisy(labels, 3000, [0]), *[(0, 629, 1, 0)] * 20]
    basis = ["model" if at in (45, 620) else "answer" for at in range(630)]
    confidence = np.linspace(0, 1, 630)
    made = outcome(labels, answers, items=items, confidence=confidence, judges="a", basis=basis)
    (tmp_path / "report.html").write_text(render(made), encoding="utf-8")
    page, problems = browser.new_page(viewport={"width": 360, "height": 700}), []
    page.on("console", problems.append)
    page.on("pageerror", problems.append)
    page.goto((tmp_path / "report.html").as_uri())

    def shown(selector):
        return page.locator(f"{selector}:not([hidden], [hidden] *)").count()

    assert (shown("#groups article"), shown("#cluster-1 tbody tr")) == (12, 10)
    page.click("#groups + button")
    assert shown("#groups article") == 30

    page.check("#by-model")
    assert (shown("article"), shown("#cluster-3 .found"), shown("#alone tbody tr")) == (2, 1, 1)
    page.uncheck("#by-model")

    page.fill("#search", "CAFE n599x")
    assert (shown("article"), shown("#cluster-30 .found")) == (1, 1)

    assert shown("#cluster-60") == 0
    page.click("#overruled a[href='#cluster-60']")
    assert shown("#cluster-60") == 1

    assert fits_its_screen(page)
    assert problems == []
