import datetime
import sys

import pandas as pd
import polars as pl
import pytest

from a3cnp import tables
from a3cnp.roles import Items
from a3cnp.tables import frames
from tests.framework.tables.saving import complaint, save

DAY = datetime.datetime(2024, 3, 1)
COLUMNS = {
    "name": [" Owl", None],
    "age": [7.0, float("nan")],
    "seen": [DAY, None],
    "ok": [True, False],
}
ROWS = (("Owl", "7", "2024-03-01", "true"), ("", "", "", "false"))


@pytest.fixture(params=[pd.DataFrame, pl.DataFrame, pl.LazyFrame])
def frame(request):
    return request.param


def test_a_frame_s_cells_read_as_a_file_s_do(frame):
    items = frames.frame_items(frame(COLUMNS))
    assert (items.ids, items.columns, items.rows) == ((0, 1), tuple(COLUMNS), ROWS)
    assert items.numbered
    assert frames.is_frame(frame(COLUMNS))
    assert not frames.is_frame([COLUMNS])


def test_a_judge_gets_plain_values_and_none_for_the_missing(frame):
    assert frames.frame_rows(frame(COLUMNS)) == [
        {"name": " Owl", "age": 7.0, "seen": DAY, "ok": True},
        {"name": None, "age": None, "seen": None, "ok": False},
    ]


def test_the_pandas_index_gives_the_ids():
    made = pd.DataFrame({0: pd.array([1, None], "Int64"), 1: pd.array([0.1, 2], "float32")})
    items = frames.frame_items(made.set_axis(pd.Index([30, 10], name="key")))
    assert (items.ids, items.rows, items.numbered) == ((30, 10), (("1", "0.1"), ("", "2")), False)
    assert [*map(type, items.ids)] == [int, int]
    assert "repeats 'a'" in complaint(frames.frame_items, made.set_axis(["a", "a"]))
    assert "missing value" in complaint(frames.frame_items, made.set_axis([1, None]))


def test_answers_in_a_frame_are_read_as_in_a_file(frame):
    columns = {"id_a": [1.0, 2.0, 1.0], "id_b": [2, 3, 3], "label": [1.0, 0.0, None]}
    table = frames.frame_answers(frame(columns | {"worker": [None, "Ann", "Bo"]}))
    assert (table.items.ids, table.judges, table.unsure) == (("1", "2", "3"), ("Ann",), 1)
    assert [column.tolist() for column in table.log] == [[0, 1], [1, 2], [1, 0], [-1, 0]]
    wrong = frame({"left": ["a"], "right": ["b"], "answer": ["maybe"]})
    assert 'the frame, position 0: "maybe"' in complaint(frames.frame_answers, wrong)


def test_candidates_in_a_frame_name_integer_ids(frame):
    found = frames.frame_candidates(frame({"left": [10], "right": [30]}), Items((30, 20, 10)))
    assert (found.left.tolist(), found.right.tolist()) == ([0], [2])


def test_parquet_is_read_as_the_frame_would_be(tmp_path):
    pd.DataFrame(COLUMNS, index=["x", "y"]).to_parquet(tmp_path / "a.parquet")
    items = tables.read_items(tmp_path / "a.parquet")
    assert (items.ids, items.columns, items.rows) == (("x", "y"), tuple(COLUMNS), ROWS)
    nested = {"left": [{"id": 1}], "right": [{"id": 2}], "answer": [True]}
    pl.DataFrame(nested).write_parquet(tmp_path / "b")
    assert tables.read_answers(tmp_path / "b").items.ids == ("1", "2")


def test_parquet_that_cannot_be_read_says_why(tmp_path, monkeypatch):
    path = save(tmp_path, b"PAR1\x15 cut short")
    assert "damaged Parquet" in complaint(tables.read_items, path)
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    assert "pip install pyarrow" in complaint(tables.read_items, path)


@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.parametrize(
    ("left", "right", "ids"),
    [
        ([0, 1], [2.0, 3.0], [0, 2, 1, 3]),
        ([0.0, 1.0], [2, 0], [0, 2, 1]),
        ([0.0, 1.0], [2.0, 3.5], [0.0, 2.0, 1.0, 3.5]),
        ([0, 1], ["2", "x"], ["0", "2", "1", "x"]),
        (["0", "1"], ["2", "3"], ["0", "2", "1", "3"]),
    ],
)
def test_a_logs_ids_are_of_one_type_and_no_other_column_has_a_say(library, left, right, ids):
    log = pytest.importorskip(library).DataFrame({"answer": [1, 0], "left": left, "right": right})
    found = frames.own_ids(log, frames.frame_answers(log).items).ids
    assert [*map(repr, found)] == [*map(repr, ids)]


def test_zinggs_marked_records_keep_their_ids():
    log = pytest.importorskip("pandas").DataFrame({"z_cluster": "a", "z_isMatch": 1, "id": [7, 8]})
    assert frames.own_ids(log, frames.frame_answers(log).items).ids == (7, 8)
