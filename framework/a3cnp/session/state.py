"""The state of a session, and every change to it. Runs, resumes, replays and sweeps drive this.

Invariants:

- A question has a number, its place in the transcript, and is closed exactly once.
- The answers and the questions in flight together never pass the budget.
- The sampler hears of each of its proposals exactly once: `observe` for a fresh answer, as soon
  as it arrives, and `release` for anything else.
- The stopping rule hears through the `Reader` alone.
"""

from collections.abc import Container, Iterable
from functools import partial
from operator import index

import attrs

from a3cnp.errors import InputError, PluginError, some
from a3cnp.limits import MAX_ANSWERS
from a3cnp.model.questions import UNNAMED, Answer, Pair, Question, make
from a3cnp.model.result import Progress, Status
from a3cnp.model.transcript import Fate, Row, Transcript
from a3cnp.roles import Allowed, Sampling, Verdict
from a3cnp.session.access import Access
from a3cnp.session.certificate import export_caveats
from a3cnp.session.contracts import blame, with_methods
from a3cnp.session.reader import Reader
from a3cnp.session.setup import Setup
from a3cnp.session.snapshot import Snapshot
from a3cnp.session.views import SamplerView
from a3cnp.theory import tosses_coins

_MOST_MISSES = 500
"""So many questions in a row without a fresh answer end the session."""

_OPEN, _SAME, _EXPIRED = int(Fate.OPEN), int(Fate.SAME), int(Fate.EXPIRED)


