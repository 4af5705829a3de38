import itertools
import math
import random
from collections import Counter

import pytest

import a3cnp
from a3cnp.roles import Partition
from tests.plugins.crowd import Crowd
from tests.plugins.shifts import Shifts
from tests.support import simulation


def certified_right(crowd, session):
    result = session.result()
    return result.status == "certified" and result.clusters == crowd.truth.clusters


@pytest.mark.parametrize(("in_flight", "most"), [(8, 1.2), (32, 1.3), (1000, 3)])
def test_questions_in_flight_cost_few_more_answers(in_flight, most):
    alone, many = Crowd([25] * 5, 0.1), Crowd([25] * 5, 0.1)
    alone.run()
    assert certified_right(many, many.run(in_flight=in_flight))
    assert len(many.asked) < most * len(alone.asked)


def test_a_handful_of_items_keeps_many_judges_busy():
    session = a3cnp.Session(range(6))
    assert all(session.ask() for _ in range(64))


def test_others_carry_on_while_one_judge_holds_up_the_rule():
    alone, crowd = Crowd([12] * 5, 0.1), Crowd([12] * 5, 0.1)
    alone.run()
    session = crowd.session()
    held = session.ask()
    while question := session.ask():
        session.tell(question, crowd(*question.pair))
    assert not session.done
    assert len(crowd.asked) > len(alone.asked) / 2
    session.tell(held, crowd(*held.pair))
    assert certified_right(crowd, crowd.serve(session))
    assert len(crowd.asked) < 1.8 * len(alone.asked)


def test_named_judges_who_are_often_unsure_reach_a_certificate():
    crowd, rng = Crowd([6, 5, 4, 1], 0.05), random.Random(0)
    session, in_flight, had = crowd.session(), [], Counter()
    for _ in range(3000):
        judge = f"judge-{rng.randrange(60)}"
        if len(in_flight) < 8 and (question := session.ask(judge)):
            in_flight.append(question)
            had[judge, question.pair] += 1
        elif in_flight:
            question = in_flight.pop(rng.randrange(len(in_flight)))
            session.tell(question, None if rng.random() < 0.08 else crowd(*question.pair))
    assert certified_right(crowd, session)
    assert max(had.values()) == 1


def test_too_few_judges_are_used_up_before_the_run_ends():
    result = a3cnp.run(simulation([5, 4, 3], 0.95, 0.05, oracle={"judges": 3}))
    assert (result.status, result.answers, result.scores["exact"]) == ("exhausted", 3 * 66, True)


def test_a_closed_pair_is_worked_around():
    crowd = Crowd([3, 3], 0.0)
    session = crowd.session()
    closed = None
    while question := session.ask():
        closed = closed or question.pair
        session.tell(question, None if question.pair == closed else crowd(*question.pair))
    assert certified_right(crowd, session)


def test_answers_of_a_best_effort_session_are_made_use_of(tmp_path):
    def run(strategy, out=None):
        return a3cnp.run(
            simulation([8] * 12, 0.9, 0.1, strategy, oracle={"shuffle": True}), out=out
        )

    sketched = run("best-effort", tmp_path).answers
    carried_on, afresh = run("certified", tmp_path), run("certified")
    assert (carried_on.status, carried_on.scores["exact"]) == ("certified", True)
    assert carried_on.answers - sketched < afresh.answers - sketched / 2


def test_the_order_of_the_items_makes_no_difference():
    crowds = [Crowd([15] * 4, 0.1) for _ in range(2)]
    crowds[1].labels.sort()
    crowds[1].truth = Partition(crowds[1].labels)
    assert all(certified_right(crowd, crowd.run()) for crowd in crowds)
    assert len(crowds[1].asked) == pytest.approx(len(crowds[0].asked), rel=0.2)


def test_a_hard_item_is_settled_after_the_rest():
    crowd = Crowd([8, 8, 8], 0.03, hard=[0])
    assert certified_right(crowd, crowd.run())
    easy = [place for place, pair in enumerate(crowd.asked) if 0 not in pair]
    assert easy[-1] < len(crowd.asked) - 200


