"""The `uncertainty` sampler at work: it asks from the agenda of the fit that is in effect."""

from collections import Counter
from functools import cached_property

from a3cnp.roles import Allowed, Answer, Pair, SamplerView
from a3cnp_plugins.beliefs.matcher.refits import Refits
from a3cnp_plugins.samplers.uncertainty.agenda import Agenda

_ENOUGH_MATCHES = 3
"""Until so many pairs are called the same, every other question is a probe."""
_FIRST_PROBE = 4
"""The model has so many tries first, since it usually finds a match at once."""
_LESSON_EVERY, _LESSONS_UNTIL = 3, 150
"""So often and for so long a question may teach the pair model, which has then learned most."""


class Asking:
    def __init__(self, view: SamplerView) -> None:
        self._view = view
        self._refits = Refits(view)
        self._agenda: Agenda | None = None
        self._in_flight: Counter[Pair] = Counter()
        self._matches = 0
        self._unasked_for = 0
        """How many answers have come since the last proposal."""

    def propose(self, allowed: Allowed) -> Pair | None:
        # A whole batch has come back, so the next should know all of it.
        if self._unasked_for > 1 and not self._in_flight and self._refits.catch_up():
            self._agenda = None
        self._unasked_for = 0
        pair = self._probe(allowed) or self._lesson(allowed) or self._next(allowed)
        if pair is None and not self._in_flight and self._refits.catch_up():
            self._agenda = None
            pair = self._next(allowed)
        pair = pair or self._next(allowed, crowded=True)
        if pair is not None:
            self._current().claim(pair)
            self._in_flight[pair] += 1
        return pair

    def observe(self, answer: Answer) -> None:
        self._land(answer.pair)
        self._matches += answer.same
        self._unasked_for += 1
        if self._refits.advance():
            self._agenda = None
        elif self._agenda is not None:
            self._agenda.settle(answer.pair, answer.same)

    def release(self, pair: Pair) -> None:
        self._land(pair)
        if self._agenda is not None:
            self._agenda.release(pair)

    def second_look(self, pair: Pair) -> bool:
        return pair in self._current().surprises

    def _land(self, pair: Pair) -> None:
        self._in_flight[pair] -= 1
        if self._in_flight[pair] <= 0:
            del self._in_flight[pair]

    def _current(self) -> Agenda:
        if self._agenda is None:
            seen, log = self._refits.answers, self._view.evidence.log
            rng = self._view.problem.rng(f"uncertainty {seen}")
            self._agenda = Agenda(self._refits.fit, self._view.problem, rng)
            newer = (column[seen:].tolist() for column in (log.left, log.right, log.same))
            for left, right, same in zip(*newer, strict=True):
                self._agenda.settle((left, right), same)
            for pair in self._in_flight:
                self._agenda.claim(pair)
        return self._agenda

    def _next(self, allowed: Allowed, *, crowded: bool = False) -> Pair | None:
        return self._current().next(allowed, named=self._view.judge >= 0, crowded=crowded)

    def _lesson(self, allowed: Allowed) -> Pair | None:
        asked = self._view.asked
        due = asked < _LESSONS_UNTIL and asked % _LESSON_EVERY == 0
        return self._current().lesson(allowed) if due else None

    def _probe(self, allowed: Allowed) -> Pair | None:
        """A pair that one feature alone finds most alike, while the model may be blind."""
        view = self._view
        if self._matches >= _ENOUGH_MATCHES or view.asked < _FIRST_PROBE or view.asked % 2:
            return None
        for pair in self._probes:
            if pair not in self._in_flight and not view.evidence.tally(pair)[0] and allowed(pair):
                self._probes.remove(pair)
                return pair
        return None

    @cached_property
    def _probes(self) -> list[Pair]:
        fit = self._refits.fit
        pinned = {(left, right) for left, right, _ in self._view.problem.pins}
        probes = map(tuple, fit.graph.ends(fit.pair_model.probes()).tolist())
        return [pair for pair in probes if pair not in pinned]
