"""A table's cells as numbered values, with the columns of linked tables brought together.

Tables that are linked may call one thing by two names, or hold in two columns what another holds
in one. So a column that some table leaves empty is put with that table's most alike column, judged
by the trigrams of their values and by their names, and such a group is compared as one.
"""

from collections.abc import Sequence
from itertools import combinations, count
from operator import itemgetter

import attrs
import numpy as np
from rapidfuzz.distance import Indel

from a3cnp.roles import Floats, Ints, Items
from a3cnp_plugins.similarities.text.folding import fold
from a3cnp_plugins.similarities.text.quantities import quantities
from a3cnp_plugins.similarities.text.tokens import tokenise

LEAST_LIKENESS = 0.3
"""How alike two columns must be to be compared. Unrelated ones in one language reach about 0.2."""
NAME_WEIGHT = 0.25
"""What equal names add to that: enough to settle a tie, and too little to join columns alone."""
PROFILE_VALUES = 20_000
"""How many of a column's values, evenly spread, stand for it."""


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

    @property
    def filled(self) -> Ints:
        return np.flatnonzero(self.codes >= (self.values[:1] == [""]))

    def standard_cells(self) -> list[str]:
        """The cells, with dates and numbers freed of this column's way of writing them."""
        read = quantities(self.values)
        values = read.texts if read else self.values
        return [values[code] for code in self.codes.tolist()]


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


def aligned(columns: Sequence[Column], sources: Ints) -> list[Column]:
    """The columns, with those that are one another's counterparts made into one."""
    held = [set(np.unique(sources[column.filled]).tolist()) for column in columns]
    tables = set[int]().union(*held)
    partial = [at for at, tables_of in enumerate(held) if tables_of and tables_of != tables]
    profiles = {at: _Profile.of(columns[at]) for at in partial}
    likeness = {}
    for one, other in combinations(partial, 2):
        if held[one].isdisjoint(held[other]):
            likeness[one, other] = likeness[other, one] = profiles[one].likeness(profiles[other])

    group = list(range(len(columns)))
    for one in partial:
        for table in tables - held[one]:
            others = [it for it in partial if table in held[it] and (one, it) in likeness]
            best = max(others, key=lambda other: likeness[one, other], default=None)
            if best is not None and likeness[one, best] >= LEAST_LIKENESS:
                low, high = sorted((group[one], group[best]))
                group = [low if it == high else it for it in group]
    return [
        _merged([column for column, it in zip(columns, group, strict=True) if it == first])
        for first in sorted(set(group))
    ]


@attrs.frozen(eq=False)
class _Profile:
    """What a column's values are made of, as a vector of unit length over the tokens."""

    name: str
    tokens: Ints
    weights: Floats

    @classmethod
    def of(cls, column: Column) -> "_Profile":
        values = column.values[:: len(column.values) // PROFILE_VALUES + 1]
        read = quantities(values)
        found = tokenise(read.texts if read else fold(values))
        tokens, counts = np.unique(found.token, return_counts=True)
        weights = np.sqrt(counts / max(counts.sum(), 1))
        return cls(fold([column.name])[0], tokens.astype(np.int64), weights)

    def likeness(self, other: "_Profile") -> float:
        _, own, theirs = np.intersect1d(self.tokens, other.tokens, True, return_indices=True)
        names = Indel.normalized_similarity(self.name, other.name)
        return float(self.weights[own] @ other.weights[theirs]) + NAME_WEIGHT * names**2


def _merged(columns: Sequence[Column]) -> Column:
    if len(columns) == 1:
        return columns[0]
    rows = zip(*(column.standard_cells() for column in columns), strict=True)
    name = " / ".join(column.name for column in columns)
    return Column.of(name, [" ".join(filter(None, row)) for row in rows])
