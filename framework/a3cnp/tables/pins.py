"""Pairs that the user states as facts."""

from pathlib import Path
from typing import ClassVar, NamedTuple

import attrs

from a3cnp.errors import InputError
from a3cnp.model.items import Items
from a3cnp.tables.cells import counted, quoted
from a3cnp.tables.log_columns import LogColumns, open_log
from a3cnp.tables.log_form import LogForm, Meaning
from a3cnp.tables.pairs import PairIds


class Pin(NamedTuple):
    """A fact about two items, by their positions, with `left < right`."""

    left: int
    right: int
    same: bool
    place: str
    """Its file and row, for messages."""


@attrs.frozen
class _PinsForm(LogForm):
    section: ClassVar[str | None] = None


def read_pins(path: Path, items: Items, encoding: str | None = None) -> list[Pin]:
    """The pins in the file's order. Nothing overrules a pin, so a row in any doubt is refused."""
    form = _PinsForm(encoding=encoding)
    with open_log(path, form) as table:
        if not table.header:
            return []
        columns = LogColumns(table, form, items)
        ids = PairIds(table, columns.left, columns.right)
        rows = []
        for row in table.rows(columns.needed):
            numbers = ids.numbers(row)
            if columns.not_an_answer(row) or (meaning := columns.meaning(row)) is Meaning.UNSURE:
                raise table.error("a pin is a fact. Write same or different, or delete the row.")
            rows.append((numbers, meaning is Meaning.SAME, str(table.place)))
    position = ids.positions(items).tolist()

    pins = []
    for numbers, same, place in rows:
        left, right = sorted(position[number] for number in numbers)
        if left == right:
            name = quoted(items.names[left])
            raise InputError(f"{place}: {name} is paired with itself. Mend the row, or delete it.")
        pins.append(Pin(left, right, same, place))
    joined = sum(pin.same for pin in pins)
    table.say(
        f"{counted(len(pins), 'pin')}, {joined:,} same and {len(pins) - joined:,} different",
        [*ids.used, *columns.answers],
    )
    return pins
