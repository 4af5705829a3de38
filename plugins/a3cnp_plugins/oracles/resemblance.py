"""How alike two items look to a simulated judge.

It is no similarity plugin, on purpose: a seed must give the same answers when those are improved,
and a strategy should not be tried on errors that its own features describe exactly.
"""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from a3cnp.roles import Floats, Items

_DIMENSIONS = 4
"""With so few, about one pair of clusters in ten resembles each other by a half or more."""


class Resemblance:
    """A squared cosine, from 0 to 1.

    Records are compared by their runs of three characters. Other items get a hidden direction for
    each cluster, so that a few clusters are easily confused and most are not.
    """

    def __init__(self, items: Items, labels: Sequence[Hashable], seed: int) -> None:
        self._rows, self._labels, self._seed = items.rows if items.columns else (), labels, seed

    def __call__(self, left: int, right: int) -> float:
        if self._rows:
            one, other = _trigrams(self._rows[left]), _trigrams(self._rows[right])
            return len(one & other) ** 2 / max(len(one) * len(other), 1)
        cosine = self._directions[self._labels[left]] @ self._directions[self._labels[right]]
        return max(float(cosine), 0.0) ** 2

    @cached_property
    def _directions(self) -> dict[Hashable, Floats]:
        clusters = dict.fromkeys(self._labels)
        rng = np.random.default_rng([self._seed, *b"resemblance"])
        points = rng.normal(size=(len(clusters), _DIMENSIONS))
        return {label: it / math.hypot(*it) for label, it in zip(clusters, points, strict=True)}


def _trigrams(row: Sequence[str]) -> set[str]:
    cells = [f" {cell.casefold()} " for cell in row]
    return {cell[start : start + 3] for cell in cells for start in range(len(cell) - 2)}
