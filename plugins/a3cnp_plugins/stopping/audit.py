"""The audit's stopping rule. `a3cnp_plugins.audit` has the method."""

from collections.abc import Iterator
from typing import Any, ClassVar

import attrs

from a3cnp.roles import Answer, Guarantee, Pair, Problem, RuleView, Verdict, between, option
from a3cnp_plugins.audit import wording
from a3cnp_plugins.audit.plan import Plan, make_plan
from a3cnp_plugins.audit.scope import clustering_of, scope_of
from a3cnp_plugins.audit.tally import Tally
from a3cnp_plugins.audit.votes import Said

_ASSUMPTION = "how the judges vote on a pair does not depend on when it is drawn"
_MOST_DRAWS = 10_000
"""An audit gives up on a target that would take more pairs: a long working day of one judge."""


@attrs.frozen(kw_only=True)
class AuditRule:
    """Bounds a given clustering's precision and recall from random draws. See `a3cnp audit`."""

    proven: ClassVar[bool] = True
    needs_clustering: ClassVar[bool] = True
    takes_candidates: ClassVar[bool] = True
    reads_repeats: ClassVar[bool] = True
    doubts: ClassVar[tuple[str, ...]] = ("memo",)

    precision: float = attrs.field(
        default=0.95,
        validator=between(0, 1),
        metadata=option(
            "The share of joined pairs that must be right; 0 for none.", may_change=True
        ),
    )
    recall: float = attrs.field(
        default=0.9,
        validator=between(0, 1),
        metadata=option("The share of matching pairs that must be joined.", may_change=True),
    )
    margin: int = attrs.field(
        default=3,
        validator=between(1, 100),
        metadata=option("How far objections must lead to make an error, while judges are left."),
    )
    by_similarity: bool = attrs.field(
        default=False,
        metadata=option("The candidates are not the user's own, so take only the most alike."),
    )
    objection: str | None = attrs.field(
        default=None,
        metadata=option(
            "Why this audit may refute but not certify, if that is known at the start."
        ),
    )
    budget: int | None = attrs.field(
        default=None,
        metadata=option("A budget above 10,000 makes the audit give up later.", may_change=True),
    )

    def __attrs_post_init__(self) -> None:
        if not (self.precision or self.recall):
            raise ValueError("precision and recall are both 0. Give at least one a target.")

    @property
    def most_draws(self) -> int:
        return max(_MOST_DRAWS, self.budget or 0)

    def start(self, view: RuleView) -> "_Auditor":
        # Judges who have a stock are programs, which give the same answer when asked again.
        kind = _WaryAuditor if view.problem.judges is None else _Auditor
        return kind(self, view.problem)

    def forecast(self, problem: Problem) -> int:
        return _Auditor(self, problem).plan().answers_to_go


class _Auditor:
    def __init__(self, rule: AuditRule, problem: Problem) -> None:
        self._rule, self._problem = rule, problem
        scope = scope_of(problem, rule.by_similarity)
        self._tally = Tally(scope, problem.delta, rule.margin, problem.judges)
        self._answers = 0
        self._stopped_as: tuple[bool, bool] | None = None

    def observe(self, answer: Answer) -> bool:
        self._answers += 1
        return self._hear(answer.pair, answer.judge, answer.same)

    def unanswered(self, pair: Pair, judge: int, number: int, expired: bool) -> bool:
        return self._hear(pair, judge, Said.LOST if expired else Said.UNSURE)

    def plan(self) -> Plan:
        rule = self._rule
        return make_plan(self._tally, rule.precision, rule.recall, rule.most_draws)

    def verdict(self, final: bool) -> Verdict:
        plan, rule, delta = self.plan(), self._rule, self._problem.delta
        met = all(goal.met for goal in plan.goals)
        missed = any(goal.missed for goal in plan.goals)
        stop = (met or missed) and (final or not plan.census)
        if stop and not final:
            self._stopped_as = self._stopped_as or (met, missed)
        promise = wording.promise(plan, delta) if stop else None
        to_go = 0 if stop else plan.answers_to_go
        return Verdict(
            stop=stop,
            refuted=stop and missed,
            partition=clustering_of(self._problem),
            guarantee=Guarantee(assumption=_ASSUMPTION, promise=promise) if stop else None,
            objections=tuple(self._objections(met, missed)),
            exhausted=None if stop or to_go else wording.giving_up(plan, rule.most_draws),
            share=self._answers / max(self._answers + to_go, 1),
            remaining=to_go,
            summary=wording.summary(plan),
            warnings=tuple(wording.warnings(plan, stop)) if final else (),
            notes=() if stop or rule.objection else (wording.standing(plan, delta),),
            audit=self._findings(),
            memo=plan,
        )

    def _objections(self, met: bool, missed: bool) -> Iterator[str]:
        if self._stopped_as not in (None, (met, missed)):
            yield "the answers that came in after the audit had ended contradict its result."
        if met and self._rule.objection:
            yield self._rule.objection

    def _hear(self, pair: Pair, judge: int, reply: bool | Said) -> bool:
        """True when the last vote on the joined or the cut pairs ends, which may settle all."""
        sample = self._tally.hear(pair, judge, reply)
        return sample is not None and sample.reached == sample.size == sample.finished

    def _findings(self) -> dict[str, Any]:
        tally = self._tally
        return {
            "precision": tally.precision._asdict(),
            "recall": tally.recall._asdict(),
            "errors": [[*pair, "same" if same else "different"] for pair, same in tally.found],
        }


class _WaryAuditor(_Auditor):
    """For judges whose answer, once it is lost, cannot be had again."""

    def cut_off(self, pair: Pair, judge: int, number: int) -> bool:
        return self._hear(pair, judge, Said.LOST)
