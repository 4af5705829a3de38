"""Teams of one, three and many reach an end, and nobody sees a pair twice."""

import threading

import pytest

from a3cnp.session.snapshot import Snapshot
from tests.plugins.oracles.panel.harness import PATIENCE, pair_of, true_clusters, until, work

SIZES = [3, 4, 2, 1]


def finish_with(site, team, **keywords):
    had = work([site.join("judge") for _ in range(team)], **keywords)
    for questions in had:
        assert len(set(map(pair_of, questions))) == len(questions)
    return site.result()


@pytest.mark.parametrize("team", [1, 3, 25])
def test_best_effort_finds_the_clusters(open_panel, hasty, team):
    result = finish_with(open_panel(SIZES, idle_seconds=0.2), team)
    assert result["clusters"] == true_clusters(SIZES)
    assert result["status"] in ("confident", "exhausted")


def test_many_judges_earn_a_certificate(open_panel, hasty):
    result = finish_with(open_panel(SIZES, "certified"), 25)
    assert (result["status"], result["clusters"]) == ("certified", true_clusters(SIZES))


@pytest.mark.parametrize("team", [1, 3])
def test_too_few_judges_are_told_so_and_end_exhausted(open_panel, hasty, capsys, team):
    site = open_panel(SIZES, "certified", idle_seconds=0.2)
    needed = site.state()["needs"]["judges"]
    assert needed > team
    assert f"{needed} judges" in capsys.readouterr().err
    result = finish_with(site, team)
    assert (result["status"], result["clusters"]) == ("exhausted", true_clusters(SIZES))
    assert "no newcomer came" in " ".join(result["warnings"])


def test_a_newcomer_in_time_keeps_the_run_going(open_panel, hasty):
    site = open_panel([2], "certified", idle_seconds=600)
    ann = site.join()
    ann.answer(ann.question())
    until(lambda: ann.next().status_code == 204 and site.state()["closes_in"])
    site.join("Bo").question()
    assert site.state()["closes_in"] is None


def test_judges_who_are_always_unsure_end_the_run(open_panel, hasty):
    result = finish_with(open_panel([2, 2], idle_seconds=0.2), 2, opinion=lambda _: "unsure")
    assert (result["status"], result["answers"]) == ("exhausted", 0)


def test_one_item_needs_no_judge(open_panel):
    assert open_panel([1]).result()["clusters"] == true_clusters([1])


def test_judges_are_served_while_the_dashboard_waits_for_a_slow_fit(open_panel, monkeypatch):
    began, may_end, fit = threading.Event(), threading.Event(), Snapshot.estimate

    def slow(*arguments):
        began.set()
        may_end.wait(2 * PATIENCE)
        return fit(*arguments)

    monkeypatch.setattr(Snapshot, "estimate", slow)
    site = open_panel()
    watcher = threading.Thread(target=site.command, args=("clusters", "GET"))
    watcher.start()
    try:
        assert began.wait(PATIENCE)
        ann = site.join()
        assert ann.answer(ann.question()).status_code == ann.next().status_code == 200
        assert watcher.is_alive()
    finally:
        may_end.set()
        watcher.join()
