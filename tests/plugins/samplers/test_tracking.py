import itertools
import math
from collections import Counter

import attrs
import numpy as np
import pytest

import a3cnp
from tests.framework.theory.reference import INSTANCES
from tests.support import simulation

LABELS = [0, 0, 1, 1, 1, 2]
PAIRS = list(itertools.combinations(range(6), 2))
SAMPLERS = ["d-tracking", "uniform", "challenger"]


@attrs.frozen
class Fixed:
    shares: tuple[float, ...]

    def __call__(self, estimate):
        return np.array(self.shares)


def session(sampler, **strategy):
    strategy = {"preset": "track-and-stop", "sampler": sampler, **strategy}
    return a3cnp.Session(range(6), 1e-300, strategy)


def truly(question):
    return LABELS[question.left] == LABELS[question.right]


def ask(session, count, error=0.4):
    """The pairs of the next questions, each answered before the next is asked."""
    pairs = []
    for wrong in np.random.default_rng(0).random(count) < error:
        question = session.ask()
        session.tell(question, truly(question) != wrong)
        pairs.append(question.pair)
    return pairs


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_every_pair_is_asked_once_before_any_twice(sampler):
    assert sorted(ask(session(sampler), 15)) == PAIRS


def test_uniform_goes_round_in_one_order():
    pairs = ask(session("uniform"), 60)
    assert pairs == pairs[:15] * 4


@pytest.mark.parametrize("epsilon", [0, 0.1])
def test_d_tracking_follows_the_displayed_rule(epsilon):
    shares = np.array([0.5, 0.2, 0.2, 0.1] + [0] * 11)
    sampler = {"name": "d-tracking", "epsilon": epsilon}
    counts = np.zeros(15)
    for t, pair in enumerate(ask(session(sampler, allocator=Fixed(tuple(shares))), 1000)):
        explores = counts.min() < max(1, math.sqrt(t) - 15 / 2)
        need = -counts if explores else t * ((1 - epsilon) * shares + epsilon / 15) - counts
        assert need[PAIRS.index(pair)] == pytest.approx(need.max())
        counts[PAIRS.index(pair)] += 1


def test_d_tracking_converges_to_the_mixed_allocation():
    """Proposition 2."""
    counts = Counter(ask(session("d-tracking"), 15_000))
    expected = 0.9 * INSTANCES[0].allocation_by_sigma[1e-3] + 0.1 / 15
    assert [counts[pair] / 15_000 for pair in PAIRS] == pytest.approx(expected, abs=0.01)


def test_the_challenger_asks_the_one_pair_in_doubt():
    challenging = a3cnp.Session(
        range(6), 1e-100, {"preset": "mixture", "check_every": 0.01}, in_ask_order=True
    )
    for turn, (left, right) in itertools.product(range(100), PAIRS):
        if turn < 40 or (left, right) != (0, 1):
            challenging.observe(left, right, LABELS[left] == LABELS[right])
    assert ask(challenging, 20, error=0) == [(0, 1)] * 20


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_answers_not_asked_for_and_questions_in_flight_count_as_asked(sampler):
    sampling = session(sampler)
    for left, right in PAIRS[:10]:
        sampling.observe(left, right, False)
    assert sorted(sampling.ask().pair for _ in range(5)) == PAIRS[10:]


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_pair_left_unsure_is_asked_again(sampler):
    sampling = session(sampler)
    questions = [sampling.ask() for _ in PAIRS]
    sampling.tell(questions[7], None)
    assert sampling.ask().pair == questions[7].pair


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_each_named_judge_gets_every_pair_once_and_then_none(sampler):
    sampling = session(sampler)
    ask(sampling, 400)
    for judge in ("judge-1", "judge-2"):
        pairs = []
        while question := sampling.ask(judge):
            sampling.tell(question, truly(question))
            pairs.append(question.pair)
        assert sorted(pairs) == PAIRS
    assert not sampling.done


def without_a_pair(preset, closed):
    errors = np.random.default_rng(0)

    def judge(left, right):
        if (left, right) == closed:
            return None
        return (LABELS[left] == LABELS[right]) != (errors.random() < 0.3)

    return a3cnp.cluster(range(6), judge, strategy=preset, independent=True)


@pytest.mark.parametrize("preset", ["a3cnp", "mixture"])
def test_a_run_that_waits_on_a_closed_pair_ends_and_names_it(preset):
    result = without_a_pair(preset, (0, 1))
    assert result.status == "exhausted"
    assert any("0 with 1 can no longer be asked" in warning for warning in result.warnings)


def test_a_closed_pair_that_others_can_stand_in_for_does_not_end_the_run():
    result = without_a_pair("track-and-stop", (0, 2))
    assert (result.status, result.clusters) == ("certified", [[0, 1], [2, 3, 4], [5]])


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_a_log_of_few_pairs_is_used_up(sampler, tmp_path):
    rows = [f"{item},{item + 1},{int(item % 4 < 3)}" for item in range(39)] * 3
    (log := tmp_path / "answers.csv").write_text("\n".join(["left,right,answer", *rows]))
    strategy = {"preset": "track-and-stop", "sampler": sampler}
    result = a3cnp.run({"strategy": strategy, "oracle": {"name": "recorded", "file": str(log)}})
    assert (result.status, result.answers) == ("exhausted", len(rows))
    assert list(map(len, result.clusters)) == [4] * 10


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_more_than_five_hundred_items_are_refused(sampler):
    strategy = {"preset": "track-and-stop", "sampler": sampler}
    with pytest.raises(a3cnp.InputError, match="at most 500 items"):
        a3cnp.run(simulation([501], 0.9, 0.1, strategy))


def test_the_challenger_is_refused_with_z_hat():
    with pytest.raises(a3cnp.InputError, match="one of these rules: glr, mixture"):
        a3cnp.Session(range(6), strategy={"preset": "a3cnp", "sampler": "challenger"})
