"""From where a session stands to its outcome."""

import math
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from a3cnp.errors import some
from a3cnp.model.arrays import Floats
from a3cnp.model.basis import basis
from a3cnp.model.evidence import Evidence, Log
from a3cnp.model.outcome import Outcome, revised
from a3cnp.model.partition import Estimate, Partition
from a3cnp.model.pins import pinned_confidence, respect
from a3cnp.model.result import Progress, Result, Status
from a3cnp.model.scores import score
from a3cnp.roles import Verdict
from a3cnp.session.certificate import decide
from a3cnp.session.contracts import checked_confidence, checked_estimate, with_methods
from a3cnp.session.reader import Stop
from a3cnp.session.setup import Setup

_MUCH_DROPPED = 0.1
"""Fewer dropped questions than this share are the usual hesitation, and need no warning."""
_A_FLOOR = (
    "The judges often make the same mistakes, which the answers cannot show. So more items are "
    "likely to be misplaced than the confidences say: take that figure as a floor."
)
_NEVER_COMPARED = (
    "Much of that doubt comes from items that were never compared. If only look-alike pairs were "
    "asked, the figure is far too high: name those pairs in items.candidates."
)
_LEAST_ALIKE = 5
"""Fewer answers than this may well be all alike by chance."""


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
    warnings: list[str]
    trace: list[Progress]
    notes: list[str] = attrs.Factory(list)
    hears_of_losses: bool = False
    moves: list[tuple[int, int, int]] = attrs.Factory(list)

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence.from_log(len(self.setup.items), self.log)

    @cached_property
    def _unseen(self) -> list[int]:
        """The items that cannot be shown, and that no earlier answer or pin has placed.

        A model finds nothing that resembles a broken image, and so is sure that it stands alone.
        """
        setup, log = self.setup, self.log
        if not setup.items.unusable or setup.is_trivial or setup.clustering is not None:
            return []
        pinned = (item for left, right, same in setup.pins if same for item in (left, right))
        return sorted(setup.items.unusable.difference(pinned, np.union1d(log.left, log.right)))

    def estimate(self, previous: Estimate | None = None) -> Estimate:
        """A result's has no warm start, so that it depends on the answers, not the way to them."""
        count, chosen = len(self.setup.items), self.setup.strategy.projection
        if self.setup.is_trivial:
            return Estimate(Partition([0] * count), 1, 0, np.ones(count))
        estimate = chosen.plugin(self.evidence, self.setup.problem, previous)
        return checked_estimate(estimate, chosen, count, self.warnings.append)

    def outcome(self, estimate: Estimate | None = None) -> Outcome:
        """Given an `estimate`, as in a replay, a certificate also needs its assent."""
        setup, items, stop = self.setup, self.setup.items, self.stop
        status, guarantee, objections = self.ending, None, list[str]()
        if stop:
            projected = estimate.partition if estimate else None
            # What the rule has seen since it stopped may speak against it too.
            raised = (*stop.verdict.objections, *self.verdict.objections)
            verdict = attrs.evolve(stop.verdict, objections=raised)
            guarantee, objections = decide(
                setup, verdict, self.log, self.judges, projected, self.hears_of_losses
            )
            if verdict.refuted:
                status = Status.REFUTED if guarantee else Status.EXHAUSTED
            else:
                status = Status.CERTIFIED if guarantee else Status.CONFIDENT
        if guarantee and stop and stop.verdict.partition and setup.clustering is None:
            partition = stop.verdict.partition
            # The certificate leaves δ for all doubt together; the beliefs only rank the items.
            confidence = 1 - setup.delta * (1 - self._confidence(partition))
        else:
            estimate = estimate or self.estimate()
            partition, given = estimate.partition, estimate.confidence
            confidence = self._confidence(partition) if given is None else np.asarray(given)
            if setup.pins:
                partition = respect(partition, setup.pins, confidence)
                confidence = pinned_confidence(
                    confidence, partition, estimate.partition, setup.pins
                )
        if self._unseen:
            confidence = confidence.copy()
            confidence[self._unseen] = 0
        verdicts = [stop.verdict, self.verdict] if stop else [self.verdict]
        said = [warning for verdict in verdicts for warning in verdict.warnings]
        if status is Status.WAITING:
            # That the clustering is unsettled is no news while answers are still to come.
            said = []
        warnings = [*objections, *self.warnings, *said, *setup.notes, *self._suspicions()]
        notes = self.verdict.notes or verdicts[0].notes
        if estimate and not (notes or guarantee) and _errors_persist(estimate):
            # Where most items are in doubt, that comes from the pairs that nobody was asked about.
            unasked = setup.candidates is None and confidence.mean() < 0.5
            notes = (_NEVER_COMPARED if unasked else _A_FLOOR,)
        result = Result(
            status=status,
            clusters=[],
            answers=self.evidence.answers,
            stopped_at=stop.answers if stop else None,
            delta=setup.delta,
            guarantee=guarantee,
            statistic=_finite(self.verdict.statistic),
            threshold=_finite(self.verdict.threshold),
            warnings=list(dict.fromkeys(warnings)),
            scores=None if setup.truth is None else score(partition, items, setup.truth),
            dropped=self.dropped,
            audit=self._audit(),
            notes=[*self.notes, *notes],
        )
        by_model = setup.strategy.projection.trait("places_by_model")
        outcome = Outcome(
            result,
            items,
            partition,
            confidence,
            self.evidence,
            self.judges,
            self.trace,
            basis=basis(self.log, partition, setup.pins) if by_model else None,
            pins=setup.pins,
            candidates=setup.candidates,
            moves=self.moves,
            importance=estimate.importance if estimate else None,
        )
        return revised(outcome)

    def _audit(self) -> dict[str, Any] | None:
        if (audit := self.verdict.audit) is None:
            return None
        ids = self.setup.items.ids
        errors = [[ids[left], ids[right], said] for left, right, said in audit.get("errors", ())]
        return {**audit, "errors": errors}

    def _confidence(self, partition: Partition) -> Floats:
        setup, chosen = self.setup, self.setup.strategy.beliefs
        if len(setup.items) < 2:
            return np.ones(len(setup.items))
        belief = chosen.plugin(self.evidence, setup.problem, None)
        with_methods(belief, "beliefs", chosen, "__call__", "confidence")
        return checked_confidence(belief.confidence(partition), chosen, len(setup.items))

    def _suspicions(self) -> list[str]:
        found = []
        same, items, truth = self.log.same, self.setup.items, self.setup.truth
        if self.dropped > _MUCH_DROPPED:
            found.append(
                f"{self.dropped:.0%} of the questions ended unsure, declined, expired or cut off. "
                "If the hard pairs are the ones that drop out, the remaining answers may mislead."
            )
        if (left_out := self.setup.dropped_judges) and (
            not self.stop or self.setup.strategy.unproven
        ):
            found.append(f"The answers of {some(sorted(left_out))} are left out.")
        if self.setup.clustering is not None:
            return found
        if self.setup.candidates is not None and not len(self.setup.candidates) and len(items) > 1:
            found.append("There is no candidate pair, so no two items could be the same.")
        if self._unseen:
            found.append(
                "Nobody was asked about the images that cannot be read, so their confidence is 0: "
                f"{some([items.names[item] for item in self._unseen])}. Replace or remove them."
            )
        if self.repeats:
            found.append(
                f"{self.repeats:,} answers were a judge's second on the same pair. They are no "
                "fresh opinions, so the stopping rule did not count them."
            )
        if len(same) >= _LEAST_ALIKE and same.min() == same.max():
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


def _errors_persist(estimate: Estimate) -> bool:
    """As the beliefs behind an estimate see it, if its projection has passed them on."""
    persist = getattr(estimate.memo, "errors_persist", None)
    return bool(persist and persist(estimate.partition))


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
