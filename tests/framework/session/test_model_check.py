from itertools import combinations

import numpy as np
import pytest

import a3cnp
from a3cnp.roles import Guarantee, Log, Partition
from a3cnp.session.model_check import model_check
from tests.support import ceiling, most_failures, simulation

TRUTH = Partition.from_sizes([4, 4, 2])
NAMES = list("abcdefghij")
JUDGES = [f"j{number}" for number in range(40)]
EVEN = Guarantee(assumption="", even_noise=True)
ANY = Guarantee(assumption="")
LEARN = ceiling("learn")


def crowd_log(error, seed=0):
    """Every judge on every pair. `error(left, right, judge)` takes arrays."""
    rows = [(*pair, judge) for judge in range(len(JUDGES)) for pair in combinations(range(10), 2)]
    left, right, judge = np.array(rows).T
    wrong = np.random.default_rng(seed).random(len(rows)) < error(left, right, judge)
    same = (TRUTH.labels[left] == TRUTH.labels[right]) != wrong
    return Log(left, right, same.astype(np.int64), judge)


def findings(log, guarantee, delta=0.05):
    return " ".join(model_check(log, TRUTH, guarantee, delta, NAMES, JUDGES))


@pytest.mark.parametrize("guarantee", [EVEN, Guarantee(assumption="", error_ceiling=0.2)])
def test_answers_that_meet_the_assumption_raise_few_alarms(guarantee):
    alarms = sum(bool(findings(crowd_log(lambda *_: 0.2, seed), guarantee)) for seed in range(200))
    assert alarms <= most_failures(200, 0.05)


@pytest.mark.parametrize(
    ("hard", "suspect"),
    [
        (lambda left, right, judge: (left == 2) | (right == 2), "item c"),
        (lambda left, right, judge: (left == 1) & (right == 5), "b with f"),
        (lambda left, right, judge: judge == 7, "judge j7"),
    ],
)
def test_uneven_noise_is_named_only_where_the_rule_assumes_it_even(hard, suspect):
    log = crowd_log(lambda *answer: np.where(hard(*answer), 0.42, 0.03))
    assert suspect in findings(log, EVEN)
    assert not findings(log, ANY)


def test_more_errors_than_a_stated_ceiling_are_found():
    log = crowd_log(lambda *_: 0.2)
    assert "error ceiling of 0.1" in findings(log, Guarantee(assumption="", error_ceiling=0.1))


def test_a_settled_claim_that_the_answers_contradict_is_found():
    log = crowd_log(lambda left, right, judge: np.where((left == 8) & (right == 9), 0.95, 0.1))
    assert "i with j" in findings(log, ANY)


@pytest.mark.parametrize("by_pair", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_log_that_was_sorted_by_its_answers_is_found(by_pair, sign):
    log = crowd_log(lambda *_: 0.2)
    order = np.lexsort([sign * log.same, *([log.left, log.right] if by_pair else [])])
    assert "sorted" in findings(Log(*(column[order] for column in log)), ANY)


def test_a_judges_repeats_of_one_error_count_once():
    log = crowd_log(lambda left, right, judge: (left == 0) & (right == 1) & (judge == 0))
    repeated = Log(*(np.concatenate([column, np.repeat(column[0], 100)]) for column in log))
    assert not findings(repeated, ANY)


def learned_runs(runs, **oracle):
    return [
        a3cnp.run(simulation([5] * 4, 0.97, 0.03, LEARN, oracle=oracle, delta=0.05, seed=seed))
        for seed in range(runs)
    ]


def test_hard_items_under_a_learned_ceiling_are_seldom_certified_wrong():
    results = learned_runs(40, hard_share=0.15, hard_error=0.42)
    wrong = sum(it.status == "certified" and not it.scores["exact"] for it in results)
    assert wrong <= most_failures(40, 0.05)


def test_even_noise_under_a_learned_ceiling_seldom_loses_its_certificate():
    lost = sum(it.status != "certified" for it in learned_runs(100))
    assert lost <= most_failures(100, 0.05)


@pytest.mark.parametrize("always_wrong", [False, True])
def test_a_judge_is_blamed_for_many_misread_items_and_not_for_one(always_wrong):
    truth, names = Partition.from_sizes([30, 30]), [str(item) for item in range(60)]
    rows = [(*pair, 1) for pair in combinations(range(60), 2)]
    rows += [(item, item + 30, 0) if always_wrong else (0, item + 30, 0) for item in range(30)]
    left, right, judge = np.array(rows).T
    same = (truth.labels[left] == truth.labels[right]) != (judge == 0)
    found = model_check(Log(left, right, same.astype(int), judge), truth, ANY, 0.05, names, JUDGES)
    assert ("judge j0" in " ".join(found)) == always_wrong
