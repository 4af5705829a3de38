"""Whole audits at δ = 0.2, in a session whose judges are as awkward as they can be."""

import random
from itertools import combinations

import pytest

from a3cnp.model.transcript import Fate
from a3cnp_plugins.audit import bounds, tally, votes
from tests.plugins.audit.instances import session
from tests.support import most_failures

DELTA, RUNS, IN_FLIGHT = 0.2, 40, 24
MOST = most_failures(RUNS, DELTA)
ONE_CLUSTER = [0] * 45
JOINED = list(combinations(range(45), 2))


def ending(rule, labels, says_same, seed, awkward, budget=100):
    """An audit's status. Awkward judges object slowly, and then often fail to answer at all."""
    rng = random.Random(seed)
    setup = {"delta": DELTA, "seed": seed, "budget": budget}
    # A bound is the best of all moments so far, so few looks hide no failure.
    state, due, clock = session(labels, setup, check_every=1, **rule), {}, 0.0

    def send(question):
        same = says_same(question.pair, rng)
        due[question] = clock + rng.random() * (1 if same else 10), same

    while not state.done:
        while len(due) < (IN_FLIGHT if awkward else 1) and (question := state.ask()):
            send(question)
        if not due:
            break
        question = min(due, key=due.get)
        clock, fate = due.pop(question)
        if awkward and rng.random() < (0.02 if fate else 0.5):
            fate = Fate.UNSURE if rng.random() < 0.3 else Fate.EXPIRED
        state.close(question, fate)
        if awkward and rng.random() < 0.01:
            for question in list(due):
                state.cut_off(question.number)
                send(question)
    stop = state.snapshot().stop
    return stop and ("refuted" if stop.verdict.refuted else "certified")


def endings(rule, says_same, awkward, labels=ONE_CLUSTER, runs=RUNS, **settings):
    return [ending(rule, labels, says_same, seed, awkward, **settings) for seed in range(runs)]


def wrong_on(count):
    wrong = set(JOINED[-count:])
    return lambda pair, rng: pair not in wrong


PRECISION = {"precision": 0.9, "recall": 0, "margin": 2}


@pytest.mark.parametrize("awkward", [False, True])
@pytest.mark.parametrize(("wrong", "false"), [(100, "certified"), (99, "refuted")])
def test_just_short_is_seldom_certified_and_just_enough_seldom_refuted(wrong, false, awkward):
    """Of 990 joined pairs, 99 may be wrong."""
    assert endings(PRECISION, wrong_on(wrong), awkward).count(false) <= MOST


@pytest.mark.parametrize(("missed", "false"), [(48, "certified"), (47, "refuted")])
def test_the_same_holds_for_recall(missed, false):
    """Two clusters of 15, with 20 of their 210 pairs wrong. Recall is 0.8 at 47.5 missed."""
    labels = [0] * 15 + [1] * 15
    pairs = list(combinations(range(30), 2))
    joined = [(a, b) for a, b in pairs if labels[a] == labels[b]]
    same = {*joined[20:], *[pair for pair in pairs if pair not in joined][-missed:]}
    rule = {"precision": 0, "recall": 0.8, "margin": 2}
    found = endings(rule, lambda pair, rng: pair in same, True, labels, runs=15)
    assert found.count(false) <= most_failures(15, DELTA)


@pytest.mark.parametrize(("wrong", "right"), [(99, "refuted"), (5, "certified")])
def test_a_clear_case_ends_as_it_should_however_awkward_the_judges(wrong, right):
    """With 99 wrong, the precision is 0.90."""
    rule = {"precision": 0.95, "recall": 0}
    found = endings(rule, wrong_on(wrong), True, runs=3, budget=None)
    assert found == [right] * 3


def certified_with_a_fickle_judge():
    """Asked again, a judge who objected may well agree, so lost answers flatter the clustering."""
    rule = PRECISION | {"margin": 1}
    found = endings(rule, lambda pair, rng: rng.random() > 0.105, True, runs=15, budget=300)
    return found.count("certified")


def test_losing_the_slow_answers_does_not_help_a_clustering():
    assert certified_with_a_fickle_judge() <= most_failures(15, DELTA)


def test_it_would_if_lost_answers_were_forgotten(monkeypatch):
    hear = votes.Vote.hear

    def forgetful(vote, judge, said):
        hear(vote, judge, votes.Said.UNSURE if said is votes.Said.LOST else said)

    monkeypatch.setattr(votes.Vote, "hear", forgetful)
    assert certified_with_a_fickle_judge() > most_failures(15, DELTA)


def test_a_bound_that_is_too_bold_fails(monkeypatch):
    monkeypatch.setattr(bounds, "_STAKES", bounds._STAKES * 3)
    assert endings(PRECISION, wrong_on(100), False).count("certified") > MOST


def test_a_bound_that_trusts_open_votes_fails(monkeypatch):
    def trusting(sample, pair, vote):
        enter(sample, pair, vote)
        sample._findings = sample._findings.replace(b"\0", b"\1")

    enter = tally.Sample.enter
    monkeypatch.setattr(tally.Sample, "enter", trusting)
    assert endings(PRECISION, wrong_on(100), True).count("certified") > MOST
