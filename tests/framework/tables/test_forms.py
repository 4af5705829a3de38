"""Every way of saving a file gives the clean file's result, or a message that names the cause."""

import datetime
import gzip
import io
import json
import random

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from a3cnp import InputError, tables
from a3cnp.roles import Items
from a3cnp.tables.candidates import read_candidates
from a3cnp.tables.json_text import JsonText
from tests.framework.tables.saving import WAYS, answers_in, complaint, save, workbook

IDS = ("007", "7", "NA", 'Café "Mill", 2; €')
HEADER = "left,right,answer\n"


@pytest.fixture(params=WAYS)
def saved(request, tmp_path):
    return lambda rows: save(tmp_path, WAYS[request.param](rows))


def test_answers_survive_saving(saved):
    rows = [
        ["left", "right", "answer", "judge"],
        [IDS[0], IDS[1], "same", "Zoë"],
        [IDS[2], IDS[3], "different", ""],
    ]
    assert answers_in(saved(rows)) == [({*IDS[:2]}, True, "Zoë"), ({*IDS[2:]}, False, None)]


def test_items_survive_saving(saved):
    items = tables.read_items(saved([["name", "id"], *([f"the {id}", id] for id in IDS)]))
    assert items.ids == IDS
    assert [name.lower() for name in items.columns] == ["name"]
    assert items.rows == tuple((f"the {id}",) for id in IDS)


def test_items_without_ids_survive_saving(saved):
    records = (("Two Owls", "Saltwick", "ID"), ("Red Kite", "Aldermere", "NV"))
    items = tables.read_items(saved([["name", "town", "state"], *map(list, records)]))
    assert (items.ids, items.rows) == (("1", "2"), records)


def test_truth_survives_saving(saved):
    truth = dict(zip(IDS, "aabé", strict=True))
    assert tables.read_truth(saved([["item", "cluster"], *map(list, truth.items())])) == truth


def test_candidates_survive_saving(saved):
    rows = [["left", "right", "score"], [IDS[1], IDS[0], "0.5"], [IDS[2], IDS[3], "-2"]]
    found = read_candidates(saved(rows), Items(IDS))
    assert [*zip(found.left, found.right, found.score, strict=True)] == [(0, 1, 0.5), (2, 3, -2)]


_ids = st.text('aZé07,;|\t" .#', min_size=1, max_size=6).filter(lambda id: id == id.strip())


@settings(max_examples=150)
@given(
    st.lists(st.tuples(_ids, _ids, st.booleans()).filter(lambda row: row[0] != row[1]), min_size=1),
    st.sampled_from(sorted(WAYS)),
)
def test_no_id_can_mislead_the_search_for_the_separator(tmp_path_factory, answers, way):
    rows = [["left", "right", "answer"], *([a, b, str(same)] for a, b, same in answers)]
    path = save(tmp_path_factory.getbasetemp(), WAYS[way](rows))
    assert answers_in(path) == [({a, b}, same, None) for a, b, same in answers]


_scraps = st.sampled_from(
    [
        *(bytes([byte]) for byte in b',;\t"\n\r[]{}:1a \0\xe9\xff\xfe\\'),
        *(word.encode() for word in (HEADER, "id", "item,cluster", '"left":', '"data":', "null")),
    ]
)


@settings(max_examples=400)
@given(st.lists(_scraps, max_size=25).map(b"".join), st.sampled_from(["a.csv", "a.json"]))
def test_any_bytes_are_read_or_refused_by_name(tmp_path_factory, content, name):
    path = save(tmp_path_factory.getbasetemp(), content, name)
    readers = [tables.read_answers, tables.read_items, tables.read_truth]
    for read in [*readers, lambda path: read_candidates(path, Items(("1", "a")))]:
        refusal = name
        try:
            read(path)
        except InputError as error:
            refusal = str(error)
        assert name in refusal


class _Trickle(io.StringIO):
    def read(self, size):
        return super().read(3)


_json = st.recursive(
    st.none() | st.booleans() | st.text(max_size=40),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=6,
)


@given(st.lists(_json, max_size=5), st.sampled_from([None, 1]))
def test_streamed_json_is_the_whole_document_wherever_it_is_cut(entries, indent):
    stream = JsonText("a.json", _Trickle(json.dumps(entries, indent=indent)))
    assert [*stream.values("item")] == [*stream.entries()] == entries


def _entries_until_refused(stream, entries):
    found = []
    try:
        found.extend((entry, stream.line) for entry in entries)
    except InputError as error:
        return str(error)
    return found


@pytest.mark.parametrize("seed", range(4))
def test_the_quick_way_through_json_agrees_with_ijson_on_damaged_text(seed, monkeypatch):
    monkeypatch.setattr("a3cnp.tables.json_text._PIECE", 40)
    rng = random.Random(seed)
    values = [
        '{"a": 1.50, "b": [2, "x,y"]}',
        '{"c":\n-0}',
        "[]",
        '"\\ud83d"',
        "7",
        f"{[*range(30)]}",
    ]
    for _ in range(300):
        chosen, end = rng.choices(values, k=5), rng.choice(["\n", "\r\n", "\r"])
        is_list = rng.random() < 0.5
        text = f"[{f',{end}'.join(chosen)}]" if is_list else end.join(chosen)
        at = rng.randrange(1, len(text) + 1)
        text = text[:at] + rng.choice(["", *',]}"0\f']) + text[at + rng.randrange(2) :]
        stream = JsonText("a.json", io.StringIO(text, newline=""))
        slow = _entries_until_refused(stream, stream.values("item" if stream.is_list else ""))
        quick = _entries_until_refused(stream, stream.entries())
        if stream.is_list and isinstance(slow, list):  # A list's entries go by their numbers.
            slow, quick = [it for it, _ in slow], [it for it, _ in quick]
        assert quick == slow, text


