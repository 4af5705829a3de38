"""Clustering from answers that a program holds already."""

import os
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from a3cnp.api.arguments import as_truth, is_missing
from a3cnp.api.results import presented
from a3cnp.errors import InputError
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
    else:
        answers = _from_tuples(log)
    table = {"strategy": strategy} if strategy else {}
    outcome = replays.replay(answers, table=table, truth_of=lambda items: as_truth(truth, items))
    return presented(outcome.result)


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
