"""Each way in which a rule's stop is no certificate. Each test also shows the case that is one."""

import csv
import random

import pytest

import a3cnp
from a3cnp import Session
from tests.support import ceiling, printed, simulation
from tests.toys import Count, toys

IN_ORDER = "--set=log.in_ask_order=true"


def instance(strategy="certified", **more):
    return simulation([3, 2, 1], 0.9, 0.1, strategy, **more)


def write_log(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([("left", "right", "answer"), *rows])
    return path


def test_a_named_judges_second_answer_on_a_pair_is_not_counted():
    rule = Count()
    session = Session("ab", strategy=toys(rule))
    for judge in ("one", "one", "two", "one", None, None):
        session.observe("a", "b", True, judge)
    assert [answer.number for answer in rule.read] == [0, 2, 4, 5]
    assert any("2 answers were a judge's second" in it for it in session.result().warnings)


def test_a_pair_that_brings_no_fresh_answer_is_closed():
    session = Session("ab", strategy=toys())
    while (question := session.ask()) is not None:
        session.tell(question, True, "one")
    assert (session.result().status, session.done) == ("exhausted", True)
    assert any("were closed: a with b" in it for it in session.result().warnings)


def test_judges_who_are_often_unsure_by_chance_close_no_pair():
    session, rng = Session(range(25)), random.Random(0)
    while (question := session.ask()) is not None:
        session.tell(question, None if rng.random() < 0.35 else False)
    assert session.result().status == "certified"


@pytest.mark.parametrize(("unsure", "warned"), [(1, False), (5, True)])
def test_the_dropped_share_is_reported_and_the_guarantee_speaks_of_it(unsure, warned):
    session = Session("abc", strategy=toys(Count(20 - unsure)))
    for number in range(20):
        question = session.ask()
        session.tell(question, None if number < unsure else question.pair == (0, 1))
    result = session.result()
    assert result.dropped == unsure / 20
    assert "unsure, expired and cut-off questions are dropped" in result.guarantee
    assert any("drop out" in warning for warning in result.warnings) == warned


def test_a_rule_never_reads_past_a_question_in_flight_even_at_the_budget():
    session = Session("ab", strategy=toys(Count(2)), budget=4)
    slow, *quick = [session.ask() for _ in range(4)]
    for question in quick:
        session.tell(question, True)
    session.observe("a", "b", True)
    assert (session.result().status, session.result().stopped_at) == ("budget", None)
    session.tell(slow, True)
    assert (session.result().status, session.result().stopped_at) == ("certified", 2)


def test_the_table_of_answers_keeps_the_order_asked(tmp_path):
    rule = Count(60)
    slow_different = {"delay_different": 0.003, "in_flight": 8}
    a3cnp.run(instance(toys(rule), oracle=slow_different), out=tmp_path)
    rows = list(csv.DictReader((tmp_path / "answers.csv").read_text("utf-8-sig").splitlines()))
    assert [answer.number for answer in rule.read] == list(range(len(rows)))
    assert [row["answer"] == "same" for row in rows] == [answer.same for answer in rule.read]


def test_a_table_is_confident_at_best_unless_it_is_in_the_order_asked(tmp_path):
    a3cnp.run(instance(), out=tmp_path)
    assert printed("replay", tmp_path / "answers.csv", IN_ORDER)["status"] == "certified"
    result = printed("replay", tmp_path / "answers.csv")
    assert (result["status"], result["guarantee"]) == ("confident", None)
    assert "log.in_ask_order" in result["warnings"][0]


def test_a_replay_that_ends_on_another_clustering_is_not_certified(tmp_path):
    rows = [("a", "b", "same")] * 30 + [("a", "b", "different"), ("a", "b", "same")] * 2
    assert printed("replay", write_log(tmp_path / "log.csv", rows), IN_ORDER)["guarantee"]
    rows += [("a", "b", "different")] * 60
    result = printed("replay", write_log(tmp_path / "log.csv", rows), IN_ORDER)
    assert (result["status"], result["clusters"]) == ("confident", [["a"], ["b"]])
    assert result["stopped_at"] < 30


def test_answers_older_than_a_ceiling_only_guide_the_sampler(tmp_path):
    first = a3cnp.run(instance(), out=tmp_path)
    second = a3cnp.run(instance(ceiling(0.2)), out=tmp_path)
    assert second.status == "certified"
    assert second.stopped_at > first.answers + 10
    assert any("do not count towards the certificate" in warning for warning in second.warnings)
    assert a3cnp.run(instance(ceiling(0.2)), out=tmp_path) == second
    assert printed("replay", tmp_path)["stopped_at"] == second.stopped_at


def test_answers_older_than_the_candidates_only_guide_the_sampler(tmp_path):
    pairs = tmp_path / "pairs.csv"
    pairs.write_text("left,right\n1,2\n2,3\n4,5\n3,4\n")
    first = a3cnp.run(instance(), out=tmp_path / "out")
    second = a3cnp.run(instance(items={"candidates": pairs}), out=tmp_path / "out")
    assert second.stopped_at > first.answers + 10
    assert "candidate" in second.guarantee


def test_a_ceiling_chosen_for_a_replay_gives_no_certificate(tmp_path):
    a3cnp.run(instance(), out=tmp_path)
    result = printed("replay", tmp_path, "--set=strategy.stopping.error_ceiling=0.3")
    assert result["status"] == "confident"
    assert "chosen to fit" in result["warnings"][0]


def test_no_merge_survives_a_smaller_delta(tmp_path):
    first = a3cnp.run(instance(delta=0.1), out=tmp_path)
    second = a3cnp.run(instance(delta=1e-9, budget=first.answers), out=tmp_path)
    assert (first.status, second.status, second.stopped_at) == ("certified", "budget", None)


def test_leaving_out_a_judge_afterwards_gives_no_certificate(tmp_path):
    a3cnp.run(instance(delta=1e-9, oracle={"judges": 200}), out=tmp_path)
    judge = (tmp_path / "answers.csv").read_text("utf-8-sig").split()[1].split(",")[3]
    assert printed("replay", tmp_path, "--set=delta=0.1")["status"] == "certified"
    result = printed("replay", tmp_path, "--set=delta=0.1", "--exclude-judge", judge)
    assert result["status"] == "confident"
    assert f"{judge} were dropped" in result["warnings"][0]


def test_a_rule_may_object_to_its_own_stop_later():
    session = Session("ab", strategy=toys(Count(answers=1, most=1)), in_ask_order=True)
    session.observe("a", "b", True)
    assert session.result().status == "certified"
    session.observe("a", "b", True)
    assert session.result().warnings == ["No certificate: it was too many."]


def test_a_threshold_without_a_proof_gives_no_certificate():
    assert a3cnp.run(instance("track-and-stop")).status == "certified"
    result = a3cnp.run(instance({"preset": "track-and-stop", "threshold": "beta-rank"}))
    assert (result.status, result.guarantee) == ("confident", None)
    assert '"beta-rank" has no proven guarantee' in result.warnings[0]
