"""Questions and their answers."""

from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from a3cnp.errors import InputError, log

Pair: TypeAlias = tuple[int, int]
"""Two items by position, the smaller first."""

UNNAMED = -1
"""The number of a judge who gave no name."""

make = tuple.__new__
"""`make(Answer, fields)` takes a third of the time of `Answer(*fields)`, which loops notice."""


class Question(NamedTuple):
    """Are `left` and `right` the same?"""

    left: Any
    right: Any
    pair: Pair
    """The same two items by position."""
    number: int
    """Its place in the order asked, from 0."""
    repeat: int
    """How many earlier questions were about this pair."""


class Answer(NamedTuple):
    """What a judge said about a pair, as samplers and stopping rules get it."""

    pair: Pair
    same: bool
    judge: int
    """The judge's number, or -1 for one who gave no name."""
    number: int
    """The question's place in the order asked."""


def as_answer(value: object) -> bool | None:
    """Only truth values, 0 and 1 pass: the text "no" is true to Python, and must not count so."""
    if value is None or value is True or value is False:
        return value
    if isinstance(value, int | float | np.bool_ | np.number) and value in (0, 1):
        return bool(value)
    raise InputError(f"{value!r} is not an answer. Give True, False, or None for unsure.")


def judge_name(judge: object) -> str | None:
    """A blank or NaN is probably a missing cell. It may hide one judge, so it counts as one."""
    if judge is None:
        return None
    name = str(judge)
    if name.strip() and (isinstance(judge, str) or name not in ("nan", "<NA>")):
        return name
    _warn_of_blank(repr(judge))
    return "(no name)"


@cache
def _warn_of_blank(shown: str) -> None:
    log.warning(
        'A judge is named %s. All such answers count as those of one judge, "(no name)". Give '
        "each judge a name, or None if every answer is an independent opinion.",
        shown,
    )
