"""The similarity role: which items look alike, and in what ways."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Protocol, TypeVar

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

    def map(self, function: Callable[[Block], T], blocks: Iterable[Block]) -> list[T]:
        """`function` of each block, in order, on the local cores or on a cluster."""

    def progress(self, step: str, done: int, total: int) -> None:
        """Tell the user how far a step has come."""


class Index(Protocol):
    """A similarity that has read the items. It knows them by position."""

    @property
    def feature_names(self) -> Sequence[str]: ...

    @property
    def copies(self) -> Ints:
        """For each item, a label that it shares with the items of identical content."""

    def nearest(self, count: int) -> Candidates:
        """The pairs that look most alike, about `count` for each item, with their scores."""

    def score(self, left: Ints, right: Ints) -> Floats:
        """How alike any pairs are overall."""

    def features(self, left: Ints, right: Ints) -> Floats:
        """A row for each of any pairs, and a column for each of `feature_names`."""


class Similarity(Protocol):
    def index(self, items: Items, workspace: Workspace) -> Index: ...
