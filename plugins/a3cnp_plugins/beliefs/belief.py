"""What the plugin `bayes` makes of one body of evidence.

Nothing is worked out until it is read. `partition` searches the posterior, which is the costly
part. Everything else comes from the model calibrated around a partition, so the confidence of a
clustering is the same whoever found it, and needs no search. Pins are left out of the fit, and
applied to its result by `heed_pins`.
"""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from a3cnp.roles import Evidence, Floats, Ints, Log, Partition, Problem
from a3cnp_plugins.beliefs.chain import Chain, Model, Unasked
from a3cnp_plugins.beliefs.confidence import Misplacement, doubts
from a3cnp_plugins.beliefs.consensus import agreement, consensus, draws
from a3cnp_plugins.beliefs.judges import correlation
from a3cnp_plugins.beliefs.moves import compact
from a3cnp_plugins.beliefs.pairs import (
    Flags,
    Pairs,
    distinct,
    pair_keys,
    pairs_inside,
    sums,
    symmetric,
)
from a3cnp_plugins.beliefs.pins import heed_pins
from a3cnp_plugins.beliefs.prior import LEAST_ODDS, pair_features, score_ranks
from a3cnp_plugins.beliefs.search import one_of_each_source
from a3cnp_plugins.beliefs.votes import heed_votes

_WARM_STEPS, _COLD_STEPS, _WORK = 2, 12, 100_000
"""The most steps of a calibration. A large log pins the model down at once, so a cold one takes
no more steps than visit about `_WORK` pairs."""
_HALF_WEIGHT_AT = 40
"""With this many answers in all, each counts half: poor judges often agree a few times by luck."""
_PERSISTENT = 0.02
"""Independent answers give correlations well below this, and real judges' mostly above."""
_EXPONENT_ERROR = 10.0
"""A size exponent that is fitted to one draw of n pairs strays by up to about this over √n."""
_SEEN_IN = 100
"""With fewer repeats than this, a correlation is mostly the first guess."""


class _Start(NamedTuple):
    """What one belief hands on to the next. It holds no evidence, so old beliefs can be freed."""

    ranks: Floats | None = None
    labels: Ints | None = None
    searched: Model | None = None
    calibrated: Model | None = None


class _Reading(NamedTuple):
    """The model around one partition."""

    partition: Partition
    model: Model


