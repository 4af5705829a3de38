"""Feeds the stopping rule: fresh answers only, in the order asked, never past an open question.

People answer "same" and "different" at different speeds, so the order of arrival depends on the
answers, and would void every guarantee. All that the rule sees, and when it is asked for a
verdict, depends on the transcript alone. That is why a replay gives the same verdict.
"""

from typing import NamedTuple

from a3cnp.model.changes import moved
from a3cnp.model.partition import Estimate, Partition
from a3cnp.model.questions import UNNAMED, Answer, Pair, make
from a3cnp.model.result import Progress
from a3cnp.model.transcript import Fate, Transcript
from a3cnp.roles import Guarantee, Monitor, Verdict
from a3cnp.session.background import BackgroundVerdict, is_crowded
from a3cnp.session.contracts import checked_verdict, with_methods
from a3cnp.session.setup import Setup
from a3cnp.session.views import RuleView

_OPEN, _SAME, _VOID = int(Fate.OPEN), int(Fate.SAME), int(Fate.VOID)


class Stop(NamedTuple):
    """The first verdict that said stop, and how many answers had been read by then."""

    verdict: Verdict
    answers: int


class Reader:
    def __init__(self, setup: Setup, transcript: Transcript) -> None:
        self.counted = 0
        """The number of the first question that is not read yet."""
        self.repeats = 0
        """How many answers were a named judge's second on a pair."""
        self.stop: Stop | None = None
        self.trace: list[Progress] = []
        self.moves: list[tuple[int, int, int]] = []
        """For each new estimate of the rule's: the answers, the clusters and the items moved."""
        self.gave_up: str | None = None
        self.is_over = False
        """Whether the rule has stopped or given up."""
        self.uncounted = set(setup.uncounted)
        """Questions to pass over, besides those before `counts_from`."""
        self.cut_off = set(setup.cut_off)
        self.awaited: BackgroundVerdict | None = None
        """A verdict in the making. Until it is taken, the rule and its view are its alone."""
        self.view = RuleView(setup, transcript)
        self._transcript = transcript
        self._rule = rule = setup.strategy.stopping
        self._item_count = len(setup.items)
        self._counts_from = setup.counts_from
        self._growth = 1 + setup.strategy.check_every
        self._answers = self._fresh = 0
        self._heard: set[int] | None = None if rule.trait("reads_repeats") else set()
        self._estimate: Estimate | None = None
        self._in_background = setup.interactive and rule.trait("verdict_in_background")
        self._monitor: Monitor = (
            _NothingToAsk(self._item_count) if setup.is_trivial else rule.plugin.start(self.view)
        )
        with_methods(self._monitor, "stopping rule", rule, "start", "observe", "verdict")
        self._on_unanswered = getattr(self._monitor, "unanswered", None)
        self._on_cut_off = getattr(self._monitor, "cut_off", None)
        self._dropped_judges = setup.dropped_judges
        self._take(self._verdict())

    @property
    def hears_of_losses(self) -> bool:
        """Whether the rule allows for questions that were cut off, or assumes them away."""
        return self._on_cut_off is not None

    def advance(self) -> None:
        """Read on as far as the first open question, or the first verdict that is awaited."""
        if self.awaited:
            if self.awaited.can_wait:
                return
            self._collect()
        transcript, view = self._transcript, self.view
        fates = transcript.fate
        while (number := self.counted) < len(fates) and (fate := fates[number]) != _OPEN:
            self.counted += 1
            if fate <= _SAME:
                self._answers += 1
            elif fate == _VOID:
                continue
            pair = transcript.left[number], transcript.right[number]
            judge = transcript.judge[number]
            is_repeat = judge != UNNAMED and fate <= _SAME and self._is_repeat(pair, judge)
            if is_repeat:
                self.repeats += 1
            if number < self._counts_from or number in self.uncounted:
                continue
            if self._on_cut_off and number in self.cut_off:
                urgent = self._on_cut_off(pair, judge, number)
            elif is_repeat:
                continue
            elif fate > _SAME:
                left_out = transcript.judge_of(number) in self._dropped_judges
                hear = None if left_out else self._on_unanswered
                urgent = hear and hear(pair, judge, number, fate == Fate.EXPIRED)
            else:
                self._fresh += 1
                same = fate == _SAME
                if view.live:
                    view.live.add(pair, same, judge)
                else:
                    view.unread.append(number)
                urgent = self._monitor.observe(make(Answer, (pair, same, judge, number)))
                urgent = urgent or self._fresh >= self._next_look
            if urgent and self.stop is None and not self._look():
                return

    def final(self) -> tuple[Verdict, Stop | None]:
        """The verdict as of the last answer read, and the stop, which may be that verdict."""
        while self.awaited:
            self._collect()
            self.advance()
        with self.view.aside():
            verdict = self._verdict(final=True)
        return verdict, self.stop or (Stop(verdict, self._answers) if verdict.stop else None)

    def _is_repeat(self, pair: Pair, judge: int) -> bool:
        if self._heard is None:
            return False
        known = len(self._heard)
        self._heard.add((judge * self._item_count + pair[0]) * self._item_count + pair[1])
        return len(self._heard) == known

    def _verdict(self, final: bool = False) -> Verdict:
        verdict = self._monitor.verdict(final)
        return checked_verdict(verdict, self._rule, self._item_count, self.view.warn)

    def _look(self) -> bool:
        """Ask the rule for a verdict, and say whether it is in."""
        if self._in_background and is_crowded(self._transcript, self.counted):
            self.awaited = BackgroundVerdict(self._verdict, self._transcript, self.counted)
            if self.awaited.can_wait:
                return False
            self._collect()
        else:
            self._take(self._verdict())
        return True

    def _collect(self) -> None:
        """Wait for the verdict in the making."""
        awaited, self.awaited = self.awaited, None
        assert awaited is not None
        self._take(awaited.result())

    def _take(self, verdict: Verdict) -> None:
        self.verdict = verdict
        self._next_look = self._fresh * self._growth
        share = 1.0 if verdict.stop else verdict.share
        self.trace.append(
            Progress(self._answers, share, verdict.remaining, verdict.statistic, verdict.threshold)
        )
        if (estimate := verdict.estimate) is not None and estimate is not self._estimate:
            now = estimate.partition
            changed = moved(self._estimate.partition, now) if self._estimate else 0
            self.moves.append((self._answers, len(now.sizes), changed))
            self._estimate = estimate
        self.gave_up = self.gave_up or verdict.exhausted
        if verdict.stop:
            self.stop = Stop(verdict, self._answers)
        self.is_over = self.stop is not None or self.gave_up is not None


class _NothingToAsk:
    """Stands in for the rule when there is only one way to group the items."""

    def __init__(self, item_count: int) -> None:
        self._partition = Partition([0] * item_count)

    def observe(self, answer: Answer) -> bool:
        return False

    def verdict(self, final: bool) -> Verdict:
        guarantee = Guarantee(assumption="there are fewer than two items")
        return Verdict(stop=True, partition=self._partition, guarantee=guarantee)
