"""The model of the judges: what the answers on a pair say about it.

Each judge says "same" with a chance p on a true pair and q on a false one, as in Dawid and Skene's
model, and those rates are shrunk towards the pool's. An answer's weight is its log-likelihood
ratio. But answers on one pair are not independent. With a correlation ρ among them, n are worth
n / (1 + ρ(n − 1)) independent ones, which is the design effect of survey sampling. It is applied
three times, from the inside out: to one judge's repeats, to the judges of one family, and to all
the opinions on a pair. Every rate and correlation is learned from the answers.
"""

from typing import Self

import attrs
import numpy as np
from scipy.special import betaln, expit

from a3cnp.roles import Evidence, Floats, Ints, Log
from a3cnp_plugins.beliefs.pairs import Flags, Pairs, sums

PINNED = 1e4
"""The weight of a pin: more than answers can outvote, yet small enough to add without loss."""

_FIRST_ANSWERS = 4.0
"""The first guess at the error rate is as firm as so many answers, so it soon gives way."""
_COMMON_ANSWERS = 30.0
"""Misses and false matches are taken to be equally common, as firmly as by so many answers.
One kind of pair is often rare in a log, and then borrows from the other."""
_WORST_ERROR = 0.499
"""The model needs p > ½ > q."""
_FIRST_KINSHIP = 0.9
"""A new family counts as little more than one judge, until its errors are seen to differ."""
_CORRELATIONS = np.geomspace(1e-4, 0.95, 24)
"""The correlations that are tried: from too small to matter, to nearly always the same answer."""
_FIRST_CORRELATION = float(np.exp(np.log(_CORRELATIONS).mean()))
"""What `correlation` makes of no tallies."""
_ENOUGH_TALLIES = 1_000
"""So many tallies place a correlation on that grid; more only cost time."""
_EM_STEPS, _SETTLED = 12, 0.03
"""`fitted` ends after so many steps, or when no weight moves by more than this."""


def _none() -> Floats:
    return np.empty(0)


@attrs.frozen(eq=False)
class Judges:
    first_error: float = 0.15
    """The error rate that is assumed before any answer. The default is an ordinary crowd's."""
    p: float = attrs.field(default=attrs.Factory(lambda it: 1 - it.first_error, takes_self=True))
    q: float = attrs.field(default=attrs.Factory(lambda it: it.first_error, takes_self=True))
    persistence: float = 0.1
    """The correlation between two opinions on one pair, once its truth is known."""
    repetition: float = 0.5
    """The same for two answers of one named judge."""
    judge_p: Floats = attrs.field(factory=_none)
    judge_q: Floats = attrs.field(factory=_none)
    kinship: Floats = attrs.field(factory=_none)
    """For each judge, that correlation within the judge's family."""

    def weights(self, pairs: Pairs) -> Floats:
        """Each pair's log-likelihood ratio of same to different."""
        pair, _, asked, yes = pairs.tallies
        for_same, for_different = self._ratios(pairs)
        weights = sums(pair, yes * for_same + (asked - yes) * for_different, len(pairs))
        return np.where(pairs.pinned, PINNED * pairs.pinned.astype(np.float64), weights)

    def of_answers(self, log: Log) -> Floats:
        """Each answer's part in its pair's weight, if the log holds all that pair's answers."""
        pairs = Pairs.of(Evidence.from_log(int(log.right.max(initial=0)) + 1, log), None)
        for_same, for_different = self._ratios(pairs)
        return np.where(log.same, for_same[pairs.tally_of], for_different[pairs.tally_of])

    def opinions(self, pairs: Pairs) -> tuple[Floats, Floats]:
        """How many independent answers each pair's are worth, and how many of those say "same"."""
        pair, _, asked, yes = pairs.tallies
        worth = self._worth(pairs)
        return sums(pair, worth * asked, len(pairs)), sums(pair, worth * yes, len(pairs))

    def refit(
        self, pairs: Pairs, chance_same: Floats | Flags, checked: Flags | None = None
    ) -> Self:
        """The model that fits best if each pair is the same with this chance.

        `persistence` is learned from the `checked` pairs alone, and by default from all.
        """
        pair, judge, asked, yes = pairs.tallies
        rated = self._with_rates(pairs, self._worth(pairs), chance_same[pair].astype(np.float64))

        def within(groups: Ints, rows: Ints | slice, worth: Floats) -> float:
            """The correlation within groups of tallies, each of which is about one pair."""
            groups = groups[rows]
            count, same = (sums(groups, worth[rows] * it[rows], 0) for it in (asked, yes))
            about = np.zeros(len(count), dtype=np.int64)
            about[groups] = pair[rows]
            again = count > 1
            chance = chance_same[about[again]].astype(np.float64)
            # Against the pool's rates, judges who are all good would seem to be alike.
            p, q = (
                (_by_judge(each, judge[rows], pool).sum() + pool) / (len(groups) + 1)
                for each, pool in ((rated.judge_p, rated.p), (rated.judge_q, rated.q))
            )
            return correlation(count[again], same[again], p, q, chance)

        repetition = within(np.arange(len(pair)), pairs.repeated, np.ones(len(pair)))
        fresh = _freshness(pairs, repetition)
        kinship = np.full(len(pairs.families), _FIRST_KINSHIP)
        for family in range(1, pairs.families.max() + 1):
            members = pairs.families == family
            kinship[members] = within(pair, np.flatnonzero(members[judge]), fresh)
        rated = attrs.evolve(rated, repetition=repetition, kinship=kinship)
        rows = slice(None) if checked is None else np.flatnonzero(checked[pair])
        return attrs.evolve(rated, persistence=within(pair, rows, rated._voices(pairs)))

    def fitted(self, pairs: Pairs, prior: Floats) -> Self:
        """The model by expectation-maximisation, given each pair's log-odds before its answers."""
        judges, weights = self, self.weights(pairs)
        for _ in range(_EM_STEPS):
            judges = judges.refit(pairs, expit(prior + weights))
            before, weights = weights, judges.weights(pairs)
            if np.abs(weights - before).max(initial=0) < _SETTLED:
                break
        return judges

    def _with_rates(self, pairs: Pairs, worth: Floats, chance: Floats) -> Self:
        _, judge, asked, yes = pairs.tallies
        true, false = worth * chance, worth * (1 - chance)
        trials = [sums(judge, share * asked, 0) for share in (true, false)]
        errors = [sums(judge, true * (asked - yes), 0), sums(judge, false * yes, 0)]
        first = self.first_error
        common = (np.sum(errors) + _FIRST_ANSWERS * first) / (np.sum(trials) + _FIRST_ANSWERS)
        (missed, each_missed), (q, judge_q) = (
            _error_rates(*kind, float(common), first) for kind in zip(trials, errors, strict=True)
        )
        return attrs.evolve(self, p=1 - missed, q=q, judge_p=1 - each_missed, judge_q=judge_q)

    def _ratios(self, pairs: Pairs) -> tuple[Floats, Floats]:
        """For each tally, the weight of one "same" and of one "different"."""
        judge, worth = pairs.tallies.judge, self._worth(pairs)
        everyone = np.arange(judge.max(initial=0) + 1)
        p, q = _by_judge(self.judge_p, everyone, self.p), _by_judge(self.judge_q, everyone, self.q)
        return worth * np.log(p / q)[judge], worth * np.log((1 - p) / (1 - q))[judge]

    def _worth(self, pairs: Pairs) -> Floats:
        """What each answer of a tally is worth, in independent ones."""
        pair, voices = pairs.tallies.pair, self._voices(pairs)
        opinions = np.bincount(pair, voices * pairs.tallies.asked)
        return voices * damping(opinions, self.persistence)[pair]

    def _voices(self, pairs: Pairs) -> Floats:
        """The same before `persistence`: in opinions of unrelated judges."""
        voices = _freshness(pairs, self.repetition)
        rows, judge, asked, kin = pairs.relatives
        relatives = np.bincount(kin, voices[rows] * asked)[kin]
        voices[rows] *= damping(relatives, _by_judge(self.kinship, judge, _FIRST_KINSHIP))
        return voices


