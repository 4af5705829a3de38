"""The files that are made from a folder's journal.

They are only views of the journal, and each run makes them anew. But people open them and write
in them, so the journal keeps a digest of each. A file that is not as it was left is moved aside
rather than overwritten, and one that cannot be replaced gets its new version beside it.
"""

import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import attrs
import numpy as np

from a3cnp import tables
from a3cnp.errors import log
from a3cnp.journal.records import Published, digest
from a3cnp.journal.store import Change, Journal
from a3cnp.model.outcome import Outcome
from a3cnp.model.result import Result
from a3cnp.model.transcript import Fate, Row
from a3cnp.report.merged import merged_rows
from a3cnp.running.folder import OUTPUTS, draft_of, open_text

_SAME_RUN_SECONDS = 2
"""Format 1 has no digests, but its report was written last. A FAT disk rounds times by so much."""


def as_json(result: Result) -> str:
    fields = attrs.asdict(result, recurse=False)
    del fields["notes"]
    for name in ("audit", "cost"):
        if fields[name] is None:
            del fields[name]
    return json.dumps(fields, allow_nan=False, default=str)


@contextmanager
def drafts(
    folder: Path, outcome: Outcome, rows: Iterable[Row], published: Published, workbook: bool
) -> Iterator[dict[str, Path]]:
    """Each output file's name, and a hidden draft of it. This is the slow part of publishing."""
    from a3cnp.report.page import render

    writers: dict[str, Callable[[Path], None]] = {
        "answers.csv": partial(_csv, _answer_rows(outcome, rows, published.caveats)),
        "clusters.csv": partial(_csv, outcome.cluster_rows()),
        "result.json": partial(_text, lambda: as_json(outcome.result) + "\n"),
        "report.html": partial(_text, lambda: render(outcome, published.risk)),
    }
    if outcome.items.columns and outcome.result.audit is None:
        writers["merged.csv"] = lambda path: _csv(
            ([*map(str, row)] for row in _merged(outcome)), path
        )
        if workbook:
            writers["merged.xlsx"] = lambda path: tables.write_workbook(path, _merged(outcome))
    paths = {name: draft_of(folder / name) for name in writers}
    try:
        for name, write in writers.items():
            write(paths[name])
        yield paths
    finally:
        for path in paths.values():
            path.unlink(missing_ok=True)


def put_in_place(journal: Journal, drafted: Mapping[str, Path]) -> None:
    folder, known = journal.path.parent, journal.fact("files", {})
    edited = [name for name in drafted if _was_edited(folder / name, known)]
    # Until a file is replaced, its old digest holds too: a kill must not make it look edited.
    # Nor is the last digest forgotten, which is that of any version that was put beside it.
    digests = {name: [digest(draft), *known.get(name, [])[:1]] for name, draft in drafted.items()}
    for name in set(drafted) - set(edited):
        if (folder / name).is_file():
            digests[name] += [_digest_if_readable(folder / name)]
    journal.write(Change(facts=[("files", {**known, **digests})]))
    # A file that this run does not make would pass for one of its own.
    for name in set(known) - set(drafted):
        with suppress(OSError):
            if not _was_edited(folder / name, known):
                (folder / name).unlink()
    for name, draft in drafted.items():
        path = folder / name
        try:
            if name in edited:
                kept = path.rename(_unused(path, "edited"))
                log.warning("%s was changed by hand. That version is now %s.", path, kept.name)
            draft.replace(path)
        except PermissionError:
            beside = _unused(path, "new", digests[name])
            try:
                draft.replace(beside)
            except PermissionError:
                beside = draft.replace(_unused(path, "new"))
            log.warning(
                "%s is open in another program, and is out of date. The new version is %s.",
                path,
                beside.name,
            )


def _was_edited(path: Path, known: Mapping[str, Sequence[str]]) -> bool:
    if not path.is_file():
        return False
    if path.name in known:
        return _digest_if_readable(path) not in (*known[path.name], "")
    report = path.with_name("report.html")
    if known or path.name not in OUTPUTS or not report.exists():
        return True
    return path.stat().st_mtime > report.stat().st_mtime + _SAME_RUN_SECONDS


def _digest_if_readable(path: Path) -> str:
    try:
        return digest(path)
    except PermissionError:
        return ""


def _unused(path: Path, word: str, ours: Sequence[str] = ()) -> Path:
    """A name beside `path` that is free, or holds a file with one of `ours` as its digest."""
    words = itertools.chain([word], (f"{word} {count}" for count in itertools.count(2)))
    paths = (path.with_stem(f"{path.stem} ({each})") for each in words)
    return next(each for each in paths if not each.exists() or _digest_if_readable(each) in ours)


def _answer_rows(
    outcome: Outcome, rows: Iterable[Row], caveats: Sequence[str]
) -> Iterator[tuple[str, ...]]:
    names = outcome.items.names
    words = {fate.value: fate.name.lower() for fate in (Fate.SAME, Fate.DIFFERENT, Fate.UNSURE)}
    yield ("left", "right", "answer", "judge", *(["caveat"] if caveats else []))
    # The first row has the reasons, and the others a word, so that any part of the file is marked.
    caveat = (" ".join(caveats),) if caveats else ()
    for _, left, right, fate, judge in rows:
        if fate in words:
            yield (names[left], names[right], words[fate], judge or "", *caveat)
            caveat = caveat and ("No certificate.",)


def _merged(outcome: Outcome) -> Iterator[list[str | int]]:
    by_label = np.zeros(len(outcome.partition.sizes), dtype=np.int64)
    by_label[outcome.partition.labels] = outcome.numbers
    return merged_rows(outcome.items, outcome.partition, by_label.tolist())


def _csv(rows: Iterable[Sequence[str]], path: Path) -> None:
    with open_text(path) as file:
        tables.write_csv(file, rows)


def _text(make: Callable[[], str], path: Path) -> None:
    with open_text(path) as file:
        file.write(make())
