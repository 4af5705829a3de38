"""One fit of the matcher, from the answers to the clusters and the doubts about them.

1. The pair model learns from the answers, at what they are worth from a careful judge.
2. The link model learns from how those answers fall between groups.
3. The judges' error rates follow from how the answers agree with each other, and with what the two
   models predict of each without having seen it.
4. The items are clustered, and the doubts about that clustering are listed.

A fit depends on which answers there are, and neither on their order nor on earlier fits.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import attrs
import numpy as np

from a3cnp.roles import Estimate, Evidence, Floats, Ints, Log, Partition, Problem
from a3cnp_plugins.beliefs.judges import Judges
from a3cnp_plugins.beliefs.matcher.agglomeration import SIZE
from a3cnp_plugins.beliefs.matcher.answers import Answers, tempered
from a3cnp_plugins.beliefs.matcher.clustering import Clustering, Places, Units, learn_links
from a3cnp_plugins.beliefs.matcher.copies import Copies
from a3cnp_plugins.beliefs.matcher.doubts import Survey, item_odds
from a3cnp_plugins.beliefs.matcher.graph import CONTEXT, Graph
from a3cnp_plugins.beliefs.matcher.pair_model import PairModel
from a3cnp_plugins.beliefs.matcher.trust import CAREFUL, fit_judges, weights
from a3cnp_plugins.beliefs.pairs import Pairs, meet

_NO_EDGE = -9.0
"""The log-odds of a pair that is no candidate, or a hopeless one: about 1 in 10,000."""
_CONTEXT = "no better match for either"


@attrs.frozen(eq=False, slots=False)
class Fit:
    """The matcher's belief. The sampler, the rule and the projection of active learning read it."""

    graph: Graph
    pair_model: PairModel
    judges: Judges
    answers: Answers
    copies: Copies
    clustering: Clustering

    @classmethod
    def of(
        cls,
        graph: Graph,
        model: PairModel,
        evidence: Evidence,
        problem: Problem,
        error_rate: float | None,
    ) -> Self:
        # A pin against the answers marks an exception. To learn from it would move other rows.
        lessons = _agreeing(graph, evidence, problem.pins)
        pairs = Pairs.of(evidence, None, lessons)
        first = Judges(first_error=error_rate) if error_rate else CAREFUL
        answers = Answers.weighed(graph, pairs, first.weights(pairs), 0.0)
        prediction = model.predict(answers.examples(graph))
        regression, of_link = learn_links(
            Units.of(graph, Copies.read(graph, prediction, answers), answers)
        )

        # A pair is often asked just because the two models differ on it. So an answer is held
        # against the judge only as far as both are sure.
        of_pair = np.where(answers.edges < 0, of_link, prediction.of(answers.edges, 0.0))
        agreed = np.median([of_pair, of_link, np.zeros(len(pairs))], axis=0)
        judges = fit_judges(evidence, pairs, agreed, error_rate, can_repeat=problem.judges != 1)
        prior = tempered(agreed)
        if len(lessons) < len(problem.pins):
            pairs, taught = Pairs.of(evidence, None, problem.pins), pairs
            known = dict(zip(zip(taught.left, taught.right, strict=True), prior, strict=True))
            prior = np.array([known.get(it, 0) for it in zip(pairs.left, pairs.right, strict=True)])

        answers = Answers.weighed(graph, pairs, weights(judges, pairs), prior)
        copies = Copies.read(graph, prediction, answers)
        # Where tables have no duplicates, two items of one could move to a cluster at once.
        units = Units.of(graph, copies, answers)
        clustering = Clustering.of(units, regression, movable=graph.sources is None)
        return cls(graph, model, judges, answers, copies, clustering)

    @property
    def p(self) -> float:
        return self.judges.p

    @property
    def q(self) -> float:
        return self.judges.q

    @property
    def error_rate(self) -> float:
        return (1 - self.p + self.q) / 2

    @cached_property
    def partition(self) -> Partition:
        return Partition(self.clustering.places.labels)

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.graph, self.copies, self.answers, self.clustering)

    @cached_property
    def estimate(self) -> Estimate:
        confidence = 1 - self.survey.misplaced
        return Estimate(self.partition, self.p, self.q, confidence, importance=self._importance())

    def confidence(self, partition: Partition) -> Floats:
        if partition == self.partition:
            return 1 - self.survey.misplaced
        units, labels = self.clustering.units, partition.labels
        places = Places.of(units, labels[units.of_item], self.clustering.model)
        odds = item_odds(places)
        # No edge or answer ties these to the others in their cluster.
        untied = partition.sizes[labels] > units.groups.sums[:, SIZE]
        untied[places.meetings.links.one[places.home]] = False
        odds[untied] += np.exp(-_NO_EDGE)
        # Where the two partitions agree on a whole cluster, the doubts about groups apply too.
        both = meet(labels, self.partition.labels)
        shared, theirs, ours = (np.bincount(it)[it] for it in (both, labels, self.partition.labels))
        alone = np.where(labels == labels[units.of_item], 1 / (1 + odds[units.of_item]), 0)
        return np.where((shared == theirs) & (shared == ours), 1 - self.survey.misplaced, alone)

    def prior(self, left: Ints, right: Ints) -> Floats:
        """Each pair's log-odds before its own answers."""
        return self.copies.prediction.of(self.graph.find(left, right), _NO_EDGE)

    def weights(self, log: Log) -> Floats:
        return self.judges.of_answers(log)

    def _importance(self) -> dict[str, float] | None:
        """The features' weights, summed by column. All features have about the same spread."""
        names = [name.rpartition(": ")[0] or name for name in self.graph.names]
        names[1 : len(CONTEXT)] = [_CONTEXT] * (len(CONTEXT) - 1)
        relied = self.copies.prediction.weights * np.append(self.pair_model.varies, True)
        if self.graph.index is None or not relied.any():
            return None
        shares: defaultdict[str, float] = defaultdict(float)
        for name, share in zip([*names, _CONTEXT], relied / relied.sum(), strict=True):
            shares[name] += float(share)
        return {name: it for name, it in sorted(shares.items(), key=lambda it: -it[1]) if it}


def _agreeing(
    graph: Graph, evidence: Evidence, pins: Sequence[tuple[int, int, bool]]
) -> Sequence[tuple[int, int, bool]]:
    """The pins that the answers do not contradict, by themselves or through a chain."""
    if not pins:
        return pins
    pairs = Pairs.of(evidence, None)
    cores = Answers.weighed(graph, pairs, CAREFUL.weights(pairs), 0.0).cores
    apart = ~pairs.inside(cores)
    parted = set(
        map(frozenset, zip(cores[pairs.left[apart]], cores[pairs.right[apart]], strict=True))
    )
    return [
        (left, right, same)
        for left, right, same in pins
        if (frozenset(cores[[left, right]]) not in parted if same else cores[left] != cores[right])
    ]
