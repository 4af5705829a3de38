"""The search and the model against slow and obvious versions."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.special import beta

from a3cnp.roles import Partition
from a3cnp_plugins.beliefs.chain import Chain, Model
from a3cnp_plugins.beliefs.confidence import doubts
from a3cnp_plugins.beliefs.judges import Judges
from a3cnp_plugins.beliefs.pairs import Pairs
from a3cnp_plugins.beliefs.prior import PlacePrior, pair_features
from a3cnp_plugins.beliefs.search import climb, local_search, one_of_each_source
from tests.plugins.beliefs.logs import answered, written

COUNT = 5
PARTITIONS = sorted(
    {tuple(Partition(labels).labels) for labels in itertools.product(range(COUNT), repeat=COUNT)}
)
P, Q, ODDS, EXPONENT = 0.75, 0.3, 0.6, -0.5


def chain_of(case, model, rng):
    pairs = Pairs.of(case.evidence, None)
    return Chain(pairs, pair_features(pairs, np.empty((2, 0))), model, rng)


def small_chain(seed):
    """One answer on every pair, under a model whose posterior is known in closed form."""
    rng = np.random.default_rng(seed)
    case = answered(np.array([0, 0, 0, 1, 1]), np.triu_indices(COUNT, 1), P, Q, rng)
    prior = PlacePrior(EXPONENT, np.array([math.log(ODDS), 0, 0, 0, 0]))
    return case, chain_of(case, Model(Judges(p=P, q=Q), prior), rng)


def posterior_odds(case, labels):
    odds = 1.0
    for size in Partition(labels).sizes.tolist():
        odds *= ODDS ** (size - 1) * math.factorial(size - 1) ** (1 + EXPONENT)
    for left, right, same, _ in zip(*case.log, strict=True):
        rate = P if labels[left] == labels[right] else Q
        odds *= rate if same else 1 - rate
    return odds


@pytest.mark.parametrize("seed", range(2))
def test_draws_put_pairs_together_about_as_often_as_the_exact_posterior(seed):
    case, chain = small_chain(seed)
    exact = np.average(
        [chain.pairs.inside(np.array(labels)) for labels in PARTITIONS],
        weights=[posterior_odds(case, labels) for labels in PARTITIONS],
        axis=0,
    )
    drawn = np.mean([chain.pairs.inside(labels) for labels in chain.run(None, 0, 700)], axis=0)
    assert drawn == pytest.approx(exact, abs=0.13)


def test_the_doubt_is_the_exact_chance_that_an_item_or_its_cluster_belongs_elsewhere():
    case, chain = small_chain(0)
    pairs, (judges, prior) = chain.pairs, chain.model

    def pool(odds, size, other_size):
        ways = 1 / beta(size, other_size)
        return np.log(odds / size / other_size) + (1 + prior.size_exponent) * np.log(ways)

    def stays(labels, moved, places):
        others = (posterior_odds(case, np.where(moved, place, labels)) for place in places)
        return posterior_odds(case, labels) / sum(others)

    for labels in map(np.array, PARTITIONS):
        sizes, exact = np.bincount(labels), []
        if sizes.max() > 3:
            continue
        for item, home in enumerate(labels):
            is_item = np.arange(COUNT) == item
            exact.append(stays(labels, is_item, {*labels[~is_item], COUNT}))
            if sizes[home] > 1:
                exact[-1] *= stays(labels, labels == home, np.flatnonzero(sizes >= sizes[home]))
        found = doubts(pairs, labels, judges.weights(pairs), np.full(10, ODDS), pool)
        assert 1 - found.misplaced == pytest.approx(exact)


@settings(max_examples=60)
@given(st.lists(st.integers(-3, 3), min_size=10, max_size=10), st.sampled_from(PARTITIONS))
def test_after_a_climb_no_move_of_an_item_and_no_merge_helps(weights, start):
    matrix = np.zeros((COUNT, COUNT))
    matrix[np.triu_indices(COUNT, 1)] = weights
    matrix += matrix.T
    pairs, rng = np.triu_indices(COUNT, 1), np.random.default_rng(0)
    labels = local_search(COUNT, *pairs, matrix[pairs], rng, np.array(start))

    def inside(labels):
        return matrix[labels[:, np.newaxis] == labels].sum()

    for item, place in itertools.product(range(COUNT), range(COUNT + 1)):
        assert inside(np.where(np.arange(COUNT) == item, place, labels)) <= inside(labels)
        assert inside(np.where(labels == labels[item], place, labels)) <= inside(labels)


def test_a_lone_run_takes_apart_most_merges_that_the_fitted_noise_refutes():
    """Twenty pairs of clusters, each with one "same" and two "different" between them."""
    truth, rows = np.repeat(np.arange(40), 6), []
    for first in range(0, 240, 6):
        rows += [(*pair, 1) for pair in itertools.combinations(range(first, first + 6), 2)]
        others = [(first + 1, (first + 12 + step) % 240) for step in range(6)]
        rows += [(*sorted(pair), 0) for pair in others]
    for first in range(0, 240, 12):
        rows += [(first + step, first + 6 + step, int(step == 0)) for step in range(3)]
    case, credulous = written(truth, rows), Model(Judges(p=0.55, q=0.01))

    def clusters(lone):
        *_, last = chain_of(case, credulous, np.random.default_rng(0)).run(None, 8, 1, lone=lone)
        return len(set(last))

    assert clusters(lone=False) < 25
    assert 30 < clusters(lone=True) <= 40


def test_a_large_cluster_takes_in_more_fragments_than_a_climb_has_steps():
    truth = np.repeat(np.arange(101), [100] + [2] * 100)
    same = truth[:, np.newaxis] == truth
    matrix = 5.0 * (same & ~np.eye(300, dtype=bool))
    matrix[0, 100::2] = matrix[100::2, 0] = 1
    assert climb(sparse.csr_array(matrix), truth, np.random.default_rng(0)).max() == 0


def test_a_cluster_with_two_items_of_a_table_keeps_its_heaviest_links():
    left, right, weights = np.array([0, 1, 2, 4]), np.array([1, 2, 3, 5]), np.array([3, 1, 2, 1.0])
    labels, sources = np.array([0, 0, 0, 0, 1, 1]), np.array([0, 1, 2, 0, 0, 1])
    found = one_of_each_source(labels, sources, left, right, weights)
    assert Partition(found).clusters == [[0, 1], [2, 3], [4, 5]]
