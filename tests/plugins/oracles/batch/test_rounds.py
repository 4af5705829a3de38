import json

import attrs
import openpyxl
import pytest
from PIL import Image

from a3cnp.roles import Reply, Supply, workers
from tests.plugins.oracles.batch.project import Project, filled, pair, said
from tests.plugins.oracles.trees import CLUSTERS, HEADER, ROWS, clusters, write_table
from tests.support import invoke


def test_the_first_run_writes_a_batch_and_ends_well(tmp_path):
    write_table(tmp_path / "trees.csv", [HEADER, *ROWS])
    (tmp_path / "run.toml").write_text(
        'items.file = "trees.csv"\nstrategy.preset = "best-effort"\n'
        'oracle = { name = "batch", size = 5, hide = ["owner"] }\n'
    )
    for _ in range(2):
        done = invoke("run", tmp_path / "run.toml", "--json")
        assert (done.exit_code, json.loads(done.stdout)["status"]) == (0, "waiting")
        [batch] = (tmp_path / "run.out" / "batches").iterdir()
        assert batch.name == "001.csv"
    header, *lines = batch.read_text().splitlines()
    assert header == "left,right,answer,judge,question,left_kind,right_kind,left_tag,right_tag"
    assert len(lines) == 5


@pytest.mark.parametrize("names", [["ann"], [""], ["", "ann"]])
def test_one_judge_reaches_the_end_and_gets_no_pair_twice(names, tmp_path):
    project, rows = Project(tmp_path, size=12), []
    while (result := project.run()).status == "waiting":
        rows += project.fill_last(names[min(len(rows), len(names) - 1)])
    assert clusters(result) == CLUSTERS
    assert len({*map(pair, rows)}) == len(rows) == result.answers


def test_one_judge_without_a_name_earns_no_certificate(tmp_path):
    project = Project(tmp_path, ROWS[:5], top={"strategy": "certified", "delta": 0.3})
    assert project.run_to_the_end(judge="").status == "exhausted"


def test_a_crowd_earns_a_certificate(tmp_path):
    project = Project(tmp_path, ROWS[:5], top={"strategy": "certified", "delta": 0.1}, size=10)
    for batch in range(10):
        if (result := project.run()).status != "waiting":
            break
        copies = [row for n in range(5) for row in filled(project.batch(), f"w{batch}-{n}")]
        project.save(f"results {batch}.csv", copies)
    assert (result.status, len(result.clusters)) == ("certified", 4)


def test_a_team_that_has_had_every_pair_is_offered_them_once_more_for_newcomers(tmp_path, capsys):
    project = Project(tmp_path, ROWS[:2], top={"strategy": "certified"})
    for name in ("001.csv", "002.csv"):
        assert project.run().status == "waiting"
        project.save(name, filled(project.batch(), "ann") + filled(project.batch(), "bob"))
    assert "Ask someone new" in capsys.readouterr().err
    assert project.run().status == "exhausted"


def test_a_lost_batch_is_written_again_and_no_file_is_overwritten(tmp_path):
    project = Project(tmp_path)
    project.run()
    first = project.batch(1)
    (project.batches / "001.csv").unlink()
    project.run()
    assert project.batch(1) == first
    project.save("002.csv", filled(first))
    project.run()
    assert project.batch(2) == filled(first)
    assert {row["answer"] for row in project.batch(3)} == {""}


def test_the_records_own_columns_may_have_any_names(tmp_path):
    header = ["id", "kind", "#", "answer", "judge", "question", "status", "left"]
    rows = [[*row[:2], "1", "no", "bob", "q9", "rejected", "t0"] for row in ROWS]
    project = Project(tmp_path, rows, header)
    project.run()
    given = project.fill_last()
    project.run()
    assert project.answers() == [*map(said, given)]


def test_the_budget_ends_the_batches(tmp_path):
    result = Project(tmp_path, top={"budget": 8}).run_to_the_end()
    assert (result.status, result.answers) == ("budget", 8)


