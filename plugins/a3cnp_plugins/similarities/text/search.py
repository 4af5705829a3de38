"""Likely matches for each record, for a bounded amount of work on each.

Two searches make up for each other. The first looks up a record's tokens in an inverted index,
the rarest first, until its share of the work is spent (prefix filtering). On a small table that is
nearly exhaustive. On a large one of names and dates no single token is rare, but a few together
are. So the second search ranks all words at random, favouring the rare ones, sorts the records by
their first few words, and pairs those that end up side by side; and it does so many times (an LSH
forest on weighted bottom-k sketches). Records with most words in common soon meet.

A table that is mostly measurements is also searched as points in space. And in case many columns
of noise outweigh the one that names the items, each varied column is searched alone, for the
pairs that `index` calls leads.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from a3cnp.roles import Ints, Workspace
from a3cnp_plugins.similarities.contents import Contents
from a3cnp_plugins.similarities.index import for_pairs
from a3cnp_plugins.similarities.pairs import Pairs, best_in_rows, distinct, joined, places, spans
from a3cnp_plugins.similarities.points import Points
from a3cnp_plugins.similarities.text.fields import RIVALS, Field
from a3cnp_plugins.similarities.text.sparse import dots, only
from a3cnp_plugins.similarities.text.tokens import scrambled

SEARCH_WORK = 20_000_000
"""The entries of the inverted index that a whole search may visit, in about a second."""
LEAST_WORK = 2
"""The entries that a record may visit for each of its tokens, however large the table."""
BLOCK_WORK = 4_000_000
"""The visits in a block, each of which may take some twenty bytes."""
SORTS = 24
"""Records that share half their words meet in a sort with a chance of about ¼, so they miss all
of these once in a thousand times."""
SKETCH_WORDS = 16
"""How many of a record's rarest words the sorts use."""
KEY_WORDS = 4
"""How many words make a sort's key. Records that agree on so many are few, or are duplicates."""
LEAD_SHARE = 0.25
"""The share of the work for all the searches in single columns. They need little, since a pair that
stands out in one column shares rare tokens there, and those are looked up first."""
LEAST_LEAD = 0.25
"""By how much a lead's cosine must stand out. Among random texts the nearest do by about 0.1."""


