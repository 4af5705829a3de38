"""The built-in beliefs as a whole, and what it means to replace them."""

from itertools import combinations

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import a3cnp
from a3cnp.roles import Candidates, Partition
from a3cnp_plugins.beliefs.bayes import Bayes
from a3cnp_plugins.beliefs.pairs import Pairs
from a3cnp_plugins.beliefs.prior import score_ranks
from tests.plugins.beliefs.logs import (
    family_case,
    majority_vote,
    persistent_case,
    problem_of,
    random_case,
    written,
)


def believe(rows, count, **problem):
    return Bayes()(written(range(count), rows).evidence, problem_of(count, **problem), None)


def doubt(sizes, rows, **problem):
    return 1 - believe(rows, sum(sizes), **problem).confidence(Partition.from_sizes(sizes))


def all_inside(*clusters):
    return [(*pair, 1) for cluster in clusters for pair in combinations(cluster, 2)]


def candidates_of(rows):
    return Candidates(*np.array(rows)[:, :2].T)


def test_two_clusters_may_be_one_until_they_are_compared():
    chains = [(item, item + 1, 1) for item in range(15) if item != 7] * 6
    assert doubt([8, 8], chains).min() > 0.5
    assert doubt([8, 8], chains + [(item, item + 8, 0) for item in range(8)] * 2).max() < 0.05


def test_one_cluster_may_be_two_though_each_item_is_sure_of_its_neighbours():
    halves = all_inside(range(6), range(6, 12))
    weak = [*halves, (0, 6, 1), (1, 7, 0)]
    firm = [*halves, *((item, item + 6, 1) for item in range(6))]
    assert doubt([12], weak, candidates=candidates_of(weak)).min() > 0.05
    assert doubt([12], firm, candidates=candidates_of(firm)).max() < 0.001


def test_the_item_with_the_least_support_is_the_least_certain():
    misplaced = doubt([8], [*all_inside(range(7)), (0, 7, 1)])
    assert misplaced[7] > 100 * misplaced[:7].max()


def test_clusters_that_no_candidate_links_need_no_comparison():
    inside = all_inside(range(8), range(8, 16))
    assert doubt([8, 8], inside, candidates=candidates_of(inside)).max() < 0.01


def test_a_doubt_lasts_only_where_no_judge_is_left():
    together = Partition([0, 0, 0])
    alone, crowd = (believe(all_inside(range(3)), 3, judges=it) for it in (1, 2))
    assert alone.lasting_doubt(together) == pytest.approx(1 - alone.confidence(together))
    assert alone.lasting_doubt(together).min() > 0
    assert crowd.lasting_doubt(together).max() == 0


def test_a_pin_leaves_no_doubt_and_a_taken_table_no_rival():
    rows = [(0, 1, 0), (0, 1, 0), (1, 2, 1)]
    sources, pins = np.array([0, 1, 0]), [(0, 1, True)]
    belief = believe(rows, 3, candidates=candidates_of(rows[1:]), sources=sources, pins=pins)
    assert belief.partition.clusters == [[0, 1], [2]]
    assert belief.confidence(belief.partition) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(2))
def test_three_unrelated_judges_overrule_a_family_of_twelve(seed):
    case = family_case(relatives=12, others=3, seed=seed)
    assert case.f1(majority_vote(case.evidence)) < 0.3
    assert case.fitted_f1() > 0.85


@pytest.mark.parametrize(("sizes", "pairs"), [([40] * 3, 150), ([40] * 3, 400), ([6] * 20, 200)])
def test_where_errors_persist_it_keeps_up_with_a_vote_and_says_so(sizes, pairs):
    case = persistent_case(sizes, pairs, repeats=20)
    estimate = case.fit()
    assert case.f1(estimate.partition.labels) >= case.f1(majority_vote(case.evidence)) - 0.02
    assert estimate.memo.errors_persist(estimate.partition)


def test_independent_errors_are_not_said_to_persist():
    estimate = random_case([6] * 4, 3000, 0.8, 0.2).fit()
    assert not estimate.memo.errors_persist(estimate.partition)


@given(st.lists(st.integers(0, 5), min_size=10, max_size=10))
def test_ranks_match_counting_and_ignore_the_scale(scores):
    (left, right), score = np.triu_indices(5, 1), np.array(scores, dtype=float)

    def place(pair, among):
        return (score[among] > score[pair]).sum() + ((score[among] == score[pair]).sum() + 1) / 2

    ranks = score_ranks(Candidates(left, right, np.exp(score) - 100), 5)
    for pair in range(10):
        overall = place(pair, slice(None))
        own = [place(pair, (left == item) | (right == item)) for item in (left[pair], right[pair])]
        assert ranks[:, pair] == pytest.approx([np.log(11 / overall - 1), -np.log(own).mean()])


def test_without_scores_a_bridge_between_two_triangles_ranks_last():
    pairs = np.array([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)])
    assert score_ranks(Candidates(*pairs.T), 6)[0].argmin() == 3


