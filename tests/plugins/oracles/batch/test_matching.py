"""Ids that a spreadsheet has reformatted."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from a3cnp import InputError
from a3cnp.tables import AnswerRow
from a3cnp_plugins.oracles.batch.matching import Asked, Matcher, label

REFORMATTED = [
    ("007", "7"),
    ("7", "7.0"),
    ("1.10", "1,1"),
    ("1234567", "1,234,567"),
    ("1234567", "1.234.567,00"),
    ("12E3", "1.20E+04"),
    ("123456789012", "1.23457E+11"),
    ("123456789012", "1,23457E+11"),
    ("12345678901234567", "12345678901234500"),
    ("12345678901234567", "1.23456789012346e+16"),
    ("+4412", "4412"),
    ("1-2", "02-Jan"),
    ("SEPT2", "2025-09-02"),
    ("true", "TRUE"),
    ("Müller", "M?ller"),
    ("Müller", "MÃ¼ller"),
    ("=A1", "#NAME?"),
]


def matched(batches, *rows):
    """The question numbers of one file's rows, each given as left, right and a label."""
    matcher = Matcher({str(n): [Asked(*it) for it in batch] for n, batch in enumerate(batches)})
    answers = [
        AnswerRow(f"row {n}", left, right, True, False, None, {"question": question})
        for n, (left, right, question) in enumerate(rows, start=2)
    ]
    return [number for number, _ in matcher.answers(answers)]


@pytest.mark.parametrize("question", ["q2", ""])
def test_a_reformatted_id_finds_its_question(question):
    for name, cell in REFORMATTED:
        assert matched([[(0, "a", "b"), (1, "a", name)]], (cell, "a", question)) == [1], cell


@pytest.mark.parametrize(
    ("one", "other", "cell"),
    [
        ("7", "007", "7"),
        ("123456789012", "123456789013", "1.23457E+11"),
        ("12345678901234500", "12345678901234567", "12345678901234500"),
    ],
)
def test_ids_that_a_spreadsheet_runs_together_need_the_label(one, other, cell):
    batch = [(0, "a", one), (1, "a", other)]
    assert matched([batch], ("a", cell, "q2"), ("a", cell, "q1")) == [1, 0]
    with pytest.raises(InputError, match=r"row 2: .* more than one question"):
        matched([batch], ("a", cell, ""), ("a", cell, ""))


@pytest.mark.parametrize(("name", "cell"), [("17", "18"), ("1.5", "2"), ("1200", "1.3E+03")])
def test_another_number_is_no_reformatting(name, cell):
    with pytest.raises(InputError, match="row 2"):
        matched([[(0, "a", name)]], ("a", cell, "q1"))


def test_without_labels_a_second_look_is_told_from_the_first_by_its_batch():
    batches = [[(0, "a", "b"), (1, "a", "c")], [(2, "a", "b")]]
    ab, ac = ("a", "b", ""), ("a", "c", "")
    assert matched(batches, ac, ab) == [1, 0]
    assert matched(batches, ab) == [2]


IDS = st.text("017.-E", min_size=1, max_size=4)


@given(st.lists(st.tuples(IDS, IDS), min_size=1, max_size=6), st.booleans())
def test_a_row_goes_to_its_own_question_or_to_none(pairs, labelled):
    def as_a_number(name):
        try:
            return f"{float(name):.15g}" if "E" not in name else f"{float(name):.2E}"
        except ValueError:
            return name

    batch = [(number, *pair) for number, pair in enumerate(pairs)]
    for number, left, right in batch:
        row = (as_a_number(left), as_a_number(right), label(number) if labelled else "")
        try:
            assert matched([batch], row) == [number]
        except InputError:
            assert not labelled or "INF" in "".join(row)
