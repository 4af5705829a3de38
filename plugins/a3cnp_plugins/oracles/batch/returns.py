"""Reads all returned files into one answer for each question and judge.

Copies of an answer count once. Where copies disagree, nothing in the files says which is the
later, so the user is asked to settle it.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeAlias

from a3cnp import InputError
from a3cnp.tables import AnswerRow, LogForm, read_answer_rows
from a3cnp_plugins.oracles.batch.matching import Matcher

NAMELESS = "unnamed"
"""The judge of rows that name none. Without a name they would pass for independent people."""
WORDS = {True: "same", False: "different", None: "unsure"}

_TABLES = {".csv", ".tsv", ".json", ".jsonl", ".ndjson", ".parquet", ".xlsx", ".xlsm"}
_TABLES |= {".xls", ".ods", ".numbers", ".zip"}
"""Files that are surely meant as answers, so that one which cannot be read stops the run."""
_LITTER = (".*", "~$*", "*~", "*.bak", "*.tmp", "__macosx", "thumbs.db", "desktop.ini")
"""What editors and file managers leave behind."""


class Returned(NamedTuple):
    same: bool | None
    judge: str
    place: str


Returns: TypeAlias = dict[int, dict[str, Returned]]
"""The answers by their question's number, and then by their judge's `identity`."""


def identity(judge: str | None) -> str:
    """One spelling for the many of a name: "Ann B. Lee" is "ann b  lee"."""
    words = unicodedata.normalize("NFKC", judge or NAMELESS).casefold().split()
    return " ".join(word.rstrip(".,") or word for word in words)


def named(judges: Iterable[str]) -> set[str]:
    return {*judges} - {NAMELESS}


def read_returns(
    folder: Path, form: LogForm, matcher: Matcher, warn: Callable[[str], None]
) -> Returns:
    returns: Returns = defaultdict(dict)
    for path in _files(folder):
        try:
            rows = _rows(path, form)
        except InputError as error:
            if path.suffix.lower() in _TABLES:
                raise
            warn(f"{path.name} was left out, as it is no table of answers. {error}")
            continue
        # People write their name once, on the first row.
        names = [row.judge for row in rows if row.judge]
        signed = names[0] if len(names) == 1 else NAMELESS
        for number, row in matcher.answers(rows):
            answer = Returned(row.same, row.judge or signed, row.place)
            other = returns[number].setdefault(identity(answer.judge), answer)
            if other.same != answer.same:
                raise _conflict(answer, other)
    for answers in returns.values():
        _drop_nameless_copy(answers)
    return dict(returns)


def _files(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        if not any(map(Path(path.name.lower()).match, _LITTER)):
            yield from _files(path) if path.is_dir() else [path]


def _rows(path: Path, form: LogForm) -> list[AnswerRow]:
    """`form` describes what judges return, but the files that we wrote lie among those."""
    try:
        return list(read_answer_rows(path, form))
    except InputError:
        with suppress(InputError):
            rows = list(read_answer_rows(path))
            if all(_is_in_our_words(row, form) for row in rows):
                return rows
        raise


def _is_in_our_words(row: AnswerRow, form: LogForm) -> bool:
    """Whether a row says nothing that `form` could give another sense."""
    named = {form.answer.casefold()} - {"answer"} if form.answer else set()
    if any(name in header.casefold() for name in named for header in row.cells):
        return False
    return row.blank or row.cells.get("answer", "").lower() == WORDS[row.same]


def _drop_nameless_copy(answers: dict[str, Returned]) -> None:
    """A row without a name may be a named judge's, saved before they wrote their name."""
    nameless = answers.pop(NAMELESS, None) if len(answers) > 1 else None
    if nameless and all(nameless.same != named.same for named in answers.values()):
        raise _conflict(nameless, next(iter(answers.values())))


def _conflict(one: Returned, other: Returned) -> InputError:
    said = (
        f'{one.place} says "{WORDS[one.same]}", and {other.place} says "{WORDS[other.same]}" to '
        "the same question."
    )
    if one.judge == NAMELESS:
        return InputError(
            f'{said} If two people answered, write their names in the column "judge". If not, '
            "take the outdated file or row out."
        )
    return InputError(
        f"{said} Both are by {one.judge!r}. Keep the one that is meant, and take the outdated "
        "file or row out."
    )
