import tracemalloc
from collections import Counter
from itertools import combinations, islice

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chisquare

from a3cnp.roles import Candidates, Partition, Problem
from a3cnp_plugins.audit.pairs import shuffled
from a3cnp_plugins.audit.scope import scope_of


def scope(labels, links=None, scores=None, by_similarity=False, **problem):
    if links is not None:
        left, right = np.array(links, dtype=np.int64).reshape(-1, 2).T
        problem["candidates"] = Candidates(left, right, scores)
    names = range(len(labels))
    return scope_of(Problem(names=names, clustering=Partition(labels), **problem), by_similarity)


def drawn(pairs, key=b""):
    return list(shuffled(pairs, key))


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 2)), max_size=12), st.data())
def test_the_draws_are_the_joined_and_the_cut_pairs_once_each(items, data):
    labels, tables = np.array(items, dtype=np.int64).reshape(-1, 2).T
    every = list(combinations(range(len(items)), 2))
    links = data.draw(st.none() | st.lists(st.sampled_from(every))) if every else None
    apart = data.draw(st.booleans())
    found = scope(labels, links, sources=tables if apart else None)

    cut = [(a, b) for a, b in every if labels[a] != labels[b]]
    cut = [(a, b) for a, b in cut if not apart or tables[a] != tables[b]]
    linked = [{labels[a], labels[b]} for a, b in (every if links is None else links)]
    reached = [(a, b) for a, b in cut if {labels[a], labels[b]} in linked]
    assert sorted(drawn(found.joined)) == [(a, b) for a, b in every if labels[a] == labels[b]]
    assert sorted(drawn(found.cut)) == reached
    assert found.left_out == len(cut) - len(reached)


def test_every_order_is_as_likely_as_any_other():
    pairs = scope([0, 0, 0, 1, 1]).joined
    orders = Counter(tuple(drawn(pairs, b"%d" % key)) for key in range(2400))
    assert len(orders) == 24
    assert chisquare(list(orders.values())).pvalue > 0.001


def test_stored_audits_keep_their_draws():
    found = scope([0] * 50 + [1] * 50, seed=7)
    assert drawn(found.cut, found.key)[:3] == [(45, 53), (12, 88), (48, 58)]


def test_the_key_follows_the_seed_and_the_clustering_but_not_its_labels():
    key = scope([0, 0, 1, 1]).key
    assert key == scope([7, 7, 3, 3]).key
    assert len({key, scope([0, 0, 1, 1], seed=1).key, scope([0, 0, 1, 2]).key}) == 3


def test_a_million_items_with_a_cluster_of_100_000_list_no_pairs():
    labels = np.maximum(np.arange(10**6) - 99_999, 0)
    tracemalloc.start()
    found = scope(labels)
    joined, cut = (list(islice(shuffled(it, b""), 500)) for it in (found.joined, found.cut))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(found.joined) == 100_000 * 99_999 // 2
    assert len(found.joined) + len(found.cut) == 10**6 * (10**6 - 1) // 2
    assert all(labels[a] == labels[b] for a, b in joined)
    assert all(labels[a] != labels[b] for a, b in cut)
    assert peak < 200 * len(labels)


def test_found_candidates_are_taken_from_the_most_alike_down_and_named_ones_whole():
    labels = [*np.repeat(np.arange(50), 2), *range(50, 1050)]
    links = [(item, item + 1) for item in range(100, 1099)]
    scores = np.arange(len(links), dtype=float)
    found = scope(labels, links, scores, by_similarity=True)
    assert sorted(drawn(found.cut)) == links[-500:]
    assert sorted(drawn(found.beyond)) == links[-625:-500]
    named = scope(labels, links, scores)
    assert (sorted(drawn(named.cut)), len(named.beyond)) == (links, 0)


def test_a_small_table_is_searched_whole():
    assert scope(range(20), [(0, 1)], by_similarity=True).left_out == 0
