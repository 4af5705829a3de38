"""A table's cells as numbered values, so that work is done once for each distinct value."""

from collections.abc import Sequence
from itertools import count
from operator import itemgetter

import attrs
import numpy as np

from a3cnp.roles import Ints, Items


@attrs.frozen(eq=False)
class Column:
    name: str
    values: list[str]
    """The distinct values, sorted."""
    codes: Ints
    """Each row's place in `values`."""

    @classmethod
    def of(cls, name: str, cells: Sequence[str]) -> "Column":
        first_row: dict[str, int] = {}
        rows = np.fromiter(map(first_row.setdefault, cells, count()), np.int64, len(cells))
        found, firsts = list(first_row), np.fromiter(first_row.values(), np.int64)
        order = sorted(range(len(found)), key=found.__getitem__)
        code_of_row = np.empty(len(cells), np.int64)
        code_of_row[firsts[order]] = np.arange(len(found))
        return cls(name, [found[at] for at in order], code_of_row[rows])


def read_columns(items: Items, wanted: Sequence[int]) -> list[Column]:
    if not items.rows:
        return [Column.of("name", items.names)]
    return [Column.of(items.columns[at], list(map(itemgetter(at), items.rows))) for at in wanted]


def row_labels(columns: Sequence[Column]) -> Ints:
    """The distinct rows numbered in the order of their values, the most varied column first."""
    label = np.zeros_like(columns[0].codes)
    for column in sorted(columns, key=lambda it: -len(it.values)):
        label = np.unique(label << 32 | column.codes, return_inverse=True)[1]
    return label
