"""A review as it stands: the clusters, which of them are checked, and the steps to undo.

Nothing is stored but pins, so "checked" is read from them. A cluster is checked when pins hold all
its items together, and hold it apart from each of its neighbours. That is what confirming pins.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from a3cnp.model.arrays import Ints
from a3cnp.model.pins import components
from a3cnp.review.neighbours import Neighbour, Neighbours
from a3cnp.review.planning import Change, Correction
from a3cnp.running.corrections import Corrections


class Step(NamedTuple):
    change: Change
    item: int
    """An item of the cluster that was on show."""
    sentence: str


class Review:
    """Clusters are known by their labels, which hold only until the next change."""

    def __init__(self, folder: Corrections) -> None:
        self.folder = folder
        self.version = 0
        """Goes up with every change."""
        self.steps: list[Step] = []
        self._neighbours = Neighbours(len(folder.items), folder.log, folder.candidates)
        self._checked = np.zeros(len(folder.items), bool)
        self._refresh(item for left, right, _ in folder.pins for item in (left, right))

    def members(self, cluster: int) -> list[int]:
        """The least certain first."""
        members: list[int] = self._order[self._starts[cluster] : self._starts[cluster + 1]].tolist()
        return members

    def size(self, cluster: int) -> int:
        return int(self._starts[cluster + 1] - self._starts[cluster])

    def neighbours(self, cluster: int) -> list[Neighbour]:
        return self._neighbours.of(self.members(cluster), self.labels)

    def pinned_apart(self, cluster: int, item: int) -> bool:
        return frozenset((cluster, int(self.labels[item]))) in self._apart

    def correct(self, correction: Correction, item: int, sentence: str) -> None:
        """When this returns, the correction is on the disk. If it raises, nothing has changed."""
        step = Step(correction.change(self.folder.pins, self.folder.preview), item, sentence)
        self._apply(step)
        self.steps.append(step)

    def undo(self) -> Step:
        step = self.steps[-1]
        self._apply(step._replace(change=step.change.reversed()), undoing=True)
        return self.steps.pop()

    def _apply(self, step: Step, undoing: bool = False) -> None:
        pins, unpins = sorted(step.change.pins), sorted(step.change.unpins)
        if pins or unpins:
            self.folder.apply(pins, unpins)
        touched = [item for left, right, _ in (*pins, *unpins) for item in (left, right)]
        # An item that stands alone with no neighbours has nothing to be pinned to. Its mark
        # lasts only as long as this review.
        self._refresh([step.item, *touched], None if undoing else step.item)
        self.version += 1

    def _refresh(self, touched: Iterable[int], approved: int | None = None) -> None:
        self.labels: Ints = self.folder.partition.labels
        labels, confidence = self.labels, self.folder.confidence
        self._order = np.lexsort((confidence, labels))
        self._starts = np.append(0, np.bincount(labels).cumsum())
        self._apart = {
            frozenset((int(labels[left]), int(labels[right])))
            for left, right, same in self.folder.pins
            if not same
        }
        root = components(self.folder.pins)
        for cluster in np.unique(labels[list(touched)]).tolist():
            members = self.members(cluster)
            self._checked[members] = (
                (members[0] in root or members[0] == approved)
                and len({root.get(item, item) for item in members}) == 1
                and all(self.pinned_apart(cluster, it.item) for it in self.neighbours(cluster))
            )

        self.least_sure: Ints = self._order[self._starts[:-1]]
        """Each cluster's least certain item."""
        self.checked = np.bincount(labels, ~self._checked) == 0
        """For each cluster."""
        self.queue: Ints = np.lexsort(
            (-np.diff(self._starts), confidence[self.least_sure], self.checked)
        )
        """The clusters in the order to look at them."""
