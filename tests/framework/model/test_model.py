from collections import Counter
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from a3cnp.model.scores import score
from a3cnp.roles import Evidence, Items, Partition

PAIRS = list(combinations(range(6), 2))
ANSWERS = st.lists(st.tuples(st.sampled_from(PAIRS), st.booleans()), max_size=40)
TWO_LABELLINGS = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=2, max_size=12)


def evidence_of(answers, item_count=6):
    evidence = Evidence(item_count)
    for pair, same in answers:
        evidence.add(pair, same)
    return evidence


@given(ANSWERS, st.integers(1, 9), ANSWERS)
def test_tallies_are_a_plain_count_whenever_they_are_read(first, times, later):
    evidence = Evidence.from_log(6, evidence_of(first * times).log)
    assert evidence.asked.sum() == len(first) * times
    for pair, same in later:
        evidence.add(pair, same)
    answers = first * times + later
    asked = Counter(pair for pair, _ in answers)
    yes = Counter(pair for pair, same in answers if same)

    pairs = list(zip(*evidence.pairs, strict=True))
    assert pairs == list(asked)
    assert [pairs[slot] for slot in evidence.slots] == [pair for pair, _ in answers]
    expected = [(asked[pair], yes[pair]) for pair in PAIRS]
    assert [evidence.tally(pair) for pair in PAIRS] == expected
    assert list(zip(*evidence.dense(), strict=True)) == expected


def test_partitions_are_equal_whatever_their_labels():
    assert Partition([7, 7, 2]) == Partition([0, 0, 5]) != Partition([0, 1, 1])
    assert Partition([7, 2, 7]).clusters == [[0, 2], [1]]


@given(TWO_LABELLINGS)
def test_scores_agree_with_scikit_learn(labellings):
    found, true = zip(*labellings, strict=True)
    scores = score(Partition(found), Items(tuple(range(len(true)))), dict(enumerate(true)))
    [[_, extra], [missed, both]] = metrics.pair_confusion_matrix(true, found)
    information = metrics.mutual_info_score
    assert scores == {
        "exact": extra + missed == 0,
        "f1": pytest.approx(2 * both / (2 * both + extra + missed) if extra + missed else 1),
        "ari": pytest.approx(metrics.adjusted_rand_score(true, found)),
        "vi": pytest.approx(
            information(true, true) + information(found, found) - 2 * information(true, found)
        ),
    }


def test_items_that_only_the_truth_has_count_as_singletons():
    scores = score(Partition([0, 0]), Items(("a", "b")), dict.fromkeys("abc", "one"))
    assert (scores["exact"], scores["f1"]) == (False, 0.5)
