"""The matcher's fast parts, held to slow and obvious versions."""

import gc
import threading
import weakref
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit

from a3cnp.roles import Evidence, Log, Partition
from a3cnp.session.state import State
from a3cnp_plugins.beliefs.matcher import Matcher
from a3cnp_plugins.beliefs.matcher.agglomeration import MASS, POSTERIOR, Groups, Links, agglomerate
from a3cnp_plugins.beliefs.matcher.fit import Fit
from a3cnp_plugins.beliefs.matcher.graph import Graph
from a3cnp_plugins.beliefs.matcher.regression import Prior, Regression
from tests.people import COLUMNS, people
from tests.plugins.active_learning.sessions import play, setup

seeds = st.integers(0, 10**6)


def examples(seed, count=60):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(count, 3))
    return rows, np.where(rng.random(count) < expit(rows @ [2, 1, -1]), 4.0, -4.0)


@settings(max_examples=10)
@given(seeds)
def test_the_regression_finds_the_most_likely_weights(seed):
    rows, ratios = examples(seed)
    prior = Prior(np.array([1.0, 0, 0]), np.array([1.0, 2, 1]), np.array([0, 0, 20.0]))

    def loss(weights):
        chance = expit(rows @ weights)
        squares = (weights - prior.mean) ** 2 + prior.stiffness * np.minimum(weights, 0) ** 2
        fit = np.log(chance * np.exp(ratios) + 1 - chance).sum()
        return (squares / prior.deviation**2).sum() / 2 - fit

    found = Regression.fit(rows, ratios, prior).weights
    assert found == pytest.approx(minimize(loss, prior.mean).x, abs=0.03)


def test_held_out_predictions_are_those_of_a_fit_without_the_example():
    rows, ratios = examples(0)
    prior = Prior.of(*[(0, 2)] * 3)
    without = [
        Regression.fit(np.delete(rows, at, 0), np.delete(ratios, at), prior).predict(rows[[at]])[0]
        for at in range(len(rows))
    ]
    held_out = Regression.fit(rows, ratios, prior).held_out
    assert expit(held_out) == pytest.approx(expit(np.ravel(without)), abs=0.03)


@settings(max_examples=25)
@given(seeds)
def test_rounds_merge_as_average_linkage_does_one_at_a_time(seed):
    rng, count = np.random.default_rng(seed), 12
    left, right = np.triu_indices(count, 1)
    chance = rng.random(len(left)) * (rng.random(len(left)) < 0.6)
    matrix = np.zeros((count, count))
    matrix[left, right] = matrix[right, left] = chance
    clusters = [[item] for item in range(count)]
    while len(clusters) > 1:
        one, other = max(combinations(clusters, 2), key=lambda it: matrix[np.ix_(*it)].mean())
        if matrix[np.ix_(one, other)].mean() <= 0.3:
            break
        clusters = [*(it for it in clusters if it not in (one, other)), one + other]

    items = np.arange(count)
    tree = agglomerate(
        Links.of_edges(left, right, chance, chance),
        Groups(np.ones((count, 3)), np.full(count, -1), np.zeros(count, int), items),
        items,
        lambda it: it.links.sums[:, POSTERIOR] / it.sides[:, :, MASS].prod(axis=1) - 0.3,
    )
    assert Partition(tree.labels).clusters == sorted(map(sorted, clusters))


def test_an_edge_leads_by_what_it_has_over_the_best_edge_to_another_content():
    rows, _ = people(40)
    graph = Graph(setup(COLUMNS, [*rows, *rows[:10]]).problem)
    ends = graph.copies[graph.ends(np.arange(len(graph)))].tolist()
    values = np.array([hash(frozenset(it)) % 101 for it in ends], dtype=float)

    def lead(value, own, other):
        rivals = [
            it
            for it, pair in zip(values, ends, strict=True)
            if own in pair and other not in pair and pair[0] != pair[1]
        ]
        return 0 if own == other else value - max(rivals, default=-1)

    slow = [
        [lead(value, *pair), lead(value, *pair[::-1])]
        for value, pair in zip(values, ends, strict=True)
    ]
    assert graph.leads(np.arange(len(graph)), values, -1.0).T.tolist() == slow


@pytest.fixture
def small():
    rows, truth = people(120)
    return setup(COLUMNS, rows), truth


def test_a_fit_depends_on_the_answers_and_not_on_their_order(small):
    start, truth = small
    log = play(start, truth, 12).snapshot().log
    backwards = Log(*(column[::-1] for column in log))
    one, other = (
        Matcher()(Evidence.from_log(120, it), setup(COLUMNS, start.items.rows).problem)
        for it in (log, backwards)
    )
    assert one is not other
    assert one.estimate.confidence == pytest.approx(other.estimate.confidence)


def test_an_item_put_into_a_wrong_cluster_has_little_confidence(small):
    start, truth = small
    fit = Matcher()(play(start, truth, 12).snapshot().evidence, start.problem)
    labels = fit.partition.labels.copy()
    alone, other = np.flatnonzero(fit.partition.sizes[labels] == 1)[[0, -1]]
    labels[alone] = labels[other]
    confidence = fit.confidence(Partition(labels))
    assert confidence[alone] < 0.2
    assert np.median(confidence) > 0.9


def test_each_fit_is_made_once_and_beside_the_asking(small, monkeypatch):
    made, fit = [], Fit.of

    def counted(graph, model, evidence, *others):
        made.append((evidence.answers, threading.current_thread() is threading.main_thread()))
        return fit(graph, model, evidence, *others)

    monkeypatch.setattr(Fit, "of", counted)
    state = State(small[0])
    for answers in range(1, 14):
        play(state, small[1], answers)
        for thread in threading.enumerate():
            if thread.name == "a3cnp refit":
                thread.join()
    assert made == [(0, True), (3, False), (6, False), (9, False), (12, False)]


def test_the_fits_go_with_their_session():
    start = setup(COLUMNS, people(40)[0])
    graph = weakref.ref(Matcher()(Evidence(40), start.problem).graph)
    del start
    gc.collect()
    assert graph() is None