@pytest.mark.parametrize("has_ids", [True, False])
def test_the_table_may_change_while_a_batch_is_out(has_ids, tmp_path, capsys):
    header, *table = (row[0 if has_ids else 1 :] for row in [HEADER, *ROWS])
    project = Project(tmp_path, table, header)
    project.run()
    rows = project.fill_last()
    edited = rows[0]["left_tag"]
    table = [
        [cell.replace("tag", "moved") if cell == edited else cell for cell in r] for r in table
    ]
    write_table(project.table, [header, *table[::-1]])
    kept = [row for row in rows if edited not in (row["left_tag"], row["right_tag"])]
    assert project.run().answers == len(kept)
    assert "edited or removed are not used" in capsys.readouterr().err

    def tags(rows):
        return {frozenset((row["left_tag"], row["right_tag"])) for row in rows}

    assert not tags(kept) & tags(project.batch(2))
    result = project.run_to_the_end()
    kind = {row[0] if has_ids else str(n): row[-3] for n, row in enumerate(table[::-1], start=1)}
    assert [len({kind[item] for item in cluster}) for cluster in result.clusters] == [1] * 4


def test_a_workbook_offers_the_answers_and_keeps_text_as_text(tmp_path):
    rows = [[f"00{n}", kind, "=1+1", "né\x0b"] for n, kind in enumerate(["oak", "oak", "elm"])]
    project = Project(tmp_path, rows, format="xlsx", question="=One kind?")
    project.run()
    book = openpyxl.load_workbook(project.batches / "001.xlsx")
    sheet = book["Questions"]
    [choices] = sheet.data_validations.dataValidation
    assert (choices.formula1, "C2" in choices.sqref) == ('"same,different,unsure"', True)
    assert {cell.data_type for page in book for row in page for cell in row if cell.value} == {"s"}
    assert book["Instructions"]["A1"].value == "=One kind?"

    header, *lines = sheet.values
    answers = filled([dict(zip(header, line, strict=True)) for line in lines])
    for number, row in enumerate(answers, start=2):
        sheet.cell(number, 1, int(row["left"]))
        sheet.cell(number, 3, row["answer"])
        sheet.cell(number, 4, row["judge"])
    book.save(project.batches / "001.xlsx")
    project.run()
    assert project.answers() == [*map(said, answers)]


def test_a_workbook_shows_images(tmp_path):
    (tmp_path / "photos").mkdir()
    for colour in ("red", "green", "blue"):
        Image.new("RGB", (600, 300), colour).save(tmp_path / "photos" / f"{colour}.png")
    project = Project(tmp_path, format="xlsx")
    project.config["items"] = {"folder": tmp_path / "photos"}
    project.run()
    sheet = openpyxl.load_workbook(project.batches / "001.xlsx")["Questions"]
    assert len(sheet._images) == 2 * (sheet.max_row - 1) > 0


def test_the_forecast_is_given_once_and_a_larger_batch_is_explained(tmp_path):
    write_table(tmp_path / "trees.csv", [HEADER, *ROWS])
    (tmp_path / "run.toml").write_text(
        'items.file = "trees.csv"\nstrategy.preset = "active-learning"\noracle.name = "batch"\n'
    )
    first, second = (invoke("run", tmp_path / "run.toml").stderr for _ in range(2))
    assert "This is likely to take" in first
    assert "more questions than the forecast" in first
    assert "likely" not in second
    assert "Carrying on" not in second


def test_an_oracle_that_takes_over_says_what_becomes_of_the_open_batch(tmp_path, caplog):
    caplog.set_level("INFO", "a3cnp")
    project = Project(tmp_path)
    project.run()
    project.config["oracle"] = Agreeing()
    assert project.run().dropped > 0
    assert '"batch" left 6 questions open. The result counts' in caplog.text


@attrs.frozen
class Agreeing:
    def open(self, items, seed):
        async def answer(question):
            return Reply(True, "ann")

        return Supply(serve=workers(answer), stock=1)


@pytest.mark.parametrize("spelling", ["ANN  LEE", "Ann Lee.", "Ａｎｎ Lee"])
def test_a_copy_under_another_spelling_of_a_name_is_no_second_judge(tmp_path, spelling):
    project = Project(tmp_path)
    project.run()
    project.save("copy.csv", filled(project.fill_last("Ann Lee"), spelling))
    assert project.run().answers == 6
