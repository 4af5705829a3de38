"""Whole records compared: one vector for each, and the features of a pair.

A record's vector is the weighted sum of its cells' vectors, and a pair's score is their cosine.
All columns share one space of tokens, so a maker's name in its own column meets the same name in
another record's title.
"""

from collections.abc import Sequence
from functools import partial

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from a3cnp.roles import Ints, Workspace
from a3cnp_plugins.similarities.contents import SELDOM_REPEATED, Contents
from a3cnp_plugins.similarities.index import for_pairs
from a3cnp_plugins.similarities.pairs import Pairs, Singles, best_of_each, joined, numbering, rarity
from a3cnp_plugins.similarities.text import search
from a3cnp_plugins.similarities.text.fields import Field
from a3cnp_plugins.similarities.text.sparse import Overlap, dots, only, reduced, scaled, unit
from a3cnp_plugins.similarities.text.tokens import CODE, WORD, kinds
from a3cnp_plugins.similarities.text.weights import cell_weights

MOST_FIELDS = 16
"""The columns with features of their own. A few hundred answers could not weigh more, and the
lighter ones still count in the features of the whole record."""

_WHOLE_RECORD = (
    "overall similarity",
    "one's text is found in the other",
    "one's words are found in the other",
    "both have the same words",
    "the rarest word in common",
    "the rarest number or code in common",
    "no numbers or codes in conflict",
    "columns agree on something rare",
    "columns differ little",
    "few columns differ at all",
    SELDOM_REPEATED,
)


@attrs.frozen(eq=False)
class Records:
    fields: Sequence[Field]
    """The columns with features of their own."""
    vectors: csr_array
    """A row for each record, without the tokens that no other has. Rarer tokens come first."""
    words: csr_array
    """The same for whole words alone, all of them."""
    frequency: Ints
    """How many records have each token."""
    is_code: NDArray[np.bool_]
    filled: NDArray[np.bool_]
    """Whether each record has any value."""
    contents: Contents

    @classmethod
    def of(cls, fields: Sequence[Field], contents: Contents) -> "Records":
        weights = cell_weights(fields)
        tokens, holders = _inverted(fields, weights)
        frequency = np.diff(holders.indptr).astype(np.int64)
        order = np.argsort(frequency, kind="stable")
        frequency, kind = frequency[order], kinds(tokens[order])
        holders = holders[order]
        vectors = unit(holders.T.tocsr())
        del holders
        is_word = (kind == WORD) | (kind == CODE)
        masses = [it**2 @ field.counts for it, field in zip(weights, fields, strict=True)]
        heaviest = np.sort(np.argsort(np.negative(masses), kind="stable")[:MOST_FIELDS])
        return cls(
            fields=[fields[at] for at in heaviest if fields[at].counts.any()],
            vectors=only(vectors, (frequency > 1)[vectors.indices]),
            words=unit(only(vectors, is_word[vectors.indices])),
            frequency=frequency,
            is_code=kind == CODE,
            filled=np.diff(vectors.indptr) > 0,
            contents=contents,
        )

    @property
    def feature_names(self) -> tuple[str, ...]:
        return (*_WHOLE_RECORD, *(name for field in self.fields for name in field.feature_names))

    def neighbours(self, count: int, workspace: Workspace) -> Pairs:
        words = only(self.words, self.frequency[self.words.indices] > 1)
        found = search.by_sorting(words, self.contents.tables, workspace)
        found = best_of_each(found, for_pairs(partial(dots, words), found, workspace), count)
        near = search.by_measurements(self.fields, count, self.contents, workspace)
        rare = search.by_rare_tokens(self.vectors, count, self.contents.tables, workspace)
        return joined([found, near, rare])

    def leads(self, workspace: Workspace) -> Pairs:
        return search.by_single_columns(self.fields, self.contents.tables, workspace)

    def score(self, left: Ints, right: Ints) -> Singles:
        return self._with_copies(dots(self.vectors, left, right), left, right)

    def features(self, left: Ints, right: Ints) -> Singles:
        text, words = Overlap(self.vectors, left, right), Overlap(self.words, left, right)
        shared = words.products
        rare = rarity(self.frequency[shared.indices], self.words.shape[0])
        covered = np.nan_to_num(words.covered(0.5))
        columns = np.array([field.features(left, right) for field in self.fields], np.float32)
        agree, fit = columns.reshape(len(self.fields), 2, len(left)).swapaxes(0, 1)
        # In the order of `_WHOLE_RECORD`.
        found = [
            self._with_copies(text.dots, left, right),
            self._with_copies(text.containment(1), left, right),
            covered.max(axis=0),
            covered.min(axis=0),
            reduced(shared, rare, np.maximum),
            reduced(shared, rare * self.is_code[shared.indices], np.maximum),
            np.nan_to_num(words.covered(1, self.is_code).max(axis=0), nan=1),
            agree.sum(axis=0) / max(len(self.fields), 1),
            1 / (1 + (1 - fit).sum(axis=0)),
            1 / (1 + (fit < 1).sum(axis=0, dtype=np.float32)),
            self.contents.seldom_repeated(left, right),
            *columns.reshape(2 * len(self.fields), len(left)),
        ]
        return np.array(found, np.float32).clip(0, 1).T

    def _with_copies(self, similarity: Singles, left: Ints, right: Ints) -> Singles:
        """Identical records are wholly alike, unless they are empty."""
        alike = self.contents.identical(left, right) & self.filled[left]
        return np.where(alike, np.float32(1), similarity.clip(0, 1))


def _inverted(fields: Sequence[Field], weights: Sequence[Singles]) -> tuple[Ints, csr_array]:
    """All the tokens, and for each a row with its weight in every record."""
    tokens, numbers = numbering(np.concatenate([field.vectors.tokens for field in fields]))
    starts = np.cumsum([0, *(len(field.vectors.tokens) for field in fields)])
    parts = []
    for field, weight, start in zip(fields, weights, starts, strict=False):
        rows = scaled(field.vectors.rows, weight)
        entries = rows.data, numbers[start + rows.indices], rows.indptr
        parts.append(csr_array(entries, shape=(len(weight), len(tokens))))
    values = vstack(parts, format="csr")

    # Multiplying by which values each record holds adds up its cells.
    starts = np.cumsum([0, *map(len, weights)])[:-1]
    cells = (np.column_stack([field.codes for field in fields]) + starts).astype(np.int32)
    ends = np.arange(0, cells.size + 1, len(fields), dtype=np.int32)
    entries = np.ones(cells.size, np.float32), cells.ravel(), ends
    holds = csr_array(entries, shape=(len(cells), values.shape[0]))
    return tokens, (holds @ values).T.tocsr()
