"""The paper's two stopping rules.

Both take the projection's partition, and compare how well it fits the answers with the best fit of
any other. A projection is costly, so an older one is kept for as long as a newer one could not
bring a stop.
"""

import math
from typing import ClassVar, Protocol

import attrs

from a3cnp.roles import Answer, Evidence, Monitor, Needs, Partition, Problem, RuleView, Verdict
from a3cnp.theory import Contest, glr, z_hat
from a3cnp_plugins.stopping.even_noise import awaiting_judges, least_needs, typical_rate, weigh
from a3cnp_plugins.thresholds.beta import Beta

_STALE_GROWTH = 0.1
"""By what share the answers may grow before a projection that is holding up is made again. It
only delays the forecast, since a stop is always judged on a fresh one."""
_TOO_EARLY = "There are too few answers yet to tell the groupings apart."
_NOTHING_FITS = (
    "the answers rule out every clustering, also the one that the rule stopped on, so they do not "
    "have one error rate for all pairs."
)


class _Statistic(Protocol):
    def __call__(
        self, evidence: Evidence, partition: Partition, *, rough_below: float
    ) -> Contest: ...


@attrs.frozen
class _AgainstThreshold:
    proven: ClassVar[bool] = True
    guards_against_misreading: ClassVar[bool] = True
    uses: ClassVar[dict[str, str]] = {"threshold": "beta"}

    def needs(self, problem: Problem) -> Needs:
        least_beta = Beta()(Evidence(problem.item_count), problem.delta)
        advice = 'The preset "certified" needs far fewer than the threshold "beta" does.'
        return least_needs(problem.item_count, least_beta, advice)

    def forecast(self, problem: Problem) -> int:
        """The answers at which a typical statistic meets `beta`, which itself grows with them."""
        pairs, rate = math.comb(problem.item_count, 2), typical_rate(problem.item_count)
        least_beta = Beta()(Evidence(problem.item_count), problem.delta)
        answers = least_beta / rate
        # The threshold grows as log log, so the second round is already within a few percent.
        for _ in range(2):
            drift = 3 * pairs * math.log1p(math.log(max(1.0, answers / pairs)))
            answers = (least_beta + drift) / rate
        return math.ceil(answers)


@attrs.frozen
class Glr(_AgainstThreshold):
    """Stop when the likelihood ratio Z against every other partition passes the threshold.

    Z is exact up to 9 items. Above that it is a lower bound, which keeps the guarantee.
    """

    doubts: ClassVar[tuple[str, ...]] = ("rival",)

    def start(self, view: RuleView) -> Monitor:
        return _Monitor(view, glr)


@attrs.frozen
class ZHat(_AgainstThreshold):
    """The rule of A³CNP: `glr`, with every pair counted only as often as the least-asked one.

    It offers samplers no rival, because more answers on the disputed pairs would not raise Ẑ.
    """

    def start(self, view: RuleView) -> Monitor:
        return _Monitor(view, z_hat)


@attrs.frozen
class _Monitor:
    view: RuleView
    statistic: _Statistic

    def observe(self, answer: Answer) -> bool:
        return False

    def verdict(self, final: bool) -> Verdict:
        evidence = self.view.evidence
        if not evidence.answers:
            return Verdict(statistic=0.0, summary=_TOO_EARLY)
        threshold = self.view.threshold()
        # Every partition fits as well as coin tosses do, so no answer adds more than ln 2.
        if evidence.answers * math.log(2) <= threshold and not final:
            return Verdict(threshold=threshold, summary=_TOO_EARLY)

        mark = -math.inf if final else threshold
        partition = self.view.estimate(0 if final else _STALE_GROWTH).partition
        contest = self.statistic(evidence, partition, rough_below=mark)
        # While this partition and its rival both fit within the threshold, one of them holds any
        # partition's statistic down, and a newer projection could not bring a stop.
        if contest.lead <= 0 or contest.misfit + contest.lead > threshold:
            older, partition = partition, self.view.estimate().partition
            if partition != older:
                contest = self.statistic(evidence, partition, rough_below=mark)
        verdict = weigh(
            partition,
            contest.rival,
            statistic=contest.statistic,
            threshold=threshold,
            lead=contest.lead,
            answers=evidence.answers,
        )
        if verdict.stop and contest.misfit > threshold:
            return attrs.evolve(verdict, objections=(_NOTHING_FITS,))
        return awaiting_judges(verdict, self.view)
