"""The audit's sampler. It asks what the audit's stopping rule has drawn, and decides nothing.

The rule keeps the draws and the votes, and hands them over with its plan in each verdict. A vote
that needs another answer comes first, once the rule has read its last one. Otherwise the next draw
is asked, so a slow judge holds nobody up. Whether that is a joined or a cut pair is left to chance,
with the odds that the plan gives, so that judges cannot tell from the order which kind they see.

All that the sampler must remember is in the session's questions, so it resumes exactly.
"""

from collections.abc import Iterator
from typing import ClassVar, cast

import attrs

from a3cnp.roles import Allowed, Answer, Pair, SamplerView
from a3cnp_plugins.audit.pairs import random_below
from a3cnp_plugins.audit.plan import Plan
from a3cnp_plugins.audit.tally import MOST_SKIPPED, Sample

_LATER = 10
"""A pair waits this many questions for another judge before a person looks at it again. By then a
slip of theirs is also unlikely to repeat itself from habit."""
_SPOT_CHECK = 15
"""So many pairs from just beyond recall's reach are drawn early, which finds matches if one in
five is one."""
_EARLY_SHARE, _LATE_SHARE = 1 / 4, 1 / 50
"""The spot check's share of the draws until then, and afterwards."""
_FINE = 2**53
"""The steps of a coin between 0 and 1: as many as a float can tell apart."""


@attrs.frozen
class AuditSampler:
    """Asks the pairs that an audit draws, until their votes end. See `a3cnp audit`."""

    needs_clustering: ClassVar[bool] = True
    takes_candidates: ClassVar[bool] = True
    reads: ClassVar[tuple[str, ...]] = ("memo",)
    wants_candidates: ClassVar[int] = 10
    """A joined pair may bring ten cut ones, and most tables have under one for each item."""

    def start(self, view: SamplerView) -> "_Asking":
        return _Asking(view)


class _Asking:
    def __init__(self, view: SamplerView) -> None:
        self._view = view
        self._known = 0
        self._last_question: dict[Pair, int] = {}
        self._waiting_since: dict[int, int] = {}
        """By the number of a vote's last question: when the vote began to wait for a judge."""
        self._next_draw = dict.fromkeys(self._plan.tally.samples, 0)
        self._recalled: Pair | None = None

    @property
    def _plan(self) -> Plan:
        return cast(Plan, self._view.verdict.memo)

    def propose(self, allowed: Allowed) -> Pair | None:
        view = self._view
        for number in range(self._known, view.asked):
            self._last_question[view.pair_of(number)] = number
        self._known = view.asked
        return (
            self._follow_up(allowed, _LATER)
            or self._draw(allowed)
            or self._follow_up(allowed, wait=0)
        )

    def second_look(self, pair: Pair) -> bool:
        return pair == self._recalled

    def observe(self, answer: Answer) -> None:
        pass

    def release(self, pair: Pair) -> None:
        pass

    def _follow_up(self, allowed: Allowed, wait: int) -> Pair | None:
        """An open vote for this judge: a fresh one, or their own once it has waited long enough."""
        view = self._view
        for pair, vote in self._plan.tally.open.items():
            if (last := self._last_question[pair]) >= view.counted:
                continue
            waited = view.asked - self._waiting_since.setdefault(last, view.asked)
            self._recalled = pair if waited >= wait and view.judge in vote.second_looks else None
            if allowed(pair):
                return pair
        self._recalled = None
        return None

    def _draw(self, allowed: Allowed) -> Pair | None:
        for sample in self._samples():
            place = self._next_draw[sample]
            while place < min(self._next_draw[sample] + MOST_SKIPPED + 1, sample.size):
                pair, place = sample.draw(place), place + 1
                if pair in self._last_question:
                    self._next_draw[sample] = place
                elif allowed(pair):
                    return pair
        return None

    def _samples(self) -> Iterator[Sample]:
        """The sets to draw the next pair from, best first."""
        plan = self._plan
        tally, draws = plan.tally, plan.draws
        for_recall = any(goal.name == "recall" for goal in plan.goals)
        early = tally.beyond.reached < _SPOT_CHECK
        if for_recall and self._coin(b"beyond") < (_EARLY_SHARE if early else _LATE_SHARE):
            yield tally.beyond
        joined = self._coin(b"joined") * sum(draws.values()) < draws[tally.joined]
        yield tally.joined if joined else tally.cut
        # Pairs that only keep the judges honest are of no use once the others have run out.
        if for_recall or not joined:
            yield tally.cut if joined else tally.joined

    def _coin(self, purpose: bytes) -> float:
        key = self._plan.tally.scope.key + b" coin " + purpose
        return random_below(_FINE, key, self._view.asked) / _FINE
