"""Clusters from the chances of pairs, by merging groups bottom-up.

Every item starts alone. A *link* sums up the edges and answers between two groups, and a model
gives the log-odds that they are one. Among the links that are more likely than not, the highest
average linkage goes first. Each round merges all groups that are each other's first choice, which
gives the order of one merge at a time, in a few dozen passes over arrays.

Answers do not join their two items at the start. Each item first gathers its own neighbourhood,
so that one answer on two central members joins or parts two whole groups. For that, the items
that answers put together are a *core*. In a first phase the groups of one core must merge, and
those of different cores may not. In a second, the model may also join different cores, against
the sum of the answers between them.
"""

import copy
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, Self, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.beliefs.pairs import Flags, sums

EDGES, CHANCE, POSTERIOR, ANSWERS, RATIO = range(5)
"""The columns of `Links.sums`: the edges, their chances by the model alone and given their own
answers, the pairs that were asked, and the log-likelihood ratio of those answers."""


class Links(NamedTuple):
    """Pairs of groups. A group goes by the number of one of its items."""

    one: Ints
    other: Ints
    sums: Floats
    best: Ints
    """The likeliest edge, as its rank among all edges from the least likely up; -1 if none."""
    asked: Ints
    """The least certain of the pairs that were asked, as such a rank among those; -1 if none."""

    @classmethod
    def of_edges(cls, left: Ints, right: Ints, chance: Floats, posterior: Floats) -> Self:
        """The edges must come from the least likely up."""
        columns, ranks = np.zeros((len(left), 5)), np.arange(len(left))
        columns[:, EDGES], columns[:, CHANCE], columns[:, POSTERIOR] = 1, chance, posterior
        return cls(left, right, columns, ranks, np.full_like(ranks, -1))

    @classmethod
    def of_answers(cls, left: Ints, right: Ints, ratios: Floats) -> Self:
        """The pairs must come from the least doubtful up."""
        columns, ranks = np.zeros((len(left), 5)), np.arange(len(left))
        columns[:, ANSWERS], columns[:, RATIO] = 1, ratios
        return cls(left, right, columns, np.full_like(ranks, -1), ranks)

    def take(self, which: Ints | Flags) -> "Links":
        return Links(*_taken(self, which))

    def summed(self) -> "Links":
        """One link for each distinct (one, other)."""
        if not len(self.one):
            return self
        keys = self.one * (self.other.max() + 1) + self.other
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        return Links(
            self.one[order[starts]],
            self.other[order[starts]],
            np.add.reduceat(self.sums.take(order, axis=0), starts),
            np.maximum.reduceat(self.best[order], starts),
            np.maximum.reduceat(self.asked[order], starts),
        )

    def between(self, labels: Ints) -> "Links":
        """The links between the groups that `labels` makes of these links' ends."""
        one, other = labels[self.one], labels[self.other]
        links = self._replace(one=np.minimum(one, other), other=np.maximum(one, other))
        return links.take(one != other).summed()

    @classmethod
    def joined(cls, *parts: "Links") -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


SIZE, MASS, VOLUME = range(3)
"""The columns of `Groups.sums`: the items, the distinct contents, and the ends of edges."""


@attrs.define
class Groups:
    """What is known of each group, in arrays with a place for every item's number."""

    sums: Floats
    core: Ints
    """The core that the group holds, or -1."""
    tables: Ints
    """A bit for each table that has an item in the group, where none has duplicates of its own."""
    centre: Ints
    """The member that best stands for the group, as its rank among all items for that."""

    def merged(self, labels: Ints) -> "Groups":
        count = len(labels)
        totals = np.column_stack([sums(labels, column, count) for column in self.sums.T])
        groups = Groups(totals, np.full(count, -1), np.zeros_like(self.tables), np.full(count, -1))
        np.maximum.at(groups.core, labels, self.core)
        np.bitwise_or.at(groups.tables, labels, self.tables)
        np.maximum.at(groups.centre, labels, self.centre)
        return groups

    def absorb(self, into: Ints, gone: Ints) -> None:
        self.sums[into] += self.sums[gone]
        self.tables[into] |= self.tables[gone]
        for column in (self.core, self.centre):
            column[into] = np.maximum(column[into], column[gone])


