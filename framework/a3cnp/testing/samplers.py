"""The sampler's contract. The session itself raises if a proposal is not an allowed pair."""

import random

from a3cnp.model.partition import Partition
from a3cnp.model.transcript import Fate
from a3cnp.session.state import State
from a3cnp.testing.subject import MOST_ANSWERS, TRUTH, Subject, judge, play, random_pairs, require

_ERROR = 0.02
"""Enough for a sampler to meet a wrong answer, and so little that every rule stops soon."""


def leads_to_the_truth(subject: Subject) -> None:
    """With good judges the rule stops on the truth: also for two items or one cluster."""
    for truth in (TRUTH, *map(Partition.from_sizes, ([2], [1, 1], [4], [1] * 4))):
        _finish(State(subject.setup(len(truth.labels))), truth, "With good judges")


def proposes_only_allowed_pairs(subject: Subject) -> None:
    """It keeps to what each judge may be asked, and gives None when that is nothing."""
    state, answer = State(subject.setup(stock=3)), judge(TRUTH, 0.3)
    for turn in range(200):
        if question := state.ask(f"judge-{turn % 4}"):
            state.close(question, answer(question.pair))
    require(state.answers, "It proposed nothing to judges who had not been asked anything.")


def copes_with_many_in_flight(subject: Subject) -> None:
    """It may be asked for many pairs before any answer, and the answers come in any order."""
    state, answer, rng = State(subject.setup()), judge(TRUTH, _ERROR), random.Random(0)
    while state.answers < MOST_ANSWERS and not state.done:
        while len(state.in_flight) < 8 and state.ask():
            pass
        if state.in_flight:
            question = rng.choice(list(state.in_flight.values()))
            state.close(question, answer(question.pair))
    _finish(state, TRUTH, "With eight questions in flight")


def asks_again_after_a_release(subject: Subject) -> None:
    """Questions that expire or end unsure leave nothing waiting for ever."""
    state = State(subject.setup())
    for turn in range(60):
        if question := state.ask():
            state.close(question, Fate.EXPIRED if turn % 20 else Fate.UNSURE)
    _finish(state, TRUTH, "After questions that brought no answer")


def accepts_answers_it_did_not_ask_for(subject: Subject) -> None:
    """Replays and resumed runs are made of such answers."""
    state, answer = State(subject.setup()), judge(TRUTH, _ERROR)
    for turn, pair in enumerate(random_pairs(len(TRUTH.labels), 30)):
        state.close(state.pose(pair), answer(pair))
        play(state, answer, most=turn // 20)
    _finish(state, TRUTH, "After answers that it did not ask for")


def one_seed_gives_one_run(subject: Subject) -> None:
    """It takes its random numbers from `problem.rng`, and keeps nothing between sessions."""
    one, other = (play(State(subject.setup()), judge(TRUTH, 0.3), most=200) for _ in range(2))
    require(one == other, "The same seed and the same answers gave other questions.")


def _finish(state: State, truth: Partition, case: str) -> None:
    play(state, judge(truth, _ERROR, seed=1))
    result = state.snapshot().outcome().result
    require(
        result.stopped_at is not None,
        f"{case}, {truth.clusters} was not settled by {result.answers:,} answers. "
        + " ".join(result.warnings),
    )
    require(
        result.clusters == truth.clusters,
        f"{case}, it led to {result.clusters}, and the truth is {truth.clusters}.",
    )


CHECKS = [
    leads_to_the_truth,
    proposes_only_allowed_pairs,
    copes_with_many_in_flight,
    asks_again_after_a_release,
    accepts_answers_it_did_not_ask_for,
    one_seed_gives_one_run,
]
