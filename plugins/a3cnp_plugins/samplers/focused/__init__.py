"""The sampler that asks only what a rule with groups has left in doubt.

The work is divided into inquiries, each of which asks one group against its rivals (`inquiry`).
`schedule` says which to open next, `hard_questions` when to give one up, and `team` who is there to
answer. This file shares the judges among the inquiries that are open.

An answer counts only as the rule says, so a judge gets no question that the rule would not count.
Where judges are named only with their answers, and work in shifts, questions are chosen for the
judge who answered last. If nothing is left for that judge, any new pair is asked, since there is no
other way to learn that the next has taken over.
"""

import math
from collections import deque
from typing import ClassVar

import attrs

from a3cnp.roles import Allowed, Answer, Pair, SamplerView, Sampling, between, option
from a3cnp_plugins.samplers.focused.hard_questions import HardQuestions
from a3cnp_plugins.samplers.focused.inquiry import Halt, Inquiry, Rival, Setting
from a3cnp_plugins.samplers.focused.schedule import Schedule
from a3cnp_plugins.samplers.focused.team import UNNAMED, Team, Turnout

_DRAWS = 200
"""If so many random pairs have all been had, the judge has had nearly every pair."""


@attrs.frozen
class Focused:
    """Asks each item against its likeliest cluster, then settles the clusters among themselves."""

    takes_candidates: ClassVar[bool] = True
    reads: ClassVar[tuple[str, ...]] = ("groups",)

    cap: int | None = attrs.field(
        default=None,
        validator=between(1, math.inf),
        metadata=option(
            "The most answers for a question that stays near a coin toss. Unset: until they show "
            "that it is answered wrongly more than 42% of the time."
        ),
    )

    def start(self, view: SamplerView) -> Sampling:
        return _Sampling(view, HardQuestions(self.cap))