class State:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.answers = 0
        self.in_flight: dict[int, Question] = {}
        self.transcript = Transcript()
        self._ids = setup.items.ids
        self._budget = MAX_ANSWERS if setup.budget is None else setup.budget
        self._unproposed: set[int] = set()
        self._unanswered = setup.unsure
        self._exhausted: str | None = None
        self._oracle_warnings: dict[str, None] = {}
        self._looked_at: int | None = None
        # With fewer answers than pairs, hardly any pair is repeated, and the test needs that.
        self._next_coin_check = 1000 + len(self._ids) ** 2
        if setup.budget is not None or setup.clustering is not None:
            self._next_coin_check = MAX_ANSWERS
        self._reader = Reader(setup, self.transcript)
        self._view = SamplerView(setup, self.transcript, self._reader)
        self._sampling: Sampling | None = None
        if (sampler := setup.strategy.sampler) and len(self._ids) > 1:
            started = sampler.plugin.start(self._view)
            self._sampling = with_methods(
                started, "sampler", sampler, "start", "propose", "observe"
            )
        second_look = getattr(self._sampling, "second_look", None)
        self._access = Access(setup.items, setup.stock, second_look)

    @property
    def done(self) -> bool:
        return self._reader.is_over or self.answers >= self._budget or self._exhausted is not None

    @property
    def summary(self) -> str | None:
        return self._reader.verdict.summary

    def relied_on(self, number: int) -> bool:
        """Whether a rule with a guarantee has read this question's answer."""
        read = self.setup.counts_from <= number < self._reader.counted
        return read and not self.setup.strategy.unproven

    @property
    def progress(self) -> Progress:
        looked_at, share, remaining, statistic, threshold = self._reader.trace[-1]
        if remaining is not None:
            remaining = max(0, remaining - (self.answers - looked_at))
        return Progress(self.answers, share, remaining, statistic, threshold)

    def ask(self, judge: str | None = None, avoid: Container[Pair] = ()) -> Question | None:
        """The next question, for a named judge one that they have not had."""
        pair = self._propose(judge, avoid)
        return None if pair is None else self._open(pair, judge)

    def pose(self, pair: Pair, judge: str | None = None, *, counts: bool = True) -> Question:
        """A question that the sampler did not choose. Unless it `counts`, no rule sees it."""
        self._exhausted = None
        question = self._open(pair, judge)
        self._unproposed.add(question.number)
        if not counts:
            self._reader.uncounted.add(question.number)
        return question

    def cut_off(self, number: int) -> None:
        """Note that the first reply to a question in flight was lost."""
        self._reader.cut_off.add(number)

    def warn(self, message: str) -> bool:
        """Add an oracle's sentence to the result's warnings, and say whether it is new."""
        is_new = message not in self._oracle_warnings
        self._oracle_warnings[message] = None
        return is_new

    def check_in_flight(self, question: Question) -> None:
        ours = self.in_flight.get(question.number)
        if ours is not question and ours != question:
            raise InputError(
                f"The question on {question.left!r} and {question.right!r} is not in flight: it "
                "has been answered already, or is another session's. Extra answers go to observe."
            )

    def close(self, question: Question, fate: int, judge: str | None = None) -> None:
        """End a question in flight. `judge` defaults to the one that it was asked of."""
        pair, number, transcript = question.pair, question.number, self.transcript
        del self.in_flight[number]
        if judge is not None:
            asked_of, transcript.judge[number] = (
                transcript.judge[number],
                transcript.judge_number(judge),
            )
            if self._sampling and asked_of != transcript.judge[number]:
                self._access.pass_on(pair, asked_of, transcript.judge[number])
        if self.setup.dropped_judges and transcript.judge_of(number) in self.setup.dropped_judges:
            fate = _EXPIRED
        elif fate > _SAME or number in self._reader.cut_off:
            self._unanswered += 1
        transcript.fate[number] = fate
        by, answered, same = transcript.judge[number], fate <= _SAME, fate == _SAME
        if answered:
            self.answers += 1
        proposed = number not in self._unproposed
        if not proposed:
            self._unproposed.remove(number)

        self._reader.advance()
        if self._sampling is None:
            return
        if answered and self._view.live:
            self._view.live.add(pair, same, by)
        elif answered:
            self._view.unread.append(number)
        # A judge who walked away says nothing about the pair, so expiry is not held against it.
        if fate != _EXPIRED and self._access.reply(question, answered, by):
            self._sampling.observe(make(Answer, (pair, same, by, number)))
        elif proposed:
            self._sampling.release(pair)

    def restore(self, rows: Iterable[Row], redrive_from: int | None = None) -> None:
        """Go through earlier questions again. Those that were open stay in flight.

        From `redrive_from` on, this same strategy chose them, so the sampler is asked again for as
        long as it agrees. With one question in flight it always does, and so ends up in the very
        state that it had, random draws included.
        """
        transcript, setup = self.transcript, self.setup
        # Without a sampler, a plain answer concerns the rule alone. Replays have millions of them.
        plain = self._sampling is None and not (setup.dropped_judges or self._reader.cut_off)
        for number, left, right, fate, judge in rows:
            pair, question = (left, right), None
            if plain and fate <= _SAME:
                transcript.append(pair, fate, transcript.judge_number(judge))
                self.answers += 1
                continue
            if fate == Fate.VOID:
                transcript.append(pair, fate, UNNAMED)
                self._reader.advance()
                continue
            if redrive_from is not None and number >= redrive_from and self._sampling:
                proposal = self._sampling.propose(self._access.is_open)
                if proposal == pair:
                    question = self._open(pair, judge)
                else:
                    redrive_from = None
                    if proposal is not None:
                        self._sampling.release(proposal)
            question = question or self.pose(pair, judge)
            if fate != _OPEN:
                self.close(question, fate)
        self._reader.advance()

    def rebuilt(self, setup: Setup, replaced: Iterable[Row] = ()) -> "State":
        """These questions again under another setup, and with some of their rows `replaced`.

        Plugins cannot unlearn, so this is how a judge is dropped or an answer corrected.
        """
        new, reader = {row.number: row for row in replaced}, self._reader
        state = State(attrs.evolve(setup, cut_off=frozenset(reader.cut_off)))
        state._oracle_warnings = self._oracle_warnings
        state.restore(new.get(row.number, row) for row in self.transcript.rows())
        return state

    def export_caveats(self) -> list[str]:
        """What the table of this session's answers must say, or a replay could certify wrongly."""
        fates, reader = self.transcript.fate, self._reader
        overtaken = not reader.stop and min(fates[reader.counted :], default=_OPEN) <= _SAME
        lost = bool(reader.cut_off) or overtaken or _EXPIRED in fates
        return export_caveats(self.setup, lost)

    def snapshot(
        self, reason: str | None = None, status: Status | None = None, *, final: bool = True
    ) -> Snapshot:
        """A copy of where things stand. An oracle that asks no more gives its `reason`."""
        reader = self._reader
        verdict, stop = reader.final() if final else (reader.verdict, reader.stop)
        exhausted = reader.gave_up or self._exhausted or (None if status else reason)
        warnings, notes = [*self._oracle_warnings, *self._view.warnings, *reader.view.warnings], []
        if self.answers >= self._budget:
            ending = Status.BUDGET
        elif exhausted:
            ending = Status.EXHAUSTED
            warnings = warnings if stop else [exhausted, *warnings]
        else:
            ending = status or Status.INTERRUPTED
            # More answers are on their way, so a rule that would settle for these must not.
            stop = reader.stop if status is Status.WAITING else stop
            notes = [reason] if reason and not stop else []
        if self._access.given_up and not stop:
            names = self.setup.items.names
            pairs = [f"{names[left]} with {names[right]}" for left, right in self._access.given_up]
            warnings.append(
                f"These pairs kept bringing no fresh answer, and were closed: {some(pairs)}."
            )
        log, judges = self.transcript.columns()
        return Snapshot(
            setup=self.setup,
            log=log,
            dropped=self._unanswered / max(self._unanswered + self.answers, 1),
            judges=judges,
            repeats=reader.repeats,
            verdict=_copied(verdict),
            stop=stop and stop._replace(verdict=_copied(stop.verdict)),
            ending=ending,
            warnings=warnings,
            notes=notes,
            hears_of_losses=reader.hears_of_losses,
            moves=list(reader.moves),
            trace=list(reader.trace),
        )

    def _propose(self, judge: str | None, avoid: Container[Pair]) -> Pair | None:
        if self._sampling is None or self._reader.is_over or self._exhausted is not None:
            return None
        if self.answers + len(self.in_flight) >= self._budget:
            return None
        if self._access.misses_in_a_row >= _MOST_MISSES:
            return self._run_dry(
                f"The last {_MOST_MISSES} questions brought no fresh answer: the judges were "
                "unsure, or had answered those pairs before."
            )
        if self.answers >= self._next_coin_check:
            if tosses_coins(self._view.evidence.asked, self._view.evidence.yes):
                return self._run_dry(
                    "The answers look like coin tosses: hardly ever more right than "
                    "wrong, so no pair can be settled. Set a budget to carry on all the same."
                )
            self._next_coin_check = self.answers * 5 // 4
        allowed: Allowed = self._access.is_open
        if judge is not None:
            self._view.judge = self.transcript.judge_number(judge)
            allowed = self._access.allowed(self._view.judge)
        if avoid:
            allowed = partial(_avoiding, avoid, allowed)
        pair = self._sampling.propose(allowed)
        self._view.judge = UNNAMED
        if pair is None:
            if (judge is None and not avoid) or self._nobody_could_help(self._sampling):
                self._run_dry("No useful question is left to ask.")
            return None
        try:
            if 0 <= index(pair[0]) < index(pair[1]) < len(self._ids) and allowed(pair):
                return pair
        except (TypeError, IndexError):
            pass
        assert self.setup.strategy.sampler is not None
        fault = f"returned {pair}, which is not an allowed pair: a tuple, the smaller item first"
        raise PluginError(blame("sampler", self.setup.strategy.sampler, "propose", fault))

    def _nobody_could_help(self, sampling: Sampling) -> bool:
        """Whether a new judge would get no question either. Idle judges keep asking: look once."""
        if self.in_flight or self._looked_at == len(self.transcript):
            return False
        self._looked_at = len(self.transcript)
        pair = sampling.propose(self._access.is_open)
        if pair is not None:
            sampling.release(pair)
        return pair is None

    def _run_dry(self, reason: str) -> Pair | None:
        """Ask nothing. An answer in flight may yet change that, so only then is it the end."""
        if not self.in_flight:
            self._exhausted = reason
        return None

    def _open(self, pair: Pair, judge: str | None) -> Question:
        by = UNNAMED if judge is None else self.transcript.judge_number(judge)
        number = len(self.transcript.fate)
        repeat = self._access.ask(pair, by) if self._sampling else 0
        question = make(Question, (self._ids[pair[0]], self._ids[pair[1]], pair, number, repeat))
        self.in_flight[number] = question
        self.transcript.append(pair, _OPEN, by)
        return question


def _copied(verdict: Verdict) -> Verdict:
    """Without its `groups`, which are the rule's own state and go on changing."""
    return attrs.evolve(verdict, groups=None)


def _avoiding(avoid: Container[Pair], allowed: Allowed, pair: Pair) -> bool:
    return pair not in avoid and allowed(pair)
