"""A mixture martingale against each partition.

Fix a partition C′ and a prior over the other partitions, p and q. If C′ is the truth, the prior's
average likelihood over the true likelihood is a martingale that starts at 1, so by Ville's
inequality it ever reaches 1/δ with probability δ at most. The rule stops when that ratio has
reached 1/δ for every C′ but the likeliest partition, even with the p and q that suit C′ best.
Only the truth's own martingale can cause an error, so each C′ may have a prior of its own.
"""

import math
from typing import ClassVar

import attrs
import numpy as np

from a3cnp.roles import Answer, Floats, Monitor, Needs, Problem, RuleView, Verdict, between, option
from a3cnp.theory import MAX_ENUMERATED, all_partitions, log_likelihoods
from a3cnp_plugins.stopping.even_noise import awaiting_judges, least_needs, typical_rate, weigh

_NATS_FOR_RATES = 3.0
"""About what it costs to average over p and q, in place of knowing them."""


@attrs.frozen
class Mixture:
    """Stop when a mixture likelihood rules out all partitions but one. Few answers, few items."""

    proven: ClassVar[bool] = True
    guards_against_misreading: ClassVar[bool] = True
    max_items: ClassVar[int] = MAX_ENUMERATED
    doubts: ClassVar[tuple[str, ...]] = ("rival",)

    focus: float = attrs.field(
        default=0.8,
        validator=between(0, 1, "[)"),
        metadata=option(
            "The share of the prior against a partition that lies one split or merge away from "
            "it. The rest is spread over all partitions."
        ),
    )

    def start(self, view: RuleView) -> Monitor:
        return _Monitor(view, self.focus)

    def needs(self, problem: Problem) -> Needs:
        return least_needs(problem.item_count, -math.log(problem.delta))

    def forecast(self, problem: Problem) -> int:
        """A rival's prior gives the truth about one share for each pair, which must be made up."""
        nats = math.log(math.comb(problem.item_count, 2) / problem.delta) + _NATS_FOR_RATES
        return math.ceil(nats / typical_rate(problem.item_count))


class _Monitor:
    def __init__(self, view: RuleView, focus: float) -> None:
        self._view, self._focus = view, focus
        self._partitions = partitions = all_partitions(view.problem.item_count)
        sizes = (partitions.labels[:, :, None] == np.arange(view.problem.item_count)).sum(axis=1)
        self._clusters = np.count_nonzero(sizes, axis=1)
        self._joined = partitions.together.sum(axis=1)
        splits = (2 ** np.maximum(sizes - 1, 0) - 1).sum(axis=1)
        self._neighbours = splits + self._clusters * (self._clusters - 1) // 2

    def observe(self, answer: Answer) -> bool:
        return False

    def verdict(self, final: bool) -> Verdict:
        evidence, partitions = self._view.evidence, self._partitions
        fits = log_likelihoods(evidence, partitions.together)
        best = int(fits.argmax())

        asked, yes = evidence.dense()
        inside, no = partitions.together[best] > 0, asked - yes
        average = _log_average(int(yes[inside].sum()), int(no[inside].sum()))
        average += _log_average(int(no[~inside].sum()), int(yes[~inside].sum()))
        # Of each mixture only the likeliest partition's term is kept. That can only lower the
        # ratio, and near a stop the other terms are some δ times smaller.
        log_ratios = self._log_priors(best) + average - fits
        log_ratios[best] = np.inf
        rival = int(log_ratios.argmin())
        verdict = weigh(
            partitions[best],
            partitions[rival],
            statistic=float(log_ratios[rival]),
            threshold=-math.log(self._view.problem.delta),
            lead=float(fits[best] - fits[rival]),
            answers=evidence.answers,
        )
        return awaiting_judges(verdict, self._view)

    def _log_priors(self, row: int) -> Floats:
        """The weight of the partition in `row`, in the prior against each of the others."""
        together = self._partitions.together
        nested = together @ together[row] == np.minimum(self._joined, self._joined[row])
        adjacent = nested & (np.abs(self._clusters - self._clusters[row]) == 1)
        spread = (1 - self._focus) / (len(self._partitions) - 1)
        return np.asarray(np.log(spread + self._focus * adjacent / self._neighbours))


def _log_average(right: int, wrong: int) -> float:
    """The log of the mean of r^right · (1 - r)^wrong, for r uniform on (½, 1)."""
    from scipy.special import betainc, betaln

    tail = betainc(wrong + 1, right + 1, 0.5)
    if tail > 1e-290:
        return math.log(2 * tail) + float(betaln(right + 1, wrong + 1))
    # The tail is a binomial one. Where it underflows, its first term is a safe and close bound.
    return -(right + wrong) * math.log(2) - math.log(wrong + 1)
