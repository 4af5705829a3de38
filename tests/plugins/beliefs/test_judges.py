import numpy as np
import pytest

from a3cnp.roles import Log
from a3cnp_plugins.beliefs import judges as model
from a3cnp_plugins.beliefs.chain import Chain, Model
from a3cnp_plugins.beliefs.judges import Judges
from a3cnp_plugins.beliefs.pairs import Pairs
from a3cnp_plugins.beliefs.prior import PlacePrior, pair_features
from tests.plugins.beliefs.logs import answered, family_case, random_pairs, screened_case, written

TRUTH = np.arange(120) % 4


def fitted(case):
    pairs, judges = Pairs.of(case.evidence, None), Judges()
    for _ in range(3):
        judges = judges.refit(pairs, pairs.inside(case.truth))
    return pairs, judges


def correlation(asked, yes, rate):
    return model.correlation(asked, yes, rate, rate, np.ones(len(asked)))


def test_misses_and_false_matches_are_learned_apart():
    rng = np.random.default_rng(0)
    _, judges = fitted(answered(TRUTH, random_pairs(120, 8000, rng), 0.7, 0.1, rng))
    assert (judges.p, judges.q) == pytest.approx((0.7, 0.1), abs=0.025)


def test_a_careless_judge_counts_for_little_and_a_new_one_as_the_pool():
    rng = np.random.default_rng(0)
    judge = rng.integers(3, size=8000)
    error = np.array([0.05, 0.05, 0.5])[judge]
    _, judges = fitted(answered(TRUTH, random_pairs(120, 8000, rng), 1 - error, error, rng, judge))
    log = Log(*np.array([[0, 0, 0], [1, 2, 3], [1, 1, 1], [0, 2, 9]]))
    careful, careless, new = judges.of_answers(log)
    assert careful > 2.5
    assert careless < 0.2
    assert new == pytest.approx(np.log(judges.p / judges.q))


def test_answers_that_nothing_checks_do_not_make_a_judge_infallible():
    case = written(range(1000), [(item, item + 1, item < 400) for item in range(0, 1000, 2)])
    assert case.fit().q > 0.03


def test_a_family_of_twelve_counts_for_less_than_three_unrelated_judges():
    pairs, judges = fitted(family_case(relatives=12, others=3))
    assert pairs.families.tolist() == [0] + [1] * 12 + [0] * 3
    case = family_case(relatives=12, others=3)
    weights = np.abs(judges.of_answers(case.log))
    assert weights[case.log.judge < 12].sum() < weights[case.log.judge >= 12].sum() / 2


def test_unrelated_judges_keep_their_weight_though_some_are_far_better():
    rng = np.random.default_rng(0)
    judge = np.tile(np.arange(6), 600)
    error = np.where(judge < 3, 0.02, 0.3)
    ends = np.array(random_pairs(120, 600, rng)).repeat(6, axis=1)
    case = answered(TRUTH, ends, 1 - error, error, rng, judge)
    weights = np.abs(fitted(case)[1].of_answers(case.log))
    assert weights[judge < 3].mean() == pytest.approx(np.log(0.98 / 0.02), rel=0.25)


@pytest.mark.parametrize("true", [0.02, 0.1, 0.4])
def test_the_correlation_of_repeats_is_recovered(true):
    rng = np.random.default_rng(0)
    strength, asked = 1 / true - 1, np.full(600, 20)
    yes = rng.binomial(asked, rng.beta(0.3 * strength, 0.7 * strength, 600))
    assert correlation(asked, yes, 0.3) == pytest.approx(true, rel=0.4)


def test_independent_repeats_are_not_damped_even_if_doubtful_pairs_get_more():
    answers = np.random.default_rng(0).random((1500, 400)) < 0.3
    yes, asked = answers.cumsum(axis=1), np.arange(1, 401)
    stop = np.argmax(np.abs(2 * yes - asked) >= 8, axis=1)
    assert correlation(asked[stop], yes[np.arange(1500), stop], 0.3) < 0.005


def test_a_judge_who_repeats_the_same_answer_counts_about_once():
    rng = np.random.default_rng(0)
    truth = np.repeat([0, 1], 10)
    pairs = np.triu_indices(20, 1)
    once = [answered(truth, pairs, 0.8, 0.2, rng, judge).log for judge in range(2)]

    def weights(repeats):
        rows = np.hstack([once[0]] * repeats + [once[1]]).T
        pairs, judges = fitted(written(truth, rows))
        return judges.weights(pairs)

    assert weights(20) == pytest.approx(weights(1), abs=0.25)


def test_a_fit_that_took_every_match_for_a_persistent_error_recovers():
    case = screened_case([3] * 60, decoys=8, repeats=3, p=0.95, q=0.05)
    pairs = Pairs.of(case.evidence, None)
    sceptical = PlacePrior(slopes=np.array([-5.0, 0, 0, 0, 0]))
    stuck = Model(Judges(p=0.8, q=0.2, persistence=0.9), sceptical)
    features = pair_features(pairs, np.empty((2, 0)))
    chain = Chain(pairs, features, stuck, np.random.default_rng(0))
    assert chain.calibrate(np.arange(pairs.item_count), 1).judges.persistence < 0.05
