"""A log of answers, whole or row by row."""

import re
import unicodedata
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path

import attrs
import numpy as np

from a3cnp.errors import some
from a3cnp.limits import MAX_ANSWERS, MAX_ITEMS
from a3cnp.model.evidence import Log
from a3cnp.model.items import Items
from a3cnp.model.questions import UNNAMED
from a3cnp.tables.cells import counted, listed, number_twins, quoted, tidy
from a3cnp.tables.ids import TOO_MANY_ITEMS
from a3cnp.tables.log_columns import LogColumns, open_log
from a3cnp.tables.log_form import LogForm, Meaning
from a3cnp.tables.pairs import PairIds
from a3cnp.tables.table import Table

_UNSURE = "that are empty, unsure or skipped"
_WITH_ITSELF = "that pair an item with itself"
_SPOILED_ID = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!)|[0-9][.,][0-9]+E\+[0-9]+")


@attrs.frozen(eq=False)
class AnswerTable:
    """A file of answers, read."""

    items: Items
    """Every id in the file, in order of first appearance, those in rows left out too."""
    log: Log
    """The answers in the file's order, with `left < right`."""
    judges: tuple[str, ...]
    """The names behind the log's judge numbers."""
    unsure: int
    """How many answers were empty, unsure, skipped or cancelled."""
    notes: tuple[str, ...]
    """Sentences for the user on what was left out or looks wrong."""
    caveats: tuple[str, ...] = ()
    """Why these answers cannot give a certificate, such as the texts of the `caveat` column."""


@attrs.frozen
class AnswerRow:
    """One row of a file of answers, with its ids as they stand."""

    place: str
    """The file and the row, to begin a message with."""
    left: str
    right: str
    same: bool | None
    """None if the answer is unsure or blank."""
    blank: bool
    judge: str | None
    cells: Mapping[str, str]
    """The whole row, by its columns' names."""


def read_answers(
    path: Path, form: LogForm | None = None, items: Items | None = None
) -> AnswerTable:
    """The answers in a table, or in an export from a labelling tool.

    Given the `items`, an id that means one of them takes its name: 17 may become `crm:17`.
    """
    form = form or LogForm()
    with open_log(path, form) as table:
        return answers_in(table, form, items)


def read_answer_rows(path: Path, form: LogForm | None = None) -> Iterator[AnswerRow]:
    """The rows of a file of answers, from every sheet that has the header, without rejected work.

    It is for a caller who knows which questions were asked, and so can check the ids itself.
    """
    form = form or LogForm()
    with open_log(path, form, every_sheet=True) as table:
        if not table.header:
            return
        columns = LogColumns(table, form)
        for row in table.rows():
            if columns.not_an_answer(row):
                continue
            meaning, said, cells = columns.meaning(row), columns.said(row), [*map(tidy, row)]
            yield AnswerRow(
                place=str(table.place),
                left=cells[columns.left],
                right=cells[columns.right],
                same=None if meaning is Meaning.UNSURE else meaning is Meaning.SAME,
                blank=not tidy(said if isinstance(said, str) else said[1]),
                judge=None if columns.judge is None else cells[columns.judge] or None,
                cells=dict(zip(table.header, cells, strict=True)),
            )


def answers_in(table: Table, form: LogForm, items: Items | None) -> AnswerTable:
    if not table.header:
        return AnswerTable(Items(()), Log(*np.empty((4, 0), dtype=np.int64)), (), 0, ())
    reader = _Reader(table, form, items)
    reader.read()
    return reader.finish()


