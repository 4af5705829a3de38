"""The dashboard's API."""

import csv

from a3cnp_plugins.oracles.panel import dashboard
from tests.plugins.oracles.panel.harness import configure, serving, until, work


def test_a_pause_stops_questions_but_not_answers_and_outlasts_a_restart(tmp_path):
    config = configure(tmp_path)
    with serving(config) as site:
        ann = site.join()
        question = ann.question()
        site.command("pause")
        assert ann.answer(question).status_code == 200
    with serving(config) as ann.site:
        assert (ann.next().status_code, ann.me()["paused"]) == (204, True)
        ann.site.command("resume")
        assert ann.next().status_code == 200


def test_finishing_now_writes_a_result_that_can_be_resumed(tmp_path, hasty):
    config = configure(tmp_path)
    with serving(config) as site:
        (ann := site.join()).answer_some(3)
        result = site.finish()
        assert (result["status"], result["answers"]) == ("interrupted", 3)
        assert ann.next().status_code == site.command("drop", judge="Ann").status_code == 410
    with serving(config) as ann.site:
        assert ann.next().status_code == 200


def test_a_blocked_judge_gets_nothing_until_unblocked_and_their_answers_stay(open_panel):
    site = open_panel()
    (ann := site.join()).answer_some(2)
    question = ann.question()
    assert site.command("block", judge="Nobody").status_code == 404
    assert site.command("block", judge="Ann").json()["judges"][0]["state"] == "blocked"
    assert ann.next().status_code == ann.answer(question).status_code == 403
    site.command("unblock", judge="Ann")
    assert ann.question() != question
    assert site.finish()["answers"] == 2


def test_blocking_keeps_the_certificate(open_panel, hasty):
    site = open_panel([2, 1], "certified")
    site.join("Ann").answer_some(1)
    site.command("block", judge="Ann")
    work([site.join("judge") for _ in range(40)])
    assert site.result()["status"] == "certified"


def test_dropping_gives_up_the_certificate_for_good(tmp_path, hasty):
    config = configure(tmp_path, [2, 1], "certified")
    with serving(config) as site:
        (ann := site.join("Ann")).answer_some(1)
        assert site.command("drop", judge="Ann").json()["answers"] == 0
    with serving(config) as site:
        ann.site = site
        assert site.command("unblock", judge="Ann").status_code == 409
        assert ann.next().status_code == 403
        work([site.join("judge") for _ in range(40)])
        result = site.result()
        assert (result["status"], result["guarantee"]) == ("confident", None)
        assert "Ann" in " ".join(result["warnings"])
        assert "Ann" not in {row["judge"] for row in site.answers()}


def test_each_judge_has_a_count_a_speed_and_a_reliability(open_panel, hasty):
    site = open_panel([6] * 4, top="delta = 1e-6")
    good, lazy = [site.join("judge") for _ in range(4)], site.join("lazy")
    for _ in range(20):
        lazy.answer_some(1, lambda _: "different")
        for person in good:
            person.answer_some(1)
    lazy.answer_some(1, lambda _: "unsure")
    row = site.state()["judges"][-1]
    assert (row["name"], row["answers"], row["unsure"]) == ("lazy", 21, 1)
    assert row["seconds"] is not None
    site.finish()
    judges = site.command("clusters", "GET").json()["reliability"]
    scores = {judge["name"]: judge["score"] for judge in judges}
    assert scores.pop("lazy") == 0.5 < min(scores.values())


def test_the_clusters_come_in_pages_and_as_a_table(open_panel, hasty, monkeypatch):
    monkeypatch.setattr(dashboard, "_PAGE_CLUSTERS", 2)
    site = open_panel([2, 3, 1])
    work([site.join(), site.join(), site.join()])
    until(lambda: site.state()["result"])
    pages = [site.command(f"clusters?page={page}", "GET").json() for page in (0, 1, 99)]
    assert pages[1] == pages[2]
    listed = pages[0]["clusters"] + pages[1]["clusters"]
    assert sorted(it["size"] for it in listed) == [1, 2, 3]
    assert listed == sorted(listed, key=lambda it: it["confidence"])
    assert site.command("clusters?page=-1", "GET").status_code == 400
    table = site.command("clusters.csv", "GET")
    assert table.content == (site.out / "clusters.csv").read_bytes()
    assert len(list(csv.DictReader(table.text.splitlines()))) == 6