class _Sampling:
    """Shares the judges among the inquiries, and opens a new one only when all others must wait."""

    def __init__(self, view: SamplerView, hard: HardQuestions) -> None:
        assert view.verdict.groups is not None
        self._view, self._hard = view, hard
        self._team, self._turnout = Team(), Turnout(view.problem.judges)
        groups = view.verdict.groups
        self._unheard = getattr(groups, "unheard", None)
        setting = Setting(groups, hard, self._team, self._turnout, self._unheard)
        self._schedule = Schedule(view.problem, setting)
        self._rng = view.problem.rng("focused: filling a shift")
        self._in_flight: dict[Pair, dict[int, tuple[Inquiry, Rival, int]]] = {}
        """For each pair, its questions by number: whose they are, and for which judge."""
        self._filling: Pair | None = None
        """A question in flight that only passes the time until another judge takes over."""
        self._alarms: deque[tuple[int, Inquiry]] = deque()
        """Inquiries to wake when the rule has read so many questions."""
        # Dictionaries serve as ordered sets.
        self._ready: dict[Inquiry, None] = {}
        self._waiting: dict[Inquiry, None] = {}
        """Inquiries that wait, but may have a question for a judge who would otherwise idle."""

    def propose(self, allowed: Allowed) -> Pair | None:
        team, judge = self._team, self._view.judge
        while self._alarms and self._alarms[0][0] <= self._view.counted:
            self._wake(self._alarms.popleft()[1])
        if judge == UNNAMED and self._turnout.members and not team.by_name:
            return self._for_whoever_comes(allowed)
        team.arrive(judge)
        pair = self._choose(allowed)
        if judge != UNNAMED:
            team.depart(at_work=bool(self._in_flight))
        return pair

    def _for_whoever_comes(self, allowed: Allowed) -> Pair | None:
        turnout, team = self._turnout, self._team
        if turnout.waited_in_vain:
            self._view.warn(
                "The judges had already answered all that was left for them, and no new judge "
                "came, so the run was ended. Carry on with other judges."
            )
            return None
        if (judge := turnout.on_shift) is not None and not self._hard.spent:
            team.expect(judge)
            if pair := self._find(allowed, patient=True):
                return pair
            if self._in_flight or self._filling:
                return None
            if self._schedule.busy and (pair := self._filler(allowed)):
                return pair
        team.arrive(UNNAMED)
        return self._choose(allowed)

    def _filler(self, allowed: Allowed) -> Pair | None:
        for _ in range(_DRAWS):
            one, other = sorted(self._rng.integers(self._view.problem.item_count, size=2).tolist())
            if one < other and (one, other) not in self._turnout.had and allowed((one, other)):
                self._filling = one, other
                return self._filling
        return None

    def _choose(self, allowed: Allowed) -> Pair | None:
        hard = self._hard
        if not hard.spent and ((pair := self._find(allowed)) or self._schedule.busy):
            return pair
        if not hard.last_round:
            hard.begin_last_round()
            return self._choose(allowed)
        if hard.spent:
            self._view.warn(
                "Question after question stayed near a coin toss, so the run was ended. Check that "
                "the judges can tell the items apart, or set strategy.sampler.cap to go on longer."
            )
        elif hard.capped:
            self._view.warn(
                "Some questions stayed near a coin toss and were given up. A larger "
                "strategy.sampler.cap asks them for longer."
            )
        return None

    def observe(self, answer: Answer) -> None:
        pair = answer.pair
        proposed, filler = pair in self._in_flight, pair == self._filling
        useful = proposed and self._land(pair, answer)
        if useful or not proposed:
            self._schedule.note(answer, proposed or filler)
        if filler:
            self._filling = None
        if answer.judge != UNNAMED and (proposed or filler) and self._unheard:
            self._turnout.hear(answer, useful)

    def release(self, pair: Pair) -> None:
        if pair in self._in_flight:
            self._land(pair, None)
        elif pair == self._filling:
            self._filling = None

    def _find(self, allowed: Allowed, patient: bool = False) -> Pair | None:
        """A question from any inquiry. Unless `patient`, claims with no judge left are dropped."""
        team = self._team
        for inquiry in list(self._ready):
            if (team.idle or team.judge not in inquiry.refused) and (
                pair := self._ask(inquiry, allowed)
            ):
                return pair
        if pair := self._open(allowed):
            return pair
        if self._schedule.start_sweep() and (pair := self._open(allowed)):
            return pair
        while self._waiting:
            inquiry = next(iter(self._waiting))
            del self._waiting[inquiry]
            if pair := self._ask(inquiry, allowed, eager=True):
                return pair
        if team.named and not (team.idle or patient) and self._ready:
            team.idle = True
            return self._find(allowed)
        return None

    def _open(self, allowed: Allowed) -> Pair | None:
        while opened := self._schedule.next():
            if pair := self._ask(opened, allowed):
                return pair
        return None

    def _ask(self, inquiry: Inquiry, allowed: Allowed, eager: bool = False) -> Pair | None:
        """An inquiry's next question. Without one, it is filed by the reason."""
        found = inquiry.next(allowed, self._view.counted, eager)
        if isinstance(found, tuple):
            number, (pair, rival) = self._view.asked, found
            rival.ask(number, self._team.judge)
            self._in_flight.setdefault(pair, {})[number] = inquiry, rival, self._team.judge
            (self._waiting if eager else self._ready)[inquiry] = None
            return pair
        self._waiting.pop(inquiry, None)
        if found is Halt.REFUSED:
            # It keeps its place, so that the other judges finish it before they go on.
            self._ready[inquiry] = None
            inquiry.refused.add(self._team.judge)
            return None
        self._ready.pop(inquiry, None)
        if found is Halt.OVER:
            sequel = self._schedule.close(inquiry)
            return self._ask(sequel, allowed) if sequel else None
        self._alarms.append((self._view.asked, inquiry))
        if not eager:
            self._waiting[inquiry] = None
        return None

    def _land(self, pair: Pair, answer: Answer | None) -> bool:
        """Take a question on this pair out of flight, and say whether its answer is of use."""
        questions = self._in_flight[pair]
        number = answer.number if answer and answer.number in questions else next(iter(questions))
        inquiry, rival, meant_for = questions.pop(number)
        if not questions:
            del self._in_flight[pair]
        if rival.judges:
            rival.judges.discard(meant_for)
        if answer and answer.judge != UNNAMED and self._unheard and not rival.admit(answer.judge):
            answer = None
        rival.hear(number, answer.same if answer else None)
        self._wake(inquiry)
        return answer is not None

    def _wake(self, inquiry: Inquiry) -> None:
        if self._schedule.busy.get(inquiry.item) is inquiry:
            self._ready[inquiry] = None
            inquiry.refused.clear()
