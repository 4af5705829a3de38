"""What holds for a similarity."""

import random
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest import SkipTest

import attrs
import numpy as np

from a3cnp.config.settings import ItemsTable
from a3cnp.discovery.options import build
from a3cnp.errors import InputError
from a3cnp.model.arrays import Ints
from a3cnp.model.items import Items
from a3cnp.roles import Index
from a3cnp.running.blocks import Blocks
from a3cnp.session.contracts import with_methods
from a3cnp.testing.subject import Subject, random_pairs, require

_THINGS = 12
"""The made-up items are this many things twice over: first each once, then each with a flaw."""
_COUNT = 3
"""The candidates to ask for, for each item: room for its duplicate, and few of all the pairs."""
_NOISE = 1e-4
"""Scores may differ by this much, as single precision does when sums are taken in another order."""


def candidates_are_well_formed(subject: Subject) -> None:
    """`nearest(count)` gives distinct, scored pairs, and no more than `count` for each item."""
    with _indexed(subject) as (items, index):
        found = index.nearest(_COUNT)
        require(
            ((found.left >= 0) & (found.left < found.right) & (found.right < len(items))).all(),
            "Each candidate needs 0 <= left < right < len(items).",
        )
        require(len(_pairs(found.left, found.right)) == len(found), "A candidate is repeated.")
        require(
            0 < len(found) <= _COUNT * len(items), f"nearest({_COUNT}) gave {len(found)} pairs."
        )
        require(
            found.score is not None and _close(found.score, index.score(found.left, found.right)),
            "The candidates need scores, and the same as `score` gives for their pairs.",
        )


def features_describe_any_pair(subject: Subject) -> None:
    """Any pairs, or none, get a finite number for each name, and the first is the score."""
    with _indexed(subject) as (items, index):
        names = list(index.feature_names)
        require(names and len(set(names)) == len(names), "Give each feature a name of its own.")
        left, right = _some_pairs(items)
        for count in (0, 1, len(left)):
            features = index.features(left[:count], right[:count])
            require(
                np.shape(features) == (count, len(names)),
                f"{count} pairs and {len(names)} names gave the shape {np.shape(features)}.",
            )
        require(np.isfinite(features).all(), "A feature is NaN or infinite.")
        require(_close(features[:, 0], index.score(left, right)), "The first is not the score.")


def a_pair_stands_alone(subject: Subject) -> None:
    """A pair's features depend neither on which item is left nor on the other pairs in the call."""
    with _indexed(subject) as (items, index):
        left, right = _some_pairs(items)
        features = index.features(left, right)
        require(
            _close(features, index.features(right, left)), "Left and right give other features."
        )
        require(
            _close(features[-2:], index.features(left[-2:], right[-2:])),
            "A pair's features depend on the other pairs. Scale by the items, not by the call.",
        )


def copies_are_interchangeable(subject: Subject) -> None:
    """Items with one label in `copies` have the same features with every other item."""
    with _indexed(subject) as (items, index):
        require(np.shape(index.copies) == (len(items),), "`copies` needs a label for each item.")
        _, firsts, labels = np.unique(index.copies, return_index=True, return_inverse=True)
        left, right = _some_pairs(items)
        left, right = (end[labels[left] != labels[right]] for end in (left, right))
        require(
            _close(index.features(left, right), index.features(firsts[labels[left]], right)),
            "Two items with one label in `copies` have different features.",
        )


def ignores_the_order_of_items(subject: Subject) -> None:
    """Files are often sorted by their true clusters, so nothing may lean on the order."""
    if subject.items:
        raise SkipTest("A file of the plugin's own may rely on the order of the given items.")
    with _indexed(subject) as (items, index):
        order = np.random.default_rng(0).permutation(len(items))
        shuffled = _index(subject, _reordered(items, order))
        left, right = _some_pairs(items)
        require(
            _close(shuffled.features(left, right), index.features(order[left], order[right])),
            "The features change when the items are shuffled.",
        )
        found, expected = shuffled.nearest(_COUNT), index.nearest(_COUNT)
        require(
            _pairs(order[found.left], order[found.right]) == _pairs(expected.left, expected.right),
            "The candidates change when the items are shuffled. Break ties by content or id.",
        )


