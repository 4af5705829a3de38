"""The questions that one fit suggests, best first, less those that other questions make idle.

A doubt's worth is its chance, times a root of the pairs at stake, times the deviation of the
model's opinion on it. The first two make the clustering better, and the third the model.

A fit serves many questions, and their answers bear on each other. So each question claims what it
is about: the two cores, and any small cluster or loose item. No other question may claim those
while it is in flight. After a "different" that the fit expected, the items are free again, to be
tried elsewhere. After any other answer they wait for the next fit.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import compress

import numpy as np

from a3cnp.roles import Allowed, Pair, Problem
from a3cnp_plugins.beliefs.matcher.fit import Fit
from a3cnp_plugins.beliefs.matcher.trust import TO_OVERTURN, repeatable

_STAKE = 0.6
"""Pairs at stake count to this power. At 1, a few large clusters would get all the questions."""
_CURIOSITY = 0.5
"""The variance counts to this power, which makes it a deviation."""
_JITTER = 0.2
"""The scale of the noise on the log of each worth, so that near ties are spread over the table."""
_SMALL_CLUSTER = 3
"""One answer may change all the doubts about a cluster of this size."""
_LARGE_STAKE = 10
"""A doubt with more pairs at stake is about groups. It is worth a repeat even if the answer was no
surprise, and its question seldom teaches the pair model."""
_LESSONS = 50
"""More lessons than one fit can use."""
_SETTLED = 1e-3
"""A doubt that has an answer and a smaller chance than this is not worth another."""


class Agenda:
    def __init__(self, fit: Fit, problem: Problem, rng: np.random.Generator) -> None:
        self._doubts = doubts = fit.survey.doubts
        self._answers = answers = fit.answers
        self._labels, self._sizes = fit.partition.labels, fit.partition.sizes
        self._cores, self._touched = fit.clustering.units.cores, answers.touched
        pairs, surprises = answers.pairs, answers.surprises
        known = list(zip(pairs.left.tolist(), pairs.right.tolist(), strict=True))
        self._known, self.surprises = set(known), set(compress(known, surprises))
        """The pairs whose answers the fit finds hard to believe."""

        shaky = repeatable(answers, problem.judges) & (answers.doubt > _SETTLED)
        weighty = (doubts.chance > TO_OVERTURN * fit.error_rate) | (doubts.stake > _LARGE_STAKE)
        # However sure the model is, it may not overrule a lone answer unheard.
        weighty |= np.append(surprises & (pairs.answers == 1), False)[doubts.asked]
        self._repeats = np.append(shaky, False)[doubts.asked] & weighty
        """For each doubt, whether to ask again the pair that it rests on."""

        teaches = (1 + doubts.variance) ** _CURIOSITY
        worth = np.minimum(doubts.chance, 0.5) * doubts.stake**_STAKE * teaches
        worth *= np.exp(_JITTER * rng.gumbel(size=len(worth)))
        order = np.argsort(-worth, kind="stable")
        order = order[(doubts.asked < 0)[order] | (doubts.chance[order] > _SETTLED)]
        self._waiting = dict.fromkeys(order.tolist())
        self._lessons: list[Pair] = []
        if len(order) and np.median(doubts.stake[order[:10]]) > _LARGE_STAKE:
            self._lessons = _lessons(fit, rng)
        self._taken: dict[Pair, int] = {}
        self._claims: Counter[Hashable] = Counter()
        self._held: dict[Pair, list[Hashable]] = {}
        self._joined: dict[int, int] = {}
        """Cores that answers since the fit have joined, as a forest."""
        self._parted: set[frozenset[int]] = set()

    def next(self, allowed: Allowed, *, named: bool, crowded: bool) -> Pair | None:
        """The best question. If `crowded`, it may be about items that another has claimed.

        What a `named` judge may not have is kept for others. What no one may have is dropped.
        """
        found, done = None, []
        for doubt in self._waiting:
            for pair in self._pairs(doubt):
                if self._follows(pair):
                    done.append(doubt)
                    break
                between, *items = self._subjects(pair)
                if self._claims[between] or (not crowded and any(self._claims[it] for it in items)):
                    break
                if pair not in self._held and allowed(pair):
                    found, self._taken[pair] = pair, doubt
                    done.append(doubt)
                    break
            else:
                done += [] if named else [doubt]
            if found:
                break
        for doubt in done:
            del self._waiting[doubt]
        return found

    def lesson(self, allowed: Allowed) -> Pair | None:
        """A question that teaches the pair model, if the best ones are about groups and do not."""
        for pair in self._lessons:
            claimed = any(self._claims[it] for it in self._subjects(pair)[1:])
            if pair not in self._held and not claimed and not self._follows(pair) and allowed(pair):
                self._lessons.remove(pair)
                return pair
        return None

    def claim(self, pair: Pair) -> None:
        """Note a question in flight."""
        if pair not in self._held:
            self._held[pair] = self._subjects(pair)
            self._claims.update(self._held[pair])

    def release(self, pair: Pair) -> None:
        """Note that a question brought no answer. Its doubt comes up again, after the others."""
        self._claims.subtract(self._held.pop(pair, ()))
        if pair in self._taken:
            self._waiting[self._taken.pop(pair)] = None

    def settle(self, pair: Pair, same: bool) -> None:
        """Note an answer that the fit has not seen."""
        self.claim(pair)
        one, other = map(self._core, pair)
        if same and one != other:
            self._joined[one] = other
            self._parted = {frozenset(map(self._root, cores)) for cores in self._parted}
        elif not same:
            self._parted.add(frozenset((one, other)))
            if self._labels[pair[0]] != self._labels[pair[1]]:
                self._claims.subtract(self._held[pair][1:])
                del self._held[pair][1:]

    def _pairs(self, doubt: int) -> Iterator[Pair]:
        """The pairs that would settle a doubt. If it rests on a shaky answer, a repeat is best."""
        asked, pairs = int(self._doubts.asked[doubt]), self._answers.pairs
        if self._repeats[doubt]:
            yield int(pairs.left[asked]), int(pairs.right[asked])
        for left, right in self._doubts.pairs[doubt].tolist():
            if left != right and (left, right) not in self._known:
                yield left, right

    def _follows(self, pair: Pair) -> bool:
        """Whether the answers since the fit tell how this one would be answered."""
        one, other = map(self._core, pair)
        if one == other:
            return bool(self._cores[pair[0]] != self._cores[pair[1]])
        return frozenset((one, other)) in self._parted

    def _subjects(self, pair: Pair) -> list[Hashable]:
        clusters = [int(self._labels[item]) for item in pair]
        apart = clusters[0] != clusters[1]
        between = frozenset(clusters if apart else (int(self._cores[item]) for item in pair))
        subjects: list[Hashable] = [(apart, between)]
        for item, cluster in zip(pair, clusters, strict=True):
            if self._sizes[cluster] <= _SMALL_CLUSTER:
                subjects.append(("cluster", cluster))
            elif not self._touched[item]:
                subjects.append(("item", item))
        return subjects

    def _core(self, item: int) -> int:
        return self._root(int(self._cores[item]))

    def _root(self, core: int) -> int:
        while core in self._joined:
            core = self._joined[core]
        return core


def _lessons(fit: Fit, rng: np.random.Generator) -> list[Pair]:
    """The edges that the pair model is least sure of, and that do not follow from the answers."""
    edges, log_odds, variance, _ = fit.copies.prediction
    ends = fit.graph.ends(edges)
    worth = _CURIOSITY * np.log1p(variance) - np.logaddexp(0, np.abs(log_odds))
    worth += _JITTER * rng.gumbel(size=len(worth))
    fresh = np.flatnonzero(~fit.answers.touched[ends].all(axis=1) & ~fit.graph.is_copy[edges])
    return list(map(tuple, ends[fresh[np.argsort(-worth[fresh])[:_LESSONS]]].tolist()))