def damping(counts: Ints | Floats, correlation: float | Floats) -> Floats:
    """What each of so many equally correlated answers is worth, in independent ones."""
    return 1 / (1 + correlation * np.maximum(counts - 1.0, 0))


def correlation(asked: Floats, yes: Floats, p: float, q: float, chance: Floats) -> float:
    """The correlation of the answers within a tally, by a beta-binomial's posterior.

    A tally's mean rate of "same" is p with its `chance`, and otherwise q. A likelihood, unlike a
    variance, is not misled by a sampler that repeats the doubtful pairs. The mean is taken of the
    logarithm, so that a few tallies do not pass for a strong correlation.
    """
    if not len(asked):
        return _FIRST_CORRELATION
    step = len(asked) // _ENOUGH_TALLIES + 1
    asked, yes, chance = asked[::step], yes[::step], chance[::step]
    # As parts of one complex number, equal tallies are found by one sort, and worked out once.
    kinds, kind = np.unique(asked + 1j * yes, return_inverse=True)
    strength = (1 / _CORRELATIONS - 1)[:, np.newaxis]
    fit = np.zeros(len(_CORRELATIONS))
    for rate, share in ((p, chance), (q, 1 - chance)):
        times = sums(kind, share, len(kinds))
        a, b, seen = strength * rate, strength * (1 - rate), kinds[times > 0]
        fit += (betaln(a + seen.imag, b + seen.real - seen.imag) - betaln(a, b)) @ times[times > 0]
    likelihood = np.exp(fit - fit.max())
    return float(np.exp(likelihood @ np.log(_CORRELATIONS) / likelihood.sum()))


def _freshness(pairs: Pairs, repetition: float) -> Floats:
    """What each answer of a tally is worth, in first answers. Unnamed ones are all first."""
    fresh, rows = np.ones(len(pairs.tallies.pair)), pairs.repeated
    fresh[rows] = damping(pairs.tallies.asked[rows], repetition)
    return fresh


def _by_judge(values: Floats, judge: Ints, otherwise: float) -> Floats:
    """Each judge's value. Judges who have come since the fit get `otherwise`."""
    return np.append(values, otherwise).take(judge, mode="clip")


def _error_rates(
    trials: Floats, errors: Floats, common: float, first: float
) -> tuple[float, Floats]:
    """The pool's rate of one kind of error, and each judge's, shrunk towards it."""
    pool = (errors.sum() + _COMMON_ANSWERS * common) / (trials.sum() + _COMMON_ANSWERS)
    pool = min(float(pool), _WORST_ERROR)
    if np.count_nonzero(trials) < 2:
        return pool, _none()
    strength = 1 / correlation(trials, errors, pool, pool, np.ones(len(trials))) - 1
    # A partition is made to agree with the answers, so a clean record proves less than it seems:
    # each judge gets one more answer at the first guess.
    return pool, (errors + strength * pool + first) / (trials + strength + 1)
