"""Which columns of linked tables hold the same thing, whatever they are called.

For each two tables, the columns that only one of them fills are matched in three rounds. First go
those that are each other's most alike, by the tokens of their values, the spread of their numbers
and their names. Then a column joins one that holds its words and has room for them, as a first name
joins a full name. What is left is paired off, the most alike first. Each group is then compared as
one column. A wrong group costs little, since whole records are compared across all columns anyway.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import attrs
import numpy as np
from rapidfuzz.distance import Indel

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.similarities.text.cells import Column
from a3cnp_plugins.similarities.text.folding import fold
from a3cnp_plugins.similarities.text.quantities import quantities
from a3cnp_plugins.similarities.text.tokens import TRIGRAM, kinds, tokenise

LEAST_SIMILARITY = 0.3
"""Columns less alike than this differ even in their kind of text, as names and numbers do."""
NAME_WEIGHT = 0.25
"""What equal names add to the similarity: enough to settle a tie, too little to join columns."""
LEAST_HELD = 0.4
"""The share of a part's words that its whole must have. Unrelated columns share a few by chance."""
ROOM = 1.3
"""How much longer than their whole the parts may be together, as a whole is often abbreviated."""
PROFILE_VALUES = 20_000
"""How many of a column's values, evenly spread, stand for it."""


def aligned(columns: Sequence[Column], sources: Ints) -> list[Column]:
    """The columns, with those that are one another's counterparts made into one."""
    held = [set(np.unique(sources[_filled(column)]).tolist()) for column in columns]
    tables = set[int]().union(*held)
    profiles = {at: _Profile.of(columns[at]) for at, it in enumerate(held) if it and it != tables}
    group = list(range(len(columns)))
    for one, other in combinations(sorted(tables), 2):
        ours = [at for at in profiles if one in held[at] and other not in held[at]]
        theirs = [at for at in profiles if other in held[at] and one not in held[at]]
        for pair in _counterparts(ours, theirs, profiles):
            low, high = sorted(group[at] for at in pair)
            group = [low if it == high else it for it in group]
    return [
        _merged([column for column, it in zip(columns, group, strict=True) if it == first])
        for first in sorted(set(group))
    ]


def _counterparts(
    ours: list[int], theirs: list[int], profiles: dict[int, "_Profile"]
) -> Iterator[tuple[int, int]]:
    similarity = {(a, b): profiles[a].similarity(profiles[b]) for a, b in product(ours, theirs)}
    ranked = [it for it in similarity if similarity[it] >= LEAST_SIMILARITY]
    ranked.sort(key=similarity.__getitem__, reverse=True)
    # For each column that is matched, the length of its counterparts together.
    taken: dict[int, float] = {}

    def join(one: int, other: int) -> tuple[int, int]:
        taken[one] = taken.get(one, 0) + profiles[other].length
        taken[other] = taken.get(other, 0) + profiles[one].length
        return one, other

    met: set[int] = set()
    for pair in ranked:
        if met.isdisjoint(pair):
            yield join(*pair)
        met.update(pair)

    parts = [*product(ours, theirs), *product(theirs, ours)]
    held = {(a, b): profiles[a].held_by(profiles[b]) for a, b in parts if a not in taken}
    for part, whole in sorted(held, key=held.__getitem__, reverse=True):
        has_room = taken.get(whole, 0) + profiles[part].length <= ROOM * profiles[whole].length
        if part not in taken and held[part, whole] >= LEAST_HELD and has_room:
            yield join(part, whole)

    for pair in ranked:
        if taken.keys().isdisjoint(pair):
            yield join(*pair)


@attrs.frozen(eq=False)
class _Profile:
    """What a column's values are made of."""

    name: str
    length: float
    tokens: Ints
    shares: Floats
    """Each token's share of all their occurrences."""
    amounts: Floats
    """The numbers or dates, sorted; none in a column of text."""

    @classmethod
    def of(cls, column: Column) -> "_Profile":
        values = [it for it in column.values if it][:: len(column.values) // PROFILE_VALUES + 1]
        read = quantities(values)
        texts = read.texts if read else fold(values)
        tokens, counts = np.unique(tokenise(texts).token, return_counts=True)
        return cls(
            name=fold([column.name])[0],
            length=float(np.mean(list(map(len, texts)))),
            tokens=tokens.astype(np.int64),
            shares=counts / max(counts.sum(), 1),
            amounts=np.sort(read.amounts[~np.isnan(read.amounts)]) if read else np.empty(0),
        )

    def similarity(self, other: "_Profile") -> float:
        """Bhattacharyya's coefficient of the tokens, and Kolmogorov's distance of the numbers."""
        _, own, theirs = np.intersect1d(self.tokens, other.tokens, return_indices=True)
        content = np.sqrt(self.shares[own] * other.shares[theirs]).sum()
        if len(self.amounts) and len(other.amounts):
            both = np.concatenate([self.amounts, other.amounts])
            below = [
                np.searchsorted(it, both, "right") / len(it) for it in (self.amounts, other.amounts)
            ]
            content = (content + 1 - np.abs(below[0] - below[1]).max()) / 2
        return (
            float(content) + NAME_WEIGHT * Indel.normalized_similarity(self.name, other.name) ** 2
        )

    def held_by(self, other: "_Profile") -> float:
        """The share of this column's words that the other has too."""
        words = self.shares * (kinds(self.tokens) != TRIGRAM)
        return float(words @ np.isin(self.tokens, other.tokens) / (words.sum() or 1))


def _filled(column: Column) -> Ints:
    """The rows whose cell is not empty. The empty value, if there is one, sorts first."""
    return np.flatnonzero(column.codes >= (column.values[:1] == [""]))


def _merged(columns: Sequence[Column]) -> Column:
    if len(columns) == 1:
        return columns[0]
    rows = zip(*map(_standard_cells, columns), strict=True)
    name = " / ".join(column.name for column in columns)
    return Column.of(name, [" ".join(filter(None, row)) for row in rows])


def _standard_cells(column: Column) -> list[str]:
    """The cells, with dates and numbers freed of this column's way of writing them."""
    read = quantities(column.values)
    values = read.texts if read else column.values
    return [values[code] for code in column.codes.tolist()]
