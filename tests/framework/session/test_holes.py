"""Ways around the ledger's proof that once gave wrong certificates."""

import random
import shutil

import pytest

import a3cnp
from a3cnp import Session
from tests.support import most_failures, printed, simulation
from tests.toys import Count, toys

IN_ORDER = "--set=log.in_ask_order=true"


def test_answers_observed_as_they_arrive_finish_without_a_certificate():
    """The two items differ, but the 30% of judges who say "same" are the quick ones."""
    arrivals = [True] * 12 + [False] * 28
    session = Session("ab", delta=0.1)
    for judge, same in enumerate(arrivals):
        if not session.done:
            session.observe("a", "b", same, f"judge {judge}")
    result = session.result()
    assert (session.done, result.status) == (True, "confident")
    assert "in_ask_order=True" in result.warnings[0]


def test_answers_observed_in_the_order_asked_are_certified():
    session = Session("ab", in_ask_order=True)
    while not session.done:
        session.observe("a", "b", True)
    assert session.result().status == "certified"


@pytest.mark.parametrize(("first", "each"), [(0, 1), (0, 3), (200, 0)])
def test_a_program_that_also_asks_is_certified_on_what_it_asked(first, each):
    session = Session("abc")
    for _ in range(first):
        session.observe("a", "b", True)
    while (question := session.ask()) is not None:
        session.tell(question, question.pair == (0, 1))
        for _ in range(each):
            session.observe("a", "c", False)
    result = session.result()
    assert (result.status, result.clusters) == ("certified", [["a", "b"], ["c"]])


def test_the_rule_reads_no_observed_answer_of_a_program_that_asks():
    rule = Count()
    session = Session("abc", strategy=toys(rule))
    session.observe("a", "b", True)
    session.tell(session.ask(), True)
    session.observe("a", "b", True)
    assert [answer.number for answer in rule.read] == [1]


def test_a_program_that_stops_asking_still_finishes():
    session = Session("ab")
    session.tell(session.ask(), True)
    for _ in range(50):
        session.observe("a", "b", True)
    assert (session.done, session.result().status) == (True, "confident")


def test_restarting_whenever_an_answer_is_slow_wins_no_certificate(tmp_path):
    """The items differ, and each "different" is so slow that the run is killed and resumed."""

    def run(seed):
        coin = random.Random(seed).random

        def judge(left, right):
            if coin() < 0.6:
                raise TimeoutError
            return True

        for _ in range(14):
            try:
                out = tmp_path / str(seed)
                return a3cnp.cluster("ab", judge, 0.2, independent=True, budget=12, out=out).status
            except TimeoutError:
                continue
        return "gave up"

    assert [run(seed) for seed in range(6)].count("certified") <= most_failures(6, 0.05)


def recorded(path, **options):
    return {"oracle": {"name": "recorded", "file": path, **options}}


def test_a_log_that_never_compares_two_clusters_does_not_prove_them_apart(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("left,right,answer\n" + "a,b,same\nc,d,same\n" * 40)
    result = a3cnp.run(recorded(log), out=tmp_path / "out")
    assert result.status == "confident"
    assert "never compared" in result.warnings[0]
    assert printed("replay", tmp_path / "out")["status"] == "confident"

    (pairs := tmp_path / "pairs.csv").write_text("left,right\na,b\nc,d\n")
    assert a3cnp.run({**recorded(log), "items": {"candidates": pairs}}).status == "certified"
    log.write_text(log.read_text() + "b,c,different\n" * 40)
    assert a3cnp.run(recorded(log)).status == "certified"


def test_one_resampled_answer_is_no_proof_wherever_its_export_goes(tmp_path):
    (log := tmp_path / "log.csv").write_text("left,right,answer\na,b,same\n")
    a3cnp.run(recorded(log, resample=True), out=tmp_path / "out")
    copy = shutil.copy(tmp_path / "out" / "answers.csv", tmp_path / "copy.csv")
    for export in (tmp_path / "out" / "answers.csv", copy):
        result = printed("replay", export, IN_ORDER)
        assert result["status"] == "confident"
        assert "resampled" in result["warnings"][0]
        assert a3cnp.run(recorded(export)).status != "certified"


def test_a_log_without_its_dissenters_is_no_proof(tmp_path):
    rows = [f"a,b,same,yes {it}\na,b,different,no\n" for it in range(30)]
    (log := tmp_path / "log.csv").write_text("left,right,answer,judge\n" + "".join(rows))
    printed("replay", log, IN_ORDER, "--exclude-judge=no", "--out", tmp_path / "out")
    copy = shutil.copy(tmp_path / "out" / "answers.csv", tmp_path / "copy.csv")
    assert "were dropped" in printed("replay", copy, IN_ORDER)["warnings"][0]


def test_each_rule_that_is_tried_on_the_same_answers_adds_its_delta(tmp_path):
    def run(preset, budget=None):
        return a3cnp.run(simulation([2, 1], 0.9, 0.1, preset, budget=budget), out=tmp_path)

    run("best-effort", 3)
    run("mixture", 6)
    run("chen", 6)
    assert "at most 0.03," in run("certified").guarantee
    assert "at most 0.03," in printed("replay", tmp_path)["guarantee"]
