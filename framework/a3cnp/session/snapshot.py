"""From where a session stands to its outcome."""

import math
from functools import cached_property

import attrs
import numpy as np

from a3cnp.errors import some
from a3cnp.model.arrays import Floats
from a3cnp.model.evidence import Evidence, Log
from a3cnp.model.outcome import Outcome
from a3cnp.model.partition import Estimate, Partition
from a3cnp.model.placement import placement_confidence
from a3cnp.model.result import Progress, Result, Status
from a3cnp.model.scores import score
from a3cnp.roles import Verdict
from a3cnp.session.certificate import decide
from a3cnp.session.reader import Stop
from a3cnp.session.setup import Setup

_MUCH_DROPPED = 0.1


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Snapshot:
    """A copy of a session's state, so the costly `outcome` can be made while it goes on."""

    setup: Setup
    log: Log
    dropped: float
    judges: list[str]
    repeats: int
    verdict: Verdict
    stop: Stop | None
    ending: Status
    """The status if the rule has not stopped."""
    notes: list[str]
    trace: list[Progress]

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence.from_log(len(self.setup.items), self.log)

    def estimate(self, previous: Estimate | None = None) -> Estimate:
        """A result's has no warm start, so that it depends on the answers, not the way to them."""
        count = len(self.setup.items)
        if count < 2:
            return Estimate(Partition([0] * count), 1, 0, np.ones(count))
        return self.setup.strategy.projection.plugin(self.evidence, self.setup.problem, previous)

    def outcome(self, estimate: Estimate | None = None) -> Outcome:
        """Given an `estimate`, as in a replay, a certificate also needs its assent."""
        setup, items, evidence = self.setup, self.setup.items, self.evidence
        status, guarantee, objections = self.ending, None, list[str]()
        if self.stop:
            projected = estimate.partition if estimate else None
            # What the rule has seen since it stopped may speak against it too.
            raised = (*self.stop.verdict.objections, *self.verdict.objections)
            verdict = attrs.evolve(self.stop.verdict, objections=raised)
            guarantee, objections = decide(setup, verdict, self.log, self.judges, projected)
            status = Status.CERTIFIED if guarantee else Status.CONFIDENT

        screened = setup.candidates is not None
        confidence: Floats | None
        if guarantee and self.stop and self.stop.verdict.partition:
            partition = self.stop.verdict.partition
            # The certificate leaves δ for all doubt together; the model only ranks the items.
            doubt = 1 - placement_confidence(self.log, partition, screened)
            confidence = 1 - setup.delta * doubt
        else:
            estimate = estimate or self.estimate()
            partition, confidence = estimate.partition, estimate.confidence
            if confidence is None:
                confidence = placement_confidence(self.log, partition, screened)

        said = [*(self.stop.verdict.warnings if self.stop else ()), *self.verdict.warnings]
        warnings = [*objections, *self.notes, *said, *setup.notes, *self._suspicions()]
        result = Result(
            status=status,
            clusters=[[items.ids[item] for item in cluster] for cluster in partition.clusters],
            answers=evidence.answers,
            stopped_at=self.stop.answers if self.stop else None,
            delta=setup.delta,
            guarantee=guarantee,
            statistic=_finite(self.verdict.statistic),
            threshold=_finite(self.verdict.threshold),
            warnings=list(dict.fromkeys(warnings)),
            scores=None if setup.truth is None else score(partition, items, setup.truth),
            dropped=self.dropped,
        )
        return Outcome(result, items, partition, confidence, evidence, self.judges, self.trace)

    def _suspicions(self) -> list[str]:
        found = []
        same, items, truth = self.log.same, self.setup.items, self.setup.truth
        if self.dropped > _MUCH_DROPPED:
            found.append(
                f"{self.dropped:.0%} of the questions ended unsure, declined or expired. If the "
                "hard pairs are the ones that drop out, the remaining answers may mislead."
            )
        if (left_out := self.setup.dropped_judges) and (
            not self.stop or self.setup.strategy.unproven
        ):
            found.append(f"The answers of {some(sorted(left_out))} are left out.")
        if self.setup.candidates is not None and not len(self.setup.candidates) and len(items) > 1:
            found.append("There is no candidate pair, so no two items could be the same.")
        if self.repeats:
            found.append(
                f"{self.repeats:,} answers were a judge's second on the same pair. They are no "
                "fresh opinions, so the stopping rule did not count them."
            )
        if len(same) >= 5 and same.min() == same.max():
            word = "same" if same[0] else "different"
            found.append(
                f'Every answer was "{word}". That is suspect: check that the judges can tell the '
                "items apart and read the question."
            )
        if truth is not None:
            unknown = [
                name for id, name in zip(items.ids, items.names, strict=True) if id not in truth
            ]
            if unknown:
                found.append(f"The scores leave out items that the truth lacks: {some(unknown)}.")
        return found


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
