"""The ledger through sessions: its error rate, its claims and its messages."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import a3cnp
from a3cnp.roles import Candidates, Problem
from a3cnp_plugins.stopping.ledger import Ledger
from a3cnp_plugins.stopping.ledger.book import Book
from a3cnp_plugins.stopping.ledger.wealth import Bank
from tests.plugins.crowd import Crowd
from tests.support import ceiling, most_failures, simulation

DELTA, RUNS = 0.2, 80
SITUATIONS = {
    "a tight ceiling": ({"sizes": [2, 2, 1], "error": 0.3}, ceiling(0.3), 1),
    "singletons only": ({"sizes": [1] * 5, "error": 0.3}, ceiling(0.3), 1),
    "hard items": (
        {"sizes": [3, 2, 1], "error": 0.03, "hard": [0, 1, 2], "hard_error": 0.3},
        ceiling(0.3),
        1,
    ),
    "same arrives first": ({"sizes": [2, 2, 1], "error": 0.3}, ceiling(0.3), 64),
    "another sampler": ({"sizes": [2, 2], "error": 0.3}, {**ceiling(0.3), "sampler": "uniform"}, 1),
}


def errors(situation):
    judges, strategy, in_flight = SITUATIONS[situation]
    crowds = (Crowd(**judges, seed=seed) for seed in range(RUNS))
    return sum(it.misled(it.run(strategy, in_flight, delta=DELTA, budget=3000)) for it in crowds)


@pytest.mark.parametrize("situation", SITUATIONS)
def test_errors_stay_within_delta(situation):
    assert errors(situation) <= most_failures(RUNS, DELTA)


@pytest.mark.parametrize("situation", SITUATIONS)
def test_a_ledger_that_takes_a_lead_for_a_proof_is_caught(situation, monkeypatch):
    def proves(bank, account):
        return None if abs(account.yes - account.no) < 2 else account.yes > account.no

    monkeypatch.setattr(Bank, "proves", proves)
    monkeypatch.setattr("a3cnp_plugins.stopping.ledger.wealth.Account.either_full", True)
    assert errors(situation) > most_failures(RUNS, DELTA)


@pytest.mark.parametrize("value", [0.5, "learn"])
def test_ceilings_that_promise_no_rate_stay_within_delta(value):
    crowds = [Crowd([2, 2], 0.25, seed) for seed in range(40)]
    wrong = sum(it.misled(it.run(ceiling(value), delta=DELTA)) for it in crowds)
    assert wrong <= most_failures(40, DELTA)


def test_a_judge_who_repeats_its_mistakes_gets_no_certificate():
    def judge(left, right):
        return (left % 3 == right % 3) != (random.Random(100 * left + right).random() < 0.2)

    result = a3cnp.cluster(range(12), judge, delta=DELTA, strategy="certified")
    assert (result.status, result.guarantee, result.answers) == ("exhausted", None, 66)


@pytest.mark.parametrize(("value", "most"), [(0.5, 7500), ("learn", 5500), (0.2, 3900)])
def test_a_hundred_items_are_certified_with_few_answers(value, most):
    result = a3cnp.run(simulation([10] * 10, 0.8, 0.2, ceiling(value), oracle={"shuffle": True}))
    assert (result.status, result.scores["exact"]) == ("certified", True)
    assert result.answers < most


def test_each_ceiling_states_its_assumption_and_only_a_learned_one_warns():
    half, tenth, learned = (
        Crowd([3, 2], 0.02).run(ceiling(value)).result() for value in (0.5, 0.1, "learn")
    )
    assert half.guarantee.endswith("at most 0.5.")
    assert tenth.guarantee.endswith("at most 0.1.")
    assert half.warnings == tenth.warnings == []
    assert "one chance" in learned.guarantee
    assert ["equally noisy" in warning for warning in learned.warnings] == [True]


def test_a_broken_promise_loses_the_certificate():
    result = Crowd([8, 8], 0.3).run(ceiling(0.02)).result()
    assert result.status == "confident"


@pytest.mark.parametrize("value", [0, 0.51, "half"])
def test_a_ceiling_outside_the_proof_is_refused(value):
    with pytest.raises(a3cnp.InputError, match="error_ceiling must be"):
        a3cnp.Session("ab", strategy=ceiling(value))


def told(*blocks):
    session = a3cnp.Session("abc", in_ask_order=True)
    for pair, same, count in blocks:
        for _ in range(count):
            session.observe(*pair, same)
    return session.result()


def test_answers_that_prove_both_claims_are_named_and_never_certified():
    result = told(("ac", False, 20), ("ab", True, 20), ("bc", True, 150))
    assert result.status == "confident"
    assert any("prove both" in it and "a's group with c" in it for it in result.warnings)


def test_an_unfinished_run_names_what_is_unsettled():
    [warning] = told(("ab", True, 20), ("bc", True, 2), ("ac", False, 1)).warnings
    assert "for 1 pair of" in warning
    assert "a's group with c (2 same, 1 different)" in warning


def test_only_groups_with_a_candidate_between_them_need_settling(tmp_path):
    file = tmp_path / "candidates.csv"
    file.write_text("left,right\n" + "".join(f"{item},{item + 1}\n" for item in range(1, 60)))
    config = simulation([3, 1, 2] * 10, 0.95, 0.05, items={"candidates": str(file)})
    result = a3cnp.run(config)
    assert (result.status, result.scores["exact"]) == ("certified", True)
    assert result.guarantee.endswith("connected by candidate pairs that lie inside it.")
    assert result.answers < 59 * 25


pairs = st.lists(st.integers(0, 6), min_size=2, max_size=2, unique=True).map(
    lambda items: tuple(sorted(items))
)


@settings(max_examples=60)
@given(
    st.none() | st.lists(pairs, unique=True),
    st.lists(st.tuples(pairs, st.booleans(), st.integers(1, 12)), max_size=30),
)
def test_the_count_of_open_pairs_matches_a_recount_after_any_answers(links, history):
    candidates = None if links is None else Candidates(*np.array(links, int).reshape(-1, 2).T)
    book = Book(Problem(names="abcdefg", candidates=candidates), 0.2, 0.3)
    for pair, same, count in history:
        for _ in range(count):
            book.enter(pair, same)
        groups = set(map(book.group, range(7)))
        unsettled = {frozenset((one, other)) for one in groups for other in book.unsettled(one)}
        assert book.open_count == len(unsettled)
        if links is not None:
            linked = {frozenset(map(book.group, link)) for link in links}
            parted = {frozenset((a, b)) for a, b, account in book.accounts() if account.parted}
            assert unsettled == {link for link in linked if len(link) == 2} - parted


def test_accounts_are_opened_only_by_answers():
    book = Book(Problem(names=["item"] * 10_000), 0.01, 0.5)
    book.enter((3, 4), True)
    assert (book.open_count, len(list(book.accounts()))) == (49_995_000, 1)


@pytest.mark.parametrize("sizes", [[2], [3, 3, 2], [1] * 6, [20]])
def test_needs_are_enough_judges_and_no_more_answers_than_it_takes(sizes):
    needs = Ledger().needs(Problem(names=["item"] * sum(sizes)))
    enough, few = (
        a3cnp.run(simulation(sizes, 1, 0, oracle={"judges": judges}))
        for judges in (needs.judges, needs.judges - 5)
    )
    assert (enough.status, few.status) == ("certified", "exhausted")
    assert needs.answers <= enough.answers


@pytest.mark.parametrize(("sizes", "error"), [([12] * 8, 0.15), ([1] * 16, 0.1)])
def test_the_forecast_is_near_the_truth_through_the_run(sizes, error):
    worst = []
    for seed in range(7):
        trace = Crowd(sizes, error, seed).run()._state.snapshot().trace
        total = trace[-1].answers
        assert (trace[-1].share, trace[-1].remaining) == (1, 0)
        looks = [look for look in trace if look.answers > total / 4]
        worst.append(max(abs((look.answers + look.remaining) / total - 1) for look in looks))
        for look in looks:
            assert look.share == pytest.approx(look.answers / total, abs=0.2)
    assert np.median(worst) < 0.25
    assert max(worst) < 0.5


@pytest.mark.parametrize("seed", range(8))
def test_the_verdict_does_not_depend_on_the_order_of_the_items(seed):
    crowd, log = Crowd([4] * 3, 0.15, seed), []
    session, reversed_session = crowd.session(), a3cnp.Session(range(11, -1, -1), in_ask_order=True)
    while (question := session.ask()) is not None:
        log.append((*question.pair, crowd(*question.pair)))
        session.tell(question, log[-1][2])
    for answer in log:
        reversed_session.observe(*answer)
    assert reversed_session.result().stopped_at == session.result().stopped_at == len(log)
