"""A file that can be read in two ways is settled by its evidence, or by the setting it names."""

import io
import json
import logging
import zipfile

import openpyxl
import pytest

from a3cnp import InputError, tables
from a3cnp.roles import Items
from a3cnp.tables.forms import ItemsForm
from a3cnp.tables.items import read_tables
from a3cnp.tables.pins import read_pins
from a3cnp.tables.released import gave
from a3cnp.tables.workbook import sheet_titles
from tests.framework.tables.saving import answers_in, complaint, save, workbook

AB, AC = {"a", "b"}, {"a", "c"}


def items_in(path, **form):
    return read_tables([path], ItemsForm(**form))


@pytest.mark.parametrize(
    "text",
    [
        "k1,Two Owls,3 Elm Road\nk2,Red Kite,14 Quay\n",
        "Two Owls;Saltwick\nRed Kite;Saltwick\n",
        "0.5,1.25\n3,4.5\n",
        "Ann,ann@example.org\nBo,bo@example.org\n",
    ],
)
def test_a_first_record_is_not_taken_for_a_header(tmp_path, text):
    path = save(tmp_path, text)
    assert "items.header = false" in complaint(items_in, path)
    assert (len(items_in(path, header=False)), len(items_in(path, header=1))) == (2, 1)


@pytest.mark.parametrize("header", ["name,2019,2020", "shop,x1,x2", ",0,1"])
def test_a_header_may_have_digits(tmp_path, header):
    assert len(items_in(save(tmp_path, f"{header}\nA,5,7\nB,6,8\n"))) == 2


def test_answers_without_a_header_are_left_right_and_answer(tmp_path):
    path = save(tmp_path, "a,b,same\na,c,different\n")
    assert "log.header = false" in complaint(tables.read_answers, path)
    assert answers_in(path, header=False) == [(AB, True, None), (AC, False, None)]


def test_a_single_column_s_title_is_not_guessed(tmp_path):
    path = save(tmp_path, "Our list\n\nfirm\nA\nB\n")
    assert "items.header = 3" in complaint(items_in, path)
    assert items_in(path, header=3).rows == (("A",), ("B",))
    assert items_in(save(tmp_path, "# From the till\nfirm\nA\n")).rows == (("A",),)


@pytest.mark.parametrize("sign", "\t,;")
def test_stray_quotation_marks_fold_no_rows(tmp_path, sign):
    path = save(
        tmp_path, 'id,name,size\n1,"Oak shelf,9\n2,Pine box,4\n3,Rod 6",2\n'.replace(",", sign)
    )
    assert "items.quotes = false" in complaint(items_in, path)
    assert [row[0] for row in items_in(path, quotes=False).rows] == [
        '"Oak shelf',
        "Pine box",
        'Rod 6"',
    ]
    assert len(items_in(path, quotes=True)) == 1


def test_an_address_may_run_over_lines_that_have_commas(tmp_path):
    path = save(tmp_path, 'id,address\n1,"3 Elm Road\nSaltwick, Kent"\n2,Quay\n')
    assert items_in(path).rows == (("3 Elm Road\nSaltwick, Kent",), ("Quay",))


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[("shift_jis", "田中"), ("gbk", "上海"), ("cp949", "서울"), ("cp1251", "Анна")],
        *[("cp1250", "Wałęsa"), ("cp1254", "Beşiktaş"), ("mac_roman", "Café"), ("cp850", "Bär")],
    ],
)
def test_another_encoding_is_refused_until_it_is_named(tmp_path, encoding, name):
    path = save(tmp_path, f"id,name\n1,{name}\n".encode(encoding))
    assert "items.encoding" in complaint(items_in, path)
    assert items_in(path, encoding=encoding).rows == ((name,),)
    assert items_in(save(tmp_path, f"id,name\n1,{name}\n"), encoding=encoding).rows == ((name,),)


@pytest.mark.parametrize(
    "name", ["L’Étoile", "«Zoë»", "açúcar", "Þórður", "12 m²", "5 €", "STRAßE"]
)
def test_western_text_needs_no_setting(tmp_path, name):
    assert items_in(save(tmp_path, f"id,name\n1,{name}\n".encode("cp1252"))).rows == ((name,),)


@pytest.mark.parametrize("sign", "%#^:")
def test_a_rare_separator_is_pointed_out(tmp_path, caplog, sign):
    path = save(tmp_path, "id@name\n1@Two Owls\n2@Red Kite\n".replace("@", sign))
    items_in(path, header=True)
    assert f'items.separator = "{sign}"' in caplog.text
    assert items_in(path, separator=sign).rows == (("Two Owls",), ("Red Kite",))


