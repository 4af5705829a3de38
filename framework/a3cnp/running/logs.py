"""Answers that exist already, as the rows of a session."""

from collections.abc import Iterator
from pathlib import Path

from a3cnp import tables
from a3cnp.config.settings import Config
from a3cnp.errors import InputError, some
from a3cnp.journal import files
from a3cnp.model.items import Items
from a3cnp.model.questions import UNNAMED
from a3cnp.model.transcript import Fate, Row
from a3cnp.running.folder import has_journal
from a3cnp.running.publishing import last_published
from a3cnp.session.certificate import TABLE_ORDER


def rows_of(table: tables.AnswerTable, items: Items, where: object) -> Iterator[Row]:
    place = {name: position for position, name in enumerate(items.names)}
    if unknown := [name for name in table.items.names if name not in place]:
        raise InputError(f"{where} mentions items that [items] lacks: {some(unknown)}.")
    position = [place[name] for name in table.items.names]
    columns = zip(*(column.tolist() for column in table.log), strict=True)
    for number, (left, right, same, judge) in enumerate(columns):
        left, right = sorted((position[left], position[right]))
        yield Row(number, left, right, same, None if judge == UNNAMED else table.judges[judge])


def read_lessons(path: Path, items: Items, config: Config) -> Iterator[Row]:
    """The answers in another output folder, or in a table."""
    if path.is_dir():
        return rows_of(tables.read_answers(path / "answers.csv", None, items), items, path)
    return rows_of(tables.read_answers(path, config.log, items), items, path)


def caveats_beside(path: Path) -> list[str]:
    """For the answers.csv of a format 1 folder, which is not marked, what its journal says."""
    if path.name != "answers.csv" or not has_journal(path.parent):
        return []
    with files.reading(path.with_name(files.FILE)) as journal:
        if journal.origin is None:
            return []
        if published := last_published(journal):
            return published.caveats
        doubts = {
            "the answers could carry none": set(journal.origin.caveats) - {TABLE_ORDER},
            "a judge was left out": journal.dropped_judges,
            "the settings changed on the way": journal.stages[-1].counts_from,
            "some questions expired": any(row.fate == Fate.EXPIRED for row in journal.rows()),
        }
    return [
        f"No certificate: in {path.parent}, {doubt}." for doubt, holds in doubts.items() if holds
    ]
