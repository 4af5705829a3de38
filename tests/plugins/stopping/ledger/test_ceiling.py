import random

import pytest

from a3cnp_plugins.stopping.ledger.ceiling import LEARNING, LearnedCeilings
from tests.support import most_failures


def bounds(delta, answers, log_ratio, chance, seed=0):
    rng, ceilings = random.Random(seed), LearnedCeilings(delta)
    return [ceilings.update(log_ratio, rng.random() < chance) for _ in range(answers)][-1]


def test_a_learned_ceiling_seldom_falls_below_the_true_rate():
    too_low = sum(bounds(0.9, 150, -5.0, 0.2, seed)[0] < 0.2 for seed in range(100))
    assert too_low <= most_failures(100, LEARNING * 0.9)


def test_each_side_closes_in_on_its_own_rate():
    false_yes, untouched = bounds(0.01, 20_000, -5.0, 0.1)
    assert 0.1 < false_yes < 0.115
    assert untouched == 0.5
    untouched, false_no = bounds(0.01, 20_000, 5.0, 0.7)
    assert 0.3 < false_no < 0.32
    assert untouched == 0.5


@pytest.mark.parametrize(("log_ratio", "chance"), [(0.0, 0.01), (-5.0, 0.9)])
def test_answers_with_no_side_named_or_the_wrong_one_teach_nothing(log_ratio, chance):
    assert bounds(0.01, 1000, log_ratio, chance) == [0.5, 0.5]
