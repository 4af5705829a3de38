"""The pages, end to end in headless Chromium."""

import csv
import io
import json
import re
import time
from contextlib import suppress
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

from a3cnp_plugins.oracles.panel.words import Words
from tests.browser import MARKUP, PHONE, button, chromium, fits_its_screen, heading, visitors
from tests.plugins.oracles.panel.harness import (
    PATIENCE,
    serving,
    true_clusters,
    until,
    work,
    write_table,
)

EXAMPLES = Path(__file__).parents[4] / "examples"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """Opens a link as a new person, and joins if a name is given."""
    with visitors(browser) as open_link:

        def open_page(link, name=None, **device):
            page = open_link(link, **device)
            if name:
                page.locator("#name").fill(name)
                page.locator("#join button").click()
                expect(page.locator("#count")).to_be_visible()
            return page

        yield open_page


def cells(page):
    return page.locator("#pair td").all_text_contents()


def pair_on(page):
    expect(page.locator("#pair > div")).to_be_visible()
    return cells(page)


def by_mouse(page, answer):
    button(page, answer).click(timeout=3000)


def by_touch(page, answer):
    button(page, answer).tap(timeout=3000)


def by_keyboard(page, answer):
    page.keyboard.press(answer[0].lower())


def judge_to_the_end(hands, read_sides):
    """`hands` maps pages to ways of answering; `read_sides` gives a page's two true clusters."""
    deadline = time.monotonic() + 3 * PATIENCE
    while not all(heading(page, "Finished").is_visible() for page in hands):
        assert time.monotonic() < deadline
        shown = {page: sides for page in hands if (sides := read_sides(page))}
        for page, (left, right) in shown.items():
            # The panel may have finished since, and taken the buttons away.
            with suppress(PlaywrightTimeout):
                hands[page](page, "Same" if left == right else "Different")
        time.sleep(0 if shown else 0.3)


def test_judges_by_mouse_keyboard_and_touch_reach_the_right_clusters(open_panel, visit, hasty):
    site = open_panel([3, 2, 1], idle_seconds=0.2)
    link = site.links["judges"]
    hands = {
        visit(link, "Ann"): by_mouse,
        visit(link, "Bo"): by_keyboard,
        visit(link, "Cy", **PHONE): by_touch,
    }
    judge_to_the_end(hands, lambda page: cells(page)[:2])

    assert site.result()["clusters"] == true_clusters([3, 2, 1])
    assert {row["judge"] for row in site.answers()} == {"Ann", "Bo", "Cy"}
    assert all(map(fits_its_screen, hands))


def test_the_records_example_runs_as_it_is(tmp_path, hasty):
    with (EXAMPLES / "panel-records" / "venues.csv").open(encoding="utf-8") as file:
        ids = {row["name"]: row["id"] for row in csv.DictReader(file)}
    truth = ["v01 v04 v12", "v02 v09 v14", "v03 v07", "v05 v11", "v06", "v08 v13", "v10"]

    def opinion(question):
        left, right = (ids[question[side]["fields"]["name"]] for side in ("left", "right"))
        return "same" if any(left in it and right in it for it in truth) else "different"

    config = EXAMPLES / "panel-records" / "panel.toml"
    with serving(config, "oracle.port=0", "oracle.idle_seconds=0", out=tmp_path) as site:
        work([site.join()], opinion)
        assert list(map(" ".join, site.result()["clusters"])) == truth


def test_the_images_example_can_be_enlarged_and_finished(tmp_path, visit, hasty):
    tiles = sorted((EXAMPLES / "panel-images" / "tiles").iterdir())
    patterns = {Image.open(tile).convert("RGB").tobytes(): tile.stem[:-2] for tile in tiles}
    config = EXAMPLES / "panel-images" / "panel.toml"
    with serving(config, "oracle.port=0", "oracle.idle_seconds=0", out=tmp_path) as site:

        def patterns_on(page):
            addresses = page.locator("#pair img").evaluate_all("all => all.map(it => it.src)")
            images = [Image.open(io.BytesIO(site.http.get(it).content)) for it in addresses]
            return [patterns[image.convert("RGB").tobytes()] for image in images]

        page = visit(site.links["judges"], "Ann")
        second = button(page, "Second image: enlarge")
        width = second.locator("img").bounding_box()["width"]
        second.click()
        enlarged = page.get_by_role("dialog").get_by_alt_text("Second image")
        assert enlarged.bounding_box()["width"] > width
        page.keyboard.press("s")
        page.keyboard.press("Escape")
        expect(page.locator("#count")).to_have_text("0 answers")
        assert "petals" not in page.content()

        judge_to_the_end({page: by_keyboard}, patterns_on)
        clusters = site.result()["clusters"]
        assert [{name[:-6] for name in cluster} for cluster in clusters] == [
            {name} for name in sorted(set(patterns.values()))
        ]


