"""How much each cell counts in its record, judged from the table alone.

A cell counts by the surprisal of resembling it by chance: minus the logarithm of the sum of its
cosines with the column's cells, as a share of them. For a category that is the usual logarithm of
its frequency. For boilerplate it stays low however long the text is, and even if each cell differs
a little.

A column counts by its contrast: how far a cell's nearest other stands out from the next few. In a
column of names the duplicate stands out, and in one of batches or random ids nothing does. Columns
that say the same thing, such as a batch's id and its file, share one weight.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.similarities.pairs import Singles
from a3cnp_plugins.similarities.text.fields import RIVALS, Field

NAME_LENGTH = 50
"""Values longer than this describe an item more than they name it, and count for less."""
LEAST_LENGTH_WEIGHT = 0.4
"""Even so, a long text that is all there is must outweigh a column of categories."""
MEASUREMENT_WEIGHT = 0.6
"""Beside text, a price or a size is weak evidence: two sources seldom give the same."""
CHANCE_CONTRAST = 0.1
"""About what random texts show. All columns get it, so that where none stands out all count."""
PROBES = 200
"""The cells whose nearest others are looked up, which gives a contrast to about 0.02."""
MOST_CONTRASTED = 50_000
"""Past this many records the lookups grow costly, and a sample would lack the duplicates."""
SAMPLE = 20_000
"""The records, evenly spread, on which columns are compared with each other, for speed."""


def cell_weights(fields: Sequence[Field]) -> list[Singles]:
    """For each field, the weight of each of its values."""
    contrasts = np.array([_contrast(field) for field in fields])
    # Under a root, because a weight counts twice in a cosine.
    shares = np.sqrt((contrasts + CHANCE_CONTRAST) / _redundancy(fields))
    return [
        _surprisals(field) * np.float32(_column_weight(field) * share)
        for field, share in zip(fields, shares, strict=True)
    ]


def _surprisals(field: Field) -> Singles:
    rows = field.vectors.rows
    alike = rows @ (rows.T @ field.counts.astype(np.float64))
    # The half keeps a weight above zero even where all cells are alike.
    return field.surprisal(alike - 0.5)


def _column_weight(field: Field) -> float:
    brevity = np.clip(np.sqrt(NAME_LENGTH / max(field.length, 1)), LEAST_LENGTH_WEIGHT, 1)
    # A cell lowers the cosine with every record that lacks it, so a sparse column must be light.
    filled = np.sqrt(field.counts.sum() / max(len(field.codes), 1))
    return float(brevity * filled * (1 if field.measurements is None else MEASUREMENT_WEIGHT))


def _contrast(field: Field) -> float:
    """By how much a cell's nearest other stands out from its next few, on average."""
    codes = field.codes[field.codes > 0]
    if not field.varied or len(codes) <= RIVALS or len(field.codes) > MOST_CONTRASTED:
        return 0
    cells = field.vectors.rows[codes]
    alike = (cells @ cells[:: len(codes) // PROBES + 1].T).T.toarray(order="C")
    # The nearest of all is the cell itself.
    best = np.sort(np.partition(alike, -RIVALS - 1)[:, -RIVALS - 1 :])
    return float(np.mean(best[:, -2] - best[:, 0]))


def _redundancy(fields: Sequence[Field]) -> Floats:
    """How many columns, itself included, agree on the very pairs that each column agrees on."""
    codes = [field.codes[:: len(field.codes) // SAMPLE + 1] for field in fields]
    agreeing = [_equal_pairs(it[it > 0]) for it in codes]
    redundancy = np.ones(len(fields))
    for one, other in combinations(range(len(fields)), 2):
        fewer, more = sorted((agreeing[one], agreeing[other]))
        if 2 * fewer > more:
            filled = (codes[one] > 0) & (codes[other] > 0)
            both = _equal_pairs((codes[one] << 32 | codes[other])[filled])
            # Duplicates make good columns agree together too, but less exactly: hence the square.
            redundancy[[one, other]] += (both / (fewer + more - both)) ** 2
    return redundancy


def _equal_pairs(values: Ints) -> int:
    counts = np.unique(values, return_counts=True)[1]
    return int(counts @ (counts - 1)) // 2
