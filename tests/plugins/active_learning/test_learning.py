"""The preset as a whole: what it learns, what it is not fooled by, and when it ends."""

import random
from collections import Counter
from pathlib import Path

import attrs
import numpy as np
import pytest

import a3cnp
from a3cnp.config.strategy import resolve
from a3cnp.discovery.registry import Registry
from a3cnp.model.items import Candidates
from a3cnp.model.partition import Partition
from a3cnp.session.state import State
from tests.people import COLUMNS, people
from tests.plugins.active_learning.sessions import (
    f1,
    outcome,
    play,
    questions,
    rebuilt,
    setup,
    setup_of_vectors,
)
from tests.shapes import table


@pytest.fixture(scope="module")
def crowd():
    rows, truth = people(400)
    return setup(COLUMNS, rows), truth


@pytest.fixture(scope="module")
def finished(crowd):
    return play(*crowd)


def unlikely_pair(state):
    """A candidate between two clusters that has not been asked."""
    labels, candidates = outcome(state).partition.labels, state.setup.candidates
    pairs = set(zip(candidates.left.tolist(), candidates.right.tolist(), strict=True))
    return max(it for it in pairs - set(questions(state)) if labels[it[0]] != labels[it[1]])


def test_it_places_a_whole_table_from_few_answers_and_stops_without_a_word(crowd, finished):
    found = outcome(finished)
    assert f1(finished, crowd[1]) > 0.98
    assert found.result.answers < 200
    assert (found.result.status, found.result.guarantee) == ("confident", None)
    assert found.result.warnings == []
    assert Counter(found.basis)["model"] > 200
    assert set(COLUMNS) & set(found.importance)
    assert sum(found.importance.values()) == pytest.approx(1)


def test_the_rule_and_the_confidences_give_one_figure(finished):
    found = outcome(finished)
    assert (1 - found.confidence).mean() == pytest.approx(found.result.statistic)


def test_a_resumed_run_asks_what_an_unbroken_one_does(crowd, finished):
    # A new setup shares no fits with the first.
    resumed = State(attrs.evolve(crowd[0]))
    resumed.restore(list(finished.transcript.rows())[:20], redrive_from=0)
    assert questions(play(resumed, crowd[1], 40)) == questions(finished)[:40]


def test_batches_hold_distinct_questions_and_do_as_well(crowd):
    state = play(*crowd, 90, at_once=30)
    assert len(set(questions(state))) == state.answers == 90
    assert f1(state, crowd[1]) > 0.98


def test_a_pin_against_the_answers_holds_and_moves_no_other_row(crowd, finished):
    before = outcome(finished).partition
    asked = {row.fate: (row.left, row.right) for row in finished.transcript.rows()}
    pins = [(*pair, not same) for same, pair in asked.items()]
    after = outcome(rebuilt(finished, pins=pins)).partition
    assert all((after.labels[left] == after.labels[right]) == same for left, right, same in pins)
    others = np.setdiff1d(np.arange(len(before.labels)), list(asked.values()))
    involved = np.isin(before.labels[others], before.labels[list(asked.values())])
    assert Partition(after.labels[others[~involved]]) == Partition(before.labels[others[~involved]])


def test_pins_teach_as_answers_do():
    columns, rows, truth = table("variants", 400)
    start = setup(columns, rows)
    pins = [(*pair, truth[pair[0]] == truth[pair[1]]) for pair in questions(play(start, truth, 60))]
    pinned = State(attrs.evolve(start, pins=pins))
    assert f1(pinned, truth) > f1(State(start), truth) + 0.2
    assert not set(questions(play(pinned, truth, 15))) & {pin[:2] for pin in pins}


def test_a_lone_judge_gets_a_second_look_at_a_slip_and_no_other_repeat(crowd):
    start, truth = attrs.evolve(crowd[0], stock=None), crowd[1]
    state = play(start, truth, 60, judge="ann")
    assert max(Counter(questions(state)).values()) == 1

    slip = unlikely_pair(state)
    state.close(state.pose(slip, "ann"), 1)
    counts = Counter(questions(play(state, truth, judge="ann")))
    assert counts[slip] == 2
    assert outcome(state).partition.labels[slip[0]] != outcome(state).partition.labels[slip[1]]


def test_slips_do_not_pile_up_as_a_crowd_goes_on(crowd):
    state = play(attrs.evolve(crowd[0], stock=None), crowd[1], error=0.05)
    assert outcome(state).result.status == "confident"
    assert state.answers < 400
    assert f1(state, crowd[1]) > 0.97


def test_answers_take_over_from_a_model_that_knows_nothing():
    rng = np.random.default_rng(0)
    truth = np.arange(24) % 3
    state = play(setup_of_vectors(rng.normal(size=(24, 4))), truth)
    assert f1(state, truth) == 1


def test_it_finds_matches_where_boilerplate_makes_others_the_most_alike():
    rng = random.Random(0)
    _, rows, truth = table("households", 300)
    texts = [" ".join(f"w{rng.randrange(10**6)}" for _ in range(30)) for _ in range(100)]
    rows = [[f"{row[0]} {row[1]} {row[4]}", rng.choice(texts)] for row in rows]
    assert f1(play(setup(["name", "terms"], rows), truth, 80), truth) > 0.9


def test_it_looks_inside_large_clusters_and_joins_their_parts():
    """Two clusters touch, and a third lies in two places."""
    rng = np.random.default_rng(0)
    blob = np.repeat(np.arange(5), 60)
    centres = np.array([[0, 0], [4.5, 0], [20, 0], [20, 20], [0, 20]])
    truth = np.array([0, 1, 2, 2, 3])[blob]
    state = play(setup_of_vectors(centres[blob] + rng.normal(size=(300, 2))), truth, 120)
    assert f1(state, truth) > 0.97


