"""Reads what a configuration names besides its items: similarity, candidates, truth and pins."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from a3cnp import tables
from a3cnp.config.settings import Config
from a3cnp.config.strategy import Chosen, choose
from a3cnp.errors import InputError, some
from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.items import Candidates, Items
from a3cnp.model.partition import Partition
from a3cnp.roles import Index, Similarity
from a3cnp.running.blocks import Blocks
from a3cnp.session.contracts import checked_candidates, with_methods
from a3cnp.tables.candidates import read_candidates


@attrs.frozen(kw_only=True, eq=False)
class Given:
    """What a program or a command hands over, besides the configuration or in its place."""

    items: Items | None = None
    candidates: Candidates | None = None
    truth: Mapping[Any, Hashable] | None = None
    clustering: Partition | None = None
    """The clustering to audit."""
    scheduler: str | None = None
    """A Dask cluster for the similarity."""
    show: Callable[[str, int, int], None] | None = None
    """Hears of the steps before the first question: a name, how much is done, and of how much."""


class LazyIndex:
    """An `Index` that reads the items on first use, so that it costs nothing if none is made."""

    def __init__(self, chosen: Chosen[Similarity], items: Items, blocks: Blocks) -> None:
        self.chosen, self._items, self._blocks = chosen, items, blocks

    @cached_property
    def _index(self) -> Index:
        index = self.chosen.plugin.index(self._items, self._blocks)
        return with_methods(index, "similarity", self.chosen, "index", "nearest", "features")

    @property
    def feature_names(self) -> Sequence[str]:
        return self._index.feature_names

    @property
    def copies(self) -> Ints:
        return self._index.copies

    def nearest(self, count: int) -> Candidates:
        return checked_candidates(self._index.nearest(count), self.chosen, len(self._items))

    def score(self, left: Ints, right: Ints) -> Floats:
        return self._index.score(left, right)

    def features(self, left: Ints, right: Ints) -> Floats:
        return self._index.features(left, right)


def similarity(config: Config, items: Items, given: Given, out: Path | None) -> LazyIndex | None:
    """The similarity that the user named, or else the one that suits the items' content."""
    chosen = config.similarity
    if chosen is None:
        # Items that are only names can be compared as text, if the user asks for look-alikes.
        kinds = {
            "vectors": items.vectors is not None,
            "pixels": items.images and not items.columns,
            "text": items.columns or config.items.nearest,
        }
        name = next((name for name, suits in kinds.items() if suits), None)
        if name not in config.registry.names("similarity"):
            return None
        chosen = choose("similarity", name, config.registry, "items.similarity", Path())
    blocks = Blocks(
        cache=out and out / ".cache",
        duplicates_within=config.items.duplicates_within,
        scheduler=given.scheduler,
        show=given.show,
    )
    return LazyIndex(chosen, items, blocks)


def sources(config: Config, items: Items) -> Ints | None:
    """Each item's table, if the user says that no table has duplicates of its own."""
    if config.items.duplicates_within:
        return None
    if len(set(items.sources)) < 2:
        raise InputError(
            "items.duplicates_within = false leaves nothing to find in one table. Name two or "
            'more, as in file = ["a.csv", "b.csv"], or remove it.'
        )
    return np.array(items.sources, dtype=np.int64)


def named_candidates(config: Config, items: Items, index: Index | None) -> Candidates | None:
    """The candidates that `[items]` names."""
    if count := config.items.nearest:
        if index is None:
            from a3cnp.config.nearest import nearest

            return nearest(items, count)
        return index.nearest(count)
    path = config.items.candidates_file
    return read_candidates(path, items) if path else None


def between_tables(candidates: Candidates | None, table_of: Ints | None) -> Candidates | None:
    if candidates is None or table_of is None:
        return candidates
    kept = table_of[candidates.left] != table_of[candidates.right]
    score = None if candidates.score is None else candidates.score[kept]
    return Candidates(candidates.left[kept], candidates.right[kept], score)


def read_truth(path: Path, items: Items) -> dict[str, str]:
    truth = tables.read_truth(path)
    if len(items) and not any(name in truth for name in items.names):
        raise InputError(f"{path} has none of the items, such as {some(items.names, 3)}.")
    return truth
