import csv
import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import a3cnp
from a3cnp_plugins.beliefs.bayes import Bayes
from a3cnp_plugins.samplers.sketch.board import NO_TIE, Board, TieSum
from tests.support import simulation


def dealt(sizes):
    labels = [cluster for cluster, size in enumerate(sizes) for _ in range(size)]
    return random.Random(0).sample(labels, len(labels))


def clusters_of(labels):
    return sorted([item for item, it in enumerate(labels) if it == one] for one in set(labels))


def run(sizes, error, *, budget=None, seed=0, items=None, **oracle):
    oracle = {"shuffle": items is None, **oracle}
    config = simulation(sizes, 1 - error, error, "best-effort", oracle=oracle, seed=seed)
    extras = {"budget": budget, "items": items}
    return a3cnp.run(config | {key: value for key, value in extras.items() if value})


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 6), st.integers(0, 6)), max_size=40))
def test_links_stay_the_sums_of_their_items_ties(steps):
    board = Board([3, 1, 6, 0, 5, 2, 4])
    for moves, one, other in steps:
        if moves:
            apart = board.group_of[one] != board.group_of[other]
            board.move(one, board.group_of[other] if apart else None)
        elif one != other:
            board.add((one, other), TieSum(float(one - other), answers=1, questions=1))

    for one, other in combinations(board.members, 2):
        total = NO_TIE
        for item in board.members[one]:
            for mate in board.members[other]:
                total = total.plus(board.ties[item].get(mate, NO_TIE))
        assert board.links[one].get(other, NO_TIE) == board.links[other].get(one, NO_TIE) == total
    sizes = Counter(board.group_of)
    assert board.largest_first == sorted((-n, group) for group, n in sizes.items() if n > 1)


@pytest.mark.parametrize(
    "sizes", [[2], [1, 1], [2, 1], [3], [1] * 8, [1] * 14 + [2], [20], [1] * 9 + [4, 12, 25]]
)
@pytest.mark.parametrize("in_flight", [1, 16])
def test_a_faultless_function_gets_the_exact_clustering_and_no_pair_twice(sizes, in_flight):
    labels, asked = dealt(sizes), []

    def judge(left, right):
        asked.append(frozenset((left, right)))
        return labels[left] == labels[right]

    result = a3cnp.cluster(range(len(labels)), judge, in_flight=in_flight)
    assert (result.status, sorted(result.clusters)) == ("confident", clusters_of(labels))
    assert len(set(asked)) == len(asked)


def test_a_faultless_function_is_asked_less_than_each_item_against_each_cluster():
    labels = dealt([15] * 8)
    result = a3cnp.cluster(range(120), lambda left, right: labels[left] == labels[right])
    assert sorted(result.clusters) == clusters_of(labels)
    assert result.answers < 120 * 8 * 0.7


@pytest.mark.parametrize("judges", [1, 3, 300])
def test_crowds_of_any_size_outvote_their_errors(judges):
    result = run([12] * 6, 0.1, judges=judges)
    assert result.scores["f1"] > 0.97
    assert result.answers < 72 * 20


def test_poor_judges_neither_merge_all_nor_leave_pieces():
    assert run([40] * 3, 0.3, budget=120 * 25).scores["f1"] > 0.95


def test_a_small_budget_goes_to_the_large_clusters():
    assert run([60, 30] + [1] * 110, 0.1, budget=200 * 6).scores["f1"] > 0.85


def test_a_larger_budget_begins_with_the_same_questions():
    def questions(budget):
        session = a3cnp.Session(range(30), strategy="best-effort", budget=budget)
        draws, asked = random.Random(0), []
        while question := session.ask():
            asked.append(question.pair)
            same = question.left % 5 == question.right % 5
            session.tell(question, same != (draws.random() < 0.2))
        return asked

    short, long = questions(60), questions(150)
    assert (len(long), long[:60]) == (150, short)


def test_a_thousand_questions_in_flight_may_come_back_in_any_order():
    labels, draws = dealt([25] * 5), random.Random(0)
    session, open_questions = a3cnp.Session(range(125), strategy="best-effort"), []
    most = 0
    while not session.done:
        while len(open_questions) < 1000 and (question := session.ask()):
            open_questions.append(question)
        most = max(most, len(open_questions))
        draws.shuffle(open_questions)
        for _ in range(min(300, len(open_questions))):
            question = open_questions.pop()
            same = labels[question.left] == labels[question.right]
            session.tell(question, same != (draws.random() < 0.1))
    assert most == 1000
    assert sorted(session.result().clusters) == clusters_of(labels)


def test_answers_that_it_did_not_ask_for_save_questions():
    def questions(known):
        session = a3cnp.Session(range(40), strategy="best-effort")
        for item in range(4, known):
            session.observe(item - 4, item, True, judge="earlier")
        count = 0
        while question := session.ask():
            session.tell(question, question.left % 4 == question.right % 4)
            count += 1
        assert len(session.result().clusters) == 4
        return count

    assert questions(40) < questions(0) * 0.7