class Meetings(NamedTuple):
    """Links, with their two groups as those were at the time."""

    links: Links
    sides: Floats
    """`Groups.sums` of both groups, in the shape (links, 2, 3)."""
    centres: Ints
    """`Groups.centre` of both."""
    cores: Ints
    """`Groups.core` of both."""

    @classmethod
    def of(cls, links: Links, groups: Groups) -> Self:
        ends = np.stack([links.one, links.other], axis=1)
        return cls(links, groups.sums.take(ends, axis=0), groups.centre[ends], groups.core[ends])

    def take(self, which: Ints | Flags) -> "Meetings":
        return Meetings(self.links.take(which), *_taken(self[1:], which))

    @classmethod
    def joined(cls, *parts: "Meetings") -> Self:
        links, *columns = zip(*parts, strict=True)
        return cls(Links.joined(*links), *map(np.concatenate, columns))


LogOdds: TypeAlias = Callable[[Meetings], Floats]


class Dendrogram(NamedTuple):
    labels: Ints
    """Each item's cluster, by the number of one of its items."""
    rounds: list[Meetings]
    """The merges. The first round is empty."""
    apart: Meetings
    """The links that are left between clusters."""

    @property
    def merges(self) -> Meetings:
        return Meetings.joined(*self.rounds)

    @property
    def meetings(self) -> Meetings:
        return Meetings.joined(*self.rounds, self.apart)

    def inherited(self, values: Floats) -> Floats:
        """For each unit, the values summed over the merges in which its side was the smaller."""
        totals, end = np.zeros(len(self.labels)), len(values)
        for links, sides, *_ in reversed(self.rounds):
            totals[links.other] = totals[links.one]
            smaller = np.where(sides[:, 0, SIZE] < sides[:, 1, SIZE], links.one, links.other)
            totals[smaller] += values[end - len(smaller) : end]
            end -= len(smaller)
        return totals


def agglomerate(links: Links, groups: Groups, start: Ints, log_odds: LogOdds) -> Dendrogram:
    """Merge on from `groups`, to which `start` assigns the items."""
    groups, parent = copy.deepcopy(groups), start.copy()
    odds = log_odds(Meetings.of(links, groups))
    merges = [Meetings.of(links.take(np.arange(0)), groups)]
    for across_cores in (False, True):
        while len(chosen := _first_choices(links, groups, odds, across_cores)):
            merges.append(Meetings.of(links.take(chosen), groups))
            into, gone = links.one[chosen], links.other[chosen]
            groups.absorb(into, gone)
            parent[gone] = into
            changed = np.zeros(len(parent), dtype=bool)
            changed[into] = changed[gone] = True
            stale = changed[links.one] | changed[links.other]
            fresh = links.take(stale).between(parent)
            links = Links.joined(links.take(~stale), fresh)
            odds = np.concatenate([odds[~stale], log_odds(Meetings.of(fresh, groups))])
    while not np.array_equal(grandparent := parent[parent], parent):
        parent = grandparent
    return Dendrogram(parent, merges, Meetings.of(links, groups))


def _first_choices(links: Links, groups: Groups, odds: Floats, across_cores: bool) -> Ints:
    """The links that may merge, and that both of their groups rank above any other that may."""
    core, other_core = groups.core[links.one], groups.core[links.other]
    both = (core >= 0) & (other_core >= 0)
    likely = (odds > 0) & (groups.tables[links.one] & groups.tables[links.other] == 0)
    open_ = np.flatnonzero(likely if across_cores else np.where(both, core == other_core, likely))
    one, other, mass = links.one[open_], links.other[open_], groups.sums[:, MASS]
    linkage = links.sums[open_, POSTERIOR] / (mass[one] * mass[other])
    rank = np.empty(len(open_), dtype=np.int64)
    rank[np.argsort(linkage, kind="stable")] = np.arange(len(open_))
    first = np.full(len(mass), -1)
    np.maximum.at(first, one, rank)
    np.maximum.at(first, other, rank)
    chosen: Ints = open_[(first[one] == rank) & (first[other] == rank)]
    return chosen


def _taken(columns: Iterable[NDArray[Any]], which: Ints | Flags) -> Iterator[NDArray[Any]]:
    """Rows of each column. `take` is several times faster than indexing with flags."""
    rows = np.flatnonzero(which) if which.dtype == np.bool_ else which
    return (column.take(rows, axis=0) for column in columns)