def test_a_judge_can_undo_and_come_back_later(open_panel, visit, unhurried):
    site = open_panel()
    page = visit(site.links["judges"], "Ann")
    first = pair_on(page)
    page.keyboard.press("u")
    expect(page.locator("#count")).to_have_text("1 answer")
    button(page, "Undo “Unsure”").click()
    expect(page.locator("#count")).to_have_text("0 answers")
    expect(page.locator("#pair td")).to_have_text(first)
    button(page, "Same").dblclick()
    page.keyboard.press("z")
    expect(page.locator("#pair td")).to_have_text(first)
    page.keyboard.press("d")
    until(lambda: site.state()["judges"][0]["answers"])

    page.reload()
    expect(page.locator("#judge")).to_have_text("Ann")
    expect(page.locator("#count")).to_have_text("1 answer")
    site.finish()
    assert [row["answer"] for row in site.answers()] == ["different"]


def test_a_dropped_connection_delays_no_pair_and_loses_or_doubles_no_answer(open_panel, visit):
    site = open_panel()
    page = visit(site.links["judges"])
    page.get_by_label("Your name").fill("Ann")
    with page.expect_response("**/next?after=*") as ahead:
        page.keyboard.press("Enter")
    ahead.value.finished()
    first = pair_on(page)

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    page.route("**/answer", lose_the_reply)
    page.keyboard.press("s")
    expect(page.get_by_role("alert").filter(has_text="No connection")).to_be_visible()
    assert pair_on(page) != first
    page.route("**/answer", lambda route: route.abort())
    page.keyboard.press("d")
    page.reload()
    expect(page.get_by_role("alert").filter(has_text="No connection")).to_be_visible()
    assert site.state()["judges"][0]["answers"] == 1

    page.unroute_all(behavior="wait")
    pair_on(page)
    expect(page.locator("#count")).to_have_text("2 answers")
    expect(page.locator("#notice")).to_be_empty()
    site.finish()
    assert [row["answer"] for row in site.answers()] == ["same", "different"]


def test_waiting_a_lost_lease_and_the_end_look_different(open_panel, visit, no_undo):
    site = open_panel(top="budget = 1", lease_seconds=0.2)
    page = visit(site.links["judges"], "Ann")
    pair_on(page)
    bo = site.join("Bo")
    question = bo.question()
    site.command("pause")
    button(page, "Carry on").click()
    expect(heading(page, "The panel is paused")).to_be_visible()
    bo.answer(question)
    expect(heading(page, "Finished")).to_be_visible()


def test_a_judge_with_nothing_to_do_is_told_that_the_panel_goes_on(open_panel, visit, no_undo):
    site = open_panel(top="budget = 1")
    bo = site.join("Bo")
    question = bo.question()
    page = visit(site.links["judges"], "Ann")
    expect(heading(page, "Nothing for you right now")).to_be_visible()
    expect(page.get_by_role("status")).to_contain_text("has not finished")
    expect(button(page, "Same")).to_be_disabled()
    bo.answer(question, "unsure")
    pair_on(page)


def test_differences_are_marked_and_spoken(open_panel, visit, tmp_path):
    rows = [("a", "Copper Kettle Café", "東京都", "1"), ("b", "copper ketle", "京都", "1")]
    write_table(tmp_path / "shops.csv", [("id", "name", "town", "floor"), *rows])
    page = visit(open_panel(items='file = "shops.csv"').links["judges"], "Ann")
    pair_on(page)
    assert sorted(page.locator("td mark").all_text_contents()) == ["Café", "Kettle", "ketle", "東"]
    assert "".join(page.locator("td mark b").all_text_contents()) == "t"
    expect(page.get_by_role("rowheader")).to_have_text(["name", "town", "floor"])
    expect(page.get_by_role("status")).to_contain_text("floor, in both: 1")


def test_markup_stays_text_on_both_pages(open_panel, visit, tmp_path):
    rows = [("id", MARKUP), (f"{MARKUP}1", MARKUP), (f"{MARKUP}2", f"{MARKUP} {'x' * 300}")]
    write_table(tmp_path / "odd.csv", rows)
    site = open_panel(items='file = "odd.csv"', question=MARKUP, instructions=MARKUP)
    page = visit(site.links["judges"], MARKUP[:60], **PHONE)
    assert MARKUP in pair_on(page)
    for selector in ("#question", "#help .instructions", ".records tbody th"):
        expect(page.locator(selector)).to_have_text(MARKUP)
    expect(page.locator("#judge")).to_have_text(MARKUP[:60])
    assert fits_its_screen(page)

    page.keyboard.press("s")
    dashboard = visit(site.links["dashboard"], **PHONE)
    expect(dashboard.get_by_role("rowheader")).to_have_text(MARKUP[:60])
    expect(dashboard.locator("#clusters")).to_contain_text(f"{MARKUP}1 {MARKUP}")
    assert fits_its_screen(dashboard)
    for each in (page, dashboard):
        assert each.locator("body script, img[src=x]").count() == 0


