import csv
import io
import re

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

from a3cnp import tables
from tests.framework.tables.saving import answers_in, save

_AWKWARD = "=+-@＝'\",;|\t\r\n \xa0\0\ufeff\u0301ae17.`["
texts = st.text(_AWKWARD, min_size=1, max_size=5) | st.text(min_size=1, max_size=5)


def written(rows):
    text = io.StringIO(newline="")
    tables.write_csv(text, rows)
    return text.getvalue()


@settings(max_examples=300)
@given(st.lists(st.lists(texts, min_size=2, max_size=2), max_size=3))
def test_no_cell_is_a_formula(rows):
    for row in csv.reader(io.StringIO(written(rows), newline="")):
        for cell in row:
            assert not cell.startswith(("\t", "\r"))
            assert not re.match(r"\s*[-=+@＝]", cell) or re.fullmatch(r"-[0-9.e+-]+", cell)


def test_ordinary_text_and_negative_numbers_are_left_alone():
    assert written([["'Tis", "-1.5", "007", "=1+1", "a;=b"]]) == "'Tis,-1.5,007,'=1+1,\"a;=b\"\r\n"


@settings(max_examples=200)
@given(st.lists(texts, min_size=2, max_size=4, unique=True), texts)
def test_our_answers_read_back(tmp_path_factory, ids, judge):
    rows = [["left", "right", "answer", "judge"], *([ids[0], id, "same", judge] for id in ids[1:])]
    path = save(tmp_path_factory.getbasetemp(), written(rows))
    assert answers_in(path) == [({ids[0], id}, True, judge) for id in ids[1:]]


@settings(max_examples=200)
@given(st.dictionaries(texts | st.sampled_from(["Total", "id", "item"]), texts, min_size=1), texts)
def test_our_clusters_read_back_as_items_and_as_a_truth(tmp_path_factory, records, column):
    header = ["item", "cluster", "confidence", column]
    rows = [header, *([id, "1", "0.5000", cell] for id, cell in records.items())]
    path = save(tmp_path_factory.getbasetemp(), written(rows))
    assert tables.read_truth(path) == dict.fromkeys(records, "1")
    items = tables.read_items(path)
    assert dict(zip(items.ids, items.rows, strict=True)) == {
        id: (cell,) for id, cell in records.items()
    }


def test_a_workbook_s_text_stays_text(tmp_path):
    cells = ["=1+1", "007", "1-2", "#N/A", "'=A1", " padded", "two\nlines", "_x000D_", "_x005F_"]
    rows = [["id", "size"], *([cell, 2] for cell in cells)]
    tables.write_workbook(tmp_path / "a.xlsx", rows, {"size": ["one", "two"]})
    assert tables.read_items(tmp_path / "a.xlsx").ids == tuple(cells)
    page = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    assert [{cell.data_type for cell in column[1:]} for column in page.columns] == [{"s"}, {"n"}]
    [offered] = page.data_validations.dataValidation
    assert (offered.formula1, "B2" in offered) == ('"one,two"', True)


def test_text_that_a_workbook_cannot_hold_is_visibly_changed(tmp_path):
    tables.write_workbook(tmp_path / "a.xlsx", [["id"], ["a\x01b"], ["x" * 40_000]])
    assert tables.read_items(tmp_path / "a.xlsx").ids == ("a\ufffdb", "x" * 32_766 + "…")
