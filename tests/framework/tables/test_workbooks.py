"""A workbook reads as its user sees it: number formats and merged cells."""

import io
import json
import random
import sqlite3
from contextlib import closing
from itertools import groupby

import openpyxl
import pytest

from a3cnp import tables
from a3cnp.journal import files
from a3cnp.tables.number_formats import as_shown
from tests.framework.journal.test_resuming_old_folders import SAMPLES
from tests.framework.tables.saving import answers_in, complaint, save, workbook
from tests.support import invoke, printed

PHONE = r"[<=9999999]###\-####;\(###\)\ ###\-####"


def dressed(folder, rows, *, merged=(), formats=None, covered=False, name="table.xlsx"):
    """`formats` are by column. With `covered`, a merge keeps the values below its first."""
    book = openpyxl.load_workbook(io.BytesIO(workbook(rows)))
    for column, number_format in (formats or {}).items():
        for cell in book.active[column]:
            cell.number_format = number_format
    for cells in merged:
        (book.active.merged_cells.add if covered else book.active.merge_cells)(cells)
    book.save(folder / name)
    return folder / name


@pytest.mark.parametrize(
    ("stored", "number_format", "shown"),
    [
        ("12345678", "00000-0000", "01234-5678"),
        ("1234567", r"000\-00\-0000", "001-23-4567"),
        ("12345", "00-00", "123-45"),
        ("0", "000", "000"),
        ("-7", "000", "-007"),
        ("-7", "000;[Red]000", "-007"),
        ("-7", "000;-000", "-007"),
        ("7", "[$-409]00000_);@", "00007"),
        ("7", '"C-"0000', "C-0007"),
        ("7", '"a;b"0', "a;b7"),
        ("612345678", '0#" "##" "##" "##" "##', "06 12 34 56 78"),
        ("5551234", PHONE, "555-1234"),
        ("2125551234", PHONE, "(212) 555-1234"),
        ("2134", "[<=99999]00000;00000-0000", "02134"),
        ("5.1", "000.00", "005.10"),
        ("5.125", "000.0", "005.125"),
        ("1", '"different";;"same"', "different"),
        ("0", '"different";;"same"', "same"),
    ],
)
def test_a_code_reads_as_it_is_shown(stored, number_format, shown):
    assert as_shown(stored, number_format) == shown


@pytest.mark.parametrize(
    "number_format",
    [
        *("General", "@", "0", "0.00", "#,##0", "# ##0", "0%", "0.00E+00", "# ??/??", ";;;"),
        *('"$"0', '0" kg"', "[$€-407] 0.00", "0;(0)", '"no. "General'),
        '_("$"* #,##0_);_("$"* \\(#,##0\\);_("$"* "-"??_);_(@_)',
    ],
)
def test_a_quantity_reads_as_it_is_stored(number_format):
    for stored in ("0", "7", "-1234", "1234.567", "1e-07"):
        assert as_shown(stored, number_format) == stored


def test_formatted_ids_meet_the_same_ids_in_a_csv(tmp_path):
    numbers = random.Random(0).sample(range(10**8), 30)
    shown = [f"{it // 10**6:03}-{it // 10**4 % 100:02}-{it % 10**4:04}" for it in numbers]
    path = dressed(tmp_path, [["id"], *zip(numbers)], formats={"A": "000-00-0000"})
    assert tables.read_items(path) == tables.read_items(save(tmp_path, "\n".join(["id", *shown])))


@pytest.mark.parametrize("covered", [False, True])
@pytest.mark.parametrize("side", "AB")
def test_a_merged_label_stands_for_all_its_rows(tmp_path, side, covered, caplog):
    labels = sorted(random.Random(1).choices("abcdefghijklmnopqrstuvwxyz", k=120))
    rows, merged = [["cluster", "item"]], []
    for label, run in groupby(labels):
        first = len(rows) + 1
        rows += [["covered" if at else label, f"i{first + at}"] for at, _ in enumerate(run)]
        merged.append(f"{side}{first}:{side}{len(rows)}")
    rows = rows if side == "A" else [row[::-1] for row in rows]
    caplog.set_level("INFO", "a3cnp")
    truth = tables.read_truth(dressed(tmp_path, rows, merged=merged, covered=covered))
    assert truth == {f"i{at}": label for at, label in enumerate(labels, start=2)}
    assert "a merged cell stands for each of its rows" in caplog.text