@pytest.mark.parametrize("scored", [True, False])
def test_candidates_take_a_few_answers_an_item(tmp_path, scored):
    rng, sizes = np.random.default_rng(0), [1] * 60 + [2] * 30 + [5] * 6
    labels = np.repeat(np.arange(len(sizes)), sizes)
    rows = ["left,right,score" if scored else "left,right"]
    for left, right in combinations(range(len(labels)), 2):
        same = labels[left] == labels[right]
        if same or rng.random() < 0.03:
            rows.append(f"{left + 1},{right + 1}" + f",{rng.normal(50 * same, 20)}" * scored)
    (tmp_path / "pairs.csv").write_text("\n".join(rows))
    items = {"candidates": str(tmp_path / "pairs.csv")}
    result = run(sizes, 0.05, items=items, budget=150 * (4 if scored else 7))
    assert result.scores["f1"] > 0.95


def test_coin_tossers_end_the_run_by_themselves():
    draws = random.Random(0)
    result = a3cnp.cluster(
        range(60),
        lambda *_: draws.random() < 0.5,
        strategy="best-effort",
        independent=True,
        budget=20_000,
    )
    assert result.status == "exhausted"
    assert any("coin tosses" in warning for warning in result.warnings)


@pytest.mark.parametrize(("answer", "word"), [(True, "suspect"), (None, "unsure")])
def test_a_judge_with_one_answer_to_everything_ends_the_run(answer, word):
    result = a3cnp.cluster(range(50), lambda *_: answer)
    assert any(word in warning for warning in result.warnings)


def test_an_item_that_nobody_can_judge_is_named_and_holds_up_no_other():
    def judge(left, right):
        return None if "blank" in (left, right) else left % 3 == right % 3

    result = a3cnp.cluster([*range(30), "blank"], judge)
    assert sorted(map(len, result.clusters)) == [1, 10, 10, 10]
    assert any("least certain are blank" in warning for warning in result.warnings)


def test_real_judges_sort_sports_photos_with_an_eighth_of_their_answers(data):
    log = data / "logs" / "allsports"
    oracle = {"name": "recorded", "file": str(log / "answers.csv"), "truth": str(log / "truth.csv")}
    result = a3cnp.run({"strategy": "best-effort", "budget": 4500, "oracle": oracle})
    assert result.scores["f1"] >= 0.96


def test_pins_and_two_items_of_one_table_are_never_asked_about(tmp_path):
    for table in "ab":
        (tmp_path / f"{table}.csv").write_text(
            "id,name\n" + "".join(f"{n},shop {n}\n" for n in range(6))
        )
    truth = [f"{table}:{n},{n}\n" for table in "ab" for n in range(6)]
    (tmp_path / "truth.csv").write_text("".join(["item,cluster\n", *truth]))
    (tmp_path / "pins.csv").write_text("left,right,answer\na:0,b:0,same\na:1,b:2,different\n")
    items = {
        "file": [str(tmp_path / f"{table}.csv") for table in "ab"],
        "duplicates_within": False,
        "pins": str(tmp_path / "pins.csv"),
    }
    oracle = {"name": "bernoulli", "truth": str(tmp_path / "truth.csv"), "p": 0.95, "q": 0.05}
    result = a3cnp.run(
        {"items": items, "oracle": oracle, "strategy": "best-effort"}, out=tmp_path / "out"
    )
    assert (result.status, result.scores["exact"]) == ("confident", True)
    with (tmp_path / "out" / "answers.csv").open(encoding="utf-8-sig") as file:
        asked = {tuple(sorted((row["left"], row["right"]))) for row in csv.DictReader(file)}
    assert all(left[0] != right[0] for left, right in asked)
    assert not asked & {("a:0", "b:0"), ("a:1", "b:2")}


def counted_fits(monkeypatch):
    """By evidence. The rule has its own, and is the first to ask for a fit."""
    fits, fit = Counter(), Bayes.__call__

    def counting(self, evidence, problem, previous):
        fits[id(evidence)] += 1
        return fit(self, evidence, problem, previous)

    monkeypatch.setattr(Bayes, "__call__", counting)
    return fits


def test_most_reviews_take_the_stopping_rules_fit(monkeypatch):
    fits = counted_fits(monkeypatch)
    run([10] * 10, 0.1, budget=800)
    by_rule, by_sampler, *_ = fits.values()
    assert by_sampler < by_rule / 4


def test_they_do_so_too_when_the_rule_is_behind_a_crowd(monkeypatch):
    fits, rng = counted_fits(monkeypatch), random.Random(0)
    session, out = a3cnp.Session(range(300), strategy="best-effort"), []
    for _ in range(3000):
        out += filter(None, [session.ask() for _ in range(200 - len(out))])
        question = out.pop(rng.randrange(min(len(out), 30)))
        session.tell(question, (question.left % 20 == question.right % 20) != (rng.random() < 0.1))
    _, by_sampler = fits.values()
    assert by_sampler <= 4