def test_a_single_column_may_hold_any_signs(tmp_path, caplog):
    assert len(items_in(save(tmp_path, "tag\n#a\n#b\n#c\n"))) == 3
    assert items_in(save(tmp_path, "name\nOwl, Ltd\n"), separator="none").rows == (("Owl, Ltd",),)
    assert not caplog.text


def test_a_second_sheet_with_answers_is_never_dropped(tmp_path):
    first = [["left", "right", "answer"], ["a", "b", "same"]]
    second = [["Notes", "Answer", "Right", "Left"], ["blurry", "no", "c", "a"]]
    path = save(tmp_path, workbook(first, second))
    assert 'log.sheet = ["Sheet", "Sheet1"]' in complaint(tables.read_answers, path)
    assert answers_in(path, sheet=("Sheet", "sheet1")) == [(AB, True, None), (AC, False, None)]
    assert answers_in(path, sheet="Sheet1") == [(AC, False, None)]
    second[0][1] = "label"
    path = save(tmp_path, workbook(first, second))
    assert 'no column "answer"' in complaint(answers_in, path, sheet=("Sheet", "Sheet1"))


def test_a_second_list_in_json_is_never_dropped(tmp_path):
    path = save(tmp_path, json.dumps({"old": [{"id": 1}], "new": [{"id": 2}]}))
    assert "items.sheet" in complaint(items_in, path)
    assert items_in(path, sheet=("old", "new")).ids == ("1", "2")


@pytest.mark.parametrize(
    ("saved", "warned"), [("<v></v>", True), ("<v>0</v>", True), ("<v>4</v>", False)]
)
def test_formulas_that_were_never_worked_out_are_pointed_out(tmp_path, caplog, saved, warned):
    made = zipfile.ZipFile(io.BytesIO(workbook([["id", "n"], [1, "=2+2"], [2, "=1+3"]])))
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as book:
        for name in made.namelist():
            part = made.read(name).decode().replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
            book.writestr(name, part.replace("<v></v>", saved))
    items_in(tmp_path / "a.xlsx")
    assert ("formulas in column B have no saved values" in caplog.text) == warned


GAPPED = "name,town\nAda,Eston\n,\nTom,Welby\nTom,Welby\n"


def test_row_numbers_past_an_empty_row_are_not_guessed(tmp_path):
    table = save(tmp_path, GAPPED, "items.csv")
    pins = save(tmp_path, "left,right,answer\n1,3,different\n")
    message = complaint(read_pins, pins, items_in(table))
    assert "items.csv, row 3 is empty" in message
    assert 'items.empty_rows = "count"' in message
    assert read_pins(pins, items_in(table, empty_rows="count"))[0][:2] == (0, 1)
    assert read_pins(pins, items_in(table, empty_rows="skip"))[0][:2] == (0, 2)


def test_a_file_that_uses_the_empty_row_s_number_has_not_counted_it(tmp_path):
    items = items_in(save(tmp_path, GAPPED, "items.csv"))
    assert read_pins(save(tmp_path, "left,right,answer\n2,3,same\n"), items)[0][:2] == (1, 2)


@pytest.mark.parametrize("header", ["ltable_id,rtable_id", "table1.id,table2.id"])
def test_ids_of_two_tables_are_not_taken_for_one(tmp_path, header):
    path = save(tmp_path, f"{header},label\n0,1,1\n1,2,1\n")
    assert "log.tables = 2" in complaint(tables.read_answers, path)
    assert answers_in(path, tables=1)[1][0] == {"1", "2"}
    assert answers_in(path, tables=2)[1][0] == {"left:1", "right:2"}
    assert answers_in(path, tables=("crm", "web"))[1][0] == {"crm:1", "web:2"}


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("ltable_id,rtable_id,label\n0,5,1\n1,6,1\n", 4),
        ("ltable_id,rtable_id,label\n0,0,0\n1,0,1\n", 3),
        ("ltable_id,rtable_id,ltable_name,rtable_name,label\n0,1,A,B,0\n1,2,C,D,0\n", 4),
        ("ltable_id,rtable_id,ltable_name,rtable_name,label\n0,1,A,B,0\n1,2,B,D,0\n", 3),
        ("id_a,id_b,label\n0,1,1\n1,2,1\n", 3),
        ("id_a,id_b,label\nx,x,0\nx,y,1\n", 2),
        ("key_l,source_l,key_r,source_r,label\n1,crm,2,web,1\n2,crm,3,web,1\n", 4),
    ],
)
def test_evidence_tells_one_table_from_two(tmp_path, text, count):
    assert len(tables.read_answers(save(tmp_path, text)).items) == count


def test_one_id_with_two_records_is_refused(tmp_path):
    path = save(tmp_path, "id1,id2,name1,name2,label\n0,1,A,B,0\n1,2,C,D,0\n")
    assert "log.tables" in complaint(tables.read_answers, path)