def test_the_prior_is_the_same_for_a_pair_wherever_it_stands_in_the_question():
    candidates = Candidates(np.array([2, 0, 1]), np.array([3, 1, 2]), np.array([3.0, 1.0, 2.0]))
    belief = believe([], 4, candidates=candidates)
    best, worst, middle = belief.prior(candidates.left, candidates.right)
    mixed = belief.prior(np.array([1, 0, 2, 1]), np.array([2, 3, 3, 2]))
    assert best > middle > worst > mixed[1]
    assert mixed[[0, 2, 3]].tolist() == [middle, best, middle]


def test_candidates_keep_their_places_and_other_pairs_follow():
    candidates = Candidates(np.array([2, 0]), np.array([3, 1]))
    evidence = written(range(4), [(0, 3, 1), (0, 1, 0), (0, 1, 1)]).evidence
    pairs = Pairs.of(evidence, candidates, [(2, 1, False)])
    assert (pairs.left.tolist(), pairs.right.tolist()) == ([2, 0, 0, 1], [3, 1, 3, 2])
    assert (pairs.answers.tolist(), pairs.pinned.tolist()) == ([0, 2, 1, 0], [0, 0, 0, -1])


@attrs.frozen
class Stubborn:
    """Beliefs that hold on to one clustering, and think every answer a lie."""

    sure: float = 0.5

    def __call__(self, evidence, problem, previous):
        return StubbornBelief(Partition(np.arange(problem.item_count) // 2), self.sure)


@attrs.frozen
class StubbornBelief:
    partition: Partition
    sure: float
    p = 0.9
    q = 0.1

    def weights(self, log):
        return 3.0 - 6.0 * log.same

    def prior(self, left, right):
        return np.zeros(len(left))

    def confidence(self, partition):
        return np.full(len(partition.labels), self.sure)


def test_other_beliefs_change_the_questions_the_stop_and_the_result():
    def run(**beliefs):
        asked = []

        def judge(left, right):
            asked.append((left, right))
            return left % 3 == right % 3

        strategy = {"preset": "best-effort", **beliefs}
        return a3cnp.cluster(range(12), judge, strategy=strategy, budget=20), asked

    (_, usual), (result, asked) = run(), run(beliefs=Stubborn(sure=0.25))
    assert asked != usual
    assert result.clusters == [[item, item + 1] for item in range(0, 12, 2)]
    assert (result.statistic, set(result.confidence)) == (0.75, {0.25})


@settings(max_examples=20)
@given(st.data())
def test_pins_hold_and_change_no_cluster_without_a_pinned_item(data):
    pair = st.sampled_from(list(combinations(range(9), 2)))
    answers = data.draw(st.lists(st.tuples(pair, st.booleans()), min_size=1, max_size=16))
    rows = [(*ends, int(same)) for ends, same in answers]
    truth = data.draw(st.lists(st.integers(0, 2), min_size=9, max_size=9))
    pinned = data.draw(st.lists(pair, min_size=1, max_size=5, unique=True))
    pins = [(left, right, truth[left] == truth[right]) for left, right in pinned]
    before, after = believe(rows, 9).partition, believe(rows, 9, pins=pins).partition
    assert all((after.labels[left] == after.labels[right]) == same for left, right, same in pins)
    untouched = [it for it in before.clusters if not np.isin(it, pinned).any()]
    assert all(cluster in after.clusters for cluster in untouched)


@pytest.mark.parametrize(
    ("rows", "pins", "clusters"),
    [
        ([(0, 1, 1), (1, 2, 1), (2, 3, 1)], [(1, 2, False)], [[0, 1], [2, 3], [4]]),
        ([(0, 1, 1), (2, 3, 1), (1, 2, 0)], [(1, 2, True)], [[0, 1, 2, 3], [4]]),
        ([(0, 1, 1), (2, 3, 1), (2, 4, 1), (0, 3, 0)], [(1, 2, True)], [[0], [1, 2, 3, 4]]),
        ([(0, 1, 1), (0, 2, 1), (3, 4, 1)], [(0, 1, False), (0, 3, True)], [[0, 3, 4], [1, 2]]),
    ],
    ids=["cuts a lone link", "merges", "moves one item against answers", "out and in"],
)
def test_a_pin_reaches_only_as_far_as_it_must(rows, pins, clusters):
    assert believe(rows, 5, pins=pins).partition.clusters == clusters


@pytest.mark.parametrize("pin", [(0, 1, True), (0, 3, False)])
@pytest.mark.parametrize("judge", [None, "ann"])
def test_a_run_ends_soon_after_a_pin_against_the_answers(pin, judge):
    session = a3cnp.Session(range(12), strategy="best-effort")

    def finish():
        for _ in range(100):
            if (question := session.ask(judge)) is None:
                return session.result()
            session.tell(question, question.left % 3 == question.right % 3)
        pytest.fail("It is still asking.")

    finish()
    session.pin(*pin)
    result = finish()
    others = [[it for it in cluster if it not in pin[:2]] for cluster in result.clusters]
    assert result.status == "confident"
    assert sorted(len({it % 3 for it in cluster}) for cluster in others if cluster) == [1, 1, 1]