@pytest.mark.parametrize("block", [1, 7, 20, 1000])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_csv_reads_the_same_wherever_its_blocks_end(tmp_path, monkeypatch, block, end):
    monkeypatch.setattr("a3cnp.tables.delimited._BLOCK", block)
    lines = ["id,name", '1,"two', 'lines"', "", '2,"Al" Jr', "3,last"]
    items = tables.read_items(save(tmp_path, end.join(lines).encode()))
    assert items.rows == ((f"two{end}lines",), ("Al Jr",), ("last",))
    swallowed = save(tmp_path, end.join([*lines, '4,"a', "5,b", '6,c"']).encode())
    assert "row 6: a quotation mark makes one row of 3" in complaint(tables.read_items, swallowed)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("1,2,same\n", 'row 1: the header has no columns "left"'),
        (HEADER + "a,b,1\n\na,c\n", 'row 4: the row ends before the column "answer"'),
        (HEADER + "a,b,1\na,c,d,1\n", "row 3: there are 4 cells, but the header has 3"),
        (HEADER + '"a,b,1\nc,d,0\n', 'row 2: a cell opens with " and is not closed'),
        (HEADER + "a,,1\n", "row 2: an item's id is missing"),
        (HEADER + "(id),(id),(0 or 1)\na,b,1\n", "row 2: this looks like a row of units"),
        (HEADER + "a,b,1\nTotal,,1\n", "row 3: this looks like a row of totals"),
        ("left,right,answer,Left\n", 'two columns are named "left"'),
        ((HEADER + "Москва,b,1\n").encode("cp1251"), "line 2: the text is not valid UTF-8"),
        ((HEADER + "é,b,1\n").encode() + b"\xe9,c,1\n", "line 3: the text is not valid UTF-8"),
        ('{"left": "a"}\n{"left": }\n', "line 2: this is not valid JSON"),
        ('[{"left": "a"}', "this is not valid JSON"),
        (gzip.compress(b"a"), "compressed with gzip"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected Excel file"),
        (workbook([["left"]])[:200], "damaged workbook"),
        (workbook(*[[["left", "right", "answer"]]] * 2), "have the same columns"),
        (HEADER + "x" * 1_000_001 + ",b,1\n", "row 2: a cell holds more than 1 MB"),
        (
            json.dumps([{"left": "x" * 1_000_001, "right": "b", "answer": 1}]),
            "entry 1: a cell holds more than 1 MB",
        ),
        ("[" * 65 + "]" * 65, "nested more than 64 deep"),
        ("[" * 100_000, "nested more than 64 deep"),
    ],
    ids=lambda value: value if isinstance(value, str) and 0 < len(value) < 60 else "",
)
def test_a_refusal_names_the_file_the_place_and_the_cause(tmp_path, content, words):
    message = complaint(tables.read_answers, save(tmp_path, content))
    assert message.startswith(str(tmp_path / "table.csv"))
    assert words in message


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    assert "absent.csv does not exist" in complaint(tables.read_truth, tmp_path / "absent.csv")
    assert "is a folder" in complaint(tables.read_truth, tmp_path)


def test_a_cell_and_a_nesting_at_their_limits_are_read(tmp_path):
    long = "x" * 1_000_000
    assert answers_in(save(tmp_path, f"{HEADER}{long},b,1\n")) == [({long, "b"}, True, None)]
    deep = '[{"left": "a", "right": "b", "answer": 1, "x": ' + "[" * 62 + "]" * 62 + "}]"
    assert len(answers_in(save(tmp_path, deep))) == 1


def test_a_run_of_western_letters_is_windows_1252(tmp_path):
    assert tables.read_items(save(tmp_path, "id\näöüß\n".encode("cp1252"))).ids == ("äöüß",)


def test_json_numbers_keep_every_digit(tmp_path):
    path = save(tmp_path, '{"left": 12345678901234567890123, "right": 2.0, "answer": true}')
    assert answers_in(path) == [({"12345678901234567890123", "2"}, True, None)]


def test_a_workbook_s_cells_read_as_they_are_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "count", "opened", "open"])
    book.active.append([7, 3.0, datetime.datetime(2024, 3, 1), True])
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "items.xlsx")
    items = tables.read_items(tmp_path / "items.xlsx")
    assert (items.ids, items.rows) == (("007",), (("3", "2024-03-01", "true"),))


def test_json_that_python_or_a_person_wrote_is_read(tmp_path):
    long = "7" * 5000
    text = f'```json\n[{{"id": {long}, "a": NaN, "b": 1e-07, "c": "NaN,]\t\\ud800",}},]\n```'
    items = tables.read_items(save(tmp_path, text, "a.json"))
    assert (items.ids, items.rows) == ((long,), (("", "1e-07", "NaN,]\t?"),))


def test_a_late_key_reaches_rows_that_were_set_aside(tmp_path):
    entries = [*({"id": at, "a": "x" * 1000} for at in range(200)), {"id": "last", "b": "y"}]
    items = tables.read_items(save(tmp_path, json.dumps({"data": entries})))
    assert items.rows == (("x" * 1000, ""),) * 200 + (("", "y"),)


@pytest.mark.parametrize("start", ["id,name\n1,", '{"data": [{"id": 1, "name": "'])
def test_an_endless_cell_is_refused_before_it_is_held(tmp_path, monkeypatch, start):
    for module in ("delimited", "json_text"):
        monkeypatch.setattr(f"a3cnp.tables.{module}.MAX_ROW", 1000)
    path = save(tmp_path, start + "x" * 300_000)
    assert "which is the limit" in complaint(tables.read_items, path)
