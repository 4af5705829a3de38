"""An output folder: its journal, and the files that are made from it."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import attrs

from a3cnp import tables
from a3cnp.errors import InputError
from a3cnp.journal import store
from a3cnp.journal.records import Origin
from a3cnp.model.outcome import Outcome
from a3cnp.model.result import Result
from a3cnp.model.transcript import Fate, Row

_FILES = ("result.json", "clusters.csv", "answers.csv", "report.html")


@contextmanager
def claim(folder: Path, origin: Origin) -> Iterator[store.Journal]:
    """The folder's journal, provided that nothing of another session's would be overwritten."""
    path = folder / store.FILE
    taken = [name for name in _FILES if (folder / name).exists()]
    if taken and not (path.is_file() and path.stat().st_size):
        raise InputError(
            f"{folder} already holds {taken[0]}, and its {store.FILE} is missing or empty. "
            "Use another folder, so that nothing is overwritten."
        )
    with store.writing(folder) as journal:
        if journal.origin and (difference := journal.origin.difference(origin)):
            raise InputError(
                f"{folder} holds a session with {difference}. Undo that change to resume it, or "
                "use another folder."
            )
        yield journal


def as_json(result: Result) -> str:
    fields = attrs.asdict(result, recurse=False)
    del fields["notes"]
    for name in ("audit", "cost"):
        if fields[name] is None:
            del fields[name]
    return json.dumps(fields, allow_nan=False, default=str)


def write_files(folder: Path, outcome: Outcome, rows: Iterable[Row]) -> None:
    from a3cnp.report.page import render

    with replacing(folder / "answers.csv") as file:
        tables.write_csv(file, _answer_rows(outcome, rows))
    with replacing(folder / "clusters.csv") as file:
        tables.write_csv(file, outcome.cluster_rows())
    with replacing(folder / "result.json") as file:
        print(as_json(outcome.result), file=file)
    with replacing(folder / "report.html") as file:
        file.write(render(outcome))


def _answer_rows(outcome: Outcome, rows: Iterable[Row]) -> Iterator[tuple[str, ...]]:
    names = outcome.items.names
    words = {fate.value: fate.name.lower() for fate in (Fate.SAME, Fate.DIFFERENT, Fate.UNSURE)}
    yield ("left", "right", "answer", "judge")
    for _, left, right, fate, judge in rows:
        if fate in words:
            yield (names[left], names[right], words[fate], judge or "")


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Write beside `path` and then move over it, so that no reader meets half a file."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        with draft.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            yield file
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
