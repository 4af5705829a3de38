"""What a reader should check by eye: doubtful items, pairs whose majority lost, and errors."""

from typing import NamedTuple

import numpy as np

from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.outcome import Outcome
from a3cnp.report.wording import ERRORS


class Neighbour(NamedTuple):
    """A member of a cluster to show beside an item, and the answers between item and cluster."""

    member: int
    same: int
    asked: int


class Case(NamedTuple):
    """A doubtful item, between the cluster that it is in and the one that it might be in."""

    item: int
    own: Neighbour | None
    """None if the item stands alone."""
    rival: Neighbour | None
    """None if no judge matched it with an outsider, and no outsider is known to look like it."""

    @property
    def shown(self) -> set[int]:
        return {self.item, *(it.member for it in (self.own, self.rival) if it)}

    @property
    def at_stake(self) -> set[int]:
        """A mere look-alike is not what puts a member of a cluster in doubt."""
        if self.own and self.rival and not self.rival.same:
            return {self.item, self.own.member}
        return self.shown


class Overruled(NamedTuple):
    left: int
    right: int
    same: int
    different: int


class Error(NamedTuple):
    """A pair on which an audit's judges went against the clustering."""

    left: int
    right: int
    kind: str


def least_certain_first(outcome: Outcome) -> Ints:
    return np.argsort(outcome.confidence, kind="stable")


def cases(outcome: Outcome, items: Ints) -> list[Case]:
    """A case for each of a few items, unless an earlier case shows the same doubt."""
    evidence, labels = outcome.evidence, outcome.partition.labels
    answered, partner, pair = _touching(items, *evidence.pairs)
    yes, asked = evidence.yes[pair], evidence.asked[pair]
    resembled, look_alike = _look_alikes(outcome, items)
    mates = np.flatnonzero(np.isin(labels, labels[items]))

    found: list[Case] = []
    for item in items.tolist():
        its = answered == item
        answers = _Answers(partner[its], labels[partner[its]], yes[its], asked[its])
        alike, label = look_alike[resembled == item], labels[item]
        inside = np.append(alike[labels[alike] == label], mates[labels[mates] == label][:2])
        outside = alike[labels[alike] != label]
        own = rival = None
        if len(inside := inside[inside != item]):
            own = answers.neighbour(label, int(inside[0]))
        if (favoured := answers.favoured(besides=label)) is not None:
            rival = answers.neighbour(favoured, -1)
        elif len(outside):
            rival = answers.neighbour(labels[outside[0]], int(outside[0]))
        case = Case(item, own, rival)
        if not any(case.at_stake <= earlier.shown for earlier in found):
            found.append(case)
    return found


class _Answers(NamedTuple):
    """The answers on one item, with a row for each item that it was compared with."""

    partner: Ints
    cluster: Ints
    same: Ints
    asked: Ints

    def neighbour(self, cluster: int, otherwise: int) -> Neighbour:
        """The member most often called the same as the item; `otherwise` if none ever was."""
        inside = self.cluster == cluster
        same, asked = self.same[inside], self.asked[inside]
        member = self.partner[inside][np.argmax(same + same / asked)] if same.any() else otherwise
        return Neighbour(int(member), int(same.sum()), int(asked.sum()))

    def favoured(self, besides: int) -> int | None:
        """The other cluster with the largest share of "same"."""
        clusters, place = np.unique(self.cluster, return_inverse=True)
        # The two in the denominator keep one stray "same" from outranking four of five.
        share: Floats = np.bincount(place, self.same) / (np.bincount(place, self.asked) + 2)
        share[clusters == besides] = 0
        return int(clusters[share.argmax()]) if share.any() else None


def _touching(items: Ints, left: Ints, right: Ints) -> tuple[Ints, Ints, Ints]:
    """For each pair with one of the items: that item, the other, and the pair's place."""
    first, second = np.flatnonzero(np.isin(left, items)), np.flatnonzero(np.isin(right, items))
    one, other = np.append(left[first], right[second]), np.append(right[first], left[second])
    return one, other, np.append(first, second)


def _look_alikes(outcome: Outcome, items: Ints) -> tuple[Ints, Ints]:
    """Pairs of one of the items and a candidate of its, the most alike first."""
    if (candidates := outcome.candidates) is None:
        return items[:0], items[:0]
    one, other, pair = _touching(items, candidates.left, candidates.right)
    order = np.argsort(pair if candidates.score is None else -candidates.score[pair], kind="stable")
    return one[order], other[order]


def overruled(outcome: Outcome, most: int) -> tuple[int, list[Overruled]]:
    """How many pairs went against their majority, and those that it carried most clearly."""
    evidence, labels = outcome.evidence, outcome.partition.labels
    (left, right), same = evidence.pairs, evidence.yes
    different = evidence.asked - same
    margin = np.where(labels[left] == labels[right], different - same, same - different)
    lost = np.flatnonzero(margin > 0)
    clearest = lost[np.argsort(-margin[lost], kind="stable")[:most]]
    rows = np.column_stack([left, right, same, different])[clearest]
    return len(lost), [Overruled(*row) for row in rows.tolist()]


def errors(outcome: Outcome, most: int) -> tuple[int, list[Error]]:
    """How many errors an audit found, and the first of them."""
    found = (outcome.result.audit or {}).get("errors", [])
    named = {id for left, right, _ in found[:most] for id in (left, right)}
    place = {id: item for item, id in enumerate(outcome.items.ids) if id in named}
    first = [Error(place[left], place[right], ERRORS[said]) for left, right, said in found[:most]]
    return len(found), first
