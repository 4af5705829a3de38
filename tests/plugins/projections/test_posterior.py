import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import a3cnp
from a3cnp.roles import Candidates, Log, Partition
from tests.plugins.beliefs.logs import (
    Case,
    answered,
    majority_vote,
    random_case,
    random_pairs,
    screened_case,
    screened_pairs,
    shuffled,
    written,
)
from tests.support import simulation


@st.composite
def any_case(draw):
    """Any answers at all on a few items, beside a truth that has nothing to do with them."""
    count = draw(st.integers(2, 8))
    item = st.integers(0, count - 1)
    pair = st.lists(item, min_size=2, max_size=2, unique=True).map(sorted)
    rows = draw(st.lists(st.tuples(pair, st.booleans(), st.integers(-1, 3)), max_size=30))
    truth = draw(st.lists(item, min_size=count, max_size=count))
    return written(truth, [(*ends, same, judge) for ends, same, judge in rows])


@st.composite
def any_candidates(draw, count):
    pairs = np.transpose(np.triu_indices(count, 1))
    chosen = draw(st.lists(st.integers(0, len(pairs) - 1), unique=True))
    scores = st.lists(st.floats(allow_nan=False), min_size=len(chosen), max_size=len(chosen))
    return Candidates(*pairs[chosen].T, draw(st.none() | scores.map(np.array)))


def linked_by_same(case, rows):
    return Partition(majority_vote(case.only(rows & (case.log.same == 1)).evidence))


