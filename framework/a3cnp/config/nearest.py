"""Candidate pairs from the records' own text, by character n-gram TF-IDF.

Each record's nearest neighbours alone would leave a large cluster in pieces, since a few close
variants use up each other's places. So the pairs are chosen as `count` maximum spanning forests,
each from what the earlier ones left (Nagamochi and Ibaraki's sparse certificate). That keeps every
record's `count` best pairs, and spends what is left of `count` pairs a record on bridges.
"""

import hashlib
import re
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from sklearn.feature_extraction.text import TfidfVectorizer

from a3cnp.errors import InputError
from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.items import Candidates, Items

SPARE_NEIGHBOURS = 30
"""How many neighbours beyond `count` each text offers the forests, to find bridges among."""
SEARCH_WORK = 500_000_000
"""The matches of n-grams that a whole search may visit; past it, common n-grams are skipped."""
LEAST_SEARCH_WORK = 3_000
"""The matches that one text may visit, however large the table."""
CHUNK = 4_000_000
"""About how many numbers are held at a time."""

_PUNCTUATION = re.compile(r"[^\w\s]+")


def nearest(items: Items, count: int) -> Candidates:
    """At most `count` pairs for each item in all, scored by cosine similarity."""
    if items.images and not items.columns:
        raise InputError(
            "candidates.nearest compares text, and these items are images. "
            "Remove it, or set candidates to a file of pairs, such as from image embeddings."
        )
    size = len(items)
    if size < 2:
        return Candidates(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    count = min(count, size - 1)

    # From here on items stand in an order that the table's own has no bearing on, and in which
    # copies of one text are side by side.
    texts = [_plain(" ".join(row)) for row in items.rows or zip(items.names)]
    keys = [(_digest(text), _digest(name)) for text, name in zip(texts, items.names, strict=True)]
    order = np.array(sorted(range(size), key=keys.__getitem__))
    numbers: dict[str, int] = {}
    text_of = np.array([numbers.setdefault(texts[item], len(numbers)) for item in order])

    vectors = _vectors(list(numbers))
    left, right = _shortlist(vectors, text_of, count)
    score = _cosines(vectors, text_of[left], text_of[right])
    kept = _forests(left, right, score, size, count)
    left, right = order[left[kept]], order[right[kept]]
    return Candidates(np.minimum(left, right), np.maximum(left, right), score[kept])


def _plain(text: str) -> str:
    """Punctuation is dropped rather than spaced, so that "PS-LX350" meets "PSLX350"."""
    return " ".join(_PUNCTUATION.sub("", text.casefold()).split())


def _digest(text: str) -> bytes:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=8).digest()


def _vectors(texts: list[str]) -> csr_array:
    """A row of unit length for each text, or of zeros for an empty one."""
    if not any(texts):
        return csr_array((len(texts), 1), dtype=np.float32)
    vectorizer = TfidfVectorizer(
        analyzer="char_wb",
        ngram_range=(3, 4),
        strip_accents="unicode",
        sublinear_tf=True,
        dtype=np.float32,
    )
    return csr_array(vectorizer.fit_transform(texts))


def _shortlist(vectors: csr_array, text_of: Ints, count: int) -> tuple[Ints, Ints]:
    """Distinct pairs of items for the forests to choose from."""
    size = len(text_of)
    copies = np.bincount(text_of)
    first = np.cumsum(copies) - copies
    keys = []
    for text, neighbours in enumerate(_neighbours(vectors, count + SPARE_NEIGHBOURS)):
        # Copies take turns, so that no one item stands for all that share its text.
        turn = np.arange(copies[text])[:, None]
        one, other = first[text] + turn, first[neighbours] + turn % copies[neighbours]
        keys.append((np.minimum(one, other) * size + np.maximum(one, other)).ravel())
    # Pairing each item with the next few links the copies, and gives an item that resembles
    # nothing some pairs all the same.
    for step in range(1, count + 1):
        keys.append(np.arange(size - step) * size + np.arange(step, size))
    left, right = np.divmod(np.unique(np.concatenate(keys)), size)
    return left, right


def _neighbours(vectors: csr_array, count: int) -> Iterator[Ints]:
    """For each text, the `count` others that share the most with it."""
    size = vectors.shape[0]
    work = max(SEARCH_WORK // size, LEAST_SEARCH_WORK)
    index = vectors.T.tocsr()
    frequency = np.diff(index.indptr)
    rows = max(1, CHUNK // min(size, work))
    for start in range(0, size, rows):
        shared = _rarest(vectors[start : start + rows], frequency, work) @ index
        for row in range(shared.shape[0]):
            span = slice(shared.indptr[row], shared.indptr[row + 1])
            others, overlap = shared.indices[span], shared.data[span]
            if len(others) > count + 1:
                others = others[np.argpartition(-overlap, count)[: count + 1]]
            yield others[others != start + row].astype(np.int64)


def _rarest(vectors: csr_array, frequency: Ints, work: int) -> csr_array:
    """Each row's rarest n-grams, as many as occur `work` times in the whole table."""
    entries = vectors.tocoo()
    order = np.lexsort((frequency[entries.col], entries.row))
    row, column = entries.row[order], entries.col[order]
    spent = np.concatenate([[0], np.cumsum(frequency[column], dtype=np.int64)])
    kept = spent[1:] - spent[vectors.indptr[row]] <= work
    return csr_array((entries.data[order][kept], (row[kept], column[kept])), shape=vectors.shape)


def _cosines(vectors: csr_array, left: Ints, right: Ints) -> Floats:
    score = np.empty(len(left))
    step = max(1, CHUNK * vectors.shape[0] // (vectors.nnz + vectors.shape[0]))
    for start in range(0, len(left), step):
        span = slice(start, start + step)
        score[span] = vectors[left[span]].multiply(vectors[right[span]]).sum(axis=1)
    # Single precision leaves noise in the last digits, which would rank exact copies.
    return score.round(5).clip(0, 1)


def _forests(left: Ints, right: Ints, score: Floats, size: int, count: int) -> Ints:
    """Which pairs lie in the first `count` maximum spanning forests, best first."""
    best_first = np.argsort(-score, kind="stable")
    left, right = left[best_first], right[best_first]
    # With ranks for weights the forest is unique, and each weight names its pair.
    taken = np.zeros(len(left), dtype=bool)
    for _ in range(count):
        free = np.flatnonzero(~taken)
        ends = left[free].astype(np.int32), right[free].astype(np.int32)
        forest = minimum_spanning_tree(csr_array((free + 1.0, ends), shape=(size, size)))
        taken[forest.data.astype(np.int64) - 1] = True
    return best_first[taken]