def finds_plain_duplicates(subject: Subject) -> None:
    """Most items that differ by one small flaw are candidates."""
    if subject.items:
        raise SkipTest("The duplicates among the given items are not known.")
    with _indexed(subject) as (_, index):
        found = index.nearest(_COUNT)
        twins = _pairs(np.arange(_THINGS), np.arange(_THINGS) + _THINGS)
        hits = len(twins & _pairs(found.left, found.right))
        require(2 * hits > _THINGS, f"Only {hits} of {_THINGS} plain duplicates are candidates.")


@contextmanager
def _indexed(subject: Subject) -> Iterator[tuple[Items, Index]]:
    """The given items, or else the first kind of made-up ones that the plugin takes."""
    if subject.items:
        given = build(ItemsTable, subject.items, "items", Path.cwd()).read()
        require(given, "`items` names no file or folder.")
        assert given
        yield given, _index(subject, given)
        return
    with tempfile.TemporaryDirectory() as folder:
        for make in (_records, _vectors, _images):
            items = make(Path(folder))
            try:
                index = _index(subject, items)
            except InputError:
                continue
            yield items, index
            return
    raise AssertionError("It refused made-up records, vectors and images. Name some in `items`.")


def _index(subject: Subject, items: Items) -> Index:
    index: Index = subject.plugin.index(items, Blocks())
    return with_methods(index, "similarity", subject.chosen, "index", "nearest", "features")


def _made_up(**content: Any) -> Items:
    """Each thing, each thing with a flaw, and then an exact copy of the first."""
    return Items(tuple(f"item {at}" for at in range(2 * _THINGS + 1)), **content)


def _records(_: Path) -> Items:
    rng = random.Random(0)
    words = ["".join(rng.choices("abcdefghiklmnoprstu", k=7)) for _ in range(3 * _THINGS)]
    rows = [(f"{words.pop()} {words.pop()}", words.pop()) for _ in range(_THINGS)]
    flawed = [(name[:-1], town) for name, town in rows]
    return _made_up(columns=("name", "town"), rows=(*rows, *flawed, rows[0]))


def _vectors(_: Path) -> Items:
    rng = np.random.default_rng(0)
    points = rng.normal(size=(_THINGS, 16))
    return _made_up(vectors=np.vstack([points, rng.normal(points, 0.05), points[:1]]))


def _images(folder: Path) -> Items:
    from PIL import Image

    rng = np.random.default_rng(0)
    patches = rng.uniform(20, 235, size=(_THINGS, 4, 4, 3))
    paths = tuple(folder / f"{at}.png" for at in range(2 * _THINGS + 1))
    for path, patch in zip(paths, [*patches, *rng.normal(patches, 2), patches[0]], strict=True):
        Image.fromarray(patch.astype(np.uint8)).resize((64, 64)).save(path)
    return _made_up(images=paths)


def _reordered(items: Items, order: Ints) -> Items:
    def moved(values: tuple[Any, ...]) -> tuple[Any, ...]:
        return values and tuple(values[at] for at in order)

    vectors = None if items.vectors is None else items.vectors[order]
    return attrs.evolve(
        items,
        ids=moved(items.ids),
        rows=moved(items.rows),
        images=moved(items.images),
        vectors=vectors,
    )


def _some_pairs(items: Items) -> tuple[Ints, Ints]:
    left, right = np.array(random_pairs(len(items), 200)).T
    return np.concatenate([left, right]), np.concatenate([right, left])


def _pairs(left: Ints, right: Ints) -> set[frozenset[int]]:
    return set(map(frozenset, zip(left.tolist(), right.tolist(), strict=True)))


def _close(one: Any, other: Any) -> bool:
    return np.shape(one) == np.shape(other) and np.allclose(one, other, _NOISE, _NOISE)


CHECKS: list[Callable[[Subject], None]] = [
    candidates_are_well_formed,
    features_describe_any_pair,
    a_pair_stands_alone,
    copies_are_interchangeable,
    ignores_the_order_of_items,
    finds_plain_duplicates,
]