def test_copies_cost_next_to_nothing_and_a_placeholder_is_not_one_person():
    rows, truth = people(30)
    rows, truth = [*rows * 10, *[["Unknown"] * len(COLUMNS)] * 100], [*truth * 10, *range(-100, 0)]
    state = play(setup(COLUMNS, rows), truth, 30)
    assert f1(state, truth) > 0.99


def test_a_table_without_duplicates_ends_with_none():
    columns, rows, truth = table("unique", 200)
    found = outcome(play(setup(columns, rows), truth))
    assert (found.result.status, len(found.result.clusters)) == ("confident", 200)


def test_two_rows_of_one_clean_table_are_never_joined_or_asked_about(tmp_path):
    rows, truth = people(300)
    turn, lines = Counter(), {0: [], 1: []}
    for row, person in zip(rows, truth, strict=True):
        if turn[person] < 2:
            lines[(turn[person] + person) % 2].append(",".join([str(person), *row]))
        turn[person] += 1
    for number, name in enumerate("ab"):
        # Each table has namesakes, which only the setting keeps apart.
        twins = [f"twin{line}" for line in lines[number][:5] if number == 0]
        text = "\n".join([",".join(["id", *COLUMNS]), *lines[number], *twins])
        (tmp_path / f"{name}.csv").write_text(text)
    ids = [
        f"{name}:{line.split(',')[0]}"
        for name in "ab"
        for line in (tmp_path / f"{name}.csv").read_text().splitlines()[1:]
    ]
    (tmp_path / "truth.csv").write_text(
        "\n".join(["item,cluster", *(f"{it},{it[2:]}" for it in ids)])
    )
    items = {"file": [str(tmp_path / f"{it}.csv") for it in "ab"], "duplicates_within": False}
    oracle = {"name": "bernoulli", "truth": str(tmp_path / "truth.csv"), "p": 1, "q": 0}
    result = a3cnp.run(
        {"items": items, "oracle": oracle, "strategy": "active-learning", "budget": 40}
    )
    assert all(len({item[0] for item in cluster}) == len(cluster) for cluster in result.clusters)
    assert result.scores["f1"] > 0.9


def test_it_keeps_to_the_pairs_that_a_log_holds(crowd):
    start, truth = crowd
    left, right = start.candidates.left[:300], start.candidates.right[:300]
    stock = dict.fromkeys(zip(left.tolist(), right.tolist(), strict=True), 1)
    state = play(attrs.evolve(start, candidates=Candidates(left, right), stock=stock), truth, 50)
    assert set(questions(state)) <= set(stock)
    assert state.answers == 50


def test_few_items_do_without_content_and_many_are_refused():
    result = a3cnp.cluster(range(12), lambda a, b: a % 3 == b % 3, strategy="active-learning")
    assert result.clusters == [list(range(start, 12, 3)) for start in range(3)]
    with pytest.raises(a3cnp.InputError, match=r"these items have none.*best-effort"):
        a3cnp.Session(range(500), strategy="active-learning")


def test_no_candidates_leave_every_item_alone():
    none = np.empty(0, dtype=np.int64)
    state = play(
        setup(["name"], [["a"], ["b"], ["c"]], candidates=Candidates(none, none)), range(3)
    )
    assert outcome(state).result.clusters == [[0], [1], [2]]


@pytest.mark.parametrize("judges", [["ann"], ["ann", "bob"]])
def test_named_judges_are_not_left_waiting_at_the_end_of_a_small_table(judges):
    rows, truth = people(14)
    state = State(setup(COLUMNS, rows, stock=None))
    for turn in range(100):
        play(state, truth, state.answers + 1, judge=judges[turn % len(judges)])
    assert state.done
    assert outcome(state).result.status == "confident"


def test_a_given_error_rate_keeps_the_slips_of_a_judge_who_is_asked_once_out(crowd):
    beliefs = {"name": "matcher", "error_rate": 0.15}
    strategy = resolve({"preset": "active-learning", "beliefs": beliefs}, Registry(), Path())
    state = play(attrs.evolve(crowd[0], strategy=strategy), crowd[1], error=0.1)
    assert state.answers < 150
    assert f1(state, crowd[1]) > 0.95


def test_added_rows_cost_fewer_answers_than_the_first_and_move_no_old_row(crowd):
    start, truth = crowd
    first = play(setup(COLUMNS, start.items.rows[:330]), truth)
    grown = State(start)
    grown.restore(first.transcript.rows())
    labels = outcome(play(grown, truth)).partition.labels
    assert grown.answers < 2 * first.answers
    assert Partition(labels[:330]) == outcome(first).partition
    assert f1(grown, truth) > 0.98


def test_people_who_take_over_a_finished_run_get_its_doubtful_pairs(crowd, finished):
    state = rebuilt(finished, stock=None, inherited=finished.answers + 1)
    slip = unlikely_pair(finished)
    state.close(state.pose(slip, "model"), 1)
    asked = questions(play(state, crowd[1], judge="ann"))[finished.answers + 1 :]
    assert 30 <= len(asked) < 60
    assert slip in asked
    assert outcome(state).result.status == "confident"


@pytest.mark.parametrize(
    "cells", [["a", "b"], ["oak", "oak"], [""] * 3, ["x"] * 4, ["a", "a", "", "b"]]
)
def test_tiny_and_degenerate_tables_end_on_the_truth(cells):
    start = setup(["name"], [[cell] for cell in cells])
    for truth in (range(len(cells)), [0] * len(cells)):
        assert outcome(State(attrs.evolve(start, budget=0))).result.status == "budget"
        assert outcome(play(start, truth)).partition == Partition(list(truth))
