"""The similarity role: which items look alike, and in what ways."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.items import Candidates, Items

Block = TypeVar("Block")
T = TypeVar("T")


class Workspace(Protocol):
    """Where a similarity does its work."""

    @property
    def cache(self) -> Path | None:
        """A folder in which costly results may be kept between runs."""

    @property
    def duplicates_within(self) -> bool:
        """False if two items of one table are never the same."""

    def map(
        self, function: Callable[[Block], T], blocks: Iterable[Block], step: str = ""
    ) -> list[T]:
        """`function` of each block, in order, on the local cores or on a cluster.

        It must be safe in threads, and all must pickle. A `step` is shown with its progress.
        """

    def progress(self, step: str, done: int, total: int) -> None:
        """Tell the user how far a step has come."""


class Index(Protocol):
    """A similarity that has read the items. It knows them by position.

    What it says of a pair must not depend on which item is on the left, on the other pairs in the
    call, or on the order of the items.
    """

    @property
    def feature_names(self) -> Sequence[str]:
        """Words for a report. A feature of one column is named "COLUMN: what"."""

    @property
    def copies(self) -> Ints:
        """For each item, a label that it shares with the items of identical content."""

    def nearest(self, count: int) -> Candidates:
        """The pairs that look most alike, at most `count` times as many as items, with scores."""

    def score(self, left: Ints, right: Ints) -> Floats:
        """How alike any pairs are overall: higher is more alike, on the scale of `nearest`."""

    def features(self, left: Ints, right: Ints) -> NDArray[np.floating]:
        """A row for each of any pairs, and a column for each of `feature_names`.

        All are finite, and higher should mean more alike. The first is the score.
        """


class Similarity(Protocol):
    """Finds look-alike items, and describes any pair for a model to learn from."""

    def index(self, items: Items, workspace: Workspace) -> Index:
        """Read the items. Raise `InputError` if they are not of a kind that it compares."""
