"""Folding, tokens, numbers and dates."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from a3cnp_plugins.similarities.text.folding import fold
from a3cnp_plugins.similarities.text.quantities import quantities
from a3cnp_plugins.similarities.text.tokens import tokenise


@pytest.mark.parametrize(
    "spellings",
    [
        ("Café PS-LX350", "cafe  pslx350", "ＣＡＦＥ\nps‑lx350"),
        ("ABC", "A B C", "A.B.C.", "a. b. c"),
        ("J. R. O'Brien", "JR OBrien", "J.R.O’Brien"),
        ("Straße Łódź Ærø", "STRASSE Lodz aero"),
        ("ΟΔΌΣ Ёлка", "οδος елка"),
        ("İstanbul ılık", "istanbul ILIK"),
        ("أحمد مكتبة", "احمد مکتبه", "أَحْـمَـد مـكتبة"),
        ("שָׁלוֹם", "שלום"),
        ("トヨタ", "とよた", "ﾄﾖﾀ"),
        ("٢٠٢٤", "२०२४", "2024"),
        ("version 4.0", "Version™ 4"),
        ("王 明", "王明"),
    ],
)
def test_spellings_of_one_thing_fold_alike(spellings):
    assert len(set(fold(spellings))) == 1


@pytest.mark.parametrize(
    "spellings",
    [("कमल", "कमला", "कोमल"), ("கடல்", "காடல்"), ("มา", "ม้า"), ("かき", "かぎ"), ("🍎", "🍐")],
)
def test_signs_that_change_a_word_are_kept(spellings):
    assert len(set(fold(spellings))) == len(spellings)


@given(st.lists(st.text(max_size=8) | st.sampled_from(["a", "a b", "1.", ".0", "\u0301"])))
def test_values_fold_together_as_they_do_alone(values):
    assert fold(values) == [fold([value])[0] for value in values]


@given(st.lists(st.text("ab1字 ", max_size=9), min_size=2, max_size=2).map(fold))
def test_values_share_as_many_tokens_as_trigrams_and_words(values):
    def slowly(text):
        return {f" {text} "[at : at + 3] for at in range(len(text))} | set(zip(text.split()))

    found = tokenise(values)
    one, other = (set(found.token[found.value == at]) for at in (0, 1))
    assert len(one) == len(slowly(values[0]))
    assert len(one & other) == len(slowly(values[0]) & slowly(values[1]))


@pytest.mark.parametrize(
    ("column", "amounts"),
    [
        (["$1,250.50", "1,250", "3.5", "-2", ".5", "1e3"], [1250.5, 1250, 3.5, -2, 0.5, 1000]),
        (["1.250,50 €", "1.250", "3,5", "1 000 000"], [1250.5, 1250, 3.5, 1e6]),
        (["12 kg", "50%", "1,000,000", "007"], [12, 50, 1e6, 7]),
    ],
)
def test_numbers_are_read_as_their_column_writes_them(column, amounts):
    assert quantities(column).amounts.tolist() == amounts


def test_long_ids_keep_every_digit():
    read = quantities(["12345678901234567890", "12345678901234567891"])
    assert len(set(read.texts)) == 2
    assert np.isnan(read.amounts).all()


@pytest.mark.parametrize("column", [["Ann", "12"], ["1.2.3", "10.0.0.1"], ["555-0100"], [""]])
def test_other_text_is_no_quantity(column):
    assert quantities(column) is None


@given(
    st.dates(datetime.date(1941, 1, 1), datetime.date(2040, 12, 31)),
    st.sampled_from(
        [
            *("%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%m/%d/%y", "%d-%b-%y", "%B %d, %Y"),
            *("%a, %d %B %Y", "%Y-%m-%d 00:00:00", "%Y年%m月%d日"),
        ]
    ),
)
def test_dates_are_read_as_their_column_writes_them(day, form):
    telling = datetime.date(2001, 2, 28)
    assert quantities([it.strftime(form) for it in (day, telling)]).texts[0] == str(day)


def test_months_may_be_named_in_other_languages():
    assert quantities(["3 août 1990", "3. Mai 1990"]).texts == ["1990-08-03", "1990-05-03"]