def test_an_error_rate_of_42_percent_still_settles():
    crowd = Crowd([3, 2], 0.42)
    assert certified_right(crowd, crowd.run())


@pytest.mark.parametrize(("cap", "most"), [(None, 7000), (100, 1000)])
def test_an_item_on_which_judges_toss_coins_is_given_up_and_named(cap, most):
    crowd = Crowd([6, 6], 0.03, hard=[7], hard_error=0.5)
    result = crowd.run({"sampler": {"cap": cap}}).result()
    assert result.status == "exhausted"
    assert result.answers < most
    [unsettled] = [warning for warning in result.warnings if "unsettled" in warning]
    assert "for 2 pairs" in unsettled
    assert " 7 " in unsettled
    assert any("given up" in warning for warning in result.warnings)


def test_judges_who_toss_coins_end_the_run_long_before_every_pair_is_asked():
    result = Crowd([50] * 10, 0.5).run(in_flight=4, budget=10**6).result()
    assert result.status == "exhausted"
    assert result.answers < 50_000
    assert any("coin toss" in warning for warning in result.warnings)


@pytest.mark.parametrize(("answer", "word"), [(True, "suspect"), (None, "no fresh answer")])
@pytest.mark.parametrize("items", [2, 40])
def test_judges_who_always_say_one_thing_end_the_run_with_a_warning(answer, word, items):
    result = a3cnp.cluster(range(items), lambda left, right: answer, independent=True)
    assert any(word in warning for warning in result.warnings)


def named_run(crowd, next_judge):
    """Serve named judges one at a time, until they have all been turned away for a while."""
    session, idle = crowd.session(), 0
    while not session.done and idle < 200:
        question = session.ask(next_judge())
        idle = 0 if question else idle + 1
        if question:
            session.tell(question, crowd(*question.pair))
    return session.result()


@pytest.mark.parametrize("share", [0, 0.3, 0.6])
def test_a_quick_judge_costs_few_more_answers(share):
    crowd = Crowd([20] * 3, 0.1)
    result = named_run(crowd, lambda: 0 if crowd.rng.random() < share else crowd.rng.randrange(80))
    assert result.status == "certified"
    assert result.answers < 1.5 * Crowd([20] * 3, 0.1).run().result().answers


@pytest.mark.parametrize(("sizes", "judges"), [([15] * 4, 1), ([15] * 4, 3), ([60], 12)])
def test_a_team_that_is_too_small_finds_the_clusters_without_asking_every_pair(sizes, judges):
    crowd = Crowd(sizes, 0)
    result = named_run(crowd, itertools.cycle(range(judges)).__next__)
    assert (result.status, result.clusters) == ("interrupted", crowd.truth.clusters)
    assert result.answers < judges * math.comb(60, 2) / 3


def test_a_crowd_that_is_named_only_with_its_answers_wastes_few():
    named, unnamed = (
        a3cnp.run(simulation([12] * 3, 0.95, 0.05, oracle=oracle))
        for oracle in ({"judges": 60}, {})
    )
    assert named.status == "certified"
    assert named.answers < 1.25 * unnamed.answers


def test_judges_in_shifts_tell_many_clusters_apart_at_the_same_time():
    crowd = Shifts([1] * 12, misread=0)
    assert crowd.verdict(crowd.work()) == "right"
    assert crowd.at_work < 25


def test_a_run_ends_if_nobody_takes_over_from_the_judge_on_shift():
    result = Shifts([40] * 3, judges=1, shift=10**4, misread=0).work(by_name=False)
    assert result.status == "exhausted"
    assert result.answers < 3000
    assert any("no new judge" in warning for warning in result.warnings)


def test_a_small_team_that_is_named_only_with_its_answers_ends_the_run():
    crowd = Crowd([4] * 3, 0)
    session = crowd.session()
    while question := session.ask():
        session.tell(question, crowd(*question.pair), f"judge-{crowd.rng.randrange(4)}")
    result = session.result()
    assert (result.status, result.clusters) == ("exhausted", crowd.truth.clusters)