@pytest.mark.parametrize(
    ("top", "merged"),
    [
        ([["id", "Name"], [None, "first", "last"]], ["A1:A2", "B1:C1"]),
        ([["id", "first", "last"], []], ["A1:A2", "B1:B2", "C1:C2"]),
        ([["Staff"], [], ["id", "first", "last"]], ["A1:C2"]),
    ],
)
def test_a_merged_header_or_title_is_no_record(tmp_path, top, merged):
    rows = [[1, "Ann", "Lee"], [2, "Bob", "Ray"]]
    items = tables.read_items(dressed(tmp_path, [*top, *rows], merged=merged))
    assert (items.ids, items.columns) == (("1", "2"), ("first", "last"))


def test_a_note_that_is_merged_beside_the_header_hides_no_record(tmp_path):
    rows = [["id", "name", "Checked in May"], [1, "Ann"], [2, "Bob"], [3, "Cy"]]
    items = tables.read_items(dressed(tmp_path, rows, merged=["C1:C3"]))
    assert items.rows == (("Ann", ""), ("Bob", ""), ("Cy", ""))
    wide = [["id", None, "Checked in May"], [1], [2], [3]]
    merged = ["C1:C3", *(f"A{row}:B{row}" for row in range(1, 5))]
    assert tables.read_items(dressed(tmp_path, wide, merged=merged)).ids == ("1", "2", "3")


def test_merged_cells_never_make_two_answers_of_one(tmp_path):
    header, merged = ["left", "right", "answer", "note"], ["A2:A3", "B2:B3", "C2:C3"]
    rows = [header, ["a", "b", "same"], [], ["a", "c", "different"]]
    assert len(answers_in(dressed(tmp_path, rows, merged=merged))) == 2
    rows[2] = [None, None, None, "a second line"]
    message = complaint(answers_in, dressed(tmp_path, rows, merged=merged))
    assert "row 3" in message
    assert "merged with the row above" in message


def test_merged_items_and_judges_stand_for_their_rows(tmp_path):
    rows = [["left", "right", "answer", "judge"], ["a", "b", "same", "Ann"], [None, "c", "no"]]
    found = answers_in(dressed(tmp_path, rows, merged=["A2:A3", "D2:D3"]))
    assert found == [({"a", "b"}, True, "Ann"), ({"a", "c"}, False, "Ann")]


def test_a_folder_of_the_first_release_keeps_its_reading_of_all_its_workbooks(tmp_path):
    with files.reading(SAMPLES / "format-1" / files.FILE) as journal:
        assert journal.origin.cells_as_stored

    def write(count, **dress):
        items = [["id", "town"], *([at, None if at == 2 else "York"] for at in range(1, count))]
        truth = [["item", "cluster"], *([at, at % 2] for at in range(1, 7))]
        dressed(tmp_path, items, name="items.xlsx", **dress)
        dressed(tmp_path, truth, name="truth.xlsx", formats=dress.get("formats"))

    config = """
        budget = 20
        items = { file = "items.xlsx", truth = "truth.xlsx" }
        oracle = { name = "recorded", file = "log.csv" }
        strategy = { preset = "best-effort" }
    """
    save(tmp_path, "left,right,answer\n1,3,same\n1,2,different\n2,4,same\n", "log.csv")
    command = "run", save(tmp_path, config, "run.toml"), "--out", tmp_path / "out"
    write(6)
    first = printed(*command)
    with closing(sqlite3.connect(tmp_path / "out" / files.FILE)) as journal, journal:
        origin = json.dumps({"seed": 0, "cells_as_stored": True})
        journal.execute("UPDATE facts SET json = ? WHERE key = 'origin'", [origin])

    write(6, formats={"A": "00-00"}, merged=["B2:B3"])
    assert "keeps the old reading" in invoke(*command).stderr
    assert printed(*command) == first
    write(7, formats={"A": "00-00"}, merged=["B2:B3"])
    assert "The items have changed: 1 added (6)." in invoke(*command).stderr
