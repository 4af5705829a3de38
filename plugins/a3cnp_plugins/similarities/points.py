"""Items that are points in space, compared by their distance.

The search suits the points. In a few dimensions a k-d tree is exact and quick. In more, every point
is compared with every other while that is affordable. Beyond that the points are halved along
random directions until the parts are small, and compared within each part; and several such random
projection trees make up for each other's cuts.
"""

from collections.abc import Mapping
from functools import partial

import attrs
import numpy as np
from numpy.typing import NDArray

from a3cnp.roles import Index, Ints, Items, Workspace
from a3cnp_plugins.similarities.contents import SELDOM_REPEATED, Contents
from a3cnp_plugins.similarities.index import ContentIndex
from a3cnp_plugins.similarities.pairs import Pairs, Singles, best_in_rows, joined, places, spans

FEW_DIMENSIONS = 8
"""Past about this many, a k-d tree visits most of the points."""
LEAF = 2048
"""The most points in a part of a tree."""
TREES = 12
"""A neighbour that shares a point's part in one tree of three is then missed once in a hundred."""
MOST_EXACT = LEAF * TREES
"""Up to this many points, comparing all pairs costs no more than the trees."""
BLOCK_SCORES = LEAF**2
"""The scores in a block of the exact search: 16 MB, as for one part of a tree."""
LEAST_DISTANCE = 1e-4
"""Single precision tells no smaller distances apart reliably. Two points at random are 1 apart."""
_STEP = "Finding look-alikes"


def index_of_points(
    items: Items,
    vectors: NDArray[np.floating],
    workspace: Workspace,
    copies: Ints | None = None,
    views: Mapping[str, slice] | None = None,
) -> Index:
    """The index of one finite vector for each item.

    Items are `copies` if their vectors are equal, unless that is given. Each of the `views` names
    some dimensions, and gets a feature of its own.
    """
    if copies is None:
        # Adding zero gives −0.0 the bytes of 0.0.
        rows = np.ascontiguousarray(vectors + 0)
        as_bytes = rows.view(f"V{rows.shape[1] * rows.itemsize}")[:, 0]
        copies = np.unique(as_bytes, return_inverse=True)[1]
    contents = Contents.of(items, copies, workspace)
    points = Points(_standardised(vectors[contents.examples]), views or {}, contents)
    return ContentIndex(contents, points, workspace)


def scatter_unusable(items: Items, vectors: NDArray[np.floating], copies: Ints) -> None:
    """Send each image that cannot be shown in a direction of its own, so that none looks alike."""
    for item in items.unusable:
        vectors[item] = np.random.default_rng(copies[item]).normal(size=vectors.shape[1])
        vectors[item] /= np.linalg.norm(vectors[item])


def directions(vectors: NDArray[np.floating]) -> NDArray[np.floating]:
    """Each vector at unit length, unless it is zero."""
    vectors = vectors / np.abs(vectors).max(axis=1, keepdims=True).clip(np.finfo(np.float32).tiny)
    scaled: NDArray[np.floating] = vectors / np.sqrt(_dots(vectors, vectors)).clip(1)[:, None]
    return scaled