def test_one_line_says_how_a_log_was_read(tmp_path, caplog):
    caplog.set_level(logging.INFO, "a3cnp")
    text = "Round one\nid_a,id_b,label,worker,secs\na,b,Yes,Zoë,3\na,c,0,Bo,4\nb,c,,Bo,1\n"
    tables.read_answers(save(tmp_path, text.encode("cp1252")))
    assert caplog.messages == [
        'Read table.csv: 3 items in "id_a", "id_b"; 2 answers in "label", 1 same ("yes") and '
        '1 different ("0"); 2 judges in "worker"; left out rows that are empty, unsure or skipped '
        '(1); text read as Windows-1252, as in "Zoë"; left out 1 row above the header '
        '("Round one"); columns not used: "secs".'
    ]


def test_the_line_names_a_sheet_that_was_left_out(tmp_path, caplog):
    caplog.set_level(logging.INFO, "a3cnp")
    book = openpyxl.load_workbook(
        io.BytesIO(workbook([["id", "x"], [1, 2]], [["id", "x"], [3, 4]]))
    )
    book["Sheet1"].sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    assert items_in(tmp_path / "a.xlsx").ids == ("1",)
    assert 'and not "Sheet1"' in caplog.text


@pytest.mark.parametrize(
    ("content", "old"),
    [
        ("k1,Owl\nk2,Kite\n", (("1",), ("k1", "Owl"), (("k2", "Kite"),))),
        ("id,name\n1,Café\n".encode("mac_roman"), (("1",), ("name",), (("CafŽ",),))),
        ('id,name\n1,"A\n2,B"\n', (("1",), ("name",), (("A\n2,B",),))),
        (workbook([["id", "a"], [1, 2]], [["id", "b"], [3, 4]]), (("1",), ("a",), (("2",),))),
    ],
    ids=["header", "encoding", "quotes", "sheets"],
)
def test_what_version_one_guessed_is_recognised(tmp_path, content, old):
    path = save(tmp_path, content)
    complaint(items_in, path)
    assert gave(path, None, Items(*old))
    assert not gave(path, None, Items(("9",), *old[1:]))


NAMES = ["name", "town", "paid"]
NORTH, SOUTH = [["Ann", "Leeds", 1], ["Bob", "York", 2]], [["Cy", "Hull", 3], ["Di", "Bath", 4]]


def both_sheets(tmp_path, first, second):
    path = save(tmp_path, workbook(first, second))
    return items_in(path, sheet=tuple(sheet_titles(path)))


def test_totals_above_the_last_row_are_not_read_in_silence(tmp_path, caplog):
    both_sheets(tmp_path, [NAMES, *NORTH, ["Total", None, 3]], [NAMES, *SOUTH])
    assert "row 4: this looks like a row of totals, but was read as an item" in caplog.text
    items_in(save(tmp_path, "name,paid\nAnn,1\nSubtotal,1\nBob,2\n Total:,3\nFrom the office,\n"))
    assert "row 3: this looks like a row of totals (the first of 2)" in caplog.text


def test_units_are_refused_on_every_sheet(tmp_path):
    with pytest.raises(InputError, match="row 2: this looks like a row of units"):
        both_sheets(tmp_path, [NAMES, *NORTH], [NAMES, [None, None, "EUR"], *SOUTH])


def test_a_repeated_id_is_traced_to_its_sheet(tmp_path):
    with pytest.raises(InputError, match=r'repeated from .*, sheet ".*", row 3'):
        both_sheets(tmp_path, [["id", "a"], [1, "x"], [2, "y"]], [["id", "a"], [2, "z"]])


@pytest.mark.parametrize(
    "rows",
    [
        [["Person", None, "Money"], NAMES, *NORTH, *SOUTH],
        [NAMES, *NORTH, ["Name", "TOWN", "Paid"], *SOUTH],
    ],
    ids=["group names", "a header again in capitals"],
)
def test_a_second_row_of_names_is_no_item(tmp_path, rows):
    items = items_in(save(tmp_path, workbook(rows)))
    assert (items.columns, len(items)) == (tuple(NAMES), 4)


def test_a_header_with_a_gap_stands_above_a_record_with_odd_cells(tmp_path):
    text = "who,,age,paid\nAnn,x,unknown,none\nBob,y,3,4\nCy,z,5,6\n"
    assert len(items_in(save(tmp_path, text))) == 3


def test_group_names_that_version_one_took_for_the_header_are_recognised(tmp_path):
    path = save(tmp_path, "Person,,Money\nname,town,paid\nAnn,Leeds,1\n")
    rows = tuple(NAMES), ("Ann", "Leeds", "1")
    assert gave(path, None, Items(("1", "2"), ("Person", "column 2", "Money"), rows))