class _Reader:
    """Numbers the items and judges as they come, and keeps 13 bytes for each answer."""

    def __init__(self, table: Table, form: LogForm, items: Items | None) -> None:
        self._table, self._items = table, items
        self._columns = columns = LogColumns(table, form, items)
        self._ids = PairIds(table, columns.left, columns.right, form.tables)
        self._caveat_at = table.find(["caveat"])
        self._caveats: dict[str, None] = {}
        self._judges: dict[str, int] = {}
        self._pairs, self._judge, self._same = array("i"), array("i"), array("b")
        self._left_out: Counter[str] = Counter()

    def read(self) -> None:
        table, columns, ids = self._table, self._columns, self._ids
        judge, judge_at, caveat_at = cache(self._judge_number), columns.judge, self._caveat_at
        numbers, meaning, has_status = ids.numbers, columns.meaning, columns.status is not None
        pairs, sames, judges = self._pairs, self._same, self._judge
        same, unsure = Meaning.SAME, Meaning.UNSURE

        for row in table.rows(columns.needed):
            left, right = numbers(row)
            if (left >= MAX_ITEMS or right >= MAX_ITEMS) and ids.least_items > MAX_ITEMS:
                raise table.error(TOO_MANY_ITEMS)
            if caveat_at is not None:
                self._caveats[row[caveat_at]] = None
            if has_status and (reason := columns.not_an_answer(row)):
                self._left_out[reason] += 1
            elif (answer := meaning(row)) is unsure:
                self._left_out[_UNSURE] += 1
            elif len(sames) == MAX_ANSWERS:
                raise table.error(
                    f"there are more than {MAX_ANSWERS:,} answers, which is the limit. "
                    "Split the file."
                )
            else:
                pairs.append(left)
                pairs.append(right)
                sames.append(answer is same)
                judges.append(UNNAMED if judge_at is None else judge(row[judge_at]))

    def finish(self) -> AnswerTable:
        pairs = np.asarray(self._pairs).reshape(-1, 2)
        same, judge = np.asarray(self._same), np.asarray(self._judge)
        positions: dict[str, int] = {}
        names = self._ids.names(self._items, pairs, same)
        position = [positions.setdefault(name, len(positions)) for name in names]
        left, right = np.sort(np.array(position, dtype=np.int32)[pairs]).T
        kept = left != right
        if with_itself := int(np.sum(~kept)):
            self._left_out[_WITH_ITSELF] = with_itself
        log = Log(*(column[kept].astype(np.int64) for column in (left, right, same, judge)))
        self._say(log, len(positions))
        notes = self._notes(len(log.same)) + _notes_on_ids(positions)
        return AnswerTable(
            Items(tuple(positions)),
            log,
            tuple(self._judges),
            self._left_out[_UNSURE],
            tuple(f"{self._table.reading.path.name}: {note}" for note in notes),
            (*dict.fromkeys(filter(None, map(tidy, self._caveats))), *_doubled(self._judges)),
        )

    def _say(self, log: Log, item_count: int) -> None:
        columns, same = self._columns, int(log.same.sum())

        def titles(places: Sequence[int]) -> str:
            return listed(self._table.header[at] for at in places)

        def tally(count: int, meaning: Meaning) -> str:
            values = f" ({listed(columns.words[meaning])})" if count else ""
            return f"{count:,} {meaning.name.lower()}{values}"

        judges = "no judges named"
        if columns.judge is not None and self._judges:
            judges = f"{counted(len(self._judges), 'judge')} in {titles([columns.judge])}"
        found = [
            f"{counted(item_count, 'item')} in {titles([columns.left, columns.right])}",
            f"{counted(len(log.same), 'answer')} in {titles(columns.answers) or 'no column'}, "
            f"{tally(same, Meaning.SAME)} and {tally(len(log.same) - same, Meaning.DIFFERENT)}",
            judges,
            *(f"left out rows {why} ({count:,})" for why, count in self._left_out.items()),
        ]
        used = [*self._ids.used, *columns.answers, columns.judge, columns.status, self._caveat_at]
        self._table.say("; ".join(found), used)

    def _notes(self, answers: int) -> list[str]:
        rows = answers + self._left_out.total()
        notes = [
            f"left out rows {reason} ({count:,} of {rows:,})."
            for reason, count in self._left_out.items()
        ]
        if self._columns.rounded:
            notes.append('scores above 0.5 were read as "same", and below 0.5 as "different".')
        return notes

    def _judge_number(self, cell: str) -> int:
        name = tidy(cell)
        return self._judges.setdefault(name, len(self._judges)) if name else UNNAMED


def _doubled(judges: Iterable[str]) -> list[str]:
    """A proof counts one answer from each judge, so a person under two spellings could sway it."""
    first: dict[str, str] = {}
    for name in judges:
        parts = unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").split()
        other = first.setdefault(" ".join(part.rstrip(".,") for part in parts), name)
        if other != name:
            return [
                f"No certificate: the judges {quoted(other)} and {quoted(name)} may be one person. "
                "Spell them alike if they are, and rename one if not."
            ]
    return []


def _notes_on_ids(names: Mapping[str, int]) -> list[str]:
    notes = []
    if spoiled := [name for name in names if _SPOILED_ID.fullmatch(name)]:
        notes.append(f"a spreadsheet seems to have spoiled some ids: {some(spoiled)}.")
    if twins := number_twins(names):
        notes.append(
            f"ids are text, so {' and '.join(map(quoted, twins))} were read as two items. "
            "If they are one, save the columns of ids as text."
        )
    return notes
