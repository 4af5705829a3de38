"""People open the output files, and write in them."""

import json
from pathlib import Path

import openpyxl

import a3cnp
from a3cnp.running.corrections import opened_for_review
from tests.support import simulation


def run(out, budget, **top):
    return a3cnp.run(simulation([2, 2], 0.9, 0.1, budget=budget, **top), out=out)


def test_a_file_that_is_open_in_excel_fails_nothing_and_leaves_no_other_stale(
    tmp_path, monkeypatch, caplog
):
    run(tmp_path, 5)
    replace = Path.replace

    def locked(draft, target):
        if target.name == "answers.csv":
            raise PermissionError
        return replace(draft, target)

    with monkeypatch.context() as patched:
        patched.setattr(Path, "replace", locked)
        run(tmp_path, 9)
    assert "answers.csv is open in another program" in caplog.text
    assert len((tmp_path / "answers (new).csv").read_text().splitlines()) == 10
    assert json.loads((tmp_path / "result.json").read_text())["answers"] == 9
    run(tmp_path, 11)
    assert len((tmp_path / "answers.csv").read_text().splitlines()) == 12
    assert not list(tmp_path.glob("*edited*"))


def test_a_file_that_was_edited_by_hand_is_kept(tmp_path, caplog):
    run(tmp_path, 5)
    for note in ("mine", "mine too"):
        (tmp_path / "clusters.csv").write_text(note)
        run(tmp_path, 9)
    assert "clusters.csv was changed by hand" in caplog.text
    kept = {it.name: it.read_text() for it in tmp_path.glob("*edited*")}
    assert kept == {"clusters (edited).csv": "mine", "clusters (edited 2).csv": "mine too"}


def test_someone_who_gave_a_workbook_gets_one_back(tmp_path):
    book = openpyxl.Workbook()
    for row in [("id", "zip"), ("a", "007"), ("b", "007"), ("c", "010"), ("d", "")]:
        book.active.append(row)
    book.save(tmp_path / "items.xlsx")
    run(tmp_path / "out", None, items={"file": tmp_path / "items.xlsx"})
    rows = list(openpyxl.load_workbook(tmp_path / "out" / "merged.xlsx").active.values)
    assert rows[1:] == [(1, 2, "a; b", "007"), (2, 2, "c; d", "010")]
    assert (tmp_path / "out" / "merged.csv").read_text().splitlines()[2] == '2,2,"c; d",010'


def test_the_odds_in_the_report_are_the_guarantees_also_after_a_review(tmp_path):
    oracle = {"name": "bernoulli", "sizes": [2, 2], "p": 0.95, "q": 0.05}
    a3cnp.run({"oracle": oracle, "strategy": "mixture", "budget": 3}, out=tmp_path)
    result = a3cnp.run({"oracle": oracle, "strategy": "certified"}, out=tmp_path)
    assert "at most 0.02," in result.guarantee
    assert "at most 2 in 100 runs" in (tmp_path / "report.html").read_text()
    with opened_for_review(tmp_path) as review:
        review.publish()
        assert "at most 2 in 100 runs" in (tmp_path / "report.html").read_text()
        review.apply([(*review.partition.clusters[0], False)])
        review.publish()
    assert "in 100 runs" not in (tmp_path / "report.html").read_text()