def test_the_organiser_steers_from_the_dashboard(open_panel, visit):
    site = open_panel([2, 2], "certified")
    ann, bo = site.join("Ann"), site.join("Bo")
    for person in (ann, bo):
        person.answer(person.question())
    page = visit(site.links["dashboard"])
    expect(page.get_by_text("A certificate takes")).to_be_visible()
    expect(page.locator("#answers")).to_have_text("2")
    button(page, "Pause").click()
    expect(page.get_by_role("status")).to_have_text("Paused")
    button(page, "Resume").click()
    button(page, "Block Ann").click()
    expect(button(page, "Unblock Ann")).to_be_visible()
    assert ann.next().status_code == 403

    for choice, answers in [("Cancel", 2), ("Drop answers", 1)]:
        button(page, "Drop answers of Bo").click()
        expect(page.get_by_role("dialog")).to_contain_text("gives up the certificate")
        assert site.state()["answers"] == 2
        button(page.get_by_role("dialog"), choice).click()
        expect(page.locator("#answers")).to_have_text(str(answers))

    button(page, "Finish now").click()
    button(page.get_by_role("dialog"), "Finish now").click()
    expect(heading(page, "Finished early")).to_be_visible()
    with page.expect_download() as download:
        button(page, "Download clusters").click()
    assert download.value.path().read_bytes() == (site.out / "clusters.csv").read_bytes()


def test_a_judge_looks_back_and_corrects_after_a_warning(open_panel, visit, hasty):
    site = open_panel(preset="certified")
    page = visit(site.links["judges"], "Ann", **PHONE)
    first = pair_on(page)
    for count, key in enumerate("sdd", start=1):
        pair_on(page)
        page.keyboard.press(key)
        expect(page.locator("#count")).to_contain_text(str(count))
    page.keyboard.press("h")
    entries = page.locator("#history li")
    expect(entries.locator("[aria-pressed=true]")).to_have_text(["Different", "Different", "Same"])
    expect(entries.last.locator("td")).to_have_text(first)
    assert fits_its_screen(page)

    for choice, answer in [("Keep my answer", "Same"), ("Change it anyway", "Different")]:
        button(entries.last, "Different").tap()
        expect(page.locator("#confirm")).to_contain_text("certificate or audit is lost")
        button(page, choice).tap()
        expect(entries.last.locator("[aria-pressed=true]")).to_have_text(answer)
    expect(entries.last).to_contain_text("Corrected")
    page.keyboard.press("s")
    button(page, "Close").tap()
    expect(page.locator("#count")).to_have_text("3 answers")
    site.finish()
    assert [row["answer"] for row in site.answers()] == ["different"] * 3


def test_every_word_can_be_replaced_and_run_from_right_to_left(open_panel, visit, tmp_path):
    def hebrew(text):
        return re.sub(r"(\{\w+\})|[A-Za-z]", lambda found: found[1] or "א", text)

    words = {
        key: hebrew(text if isinstance(text, str) else text["other"])
        for key, text in Words().texts.items()
        if not key.startswith(("key_", "direction"))
    }
    words |= {"language": "he", "key_same": "ש"}
    lines = [f"{key} = {json.dumps(text)}" for key, text in words.items()]
    (tmp_path / "he.toml").write_text("\n".join(lines))
    write_table(tmp_path / "shops.csv", [("id", "שם"), ("1", "אב"), ("2", "אג"), ("3", "")])
    site = open_panel(items='file = "shops.csv"', words="he.toml", question="אותו דבר?")
    page = visit(site.links["judges"], "דן")
    pair_on(page)
    same, different, _ = (it.bounding_box()["x"] for it in page.locator("[data-answer]").all())
    assert same > different
    page.dispatch_event("body", "keydown", {"key": "ש"})
    page.keyboard.press("5")
    expect(page.locator("#history [aria-pressed=true]")).to_have_attribute("value", "same")

    dashboard = visit(site.links["dashboard"])
    expect(dashboard.locator("#clusters h3").first).to_be_visible()
    for each in (page, dashboard, visit(site.links["judges"][:-1])):
        # The stopping rule writes the summary. A single letter is the name of a key.
        text = each.locator("body").text_content()
        for part in each.locator("noscript, #summary").all_text_contents():
            text = text.replace(part, "")
        labels = each.locator("[aria-label]").evaluate_all("all => all.map(it => it.ariaLabel)")
        assert not re.findall("[A-Za-z]{2,}", text + "".join(labels))


def test_a_field_in_another_direction_moves_neither_lines_nor_fields(
    open_panel, visit, no_undo, tmp_path
):
    write_table(
        tmp_path / "shops.csv", [("id", "name", "floor"), ("1", "אב", "7"), ("2", "אג", "8")]
    )
    site = open_panel(items='file = "shops.csv"')
    page = visit(site.links["judges"], "Ann")
    pair_on(page)
    expect(page.locator(".records td").first).to_have_css("border-left-width", "1px")
    page.keyboard.press("s")
    parts = visit(site.links["dashboard"]).locator("#clusters li").last.locator("bdi")
    expect(parts).to_have_count(3)
    assert parts.nth(1).bounding_box()["x"] < parts.nth(2).bounding_box()["x"]
