"""Small operations on arrays and on many pairs at once, which the similarities share."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from a3cnp.roles import Floats, Ints

Singles: TypeAlias = NDArray[np.float32]
Pairs: TypeAlias = tuple[Ints, Ints]
"""The left and the right ends of some pairs."""

_GROUPS = 128
"""The fewest groups into which `best_in_rows` deals a row. With fewer, numpy's overhead for each
maximum outweighs the work on its numbers."""


def spans(size: int, step: int) -> list[slice]:
    """The numbers below `size` in blocks of `step`."""
    return [slice(start, min(start + step, size)) for start in range(0, size, step)]


def joined(parts: list[Pairs]) -> Pairs:
    nothing = np.empty(0, np.int64)
    return (
        np.concatenate([nothing, *(left for left, _ in parts)]),
        np.concatenate([nothing, *(right for _, right in parts)]),
    )


def keys(pairs: Pairs) -> Ints:
    """A number for each pair, whichever way round it is."""
    found: Ints = np.minimum(*pairs) << 32 | np.maximum(*pairs)
    return found


def distinct(parts: list[Pairs]) -> Pairs:
    """Each pair once, in order, with its lesser end on the left. Loops are dropped."""
    # Sorting and comparing is several times quicker than `np.unique`, which hashes.
    key = np.sort(np.concatenate([np.empty(0, np.int64), *map(keys, parts)]))
    key = key[np.diff(key, prepend=-1) != 0]
    left, right = key >> 32, key & 0xFFFFFFFF
    return left[left != right], right[left != right]


def places(lengths: Ints) -> Ints:
    """For runs of these lengths laid end to end, each element's place within its run."""
    return np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)


def best_in_rows(scores: Singles, count: int) -> Pairs:
    """The rows and columns of the `count` highest scores in each row. Ties go to the left."""
    height, width = scores.shape
    # The `count`th best of some groups' maxima is a floor under all that is wanted. It is quicker
    # than `argpartition`, whose choice among tied scores also depends on the processor.
    groups = min(width, max(_GROUPS, 4 * count))
    floor = np.full((height, 1), np.finfo(np.float32).min)
    if count < groups:
        maxima = scores[:, : width - width % groups].reshape(height, -1, groups).max(axis=1)
        floor = np.maximum(floor, np.partition(maxima, -count, axis=1)[:, -count, None])
    rows, columns = np.divmod(np.flatnonzero(scores >= floor), max(width, 1))
    order = np.lexsort((-scores[rows, columns], rows))
    kept = order[places(np.bincount(rows)) < count]
    return rows[kept], columns[kept]


def best_of_each(pairs: Pairs, score: Singles, count: int) -> Pairs:
    """The pairs that are among the `count` best of either end. Scores lie between 0 and 1."""
    ends = np.concatenate(pairs)
    badness = np.tile(((1 - score.clip(0, 1)) * 0xFFFFFF).astype(np.int64), 2)
    order = np.argsort(ends << 24 | badness, kind="stable")
    kept = np.zeros(len(score), bool)
    kept[order[places(np.bincount(ends)) < count] % max(len(score), 1)] = True
    return pairs[0][kept], pairs[1][kept]


def numbering(values: NDArray[np.integer]) -> tuple[Ints, NDArray[np.int32]]:
    """The distinct values, which are below 2³¹, and each value's place among them.

    It is `np.unique` with its inverse, but by a plain sort, which is several times quicker.
    """
    packed = np.sort(values.astype(np.int64) << 32 | np.arange(len(values)))
    is_new = np.diff(packed >> 32, prepend=-1) != 0
    numbers = np.empty(len(values), np.int32)
    numbers[packed & 0xFFFFFFFF] = np.cumsum(is_new, dtype=np.int32) - 1
    return packed[is_new] >> 32, numbers


def rarity(counts: Ints | Floats, total: int) -> Singles:
    """The surprisal of meeting one of `counts` among `total`, from 0 for all to 1 for one."""
    total = max(total, 2)
    found: Singles = 1 - np.log(counts.clip(1, total), dtype=np.float32) / math.log(total)
    # Rounding may leave a hair below zero, of which no root can be taken.
    return found.clip(0)