def by_rare_tokens(
    vectors: csr_array, count: int, tables: Ints | None, workspace: Workspace, share: float = 1
) -> Pairs:
    """For each record, the `count` others that share the most of its rare tokens.

    The tokens must be numbered from the rarest to the most common. The search may take this
    `share` of `SEARCH_WORK`.
    """
    size = vectors.shape[0]
    work = max(int(share * SEARCH_WORK), LEAST_WORK * vectors.nnz) // size + 1
    frequency = np.bincount(vectors.indices, minlength=vectors.shape[1])
    # No record can afford a token that is more common than this.
    vectors = only(vectors, vectors.indices < np.searchsorted(frequency, work, "right"))
    search = partial(_look_up, vectors.T.tocsr(), tables, count, work)
    blocks = [(it.start, vectors[it]) for it in spans(size, BLOCK_WORK // min(size, work) + 1)]
    return joined(workspace.map(search, blocks, "Finding look-alikes"))


def _look_up(
    index: csr_array, tables: Ints | None, count: int, work: int, block: tuple[int, csr_array]
) -> Pairs:
    start, queries = block
    costs = index.indptr[queries.indices + 1] - index.indptr[queries.indices]
    spent = np.concatenate([[0], np.cumsum(costs, dtype=np.int64)])
    spent = spent[1:] - np.repeat(spent[queries.indptr[:-1]], np.diff(queries.indptr))
    shared = only(queries, spent <= work) @ index
    lengths = np.diff(shared.indptr)
    if tables is not None:
        own = np.repeat(tables[start : start + len(lengths)], lengths)
        shared.data[tables[shared.indices] == own] = -np.inf
    scores = np.full((len(lengths), lengths.max()), -np.inf, np.float32)
    scores[np.arange(scores.shape[1]) < lengths[:, None]] = shared.data
    # A record finds itself too.
    rows, at = best_in_rows(scores, count + (tables is None))
    return rows + start, shared.indices[shared.indptr[rows] + at].astype(np.int64)


def by_sorting(words: csr_array, tables: Ints | None, workspace: Workspace) -> Pairs:
    """Pairs of records that stand side by side in some sort, and begin with the same words.

    The words must be numbered from the rarest to the most common.
    """
    size, vocabulary = words.shape
    lengths = np.diff(words.indptr)
    width = np.clip(lengths.max(), KEY_WORDS, SKETCH_WORDS)
    sketches = np.full((size, width), vocabulary, np.int32)
    sketches[np.arange(width) < lengths[:, None]] = words.indices[places(lengths) < width]
    frequency = np.bincount(words.indices, minlength=vocabulary)
    weights = np.log((size + 1) / np.maximum(frequency, 1))
    sort = partial(_side_by_side, sketches, weights, tables)
    return distinct(workspace.map(sort, range(SORTS), "Sorting look-alikes together"))


def _side_by_side(
    sketches: NDArray[np.int32], weights: NDArray[np.float64], tables: Ints | None, seed: int
) -> Pairs:
    vocabulary = len(weights)
    rank = np.full(vocabulary + 1, vocabulary, np.int32)
    draws = np.random.default_rng(seed).exponential(size=vocabulary) / weights
    rank[np.argsort(draws)] = np.arange(vocabulary)
    first = np.sort(rank[sketches], axis=1)[:, :KEY_WORDS]
    # The key ends in the record's number, because a plain sort is far quicker than an argsort.
    number_bits = len(first).bit_length()
    word_bits = (63 - number_bits) // KEY_WORDS
    digits = (scrambled(np.arange(vocabulary + 1)) >> np.uint64(64 - word_bits)).astype(np.int64)
    key = np.arange(len(first))
    for place, word in enumerate(first.T[::-1]):
        key |= digits[word] << number_bits + place * word_bits
    order = np.sort(key) % (1 << number_bits)
    left, right = order[:-1], order[1:]
    head, second = first[order, 0], first[order, 1]
    kept = (head[1:] == head[:-1]) & (second[1:] == second[:-1]) & (head[1:] < vocabulary)
    if tables is not None:
        kept &= tables[left] != tables[right]
    return left[kept], right[kept]


def by_measurements(
    fields: Sequence[Field], count: int, contents: Contents, workspace: Workspace
) -> Pairs:
    """The nearest records by their ranks in the columns of measurements, if most columns are."""
    shares = [
        it.ranks.mean(axis=0)[it.codes] / it.counts.sum() - 0.5
        for it in fields
        if it.ranks is not None and it.measurements is not None
    ]
    if 2 * len(shares) <= len(fields):
        return joined([])
    points = np.nan_to_num(np.column_stack(shares)).astype(np.float32)
    return Points(points, {}, contents).neighbours(count, workspace)


def by_single_columns(fields: Sequence[Field], tables: Ints | None, workspace: Workspace) -> Pairs:
    """The pairs that stand out in some column, the most striking first."""
    varied = [it for it in fields if it.varied]
    leads, margins = [], [np.empty(0, np.float32)]
    for field in varied if len(fields) > 1 else ():
        holders = field.vectors.rows[field.codes].T.tocsr()
        cells = holders[np.argsort(np.diff(holders.indptr), kind="stable")].T.tocsr()
        left, right = by_rare_tokens(cells, RIVALS, tables, workspace, LEAD_SHARE / len(varied))
        left, right = left[left != right], right[left != right]
        alike = for_pairs(partial(dots, cells), (left, right), workspace)
        # The least alike of a cell's rivals; or 0, if it resembles fewer than that.
        floor = (np.bincount(left, minlength=len(field.codes)) >= RIVALS).astype(np.float32)
        np.minimum.at(floor, left, alike)
        margin = alike - floor[left]
        leads.append((left[margin >= LEAST_LEAD], right[margin >= LEAST_LEAD]))
        margins.append(margin[margin >= LEAST_LEAD])
    order = np.argsort(-np.concatenate(margins), kind="stable")
    left, right = joined(leads)
    return left[order], right[order]
