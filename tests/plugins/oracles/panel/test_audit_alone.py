"""One person, in a real browser, from a raw table to a finished audit."""

import csv
import json
import shutil
import threading
import time
from collections import Counter
from pathlib import Path

import pytest
from playwright.sync_api import expect

from a3cnp.cli import a3cnp
from tests.browser import button, chromium, heading, until, visitors
from tests.plugins.oracles.panel.harness import PATIENCE, Site

EXAMPLE = Path(__file__).parents[4] / "examples" / "dedupe"
ON_ANY_PORT = ["--set", "oracle.port=0", "--set", "oracle.linger_seconds=2"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


def started(out, *arguments):
    """A command in a thread, where the limits that are made for people can be lifted."""
    settings = {"args": [*arguments, *ON_ANY_PORT], "standalone_mode": False}
    command = threading.Thread(target=a3cnp.main, kwargs=settings, daemon=True)
    command.start()
    site = Site(Path(out), lambda: None)
    site.http.close()
    return command, site.links


def judge_alone(page, slip_at=None):
    truth = dict(rows(EXAMPLE / "truth.csv"))
    records = rows(EXAMPLE / "shops.csv")
    cluster_of = {tuple(it or "empty" for it in cells): truth[id] for id, *cells in records}
    page.get_by_label("Your name").fill("Ann")
    button(page, "Start").click()
    answers, deadline = 0, time.monotonic() + 5 * PATIENCE
    while not heading(page, "Finished").is_visible():
        assert time.monotonic() < deadline
        if cells := page.locator("#pair td").all_text_contents():
            same = cluster_of[*cells[0::2]] == cluster_of[*cells[1::2]]
            page.keyboard.press("s" if same != (answers == slip_at) else "d")
            answers += 1
        else:
            time.sleep(0.05)


def test_one_person_goes_from_init_through_run_to_a_finished_audit(
    browser, hasty, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLE / "shops.csv", tmp_path)
    a3cnp.main(["init", "shops.csv"], standalone_mode=False)
    with visitors(browser) as visit:
        command, links = started("shops.out", "run", "shops.toml")
        judge_alone(visit(links["judges"]))
        until(lambda: not command.is_alive())

        # A recall of 0.9 would take most of this small table's pairs, and three times as long.
        audit = ["audit", "shops.toml", "--clusters", "shops.out", "--recall", "0.5"]
        command, links = started("shops.audit", *audit)
        dashboard = visit(links["dashboard"])
        expect(dashboard.locator("#summary")).to_contain_text("Precision 0% to 100% (target 95%)")
        dashboard.close()
        judge_alone(visit(links["judges"]), slip_at=2)
        until(lambda: not command.is_alive())

    result = json.loads(Path("shops.audit/result.json").read_text())
    assert (result["status"], result["warnings"]) == ("certified", [])
    assert result["audit"]["errors"] == []
    looks = Counter((left, right) for left, right, *_ in rows(Path("shops.audit/answers.csv")))
    assert sorted(looks.values())[-2:] == [1, 2]