class BayesBelief:
    def __init__(self, evidence: Evidence, problem: Problem, previous: object) -> None:
        self._problem = problem
        # The caller's evidence goes on growing, so the answers are copied now.
        self._evidence = Evidence.from_log(problem.item_count, evidence.log)
        self._start: _Start = previous._hand_on if isinstance(previous, BayesBelief) else _Start()
        self._hand_on: _Start = self._start
        self._reading: _Reading | None = None
        self._doubted: tuple[Partition, Misplacement, float] | None = None

    @cached_property
    def partition(self) -> Partition:
        problem, pairs = self._problem, self._pinned_pairs
        if not problem.pins:
            return self._unpinned
        weights = self.model.judges.weights(pairs)
        labels = heed_pins(pairs, self._unpinned.labels, weights, problem.rng("pins"))
        if problem.sources is not None:
            labels = one_of_each_source(labels, problem.sources, pairs.left, pairs.right, weights)
        return Partition(labels)

    @cached_property
    def _unpinned(self) -> Partition:
        (pairs, items), problem = self._answered, self._problem
        found = pairs.components(pairs.called_same)
        # Answers that never contradict each other give no ground for overruling any.
        if (pairs.inside(found) & pairs.called_different).any():
            rng, start = problem.rng("posterior"), self._start
            warm = None if start.labels is None else start.labels[items]
            drawn, model = draws(self._chain(start.searched or start.calibrated, rng), warm)
            found = consensus(pairs, drawn, rng)
            persistent = _persist_on_pairs(pairs, model)
            margin = _EXPONENT_ERROR / math.sqrt(len(pairs))
            blocked = problem.candidates is not None or model.prior.blocking > margin
            found = heed_votes(
                pairs, found, agreement(drawn), rng, persistent=persistent, blocked=blocked
            )
            self._hand_on = self._hand_on._replace(searched=model)
        if problem.sources is not None and len(pairs):
            weights = (self._hand_on.searched or Model()).judges.weights(pairs)
            ends = pairs.left, pairs.right
            found = one_of_each_source(found, problem.sources[items], *ends, weights)
        labels = np.arange(problem.item_count)
        labels[items] = problem.item_count + found
        self._hand_on = self._hand_on._replace(labels=labels)
        return Partition(labels)

    @cached_property
    def model(self) -> Model:
        return self._around(self._unpinned)

    @property
    def p(self) -> float:
        return self.model.judges.p

    @property
    def q(self) -> float:
        return self.model.judges.q

    def weights(self, log: Log) -> Floats:
        return np.where(self._overruled(log.left, log.right), 0, self.model.judges.of_answers(log))

    def prior(self, left: Ints, right: Ints) -> Floats:
        count, candidates = self._problem.item_count, self._problem.candidates
        if candidates is None:
            # A stranger is as likely to belong with an item as one cluster is among all.
            return np.full(len(left), -math.log(len(self.partition.sizes)))
        log_odds = np.full(len(left), math.log(LEAST_ODDS))
        keys, which = np.unique(left * count + right, return_inverse=True)
        _, known, wanted = np.intersect1d(
            candidates.left * count + candidates.right,
            keys,
            assume_unique=True,
            return_indices=True,
        )
        log_odds[wanted] = np.log(self.model.prior.pair_odds(self._features[:, known]))
        return log_odds[which]

    def size_effect(self, size: int, other_size: int) -> float:
        blocked = self._problem.candidates is not None
        sizes = np.array(size), np.array(other_size)
        return float(self.model.prior.size_effect(*sizes, blocked=blocked))

    def confidence(self, partition: Partition) -> Floats:
        return 1 - self._doubts(partition)[0].misplaced

    def lasting_doubt(self, partition: Partition) -> Floats:
        return self._doubts(partition)[0].lasting

    def errors_persist(self, partition: Partition) -> bool:
        on_pairs = _persist_on_pairs(self._answered[0], self._around(partition))
        return on_pairs or self._doubts(partition)[1] > _PERSISTENT

    @cached_property
    def _pairs(self) -> Pairs:
        return Pairs.of(self._evidence, self._problem.candidates, self._same_table())

    @cached_property
    def _pinned_pairs(self) -> Pairs:
        problem = self._problem
        if not problem.pins:
            return self._pairs
        # Of two pins on one pair, the later counts.
        return Pairs.of(self._evidence, problem.candidates, [*self._same_table(), *problem.pins])

    def _overruled(self, left: Ints, right: Ints) -> Flags:
        """Whether pins have changed the verdict on each pair, by moving one of its items.

        The answers on such a pair would leave doubts that no further answer can remove.
        """
        if not self._problem.pins:
            return np.zeros(len(left), dtype=np.bool_)
        pinned = [item for pin in self._problem.pins for item in pin[:2]]
        before, after = (
            it.labels[left] == it.labels[right] for it in (self._unpinned, self.partition)
        )
        changed: Flags = (before != after) & (np.isin(left, pinned) | np.isin(right, pinned))
        return changed

    @cached_property
    def _answered(self) -> tuple[Pairs, Ints]:
        return self._pairs.answered()

    @cached_property
    def _features(self) -> Floats:
        return self._features_of(self._pairs)

    def _features_of(self, pairs: Pairs) -> Floats:
        candidates, ranks = self._problem.candidates, self._hand_on.ranks
        if candidates is None:
            ranks = np.empty((2, 0))
        elif ranks is None:
            ranks = score_ranks(candidates, self._problem.item_count)
            self._hand_on = self._hand_on._replace(ranks=ranks)
        return pair_features(pairs, ranks)

    def _same_table(self) -> list[tuple[int, int, bool]]:
        """Pins on the items of one table that answers link, directly or through a third item."""
        if (sources := self._problem.sources) is None:
            return []
        log = self._evidence.log
        same = log.same == 1
        links = symmetric(len(sources), log.left[same], log.right[same], np.ones(same.sum()))
        left, right = sparse.triu(links @ links + links, 1).coords
        clash = sources[left] == sources[right]
        found = zip(left[clash].tolist(), right[clash].tolist(), strict=True)
        return [(*pair, False) for pair in found]

    def _chain(self, model: Model | None, rng: np.random.Generator) -> Chain:
        everything, (pairs, items), unasked = self._pairs, self._answered, None
        if self._problem.candidates is not None:
            number = np.full(everything.item_count, -1)
            number[items] = np.arange(len(items))
            left, right = number[everything.left], number[everything.right]
            kept = (left >= 0) & (right >= 0) & ~everything.asked
            unasked = Unasked(left[kept], right[kept], self._features[:, kept])
        features = self._features if pairs is everything else self._features[:, everything.asked]
        return Chain(pairs, features, model or Model(), rng, unasked)

    def _around(self, partition: Partition) -> Model:
        if self._problem.pins:
            partition = self._unpinned
        if self._reading is None or self._reading.partition != partition:
            (pairs, items), model = self._answered, self._start.calibrated
            if self._evidence.answers:
                cold = min(max(_WORK // len(pairs), _WARM_STEPS), _COLD_STEPS)
                chain = self._chain(model, self._problem.rng("calibration"))
                labels = compact(partition.labels[items])
                model = chain.calibrate(labels, _WARM_STEPS if model else cold)
                self._hand_on = self._hand_on._replace(calibrated=model)
            self._reading = _Reading(partition, model or Model())
        return self._reading.model

    def _doubts(self, partition: Partition) -> tuple[Misplacement, float]:
        """The doubts on a partition, and the correlation of the answers between two clusters."""
        if self._doubted is None or self._doubted[0] != partition:
            problem, pairs, labels = self._problem, self._pinned_pairs, partition.labels
            model, blocked = self._around(partition), problem.candidates is not None
            answers, weights = self._evidence.answers, model.judges.weights(pairs)
            weights[pairs.pinned == 0] *= answers / (answers + _HALF_WEIGHT_AT)
            weights[(pairs.pinned == 0) & self._overruled(pairs.left, pairs.right)] = 0
            heard = self._unpinned.labels if problem.pins else labels
            resemblance = _resemblance(self._pairs, heard, model)
            found = doubts(
                pairs,
                labels,
                weights,
                model.prior.pair_odds(self._features_of(pairs) if problem.pins else self._features),
                partial(model.prior.group_log_odds, blocked=blocked),
                self._judge_count(),
                sources=problem.sources,
                strangers=0 if blocked else _unasked_share(pairs, labels, model),
                resemblance=resemblance,
            )
            self._doubted = partition, found, resemblance
        return self._doubted[1:]

    def _judge_count(self) -> int | None:
        """The most answers that a pair can get: as the oracle says, or one from each name."""
        judge = self._pairs.tallies.judge
        named = len(judge) and judge.min() > 0
        return self._problem.judges or (len(np.unique(judge)) if named else None)


def _persist_on_pairs(pairs: Pairs, model: Model) -> bool:
    repeats = np.maximum(pairs.answers - 1, 0).sum()
    return bool(model.judges.persistence > _PERSISTENT and repeats >= _SEEN_IN)


def _unasked_share(pairs: Pairs, labels: Ints, model: Model) -> float:
    """The share of true pairs that go unasked, as the pairs inside the clusters suggest.

    A log of look-alike pairs holds nearly all the pairs inside its clusters, and a random one few.
    The pairs that it takes to link a cluster at all tell nothing about that.
    """
    inside, linking = pairs_inside(labels), len(labels) - labels.max() - 1
    unasked = min((inside - pairs.inside(labels).sum() + 1) / (inside - linking + 2), 1)
    # If the pairs were random, each item would have so many mates. Where the prior finds clusters
    # to be small all the same, that is how much likelier a true pair was to be asked.
    mates = len(labels) * linking / max(len(pairs), 1)
    return float(unasked / (1 + mates * model.prior.blocking))


def _resemblance(pairs: Pairs, labels: Ints, model: Model) -> float:
    """How far the answers on different pairs of the same two clusters are correlated.

    Two species that look alike draw "same" on many of their pairs, and then a hundred answers
    between two clusters say little more than ten.
    """
    opinions, yes = model.judges.opinions(pairs)
    between = np.flatnonzero((opinions > 0) & ~pairs.inside(labels))
    _, block = distinct(pair_keys(labels, pairs.left[between], pairs.right[between]))
    count = np.bincount(block)
    several = count > 1
    if (count - 1).sum() < _SEEN_IN:
        return 0.0
    asked, same = (sums(block, it[between], len(count))[several] for it in (opinions, yes))
    rate = (same.sum() + 1) / (asked.sum() + 2)
    return correlation(asked, same, rate, rate, np.ones(len(asked)))
