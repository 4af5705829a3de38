"""Clustering from answers that a program holds already."""

import os
from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from a3cnp.api.arguments import is_missing
from a3cnp.api.labels import as_truth, is_in_order
from a3cnp.api.results import presented
from a3cnp.errors import InputError, some
from a3cnp.errors import log as logger
from a3cnp.model.evidence import Log
from a3cnp.model.items import Items
from a3cnp.model.questions import UNNAMED, as_answer
from a3cnp.model.result import Result
from a3cnp.running import replay as replays
from a3cnp.tables import AnswerTable, frames

_WORDS = {"same": True, "different": False, "unsure": None}


def replay(log: Any, truth: Any = None, strategy: Mapping[str, Any] | str | None = None) -> Result:
    """Cluster from answers that exist already, as `a3cnp replay` does.

    `log` is a file, an output folder, a frame, or tuples `(left, right, answer)` with an optional
    judge. `truth` gives scores. The items stand in the order in which the log first names them.
    """
    answers: Path | AnswerTable
    if isinstance(log, str | os.PathLike):
        answers = Path(log)
    elif frames.is_frame(log):
        answers = frames.frame_answers(log)
        answers = attrs.evolve(answers, items=frames.own_ids(log, answers.items))
    elif isinstance(log, Iterable):
        answers = _from_tuples(log)
    else:
        raise InputError(f"log must be a file, a folder, a frame or tuples, not {log!r}.")
    table = {"strategy": strategy} if strategy else {}
    outcome = replays.replay(answers, table=table, truth_of=partial(_truth, truth))
    return presented(outcome.result)


def _truth(truth: Any, items: Items) -> dict[Hashable, Hashable] | None:
    found = as_truth(truth, items)
    numbers = [int(name) for name in items.names if name.isdecimal()]
    if is_in_order(truth) and len(numbers) == len(items) and numbers != sorted(numbers):
        logger.warning(
            "truth is read in the order in which the log first names the items: %s. If it is in "
            "the order of their numbers, pass a mapping from each item to its label.",
            some(items.names),
        )
    return found


def _from_tuples(entries: Iterable[Any]) -> AnswerTable:
    places: dict[Hashable, int] = {}
    judges: dict[str, int] = {}
    rows, unsure = [], 0
    for number, entry in enumerate(entries):
        try:
            left, right, same, judge = _checked(entry)
        except InputError as error:
            raise InputError(f"The log, at position {number}: {error}") from None
        pair = sorted(places.setdefault(item, len(places)) for item in (left, right))
        if same is None:
            unsure += 1
        else:
            by = UNNAMED if judge is None else judges.setdefault(judge, len(judges))
            rows.append((*pair, same, by))
    columns = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    return AnswerTable(Items(tuple(places)), Log(*columns), tuple(judges), unsure, ())


def _checked(entry: Any) -> tuple[Hashable, Hashable, bool | None, str | None]:
    if getattr(entry, "_fields", ())[:1] == ("Index",):
        entry = entry[1:]  # pandas' itertuples() puts the row's index first.
    is_row = isinstance(entry, Iterable) and not isinstance(entry, str | Mapping)
    if not is_row or len(parts := [*entry]) not in (3, 4):
        raise InputError(f"{entry!r} is not (left, right, answer) or (left, right, answer, judge).")
    left, right, answer, judge = [*parts, None][:4]
    if any(is_missing(it) or not isinstance(it, Hashable) for it in (left, right)) or left == right:
        raise InputError(f"{left!r} and {right!r} are not two items.")
    if isinstance(answer, str):
        answer = _WORDS.get(answer.strip().lower(), answer)
    name = None if is_missing(judge) else str(judge).strip() or None
    return left, right, None if is_missing(answer) else as_answer(answer), name
