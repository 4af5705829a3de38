"""The `[log]` table, and the words that count as answers."""

import enum
import math
import unicodedata
from typing import ClassVar, Literal, TypeAlias

import attrs

from a3cnp.roles.options import option
from a3cnp.tables.cells import quoted, tidy
from a3cnp.tables.forms import TableForm

Value: TypeAlias = str | bool | int | float


class Meaning(enum.Enum):
    DIFFERENT = 0
    SAME = 1
    UNSURE = 2


_USUAL = {
    Meaning.SAME: ("1", "yes", "y", "true", "same", "the same", "match", "accept"),
    Meaning.DIFFERENT: (
        *("0", "no", "n", "false", "different", "distinct", "reject"),
        *("not same", "not the same", "no match", "non-match"),
    ),
    Meaning.UNSURE: ("", "unsure", "skip", "ignore", "not sure", "don't know", "?"),
}
YES_OR_NO = frozenset({"1", "0", "yes", "no", "y", "n", "true", "false", "accept", "reject"})
"""The answers whose meaning depends on how the question was put."""


@attrs.frozen
class LogForm(TableForm):
    """How to read a table of answers whose columns or values are not the usual ones."""

    section: ClassVar[str | None] = "log"

    left: str | None = attrs.field(default=None, metadata=option("The first item's column."))
    right: str | None = attrs.field(default=None, metadata=option("The second item's column."))
    answer: str | None = attrs.field(default=None, metadata=option("The answer's column."))
    judge: str | None = attrs.field(default=None, metadata=option("The judge's column."))
    same: Value | tuple[Value, ...] = attrs.field(
        default=(), metadata=option('The value or values for "same", in place of the usual ones.')
    )
    different: Value | tuple[Value, ...] = attrs.field(
        default=(),
        metadata=option('The value or values for "different", in place of the usual ones.'),
    )
    unsure: Value | tuple[Value, ...] = attrs.field(
        default=(), metadata=option("A further value, or values, to count and leave out.")
    )
    in_ask_order: bool = attrs.field(
        default=False,
        metadata=option("Whether the rows are in the order in which the questions were asked."),
    )
    tables: Literal[1, 2] | tuple[str, ...] | None = attrs.field(
        default=None,
        kw_only=True,
        metadata=option("Whether left and right ids come from 1 table or 2; or the two's names."),
    )

    def __attrs_post_init__(self) -> None:
        if isinstance(self.tables, tuple | list) and (len(self.tables) != 2 or "" in self.tables):
            raise ValueError("tables must be 1, 2, or the names of the left and the right table.")
        if (self.left is None) != (self.right is None):
            raise ValueError("left and right go together: name both columns, or neither.")
        named_values(self)


def vocabulary(form: LogForm) -> dict[str, Meaning]:
    """What each answer means, by its `spelling`."""
    named = named_values(form)
    usual = {
        word: meaning
        for meaning, usual_words in _USUAL.items()
        if meaning is Meaning.UNSURE or meaning not in named.values()
        for word in usual_words
    }
    return usual | named


def spelling(value: Value) -> str:
    """One spelling for the many of an answer: `Yes.` is `yes`, and `1.0` and `1,0` are `1`."""
    text = unicodedata.normalize("NFKC", tidy(str(value))).casefold().replace("’", "'")
    text = text.removesuffix(".") or text
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return text
    return f"{number:.15g}" if math.isfinite(number) else text


def named_values(form: LogForm) -> dict[str, Meaning]:
    """What each of the user's own answers means, by its `spelling`."""
    named: dict[str, Meaning] = {}
    given = {
        Meaning.SAME: form.same,
        Meaning.DIFFERENT: form.different,
        Meaning.UNSURE: form.unsure,
    }
    for meaning, values in given.items():
        for word in map(spelling, values if isinstance(values, tuple | list) else [values]):
            if (earlier := named.setdefault(word, meaning)) is not meaning:
                both = f"{earlier.name} and {meaning.name}".lower()
                raise ValueError(f"{quoted(word)} is under both {both}. Keep it under one.")
    return named
