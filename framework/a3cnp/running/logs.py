"""Answers that exist already, as the rows of a session."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np

from a3cnp import tables
from a3cnp.config.settings import Config
from a3cnp.errors import InputError, some
from a3cnp.journal import files
from a3cnp.journal.versions import Version, compare
from a3cnp.model.items import Items
from a3cnp.model.questions import make
from a3cnp.model.transcript import Fate, Row
from a3cnp.running.folder import has_journal
from a3cnp.running.publishing import last_published
from a3cnp.session.certificate import TABLE_ORDER

_LOGS = ("recorded", "replay")
"""These count as simulated, since they are free, but real judges gave their answers."""


class TableRows:
    """A table's answers. Each row is made as it is read, since a list of them all is large."""

    def __init__(self, table: tables.AnswerTable, items: Items, where: object) -> None:
        place = {name: position for position, name in enumerate(items.names)}
        if unknown := [name for name in table.items.names if name not in place]:
            raise InputError(f"{where} mentions items that [items] lacks: {some(unknown)}.")
        position = np.array([place[name] for name in table.items.names], dtype=np.int32)
        log = table.log
        left, right = np.sort(position[[log.left, log.right]], axis=0)
        self._columns = left.data, right.data, log.same.astype(np.int8).data
        # The last entry is where UNNAMED, which is -1, looks itself up.
        self._judges = np.array([*table.judges, None], dtype=object)[log.judge]

    def __iter__(self) -> Iterator[Row]:
        return map(partial(make, Row), zip(count(), *self._columns, self._judges))


def read_lessons(path: Path, items: Items, config: Config, simulated: bool = False) -> list[Row]:
    """The answers in a table, or those in another output folder that apply to today's rows."""
    if not path.is_dir():
        return list(TableRows(tables.read_answers(path, config.log, items), items, path))
    with files.reading(path / files.FILE) as journal:
        if journal.origin is None:
            raise InputError(f"{path} holds no session to learn from.")
        if not simulated and any(
            it.simulated and it.oracle["name"] not in _LOGS for it in journal.stages
        ):
            raise InputError(f"{path} holds simulated answers, which must not pass for real ones.")
        journal.versions.append(compare(journal.versions, Version.of(items, path)).version)
        dropped = journal.dropped_judges
        rows = [row for row in journal.rows() if row.fate <= Fate.SAME and row.judge not in dropped]
    if not rows:
        raise InputError(f"{path} holds no answers about these items. Is it the right folder?")
    return rows


def check_same_rows(clusters: Path, items: Items) -> None:
    """Refuse the clusters of an output folder whose ids mean other rows than they do today."""
    folder = clusters.parent if clusters.name in ("clusters.csv", "result.json") else clusters
    if not has_journal(folder):
        return
    with files.reading(folder / files.FILE) as journal:
        versions = journal.versions
    if not versions or not (versions[-1].columns or versions[-1].images):
        return
    then, now = versions[-1], compare(versions, Version.of(items, folder)).version
    key = dict(zip(then.names, then.keys, strict=True))
    if others := [
        it for it, ours in zip(now.names, now.keys, strict=True) if key.get(it, ours) != ours
    ]:
        raise InputError(
            f"The table has changed since the clusters in {folder} were made: {some(others, 3)} "
            "are other rows now. Run the clustering again first, which asks only about what is new."
        )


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
