"""An output folder: claiming its journal, and writing files there that are never seen half done."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

import numpy as np

from a3cnp.errors import InputError, log
from a3cnp.journal import files
from a3cnp.journal.store import Journal
from a3cnp.model.arrays import Floats
from a3cnp.model.items import Items
from a3cnp.model.result import Status

OUTPUTS = ("result.json", "clusters.csv", "answers.csv", "report.html")
"""The files that every run writes."""
_VECTORS = "vectors.npy"


@contextmanager
def claim(folder: Path) -> Iterator[Journal]:
    """The folder's journal, provided that nothing of another session's would be overwritten."""
    taken = [name for name in OUTPUTS if (folder / name).exists()]
    if taken and not has_journal(folder):
        raise InputError(
            f"{folder} already holds {taken[0]}, and its {files.FILE} is missing or empty. "
            "Use another folder, so that nothing is overwritten."
        )
    with files.writing(folder) as journal:
        yield journal


def refusal(folder: Path, difference: str) -> InputError:
    return InputError(
        f"{folder} holds a session with {difference}. Undo that change to resume it, or use "
        "another folder."
    )


def has_journal(folder: Path) -> bool:
    path = folder / files.FILE
    return path.is_file() and path.stat().st_size > 0


def was_waiting(folder: Path | None) -> bool:
    """Whether the last run ended as `waiting`, so that this one begins by reading answers."""
    if folder is None:
        return False
    with suppress(OSError, ValueError, LookupError, TypeError):
        return bool(json.loads((folder / "result.json").read_bytes())["status"] == Status.WAITING)
    return False


def keep_vectors(folder: Path, items: Items) -> None:
    """Those that a program passed have no file of their own, and a replay needs them."""
    vectors = np.asarray(items.vectors)
    if not items.columns and items.ids == tuple(range(len(items))):
        with suppress(InputError):
            if not np.array_equal(
                (then := kept_vectors(folder))[: len(vectors)], vectors[: len(then)]
            ):
                log.warning(
                    "The vectors have changed, and the items are only row numbers. The answers so "
                    "far stay with those numbers. If the rows have moved, use another folder."
                )
    with draft_of(folder / _VECTORS).open("wb") as file:
        np.save(file, vectors, allow_pickle=False)
    draft_of(folder / _VECTORS).replace(folder / _VECTORS)


def kept_vectors(folder: Path) -> Floats:
    try:
        vectors: Floats = np.load(folder / _VECTORS)
    except (OSError, ValueError):
        raise InputError(
            f"The session in {folder} compared its items by vectors, and its {_VECTORS} is missing "
            "or damaged. Resume it with the same vectors, which writes that file again."
        ) from None
    return vectors


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Write beside `path` and then move over it, so that no reader meets half a file."""
    try:
        with open_text(draft_of(path)) as file:
            yield file
        draft_of(path).replace(path)
    finally:
        draft_of(path).unlink(missing_ok=True)


def draft_of(path: Path) -> Path:
    """The hidden name under which a file is written before it takes its place."""
    return path.with_name(f".{path.name}.draft")


def open_text(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="backslashreplace", newline="")
