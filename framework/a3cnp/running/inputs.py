"""Reads what a configuration names besides its items: the similarity, the truth and the pins."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from a3cnp import tables
from a3cnp.config.settings import Config
from a3cnp.config.strategy import Chosen, choose
from a3cnp.errors import InputError, some
from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.items import Candidates, Items
from a3cnp.model.partition import Partition
from a3cnp.model.pins import Pin, consistent
from a3cnp.roles import Index, Similarity
from a3cnp.running.blocks import Blocks
from a3cnp.session.contracts import checked_candidates, with_methods
from a3cnp.session.setup import Setup
from a3cnp.tables import pins as pins_file
from a3cnp.tables.matching import UnknownItemError


@attrs.frozen(kw_only=True, eq=False)
class Given:
    """What a program or a command hands over, besides the configuration or in its place."""

    items: Items | None = None
    candidates: Candidates | None = None
    truth: Mapping[Any, Hashable] | None = None
    clustering: Partition | None = None
    """The clustering to audit."""
    lessons: Path | None = None
    """An audit's folder or a table of answers, for the strategy to learn from."""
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

    def features(self, left: Ints, right: Ints) -> NDArray[np.floating]:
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
        if name is None:
            return None
        chosen = choose("similarity", name, config.registry, "items.similarity", Path())
    blocks = Blocks(
        cache=out and out / ".cache",
        duplicates_within=config.items.duplicates_within,
        scheduler=given.scheduler,
        show=given.show,
    )
    return LazyIndex(chosen, items, blocks)


def for_replays(config: Config) -> dict[str, Any]:
    """The part of `[items]` that a replay of the folder needs besides the journal's records."""
    kept: dict[str, Any] = {} if config.items.duplicates_within else {"duplicates_within": False}
    return kept | ({"similarity": config.similarity.table()} if config.similarity else {})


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


def read_pins(config: Config, items: Items) -> tuple[Pin, ...]:
    if (path := config.items.pins) is None:
        return ()
    try:
        read = pins_file.read_pins(path, items, config.items.encoding)
    except UnknownItemError as error:
        raise InputError(f"{error} If that row has left the table, delete its pins.") from None
    pins = [(it.left, it.right, it.same) for it in read]
    try:
        return consistent(pins, items.names)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_truth(config: Config, items: Items, path: Path | None = None) -> dict[str, str]:
    """The truth at `path`, or else that of `[items]`."""
    path = path or config.items.truth
    assert path is not None
    truth = tables.read_truth(path, items, config.items.encoding)
    if len(items) and not any(name in truth for name in items.names):
        raise InputError(f"{path} has none of the items, such as {some(items.names, 3)}.")
    return truth


def truth_by_name(setup: Setup) -> dict[str, str] | None:
    """The truth as a journal keeps it."""
    name = dict(zip(setup.items.ids, setup.items.names, strict=True)) if setup.truth else {}
    return {name.get(id, str(id)): str(it) for id, it in (setup.truth or {}).items()} or None
