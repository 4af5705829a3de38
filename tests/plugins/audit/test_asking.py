"""Who is asked what, and when the audit gives up."""

from collections import Counter, defaultdict
from itertools import cycle

import pytest

import a3cnp
from a3cnp_plugins.stopping import audit
from tests.plugins.audit.instances import instance, session

ONE_CLUSTER = [0] * 30
WRONG = {(0, other) for other in range(1, 30)}


def asked_of(judges, says_same, **rule):
    """An audit's result, and each pair's questions as their numbers and judges."""
    state, questions = session(ONE_CLUSTER, recall=0, **rule), defaultdict(list)
    turns = cycle(judges)
    while not state.done:
        if question := state.ask(judge := next(turns)):
            questions[question.pair].append((question.number, judge))
            state.close(question, says_same(question))
    return state.snapshot().outcome().result, questions


def test_one_person_looks_again_at_their_objections_only_and_not_at_once():
    def slipping(question):
        return question.pair not in WRONG and question.number not in (3, 4)

    result, questions = asked_of(["ann"], slipping, precision=0.7)
    twice = {pair: asked for pair, asked in questions.items() if len(asked) > 1}
    errors = {(left, right) for left, right, _ in result.audit["errors"]}
    assert (result.status, errors) == ("certified", WRONG & set(twice))
    assert errors
    assert sorted(asked[0][0] for pair, asked in twice.items() if pair not in WRONG) == [3, 4]
    assert all(second - first >= 10 for (first, _), (second, _) in twice.values())


@pytest.mark.parametrize(("judges", "looks"), [("ab", [1, 2]), ("abcde", [1, 1, 1])])
def test_others_are_asked_before_anyone_looks_again(judges, looks):
    result, questions = asked_of(judges, lambda it: it.pair not in WRONG, precision=0.99)
    assert result.status == "refuted"
    for left, right, _ in result.audit["errors"]:
        assert sorted(Counter(judge for _, judge in questions[left, right]).values()) == looks


def test_answers_about_pairs_that_someone_else_chose_show_nothing():
    state = session([0] * 2000, recall=0)
    for other in range(1, 400):
        state.close(state.pose((0, other)), True)
    assert state.snapshot().outcome().result.audit["precision"]["at_least"] < 0.01


def test_it_gives_up_where_the_truth_is_too_near_unless_the_budget_is_larger(monkeypatch):
    monkeypatch.setattr(audit, "_MOST_DRAWS", 300)
    case = instance(1000, wrong=50)

    def audited(budget):
        return a3cnp.audit(case.clusters, case.judge(), recall=0, budget=budget)

    result = audited(None)
    assert (result.status, result.answers < 320) == ("exhausted", True)
    assert "too near the target" in result.warnings[0]
    assert result.audit["precision"]["at_least"] < 0.95 < result.audit["precision"]["at_most"]
    assert audited(2000).status == "certified"
