from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from a3cnp import InputError
from a3cnp.model.changes import lasting_numbers, moved
from a3cnp.model.partition import Partition
from a3cnp.model.pins import bridged, consistent, respect, respects

SIZE = 7
PAIRS = list(combinations(range(SIZE), 2))
partitions = st.lists(st.integers(0, 3), min_size=SIZE, max_size=SIZE).map(Partition)


def together(partition, left, right):
    return bool(partition.labels[left] == partition.labels[right])


@given(partitions, partitions, st.lists(st.sampled_from(PAIRS), unique=True), st.randoms())
def test_any_partition_can_respect_true_pins_without_moving_other_items(start, truth, pairs, rng):
    pins = consistent([(*pair, together(truth, *pair)) for pair in pairs], "abcdefg")
    confidence = np.array([rng.random() for _ in range(SIZE)])
    result = respect(start, pins, confidence)
    assert respects(result, pins)
    assert result == respect(start, pins[::-1], confidence)
    free = sorted(set(range(SIZE)).difference(*pairs))
    assert all(together(result, *it) == together(start, *it) for it in combinations(free, 2))


def test_the_less_certain_item_is_the_one_that_leaves():
    result = respect(Partition([0, 0, 0]), [(0, 1, False)], np.array([0.6, 0.9, 0.9]))
    assert result.clusters == [[0], [1, 2]]


def test_a_contradiction_shows_its_shortest_chain():
    pins = [(0, 1, True), (1, 2, True), (2, 3, True), (1, 3, True), (3, 0, False)]
    with pytest.raises(InputError, match="a = b, b = d, but a differs from d"):
        consistent(pins, "abcd")


@given(partitions, partitions)
def test_a_cluster_that_stays_keeps_its_number_and_no_number_passes_to_strangers(before, after):
    old = before.labels * 2 + 1
    numbers = lasting_numbers(after, [old], 20)
    assert Partition(numbers) == after
    stayed = [cluster for cluster in after.clusters if cluster in before.clusters]
    assert all(numbers[cluster[0]] == old[cluster[0]] for cluster in stayed)
    assert all(numbers[it[0]] >= 20 or numbers[it[0]] in old[it] for it in after.clusters)
    assert moved(before, after) == SIZE - sum(map(len, stayed))


def test_what_pins_say_of_the_others_outlives_an_item():
    pins = [(0, 1, True), (1, 2, True), (1, 3, False), (4, 5, True)]
    assert bridged(pins, {1, 5}) == ([(0, 2, True), (0, 3, False)], pins[:3])
