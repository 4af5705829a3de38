"""A crowd goes on answering while a rule's verdict is made, and the rule sees no difference."""

import random
import threading
from typing import Any, ClassVar

import attrs
import pytest

from a3cnp import Session
from a3cnp.roles import Verdict
from a3cnp.session.state import State
from tests.toys import Round, toys

CROWD = 20


@attrs.frozen
class Slow:
    """Asks for a verdict after its first answer. Away from the caller's thread, that waits."""

    verdict_in_background: ClassVar[bool] = True
    fails: bool = False
    read: Any = attrs.field(factory=list, init=False)
    may_end: Any = attrs.field(factory=threading.Event, init=False)

    def start(self, view):
        return self

    def observe(self, answer):
        self.read.append(answer.number)
        return len(self.read) == 1

    def verdict(self, final):
        if threading.current_thread() is not threading.main_thread():
            assert self.may_end.wait(30)
        if self.fails and self.read:
            raise ZeroDivisionError
        return Verdict(stop=bool(self.read), partition=None)


@attrs.frozen
class SlowInPlace(Slow):
    verdict_in_background: ClassVar[bool] = False


def state_of(items, strategy, interactive=True):
    setup = Session(range(items), strategy=strategy)._state.setup
    return State(attrs.evolve(setup, interactive=interactive))


def begun(rule, crowd=CROWD, interactive=True):
    """A session whose first question is answered, with so many more in flight."""
    sampler = Round()
    state = state_of(30, toys(rule, sampler), interactive)
    first, *others = [state.ask() for _ in range(crowd + 1)]
    state.close(first, True)
    return state, others, sampler


def test_the_sampler_goes_on_and_the_rule_reads_nothing_until_its_verdict_is_in():
    state, questions, sampler = begun(rule := Slow())
    state.close(questions[0], True)
    assert state.ask() is not None
    assert (rule.read, len(sampler.heard), state.done) == ([0], 2, False)
    rule.may_end.set()
    snapshot = state.snapshot()
    assert (rule.read, snapshot.stop.answers, state.done) == ([0, 1], 1, True)


@pytest.mark.parametrize("asks_on", [True, False])
def test_it_is_waited_for_once_the_crowd_has_had_as_many_questions_again_or_has_gone(asks_on):
    state, questions, _ = begun(rule := Slow())
    if asks_on:
        questions += [state.ask() for _ in range(CROWD)]
    else:
        while len(questions) > 16:
            state.close(questions.pop(), True)
    assert not state.done
    threading.Timer(0.05, rule.may_end.set).start()
    state.close(questions.pop(), True)
    assert state.done


@pytest.mark.parametrize(
    ("rule", "crowd", "interactive"),
    [(SlowInPlace(), CROWD, True), (Slow(), 3, True), (Slow(), CROWD, False)],
)
def test_otherwise_a_verdict_is_made_at_once(rule, crowd, interactive):
    assert begun(rule, crowd, interactive)[0].done


def test_a_verdict_that_fails_is_not_lost():
    state, _, _ = begun(rule := Slow(fails=True))
    rule.may_end.set()
    with pytest.raises(ZeroDivisionError):
        state.snapshot()


@pytest.mark.parametrize("seed", range(3))
def test_the_rule_confidence_gives_the_verdicts_of_a_replay(seed):
    state, rng = state_of(80, "best-effort"), random.Random(seed)
    while not state.done or state.in_flight:
        while len(state.in_flight) < 2 * CROWD and state.ask():
            pass
        if state.in_flight:
            question = rng.choice(list(state.in_flight.values()))
            same = question.left % 8 == question.right % 8
            state.close(question, same != (rng.random() < 0.05))
    live = state.snapshot()
    again = state.rebuilt(attrs.evolve(state.setup, interactive=False)).snapshot()
    assert len(live.trace) > 100
    assert (live.trace, live.verdict.stop) == (again.trace, again.verdict.stop)
