"""Pairs that look alike, from the user's own file."""

import math
import re
from array import array
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from a3cnp.limits import MAX_ANSWERS
from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.items import Candidates, Items
from a3cnp.tables.cells import counted, quoted, tidy, words
from a3cnp.tables.forms import TableForm
from a3cnp.tables.ids import side_columns
from a3cnp.tables.opening import open_table
from a3cnp.tables.pairs import PairIds, columns_by_table
from a3cnp.tables.sheet import Wanted
from a3cnp.tables.table import Table

_SCORE_NAMES = ("score", "match_probability", "match_weight")
_SCORE_WORDS = frozenset(
    {"score", "similarity", "sim", "probability", "prob", "confidence", "cosine", "weight"}
)
_DISTANCE_WORDS = frozenset({"distance", "dist"})
_MAYBE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2},[0-9]{3}")


def read_candidates(path: Path, items: Items, encoding: str | None = None) -> Candidates:
    """Distinct pairs of `items` in the file's order, with their scores if it has any.

    A pair that is listed again keeps its best score. An item paired with itself is left out.
    """
    wanted = Wanted(_is_header, most_rows=MAX_ANSWERS)
    with open_table(path, wanted, TableForm(encoding=encoding)) as table:
        return candidates_in(table, items)


def candidates_in(table: Table, items: Items) -> Candidates:
    if not table.header:
        return distinct_pairs(np.empty((0, 2), dtype=np.int64), None, len(items))
    columns = _pair_columns(table, items)
    ids, score_at = PairIds(table, *columns), _score_column(table)
    numbers, scores = array("i"), array("d")
    for cells in table.rows(needed=columns):
        left, right = ids.numbers(cells)
        numbers.extend((left, right))
        if score_at is not None:
            scores.append(0 if left == right else _score(table, cells[score_at]))
    pairs = ids.positions(items)[np.asarray(numbers).reshape(-1, 2)]

    signed, scored = None, "no scores"
    if score_at is not None:
        is_distance = bool(_DISTANCE_WORDS.intersection(words(table.header[score_at])))
        signed = np.array(scores) * (-1 if is_distance else 1)
        scored = (
            f"{'lower' if is_distance else 'higher'} {quoted(table.header[score_at])} is closer"
        )
    found = distinct_pairs(pairs, signed, len(items))
    if dropped := len(pairs) - len(found):
        table.reading.remarks.append(f"left out rows that repeat a pair or an item ({dropped:,})")
    titles = ", ".join(quoted(table.header[at]) for at in columns)
    table.say(f"{counted(len(found), 'pair')} in {titles}; {scored}", [*ids.used, score_at])
    return found


def _is_header(cells: Sequence[str]) -> bool:
    return not any(map(str.isdecimal, cells)) and bool(side_columns(cells))


def _pair_columns(table: Table, items: Items) -> tuple[int, int]:
    pairs = side_columns(table.header) or columns_by_table(table.header, items)
    if len(pairs) != 1 or any(map(str.isdecimal, table.header)):
        raise table.lacks(
            'columns "left" and "right"',
            "Candidates have the header left,right or left,right,score and a row for each pair.",
        )
    return pairs[0]


def _score_column(table: Table) -> int | None:
    if (at := table.find(_SCORE_NAMES)) is not None:
        return at
    names = [words(name) for name in table.header]
    likely = [
        at for at, name in enumerate(names) if name and name[-1] in _SCORE_WORDS | _DISTANCE_WORDS
    ]
    if len(likely) > 1:
        one, other = (quoted(table.header[at]) for at in likely[:2])
        raise table.header_error(f'{one} and {other} could each be the score. Name one "score".')
    return likely[0] if likely else None


def _score(table: Table, cell: str) -> float:
    try:
        score = float(cell)
    except ValueError:
        score = _typed_score(table, tidy(cell))
    if not math.isfinite(score):
        raise table.error(
            f"the score {quoted(cell)} is not a plain number. Give every pair one, such as 0.85."
        )
    return score


def _typed_score(table: Table, text: str) -> float:
    """A score with a decimal comma or a percent sign; NaN if it is no number at all."""
    if _MAYBE_THOUSANDS.fullmatch(text) and table.separator != ";":
        raise table.error(
            f"the comma in the score {quoted(text)} could mark decimals or thousands. "
            "Write decimals with a point, and no thousands mark."
        )
    try:
        return float(text.removesuffix("%").replace(",", ".")) / (100 if text[-1] == "%" else 1)
    except ValueError:
        return math.nan


def distinct_pairs(pairs: Ints, scores: Floats | None, item_count: int) -> Candidates:
    kept = pairs[:, 0] != pairs[:, 1]
    keys = (pairs.min(axis=1) * item_count + pairs.max(axis=1))[kept]
    distinct, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    left, right = np.divmod(distinct[order], max(item_count, 1))
    if scores is None:
        return Candidates(left, right)
    best = np.full(len(distinct), -np.inf)
    np.maximum.at(best, inverse, scores[kept])
    return Candidates(left, right, best[order])
