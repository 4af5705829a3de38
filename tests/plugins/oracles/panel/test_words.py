"""Other words for the pages."""

import re
from pathlib import Path

import pytest

from a3cnp import Status
from a3cnp_plugins.oracles import panel
from a3cnp_plugins.oracles.panel.words import Words
from tests.plugins.oracles.panel.harness import configure
from tests.support import refusal


def test_every_word_that_a_page_asks_for_exists():
    files = [it for it in Path(panel.__file__).parent.glob("*/*") if it.suffix in (".js", ".html")]
    source = "".join(file.read_text("utf-8") for file in files)
    asked = set(re.findall(r"""\b(?:say|words)\(["'](\w+)["'][,)]""", source))
    asked |= {f"result_{status}_{part}" for status in Status for part in ("title", "text")}
    assert len(asked) > 100
    assert asked <= set(Words().texts)


@pytest.mark.parametrize(
    ("words", "direction"),
    [
        ({}, "ltr"),
        ({"same": "Gleich"}, "ltr"),
        ({"language": "ar", "same": "نعم", "undo_answer": "لا {answer}"}, "rtl"),
        ({"same": "✓", "direction": "rtl"}, "rtl"),
    ],
)
def test_the_direction_follows_the_script(words, direction):
    assert Words(words).direction == direction


@pytest.mark.parametrize(
    ("setting", "told"),
    [
        ("oracle.words.diferent=No", 'Did you mean "different"?'),
        ('oracle.words.same=" "', "not empty"),
        ("oracle.words.undo_answer=Not {anwser}", "may hold {answer}"),
        ("oracle.words.answers.one=One", 'the form "other"'),
        ("oracle.words.same.other=Yes", "Only words with {count}"),
        ("oracle.words.key_same=d", "another action"),
        ("oracle.words.language=German", "language tag"),
        ("oracle.words.direction=up", '"rtl"'),
        ("oracle.words=nowhere.toml", "nowhere.toml cannot be read"),
    ],
)
def test_bad_words_are_refused_by_name(tmp_path, setting, told):
    message = refusal("run", configure(tmp_path), "--set", setting)
    assert "oracle.words" in message
    assert told in message
