"""A division of the items into clusters, and a projection's estimate of it."""

from collections.abc import Iterable, Mapping
from typing import Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from a3cnp.model.arrays import Floats, Ints


def _canonical(labels: ArrayLike) -> Ints:
    _, first, inverse = np.unique(np.asarray(labels), return_index=True, return_inverse=True)
    canonical: Ints = np.argsort(np.argsort(first))[inverse].astype(np.int64)
    canonical.flags.writeable = False
    return canonical


@attrs.frozen(init=False)
class Partition:
    """Each item's cluster. Clusters are renumbered in the order of their first items."""

    labels: Ints = attrs.field(eq=np.ndarray.tobytes)
    _had_noise_label: bool = attrs.field(init=False, eq=False, repr=False)
    """Whether several items came with the label −1, by which scikit-learn means "no cluster"."""

    def __init__(self, labels: ArrayLike) -> None:
        given = np.asarray(labels)
        noise = given.dtype.kind in "if" and np.count_nonzero(given == -1) > 1
        object.__setattr__(self, "labels", _canonical(given))
        object.__setattr__(self, "_had_noise_label", bool(noise))

    @classmethod
    def from_sizes(cls, sizes: Iterable[int]) -> Self:
        counts = np.array(list(sizes), dtype=np.int64)
        return cls(np.repeat(np.arange(len(counts)), counts))

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.labels)

    @property
    def clusters(self) -> list[list[int]]:
        clusters: list[list[int]] = [[] for _ in self.sizes]
        for item, label in enumerate(self.labels.tolist()):
            clusters[label].append(item)
        return clusters


@attrs.frozen(eq=False)
class Estimate:
    """A projection's reading of the evidence."""

    partition: Partition
    p: float
    """The chance of "same" inside a cluster, within (½, 1]."""
    q: float
    """The chance of "same" between clusters, within [0, ½)."""
    confidence: Floats | None = None
    """For each item, the chance that it is placed right: the model's opinion, no guarantee."""
    memo: object = None
    """Whatever the projection wants back for a warm start."""
    importance: Mapping[str, float] | None = None
    """If a model of the items' content is behind it: each feature's share of what it relies on."""