@pytest.mark.filterwarnings("error")
@settings(max_examples=30)
@given(any_case(), st.data())
def test_any_answers_give_a_valid_estimate_whose_clusters_are_linked_by_same(case, data):
    candidates = data.draw(st.none() | any_candidates(len(case.truth)))
    earlier = case.only(slice(len(case.log.same) // 2)).fit(candidates=candidates)
    for previous in (None, earlier):
        estimate = case.fit(previous, candidates=candidates)
        labels = estimate.partition.labels
        assert 0 <= estimate.q < 0.5 < estimate.p <= 1
        assert estimate.confidence.shape == labels.shape
        assert np.all((estimate.confidence >= 0) & (estimate.confidence <= 1))
        inside = labels[case.log.left] == labels[case.log.right]
        assert linked_by_same(case, inside) == estimate.partition


@settings(max_examples=50)
@given(any_case())
def test_a_perfect_judge_is_never_overruled(case):
    same = case.truth[case.log.left] == case.truth[case.log.right]
    case = Case(case.truth, case.log._replace(same=same.astype(np.int64)))
    assert case.fit().partition == linked_by_same(case, same)


def test_without_answers_every_item_stands_alone_in_doubt():
    estimate = written(range(50), []).fit()
    assert len(estimate.partition.sizes) == 50
    assert estimate.confidence.max() < 0.1


def test_a_million_items_with_a_few_answers_need_no_table_of_pairs():
    last = 999_999
    rows = [(0, last, 1)] * 5 + [(0, last, 0)] + [(5, last, 0), (0, 5, 0)] * 5
    labels = written(np.arange(last + 1), rows).fit().partition.labels
    assert labels[0] == labels[last]
    assert labels.max() == last - 1


def test_one_seed_gives_one_estimate_in_whatever_order_the_answers_stand():
    case = random_case([5] * 6, 400, 0.8, 0.2)
    one, other = case.fit(seed=3), case.only(np.arange(400)[::-1]).fit(seed=3)
    assert one.partition == other.partition
    assert one.confidence.tolist() == other.confidence.tolist()


def test_a_tie_is_not_broken_by_the_order_of_the_items():
    case, apart = written([0, 0, 1], [(0, 1, 1), (1, 2, 1)] * 9), [(0, 2, False)]
    found = [case.fit(seed=seed, pins=apart).partition.labels.tolist() for seed in range(30)]
    assert min(found.count([0, 0, 1]), found.count([0, 1, 1])) >= 4


@pytest.mark.parametrize(
    ("sizes", "answers", "p", "q"),
    [([2, 3, 1], 4000, 0.6, 0.4), ([12], 200, 0.8, 0.2), ([1] * 8, 900, 0.8, 0.2)],
)
def test_enough_independent_answers_give_the_truth(sizes, answers, p, q):
    for seed in range(5):
        case = random_case(sizes, answers, p, q, seed)
        assert case.fit().partition == Partition(case.truth)


def test_random_pairs_give_large_clusters_and_the_rates_where_a_vote_joins_everything():
    case = random_case([40] * 3, 2000, 0.8, 0.2)
    estimate = case.fit()
    assert case.f1(majority_vote(case.evidence)) < 0.55
    assert case.f1(estimate.partition.labels) > 0.95
    assert (estimate.p, estimate.q) == pytest.approx((0.8, 0.2), abs=0.04)
    assert estimate.memo.model.prior.size_exponent > -0.5


def test_a_screened_log_is_learned_to_hold_small_clusters():
    case = screened_case([2] * 150, 2, 3, 0.9, 0.1)
    estimate = case.fit()
    assert case.f1(majority_vote(case.evidence)) < 0.85
    assert case.f1(estimate.partition.labels) > 0.92
    assert estimate.memo.model.prior.size_exponent < -1


def test_a_few_careful_judges_outweigh_many_who_guess():
    rng = np.random.default_rng(0)
    judge = rng.integers(12, size=2000)
    error = np.where(judge < 4, 0.02, 0.5)
    case = answered(
        shuffled([8] * 5, rng), random_pairs(40, 2000, rng), 1 - error, error, rng, judge
    )
    unnamed = Case(case.truth, case.log._replace(judge=np.full(2000, -1)))
    assert case.fitted_f1() == 1
    assert unnamed.fitted_f1() < 0.9


def test_a_pair_that_everyone_gets_wrong_does_not_outvote_the_other_pairs():
    rng = np.random.default_rng(0)
    truth = np.repeat([0, 1, 2], 10)
    pairs = np.array(np.triu_indices(30, 1))
    error = rng.beta(0.3, 2.7, pairs.shape[1]).repeat(4)
    log = answered(truth, pairs.repeat(4, axis=1), 1 - error, error, rng).log
    trap = written(truth, [(0, 10, 1)] * 500).log
    case = Case(truth, Log(*np.hstack([log, trap])))
    assert case.fit().partition == Partition(truth)


def test_scores_on_any_scale_settle_what_the_answers_leave_open():
    rng = np.random.default_rng(0)
    truth = shuffled([2] * 150, rng)
    left, right = screened_pairs(truth, 3, rng)
    case = answered(truth, (left, right), 0.85, 0.15, rng)
    scores = rng.normal(2.5 * (truth[left] == truth[right]))
    plain, rescaled, useless = (
        case.fitted_f1(candidates=Candidates(left, right, it))
        for it in (scores, np.exp(scores) - 1e3, rng.permutation(scores))
    )
    assert plain == rescaled
    assert plain > useless + 0.15


def test_scores_that_run_backwards_are_learned_and_still_help():
    rng = np.random.default_rng(0)
    truth = shuffled([3] * 30, rng)
    left, right = screened_pairs(truth, 3, rng)
    case = answered(truth, np.tile((left, right), 3), 0.9, 0.1, rng)
    backwards = Candidates(left, right, rng.normal(-3.0 * (truth[left] == truth[right])))
    assert case.fitted_f1(candidates=backwards) > case.fitted_f1()


def test_confidence_tells_the_misplaced_items_from_the_rest():
    case = random_case([60] * 3, 1900, 0.8, 0.2)
    estimate = case.fit()
    labels = estimate.partition.labels
    table = np.zeros((labels.max() + 1, 3))
    np.add.at(table, (labels, case.truth), 1)
    right = table.argmax(axis=0)[case.truth] == labels
    assert 0 < np.sum(~right) < 40
    assert estimate.confidence.mean() == pytest.approx(right.mean(), abs=0.06)
    assert estimate.confidence[~right].mean() < estimate.confidence[right].mean() - 0.2


def test_a_lone_item_is_sure_only_once_it_has_been_compared_with_every_cluster():
    rows = [(0, 1, 1), (2, 3, 1), (0, 2, 0), (0, 4, 0), (2, 4, 0), (0, 5, 0)] * 6
    confidence = written([0, 0, 1, 1, 2, 3], [*rows, *[(4, 5, 0)] * 6]).fit().confidence
    assert confidence[4] > 0.95
    assert confidence[5] < 0.8


def test_a_warm_start_gives_up_a_merge_that_newer_answers_refute():
    truth = np.repeat([0, 1], 6)
    inside = [(a, b, 1) for a in range(12) for b in range(a + 1, 12) if truth[a] == truth[b]]
    merged = written(truth, [*inside, (0, 6, 1)]).fit()
    assert len(merged.partition.sizes) == 1
    refuted = written(truth, [*inside, (0, 6, 1), *[(a, a + 6, 0) for a in range(1, 6)]])
    assert refuted.fit(merged).partition == Partition(truth)


def test_a_run_that_its_budget_cuts_short_keeps_what_it_found():
    result = a3cnp.run(simulation([10] * 5, 0.9, 0.1, oracle={"shuffle": True}, budget=1100))
    assert result.status == "budget"
    assert result.scores["f1"] > 0.8
