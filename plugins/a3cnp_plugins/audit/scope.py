"""Which pairs an audit is about.

Precision is measured on the joined pairs: all those inside a cluster. Recall also needs the cut
pairs, those between two clusters, and its cost is in proportion to their number. So candidates
narrow them to the pairs between two clusters that a candidate links.

The user's own candidates are taken whole. Those that the similarity found are taken from the most
alike down, as far as is affordable. That flatters recall, so the links that come next are kept for
a spot check.
"""

import hashlib
from itertools import permutations

import attrs
import numpy as np

from a3cnp import InputError
from a3cnp.roles import Candidates, Ints, Partition, Problem
from a3cnp_plugins.audit.pairs import Between, Lineup, Pairs, Within

_CUT_PER_JOINED = 10
"""With so many cut pairs for each joined one, the default recall takes about 1,000 answers."""
_LEAST_CUT = 300
"""A clustering that joins next to nothing is still searched this far: a quarter of an hour."""
_JUST_BEYOND = 0.25
"""The spot check covers this share more. Matches thin out, so a wider band would find fewer."""

_NO_PAIRS: tuple[()] = ()


@attrs.frozen(kw_only=True, eq=False)
class Scope:
    joined: Pairs
    cut: Pairs
    beyond: Pairs
    """Cut pairs just too unlike to count towards recall."""
    left_out: int
    """How many cut pairs are not in `cut`, though they might match."""
    by_similarity: bool
    between_tables: bool
    """Whether pairs from one table are known not to match, and so are never cut pairs."""
    key: bytes
    """The source of all randomness.

    It depends on the clustering as well as the seed. A clustering that has learned from an audit
    is right on the very pairs that were drawn, so it must never meet the same draws.
    """


def clustering_of(problem: Problem) -> Partition:
    if problem.clustering is None:
        raise InputError("There is no clustering to audit. Use a3cnp audit, or a3cnp.audit.")
    return problem.clustering


def scope_of(problem: Problem, by_similarity: bool) -> Scope:
    """`by_similarity` says that the problem's candidates are not the user's own."""
    labels, candidates = clustering_of(problem).labels, problem.candidates
    lineup = Lineup(labels)
    joined = Within(lineup)
    links = _Links(labels, problem.sources)
    affordable = max(_CUT_PER_JOINED * len(joined), _LEAST_CUT)
    cut: Pairs
    beyond: Pairs = _NO_PAIRS
    left_out = 0
    if candidates is None or (by_similarity and links.all_cut_pairs <= affordable):
        cut = Between.any_two(lineup) if problem.sources is None else links.every_pair()
    else:
        low, high = links.made_by(candidates, best_first=by_similarity)
        reach = len(low)
        if by_similarity:
            totals = np.cumsum(links.pair_counts(low, high))
            # The link that passes a limit is taken too, or one large link could shut out all.
            reach, end = totals.searchsorted([affordable, affordable * (1 + _JUST_BEYOND)]) + 1
            beyond = links.pairs(low[reach:end], high[reach:end])
        cut = links.pairs(low[:reach], high[:reach])
        left_out = links.all_cut_pairs - len(cut)
    digest = hashlib.sha256(labels.astype("<i8").tobytes()).hexdigest()
    key = f"{problem.seed} {digest}".encode()
    return Scope(
        joined=joined,
        cut=cut,
        beyond=beyond,
        left_out=left_out,
        by_similarity=by_similarity,
        between_tables=problem.sources is not None,
        key=key,
    )


class _Links:
    """The pairs between linked clusters, but for those that are known not to match.

    Where no table has duplicates of its own, only pairs from two tables can match. So each cluster
    is lined up as one stretch for each table, and a link has a block for every two tables.
    """

    def __init__(self, labels: Ints, sources: Ints | None) -> None:
        self._labels = labels
        self._clusters = int(labels.max(initial=-1)) + 1
        self._tables = 1 if sources is None else int(sources.max(initial=0)) + 1
        self._sides = [(0, 0)] if sources is None else list(permutations(range(self._tables), 2))
        self._table_of = np.zeros_like(labels) if sources is None else sources
        self._lineup = Lineup(labels * self._tables + self._table_of, self._clusters * self._tables)
        sizes = self._lineup.sizes.reshape(self._clusters, self._tables)
        in_table = sizes.sum(axis=0)
        # Each pair is counted once from either end.
        self.all_cut_pairs = (
            sum(
                int(in_table[one] * in_table[other] - sizes[:, one] @ sizes[:, other])
                for one, other in self._sides
            )
            // 2
        )

    def made_by(self, candidates: Candidates, best_first: bool) -> tuple[Ints, Ints]:
        """The two clusters of each link, in an order that owes nothing to the candidates' own."""
        one, other = self._labels[candidates.left], self._labels[candidates.right]
        cut = one != other
        keys = (np.minimum(one, other) * self._clusters + np.maximum(one, other))[cut]
        links, link_of = np.unique(keys, return_inverse=True)
        if best_first and candidates.score is not None:
            best = np.full(len(links), -np.inf)
            np.maximum.at(best, link_of, candidates.score[cut])
            links = links[np.argsort(-best, kind="stable")]
        return np.divmod(links, self._clusters)

    def pair_counts(self, low: Ints, high: Ints) -> Ints:
        one, other = self._stretches(low, high)
        counts: Ints = (self._lineup.sizes[one] * self._lineup.sizes[other]).sum(axis=1)
        return counts

    def pairs(self, low: Ints, high: Ints) -> Pairs:
        one, other = self._stretches(low, high)
        return Between.these(self._lineup, one.ravel(), other.ravel())

    def every_pair(self) -> Pairs:
        """All the cut pairs between two tables.

        Lined up by table and then by cluster, a stretch has two blocks with each later table: the
        clusters before its own, and those after.
        """
        table, cluster = np.divmod(np.arange(self._tables * self._clusters), self._clusters)
        lineup = Lineup(self._table_of * self._clusters + self._labels, len(table))
        edges = np.append(lineup.starts, len(self._labels))
        stretches, later = np.nonzero(table[:, None] < np.arange(self._tables))
        first, own = later * self._clusters, later * self._clusters + cluster[stretches]
        starts, ends = edges[np.r_[first, own + 1]], edges[np.r_[own, first + self._clusters]]
        return Between(lineup, np.tile(stretches, 2), starts, ends - starts)

    def _stretches(self, low: Ints, high: Ints) -> tuple[Ints, Ints]:
        """For each link, a row with the two stretches of each of its blocks."""
        one, other = np.array(self._sides, dtype=np.int64).reshape(-1, 2).T
        return low[:, None] * self._tables + one, high[:, None] * self._tables + other
