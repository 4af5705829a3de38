import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from a3cnp_plugins.audit.votes import Finding, Said, Vote

SAID = {"+": Said.AGREES, "-": Said.OBJECTS, "?": Said.UNSURE, "x": Said.LOST}


def finding(replies, margin=3, most_questions=None):
    """Replies such as "a- b+ ?", where a letter first names the judge."""
    vote = Vote(margin, most_questions)
    for reply in replies.split():
        vote.hear(ord(reply[0]) if len(reply) > 1 else -1, SAID[reply[-1]])
    return vote.finding.name.lower()


@pytest.mark.parametrize(
    ("replies", "expected"),
    [
        ("+", "upheld"),
        ("+ - - -", "upheld"),
        ("- +", "open"),
        ("- + +", "upheld"),
        ("- -", "open"),
        ("- + - - -", "error"),
        ("? ? +", "upheld"),
        ("- ? ? ? ? ?", "error"),
        ("? ? ? ? ? ?", "open"),
        # One person, and their second look.
        ("a-", "open"),
        ("a- a-", "error"),
        ("a- a+", "upheld"),
        ("a- a?", "error"),
        ("a? a+", "upheld"),
        ("a? a?", "undecided"),
        ("ax a+", "upheld"),
        ("ax a-", "error"),
        # Two people. One who agreed cannot do so twice.
        ("a- b+ b+", "open"),
        ("a- b+ a-", "error"),
        ("a- b+ a+", "upheld"),
        ("a- b- a+", "open"),
        ("a- b- a+ b+", "upheld"),
        # Lost answers.
        ("x +", "open"),
        ("x + +", "upheld"),
        ("x - - -", "open"),
        ("x - - - -", "error"),
        ("x x x +", "undecided"),
        ("x x x x x - - - - - -", "error"),
    ],
)
def test_a_vote(replies, expected):
    assert finding(replies) == expected


@pytest.mark.parametrize(
    ("replies", "expected"),
    [
        ("-", "error"),
        ("?", "undecided"),
        ("x", "undecided"),
        ("- +", "undecided"),
        ("- + -", "error"),
    ],
)
def test_when_no_judge_is_left_the_side_that_leads_has_it(replies, expected):
    assert finding(replies, most_questions=len(replies.split())) == expected


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from("+-?"), st.booleans()), max_size=9), st.integers(1, 3))
def test_losing_answers_never_upholds_a_pair_that_would_not_have_been(replies, margin):
    heard = " ".join("x" if lost else said for said, lost in replies)
    if finding(heard, margin) == Finding.UPHELD.name.lower():
        assert finding(" ".join(said for said, _ in replies), margin) == "upheld"
