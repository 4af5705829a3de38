"""Every question of a session, in the order asked, and what became of it."""

import enum
from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from a3cnp.model.evidence import Log
from a3cnp.model.questions import UNNAMED, Pair


class Fate(enum.IntEnum):
    """The values are stored in journals, and the first two equal False and True."""

    DIFFERENT = 0
    SAME = 1
    UNSURE = 2
    EXPIRED = 3
    OPEN = 4
    VOID = 5
    """One of its items has since been removed or edited. It keeps only its place in the order."""


class Row(NamedTuple):
    number: int
    left: int
    right: int
    fate: int
    judge: str | None


def fate_of(same: bool | None) -> int:
    return Fate.UNSURE if same is None else int(same)


class Transcript:
    """Columns indexed by question number."""

    def __init__(self) -> None:
        self.left = array("i")
        self.right = array("i")
        self.fate = array("b")
        self.judge = array("i")
        self.judge_names: list[str] = []
        self._judge_numbers: dict[str | None, int] = {None: UNNAMED}

    def __len__(self) -> int:
        return len(self.fate)

    def judge_number(self, name: str | None) -> int:
        number = self._judge_numbers.get(name)
        if number is None:
            number = self._judge_numbers[name] = len(self.judge_names)
            self.judge_names.append(str(name))
        return number

    def judge_of(self, number: int) -> str | None:
        judge = self.judge[number]
        return None if judge == UNNAMED else self.judge_names[judge]

    def append(self, pair: Pair, fate: int, judge: int) -> None:
        self.left.append(pair[0])
        self.right.append(pair[1])
        self.fate.append(fate)
        self.judge.append(judge)

    def rows(self, start: int = 0) -> Iterator[Row]:
        for number in range(start, len(self)):
            yield Row(
                number,
                self.left[number],
                self.right[number],
                self.fate[number],
                self.judge_of(number),
            )

    def columns(self) -> tuple[Log, list[str]]:
        """A copy of the answers, and the names of their judges.

        Judges are renumbered in the order of their first answers, so that the copy does not
        depend on the order in which answers arrived.
        """
        fates = np.array(self.fate, dtype=np.int64)
        answered = fates <= Fate.SAME
        left, right, judge = (
            np.array(column, dtype=np.int64)[answered]
            for column in (self.left, self.right, self.judge)
        )
        present, first = np.unique(judge[judge != UNNAMED], return_index=True)
        in_order = present[np.argsort(first)]
        # The spare last entry is where UNNAMED, which is -1, looks itself up.
        renumbered = np.full(len(self.judge_names) + 1, UNNAMED)
        renumbered[in_order] = np.arange(len(in_order))
        names = [self.judge_names[number] for number in in_order]
        return Log(left, right, fates[answered], renumbered[judge]), names
