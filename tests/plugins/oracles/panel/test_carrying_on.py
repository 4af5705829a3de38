"""The panel carries on a folder whose table changed, or that something else began."""

import csv
import shutil
from pathlib import Path

import attrs

import a3cnp
from tests.plugins.oracles.panel.harness import (
    Person,
    configure,
    honest,
    pair_of,
    serving,
    true_clusters,
    work,
    write_table,
)


def test_a_folder_of_the_first_release_keeps_its_link_judge_and_open_question(tmp_path, hasty):
    """In the sample, Ann has answered three questions and has a fourth on her screen."""
    config, out = configure(tmp_path, [3, 3], idle_seconds=0.2), tmp_path / "panel.out"
    out.mkdir()
    shutil.copy(Path(__file__).parent / "samples" / "format-1.sqlite", out / "session.sqlite")
    (out / "panel.key").write_bytes(bytes(32))
    with serving(config) as site:
        ann = Person(site, "made-up")
        assert site.invite == "f749bcf2a7c7f86fadc4d861fcac8448"
        assert ann.me()["open"] == ["66462c2dc57c005fb4a5117772d57d00"]
        assert [it["answer"] == honest(it) for it in ann.history()] == [True] * 3
        assert ann.correct(ann.history()[-1], "unsure").status_code == 200
        work([ann, site.join("Bo")])
        assert site.result()["clusters"] == true_clusters([3, 3])
        assert site.answers()[0]["answer"] == "unsure"


def test_after_the_table_changes_a_judge_keeps_the_answers_that_still_apply(tmp_path, hasty):
    config = configure(tmp_path, [4, 4], idle_seconds=0.2)
    with serving(config) as site:
        ann = site.join()
        earlier = set(map(pair_of, ann.answer_some(6)))
        removed = min(pair_of(ann.question()))
    with (tmp_path / "records.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    rows = [("secret-2-0", "kind 2", "copy 0"), *(it for it in rows[::-1] if it[0] != removed)]
    write_table(tmp_path / "records.csv", [header, *rows])

    with serving(config) as ann.site:
        kept = {pair for pair in earlier if removed not in pair}
        assert {pair_of(it): it["answer"] == honest(it) for it in ann.history()} == dict.fromkeys(
            kept, True
        )
        changed = ann.history()[0]
        assert ann.correct(changed, "unsure").status_code == 200
        work([ann, ann.site.join("Bo")])
        clusters = {frozenset(it) - {removed} for it in true_clusters([4, 4, 1])}
        assert set(map(frozenset, ann.site.result()["clusters"])) == clusters
        [unsure] = [row for row in ann.site.answers() if row["answer"] == "unsure"]
        assert {unsure["left"], unsure["right"]} == pair_of(changed)


def test_a_judge_of_an_earlier_oracle_stays_one_judge(tmp_path, hasty):
    @attrs.frozen
    class Colleague:
        async def answer(self, question):
            return a3cnp.roles.Reply(question.left[:8] == question.right[:8], "Ann")

    config = configure(tmp_path, [3, 3], idle_seconds=0.2)
    begun = {"items": {"file": tmp_path / "records.csv"}, "strategy": "best-effort", "budget": 3}
    a3cnp.run({**begun, "oracle": Colleague()}, out=tmp_path / "panel.out")
    for _ in range(2):
        with serving(config) as site:
            if not site.state()["judges"]:
                ann = site.join("ann")
            ann.site = site
            assert (ann.me()["name"], ann.history()) == ("Ann", [])
    with serving(config) as ann.site:
        work([ann])
        assert ann.site.result()["clusters"] == true_clusters([3, 3])
        assert {row["judge"] for row in ann.site.answers()} == {"Ann"}
