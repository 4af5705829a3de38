"""A column's values as sparse vectors of unit length.

A token's weight is the square of its inverse document frequency. With the plain IDF, the many
trigrams of "Technology Limited" outweigh the few of the name before it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack

from a3cnp.roles import Floats, Ints, Workspace
from a3cnp_plugins.similarities.pairs import numbering, spans
from a3cnp_plugins.similarities.text.sparse import unit
from a3cnp_plugins.similarities.text.spelling import mended
from a3cnp_plugins.similarities.text.tokens import (
    CODE,
    RANGE,
    WORD,
    Tokens,
    kinds,
    numbered,
    tokenise,
)

CODE_WEIGHT = 2.0
"""A word with digits in it, such as a model number, says more than a plain word as rare."""
LONE_WEIGHT = 0.4
"""A token that only one cell has is often a typo, and must not drown the rest of its value."""
BLOCK_CHARACTERS = 500_000
"""The text in a block. Tokenising takes about a hundred bytes for each character."""
WORD_LEVELS = (4, 6, 8)
"""A measurement's 16th, 64th and 256th of its column serve as its words. They are wide enough to
hold a second reading, and three columns' worth single out one record in a million."""


class Vectors(NamedTuple):
    rows: csr_array
    """A row for each value, and a column for each of `tokens`."""
    tokens: Ints

    def beside(self, other: "Vectors", weight: float) -> "Vectors":
        rows = hstack([self.rows, other.rows * np.float32(weight)], format="csr")
        return Vectors(unit(rows), np.concatenate([self.tokens, other.tokens]))


def of_texts(values: list[str], counts: Ints, size: int, workspace: Workspace) -> Vectors:
    """`counts` says how many of the `size` records have each value."""
    characters = sum(map(len, values)) + len(values)
    blocks = spans(len(values), max(1, BLOCK_CHARACTERS * len(values) // characters))
    parts = workspace.map(tokenise, [values[span] for span in blocks])
    owners = np.concatenate([it.value + span.start for it, span in zip(parts, blocks, strict=True)])
    tokens, numbers = numbering(np.concatenate([part.token for part in parts]))
    frequency = np.bincount(numbers, counts[owners]).astype(np.int64)
    meant = mended(values, tokens, frequency)
    owners, numbers = Tokens.of([owners.astype(np.int64)], [meant[numbers]])
    frequency = np.bincount(numbers, counts[owners], len(tokens))
    weights = np.log((size + 1) / np.maximum(frequency, 1)) ** 2
    weights[kinds(tokens) == CODE] *= CODE_WEIGHT
    weights[frequency <= 1] *= LONE_WEIGHT
    return Vectors(_rows(owners, numbers, weights, len(values)), tokens)


def of_ranks(ranks: Floats, column: int, measured: bool) -> Vectors:
    """Tokens for the half, quarter, eighth… of the column that each value lies in.

    Near values share many. Each level is shifted by a third, so no two have a border in common.
    """
    known = np.flatnonzero(~np.isnan(ranks))
    parts = [
        numbered(
            (ranks[known] * 2**level + 1 / 3).astype(np.int64) << 8 | level | column << 40,
            WORD if measured and level in WORD_LEVELS else RANGE,
        )
        for level in range(1, max(len(known), 2).bit_length())
    ]
    found = Tokens.of([known] * len(parts), parts)
    tokens, numbers = numbering(found.token)
    return Vectors(_rows(found.value, numbers, np.ones(len(tokens)), len(ranks)), tokens)


def _rows(
    owners: NDArray[np.int32], numbers: NDArray[np.int32], weights: Floats, size: int
) -> csr_array:
    ends = np.searchsorted(owners, np.arange(size + 1, dtype=np.int32)).astype(np.int32)
    entries = weights.astype(np.float32)[numbers]
    return unit(csr_array((entries, numbers, ends), shape=(size, len(weights))))
