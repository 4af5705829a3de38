"""Files come back in every state. Each gives what a clean one gives, or a message with its row."""

import csv
import shutil

import openpyxl
import pytest

import a3cnp
from tests.plugins.oracles.batch.project import Project, filled, flipped, pair, said, without


@pytest.fixture(scope="module")
def first_round(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("first"))
    project.run()
    return project


@pytest.fixture
def project(first_round, tmp_path):
    shutil.copytree(first_round.out, tmp_path / "out")
    return Project(tmp_path)


@pytest.fixture
def rows(project):
    return filled(project.batch())


def saved_as(encoding, delimiter):
    def save(project, rows):
        with (project.batches / "001.csv").open("w", encoding=encoding, newline="") as file:
            lines = [[*rows[0]], *(row.values() for row in rows)]
            csv.writer(file, delimiter=delimiter).writerows(lines)

    return save


def as_workbook(project, rows):
    book = openpyxl.Workbook()
    for line in [["Filled in on Monday"], [], [*rows[0]], *([*row.values()] for row in rows)]:
        book.active.append(line)
    book.save(project.batches / "001.xlsx")
    (project.batches / "~$001.xlsx").write_bytes(b"\x05lock")


def renamed(project, rows):
    (project.batches / "001.csv").unlink()
    (project.batches / "back").mkdir()
    project.save("back/Copy of 007 (final).CSV", rows)


def from_a_crowd_platform(project, rows):
    inputs = ("left", "right", "question", "left_kind", "right_kind")
    project.save(
        "Batch_results.csv",
        [
            {"WorkerId": row["judge"], "AssignmentStatus": "Approved"}
            | {f"Input.{name}": row[name] for name in inputs}
            | {"Answer.answer": row["answer"]}
            for row in rows
        ],
    )


def each(change):
    return lambda project, rows: project.save("001.csv", [row | change(row) for row in rows])


STATES = {
    "sorted": lambda project, rows: project.save("001.csv", sorted(rows, key=said)[::-1]),
    "renamed": renamed,
    "copied": lambda project, rows: [project.save(it, rows) for it in ("001.csv", "001 (1).csv")],
    "split": lambda project, rows: [project.save(f"{n}.csv", rows[n::2]) for n in (0, 1)],
    "rows twice": lambda project, rows: project.save("001.csv", rows * 2),
    "utf-16": saved_as("utf-16", "\t"),
    "semicolons": saved_as("cp1252", ";"),
    "workbook": as_workbook,
    "crowd platform": from_a_crowd_platform,
    "bare": lambda project, rows: project.save("a.csv", without(rows[::-1], "question")),
    "sides swapped": each(lambda row: {"left": row["right"], "right": row["left"]}),
    "typed": each(lambda row: {"answer": " Yes" if row["answer"] == "same" else "NO "}),
    "signed once": lambda project, rows: project.save(
        "001.csv", [rows[0], *(row | {"judge": ""} for row in rows[1:])]
    ),
    "a copy before signing": lambda project, rows: [
        project.save("001.csv", without(rows, "judge")),
        project.save("signed.csv", rows),
    ],
}


@pytest.mark.parametrize("state", STATES)
def test_a_file_in_any_state_gives_its_answers_once_and_in_the_order_asked(state, project, rows):
    STATES[state](project, rows)
    assert project.run().status == "waiting"
    assert project.answers() == [*map(said, rows)]


def test_copies_for_several_judges_all_count_whenever_they_come(project, rows):
    bob = filled(rows, "Bob")
    project.save("ann.csv", rows)
    project.save("bob.csv", [flipped(bob[0]), *bob[1:]])
    assert project.run().answers == 12
    project.save("cy.csv", filled(rows, "cy"))
    project.save("bob.csv", filled(rows, " BOB"))
    for _ in range(2):
        project.run()
        assert sorted(project.answers()) == sorted(map(said, rows + bob + filled(rows, "cy")))


def test_empty_rows_head_the_next_batch_and_count_once_wherever_they_are_filled(project, rows):
    project.save("001.csv", [row | {"answer": ""} if n % 2 else row for n, row in enumerate(rows)])
    assert project.run().answers == 3
    second = project.batch(2)
    assert [*map(pair, second[:3])] == [*map(pair, rows[1::2])]
    assert len({*map(pair, second + rows)}) == 9
    project.save("001.csv", rows)
    project.fill_last()
    project.run()
    assert project.answers() == [*map(said, rows + filled(second[3:]))]


def test_a_changed_answer_is_a_correction(project, rows, capsys):
    project.save("001.csv", rows)
    project.run()
    rows[2], rows[3] = flipped(rows[2]), rows[3] | {"answer": "unsure"}
    project.save("001.csv", rows)
    assert project.run().answers == 5
    assert project.answers() == [*map(said, rows)]
    assert "001.csv, row 4: corrected from" in capsys.readouterr().err


def test_a_name_that_is_added_later_signs_the_answers(project, rows):
    project.save("001.csv", filled(rows, ""))
    project.run()
    assert {answer[-1] for answer in project.answers()} == {"unnamed"}
    project.save("001.csv", rows)
    project.run()
    assert project.answers() == [*map(said, rows)]


def test_a_name_that_changes_is_no_second_judge(project, rows):
    project.save("001.csv", rows)
    project.run()
    project.save("001.csv", filled(rows, "Ann Lee"))
    with pytest.raises(a3cnp.InputError, match=r"001.csv, row 2: .*If they are one person"):
        project.run()


def test_answers_stay_when_their_file_is_taken_away(project, rows):
    project.save("001.csv", rows)
    project.run()
    (project.batches / "001.csv").unlink()
    assert project.run().answers == 6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows[1] | {"answer": "smae"}, "is not an answer"),
        (lambda rows: flipped(rows[1]), r"001.csv, row 3 says .* Both are by 'ann'"),
        (lambda rows: flipped(rows[1]) | {"judge": ""}, "write their names"),
        (lambda rows: rows[1] | {"question": rows[2]["question"]}, "only some columns were sorted"),
        (lambda rows: rows[1] | {"left": "t99"}, "but this row has"),
        (lambda rows: rows[1] | {"left": "t99", "question": ""}, "no batch of this run asked"),
        (lambda rows: rows[1] | {"question": "q999"}, "no batch of this run asked"),
    ],
)
def test_a_doubtful_row_is_named_and_nothing_is_recorded(change, message, project, rows):
    project.save("001.csv", rows)
    project.save("more.csv", [rows[0], change(rows), *rows[2:]])
    with pytest.raises(a3cnp.InputError, match=rf"more.csv, row 3\b.*{message}"):
        project.run()
    assert project.answers() == []


def test_a_file_that_is_no_table_is_named_and_left_out(project, rows):
    project.save("001.csv", rows)
    (project.batches / "notes.md").write_text("Sent to Ann on Monday.\n")
    result = project.run()
    assert result.answers == 6
    assert any("notes.md was left out" in warning for warning in result.warnings)


def test_the_log_table_describes_returned_files_and_the_batch_still_reads(project, rows):
    project.config["log"] = {"answer": "Antwort", "same": "ja", "different": "nein"}
    project.save("001.csv", rows[:3])
    words = {"same": "ja", "different": "nein"}
    german = [row | {"Antwort": words[row["answer"]]} for row in rows[3:]]
    project.save("rest.csv", [german[0] | {"answer": "", "Antwort": "jein"}])
    with pytest.raises(a3cnp.InputError, match=r"rest.csv, row 2: .*jein"):
        project.run()
    project.save("rest.csv", without(german, "answer"))
    project.run()
    assert project.answers() == [*map(said, rows)]
