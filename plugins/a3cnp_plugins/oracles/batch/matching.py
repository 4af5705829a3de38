"""Finds the question that a returned row answers.

A row that we wrote has its question's label, such as q17, which no spreadsheet reformats. Its ids
are then only a check, against a file from another run or one whose columns were sorted apart. A
row without a label goes by its ids, and they must fit exactly one question. Nothing goes by a
row's position, or by its file's name.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from a3cnp import InputError
from a3cnp.tables import AnswerRow
from a3cnp_plugins.oracles.batch.reformatting import KEPT_DIGITS, as_number, could_become

LABEL_COLUMN = "question"
_LABEL_HEADER = re.compile(rf"(\w+[.:])?{LABEL_COLUMN}", re.IGNORECASE)
"""Crowd platforms return it as Input.question, or INPUT:question."""
_LABEL = re.compile(r"q([0-9]{1,12})", re.IGNORECASE)


class Asked(NamedTuple):
    """A row of a batch, with the ids that were written. The table may have changed since."""

    number: int
    left: str
    right: str


def label(number: int) -> str:
    return f"q{number + 1}"


class Matcher:
    def __init__(self, batches: Mapping[str, Sequence[Asked]]) -> None:
        self._batches = [{row.number for row in rows} for rows in batches.values()]
        self._by_number: dict[int, list[Asked]] = defaultdict(list)
        self._by_ids: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
        for rows in batches.values():
            for row in rows:
                self._by_number[row.number].append(row)
                self._by_ids[row.left][row.right].add(row.number)
                self._by_ids[row.right][row.left].add(row.number)
        self._by_value: dict[Decimal | None, set[str]] = defaultdict(set)
        for name in self._by_ids:
            self._by_value[as_number(name)].add(name)
        self._ids = cache(self._ids_behind)

    def answers(self, rows: Sequence[AnswerRow]) -> list[tuple[int, AnswerRow]]:
        """The rows of one file that hold an answer, each with its question's number."""
        fits = [self._fits(row) for row in rows]
        if home := self._home([it for it in fits if it]):
            fits = [it & home for it in fits]
        answered = [
            (frozenset(it), row) for it, row in zip(fits, rows, strict=True) if not row.blank
        ]
        times = Counter((numbers, row.judge) for numbers, row in answered)
        seen: Counter[object] = Counter()
        matched = []
        for numbers, row in answered:
            if len(numbers) == 1:
                matched.append((min(numbers), row))
            elif self._one_pair(numbers) and times[numbers, row.judge] == len(numbers):
                # A pair that was asked twice, and is here twice.
                matched.append((sorted(numbers)[seen[numbers, row.judge]], row))
                seen[numbers, row.judge] += 1
            else:
                raise self._unmatched(row, numbers)
        return matched

    def _fits(self, row: AnswerRow) -> set[int]:
        """The questions that a row could be about."""
        if (number := _labelled(row)) is not None:
            fits = any(
                self._may_be(one, row.left) and self._may_be(other, row.right)
                for _, left, right in self._by_number.get(number, ())
                for one, other in ((left, right), (right, left))
            )
            return {number} if fits else set()
        return {
            number
            for left in self._ids(row.left)
            for right, numbers in self._by_ids[left].items()
            if right in self._ids(row.right)
            for number in numbers
        }

    def _may_be(self, name: str, cell: str) -> bool:
        if cell in self._by_ids:
            return name in self._ids(cell)
        return not cell or could_become(name, cell)

    def _ids_behind(self, cell: str) -> set[str]:
        """The ids that a cell may stand for. One that is an id is no other, but 7 may be 007."""
        if cell not in self._by_ids:
            return {name for name in self._by_ids if cell and could_become(name, cell)}
        value = as_number(cell)
        if value is None or re.match("0[0-9]", cell):
            return {cell}
        # Long numbers lose their last digits, so one that ends in zero may be its neighbour.
        rounded = cell.endswith("0") and len(cell) > KEPT_DIGITS
        others = self._by_ids if rounded else self._by_value[value]
        return {name for name in others if could_become(name, cell)}

    def _home(self, fits: Sequence[set[int]]) -> set[int] | None:
        """The batch that a file is, if just one has all its rows; a whole one comes first."""
        homes = [batch for batch in self._batches if all(it & batch for it in fits)]
        rows = len({*map(frozenset, fits)})
        homes = [batch for batch in homes if len(batch) == rows] or homes
        return homes[0] if len(homes) == 1 else None

    def _one_pair(self, numbers: frozenset[int]) -> bool:
        return len({frozenset(self._by_number[it][0][1:]) for it in numbers}) == 1

    def _unmatched(self, row: AnswerRow, numbers: frozenset[int]) -> InputError:
        ids = f"{row.left!r} and {row.right!r}"
        if numbers:
            return InputError(
                f"{row.place}: {ids} fit more than one question, such as "
                f"{' and '.join(map(label, sorted(numbers)[:2]))}. Give the file the column "
                f'"{LABEL_COLUMN}" of its batch, which tells them apart.'
            )
        if (number := _labelled(row)) is not None and number in self._by_number:
            _, left, right = self._by_number[number][-1]
            return InputError(
                f"{row.place}: {label(number)} is about {left!r} and {right!r}, but this row has "
                f"{ids}. If only some columns were sorted, or an id was edited, undo that. If the "
                "file belongs to another run, take it out of this folder."
            )
        return InputError(
            f"{row.place}: no batch of this run asked about {ids}"
            f"{'' if number is None else ' as ' + label(number)}. Put the row back as it was "
            "written, or take it out. Facts of your own go in items.pins."
        )


def _labelled(row: AnswerRow) -> int | None:
    for header, cell in row.cells.items():
        if _LABEL_HEADER.fullmatch(header) and (found := _LABEL.fullmatch(cell.strip())):
            return int(found[1]) - 1
    return None