@attrs.frozen(eq=False)
class Points:
    points: Singles
    """About their mean, and scaled so that two at random are 1 apart."""
    views: Mapping[str, slice]
    contents: Contents

    @property
    def tables(self) -> Ints | None:
        return self.contents.tables

    @property
    def feature_names(self) -> tuple[str, ...]:
        return (
            "overall similarity",
            "very close",
            "unusual in the same way",
            SELDOM_REPEATED,
            *self.views,
        )

    def score(self, left: Ints, right: Ints) -> Singles:
        return _closeness(self.points[left] - self.points[right])

    def features(self, left: Ints, right: Ints) -> Singles:
        one, other = self.points[left], self.points[right]
        gaps = one - other
        distances = np.sqrt(_dots(gaps, gaps)).clip(LEAST_DISTANCE, 1)
        lengths = np.sqrt(_dots(one, one) * _dots(other, other))
        cosines = np.divide(_dots(one, other), lengths, np.ones_like(lengths), where=lengths > 0)
        found = [
            _closeness(gaps),
            np.log(distances) / np.log(LEAST_DISTANCE),
            (1 + cosines) / 2,
            self.contents.seldom_repeated(left, right),
            *(_closeness(gaps[:, it] * len(self.views) ** 0.5) for it in self.views.values()),
        ]
        return np.array(found, np.float32).clip(0, 1).T

    def neighbours(self, count: int, workspace: Workspace) -> Pairs:
        size, dimensions = self.points.shape
        # A point finds itself too.
        count += self.tables is None
        if dimensions <= FEW_DIMENSIONS:
            tables = [None] if self.tables is None else np.unique(self.tables).tolist()
            return joined(workspace.map(partial(self._by_kd_tree, count), tables, _STEP))
        if size <= MOST_EXACT:
            blocks = spans(size, BLOCK_SCORES // size + 1)
            return joined(workspace.map(partial(self._exactly, count), blocks, _STEP))
        trees = workspace.map(partial(self._by_random_tree, count), range(TREES), _STEP)
        return joined([_best_of_trees(trees, span, count) for span in spans(size, LEAF)])

    def leads(self, workspace: Workspace) -> Pairs:
        return joined([])

    def _by_kd_tree(self, count: int, table: int | None) -> Pairs:
        from scipy.spatial import KDTree

        own = others = np.arange(len(self.points))
        if self.tables is not None:
            own, others = own[self.tables == table], own[self.tables != table]
        if not (count := min(count, len(others))):
            return joined([])
        _, found = KDTree(self.points[others]).query(self.points[own], count)
        return np.repeat(own, count), others[found.ravel()]

    def _exactly(self, count: int, span: slice) -> Pairs:
        rows, columns = best_in_rows(self._ranking(span, slice(None)), count)
        return rows + span.start, columns

    def _by_random_tree(self, count: int, seed: int) -> tuple[NDArray[np.int32], Singles]:
        """For each point, the nearest in its part of one tree, and how they rank."""
        rng, size = np.random.default_rng(seed), len(self.points)
        found = np.zeros((size, count), np.int32)
        scores = np.full((size, count), -np.inf, np.float32)
        parts = [np.arange(size)]
        while parts:
            part = parts.pop()
            if len(part) > LEAF:
                one, other = self.points[rng.choice(part, 2, replace=False)]
                along = [self.points[part[it]] @ (one - other) for it in spans(len(part), LEAF)]
                parts += np.array_split(part[np.argsort(np.concatenate(along), kind="stable")], 2)
                continue
            ranking = self._ranking(part, part)
            rows, columns = best_in_rows(ranking, count)
            at = part[rows], places(np.bincount(rows))
            found[at], scores[at] = part[columns], ranking[rows, columns]
        return found, scores

    def _ranking(self, own: slice | Ints, others: slice | Ints) -> Singles:
        """Within each row, higher for nearer points: the squared distance less a constant."""
        theirs = self.points[others]
        scores: Singles = self.points[own] @ theirs.T
        scores -= _dots(theirs, theirs) / 2
        if self.tables is not None:
            scores[self.tables[own, None] == self.tables[others]] = -np.inf
        return scores


def _best_of_trees(
    trees: list[tuple[NDArray[np.int32], Singles]], span: slice, count: int
) -> Pairs:
    found = np.hstack([neighbours[span] for neighbours, _ in trees])
    scores = np.hstack([ranking[span] for _, ranking in trees])
    order = np.lexsort((-scores, found), axis=1)
    found, scores = np.take_along_axis(found, order, 1), np.take_along_axis(scores, order, 1)
    scores[:, 1:][found[:, 1:] == found[:, :-1]] = -np.inf
    rows, columns = best_in_rows(scores, count)
    return rows + span.start, found[rows, columns].astype(np.int64)


def _standardised(vectors: NDArray[np.floating]) -> Singles:
    # The mean goes before the precision does, or coordinates far from zero would lose their detail.
    vectors = vectors / (np.abs(vectors).max(initial=0) or 1)
    vectors -= vectors.sum(axis=0, dtype=np.float64) / max(len(vectors), 1)
    spread = np.sqrt(2 * _dots(vectors, vectors).sum(dtype=np.float64) / max(len(vectors), 1))
    vectors /= spread or 1
    return vectors.astype(np.float32, copy=False)


def _closeness(gaps: Singles) -> Singles:
    """1 for equal points, and about 0.14 for two at random."""
    closeness: Singles = np.exp(-2 * np.sqrt(_dots(gaps, gaps)))
    return closeness


def _dots(one: NDArray[np.floating], other: NDArray[np.floating]) -> Singles:
    dots: Singles = np.einsum("ij,ij->i", one, other)
    return dots
