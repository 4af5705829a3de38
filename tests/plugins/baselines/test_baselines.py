"""The baselines against their descriptions. tests/plugins/test_contracts.py has their contracts."""

import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import a3cnp
from a3cnp.roles import Problem
from a3cnp.theory import all_partitions
from a3cnp_plugins.baselines.entropy import mean_field
from a3cnp_plugins.baselines.maxexp import expected_costs
from tests.support import simulation

BASELINES = ["entropy", "maxexp", "qecc", "kc-fb"]


def asked(strategy, labels, **settings):
    """The pairs that a judge who never errs is asked, in order, and the result."""
    session, pairs = a3cnp.Session(range(len(labels)), strategy=strategy, **settings), []
    while question := session.ask():
        pairs.append(question.pair)
        session.tell(question, labels[question.left] == labels[question.right])
    return pairs, session.result()


def pivot_order(count):
    return Problem(names=[""] * count).rng("pivots").permutation(count).tolist()


@pytest.mark.parametrize("repeats", [1, 3])
def test_each_pivot_meets_every_item_left_so_many_times(repeats):
    labels, expected = [0, 1, 2, 0, 1, 0, 3, 1], []
    left = pivot_order(len(labels))
    while left:
        pivot, *others = left
        expected += [tuple(sorted((pivot, it))) for it in others for _ in range(repeats)]
        left = [it for it in others if labels[it] != labels[pivot]]
    pairs, result = asked({"preset": "kc-fb", "stopping": {"repeats": repeats}}, labels)
    assert pairs == expected
    assert (result.status, result.clusters) == ("confident", [[0, 3, 5], [1, 4, 7], [2], [6]])


def test_qecc_leaves_alone_what_its_budget_does_not_reach():
    _, result = asked("qecc", [0] * 4 + [1] * 4, budget=7)
    assert sorted(map(len, result.clusters)) == [1, 1, 1, 1, 4]


def test_repeats_outvote_errors():
    def f1(strategy):
        return a3cnp.run(simulation([8] * 5, 0.85, 0.15, strategy)).scores["f1"]

    assert f1("qecc") < 0.7 < 0.9 < f1({"preset": "kc-fb", "stopping": {"repeats": 7}})


@given(st.lists(st.floats(0, 1), min_size=3, max_size=3))
def test_a_triangles_cost_is_the_mean_over_its_five_partitions(weights):
    signs = np.array([True, True, False])
    costs = [weights @ (together != signs) for together in all_partitions(3).together]
    expected = sum(it * math.exp(-it) for it in costs) / sum(math.exp(-it) for it in costs)
    assert expected_costs(np.array([weights])) == pytest.approx([expected])


def test_maxexp_asks_the_open_side_of_a_triangle():
    strategy = {"preset": "maxexp", "sampler": {"epsilon": 0}}
    session = a3cnp.Session(range(30), strategy=strategy)
    session.observe(3, 11, True)
    session.observe(11, 20, True)
    assert session.ask().pair == (3, 20)


def test_the_mean_field_is_a_fixed_point_that_doubts_only_the_unasked_item():
    labels = np.array([0, 0, 0, 1, 1, 1, 2])
    means = np.where(labels[:, None] == labels, 1.0, -1.0) - np.eye(7)
    means[6] = means[:, 6] = 0
    chances = mean_field(means, labels, 3)
    field = np.exp(3 * means @ chances)
    assert chances == pytest.approx(field / field.sum(axis=1, keepdims=True), abs=1e-3)
    assert chances.max(axis=1) == pytest.approx([1] * 6 + [1 / 3], abs=0.01)


def test_entropy_asks_about_the_item_that_it_knows_nothing_of():
    session = a3cnp.Session(range(11), strategy={"preset": "entropy", "sampler": {"batch": 8}})
    for left, right in combinations(range(10), 2):
        session.observe(left, right, left % 2 == right % 2)
    assert [session.ask().right for _ in range(8)] == [10] * 8


@pytest.mark.parametrize("preset", ["entropy", "maxexp"])
def test_without_a_budget_every_pair_gets_its_quota(preset):
    pairs, result = asked({"preset": preset, "stopping": {"repeats": 2}}, [0, 1, 0, 1, 2])
    assert Counter(pairs) == dict.fromkeys(combinations(range(5), 2), 2)
    assert (result.status, result.warnings) == ("confident", [])


@pytest.mark.parametrize("preset", BASELINES)
def test_only_candidates_are_asked(preset):
    candidates = [(0, 1), (1, 2), (2, 3), (4, 5)]
    labels, pairs = [0, 0, 1, 1, 2, 3], []

    def judge(left, right):
        pairs.append((left, right))
        return labels[left] == labels[right]

    result = a3cnp.cluster(range(6), judge, strategy=preset, candidates=candidates)
    assert set(pairs) <= set(candidates)
    assert (result.status, result.clusters) == ("confident", [[0, 1], [2, 3], [4], [5]])


@pytest.mark.parametrize("preset", BASELINES)
def test_a_log_with_too_few_answers_is_used_to_its_end(preset, tmp_path):
    rows = ["a,b,1"] * 3 + ["a,c,0", "b,c,0", "c,d,1", "d,e,0", "e,f,1"]
    (tmp_path / "log.csv").write_text("\n".join(["left,right,answer", *rows]))
    oracle = {"name": "recorded", "file": tmp_path / "log.csv"}
    result = a3cnp.run({"strategy": preset, "oracle": oracle})
    assert result.clusters == [["a", "b"], ["c", "d"], ["e", "f"]]


@pytest.mark.parametrize("sampler", ["entropy", "maxexp", "pivots"])
@pytest.mark.parametrize("rule", ["ledger", "lil", "confidence"])
def test_a_rule_that_gives_no_quota_is_refused(sampler, rule):
    with pytest.raises(a3cnp.InputError, match="does not give"):
        a3cnp.run(simulation([2, 2], 0.9, 0.1, {"sampler": sampler, "stopping": rule}))
