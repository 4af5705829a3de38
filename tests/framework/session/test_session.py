import copy
import pickle
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from a3cnp import InputError, Session
from a3cnp.roles import Answer
from tests.support import PRESETS
from tests.toys import Count, Round, toys


def drive(session, judge, name=None):
    while (question := session.ask()) is not None:
        session.tell(question, judge(question.left, question.right), name)
    return session.result()


def same_parity(left, right):
    return left % 2 == right % 2


@given(st.permutations(range(12)))
def test_the_rule_reads_in_the_order_asked_and_the_sampler_at_once(arrival):
    rule, sampler = Count(), Round()
    session = Session("abcd", strategy=toys(rule, sampler))
    questions = [session.ask() for _ in arrival]
    for told, number in enumerate(arrival, start=1):
        session.tell(questions[number], True)
        first_open = min(arrival[told:], default=len(arrival))
        assert [answer.number for answer in rule.read] == list(range(first_open))
    assert [answer.number for answer in sampler.heard] == arrival


def test_an_unsure_question_gives_up_its_place_and_is_no_answer():
    rule, sampler = Count(), Round()
    session = Session("abc", strategy=toys(rule, sampler))
    first, second = session.ask(), session.ask()
    session.tell(second, False)
    session.tell(first, None)
    assert rule.read == [Answer(second.pair, False, -1, 1)]
    assert sampler.heard == [*rule.read, first.pair]
    assert (session.result().answers, session.result().dropped) == (1, 0.5)


def test_questions_in_flight_count_against_the_budget():
    session = Session("abcd", strategy=toys(), budget=3)
    questions = [session.ask() for _ in range(3)]
    assert session.ask() is None
    assert not session.done
    session.tell(questions.pop(), None)
    for question in [*questions, session.ask()]:
        session.tell(question, True)
    assert session.done
    assert (session.result().status, session.result().answers) == ("budget", 3)


def test_a_named_judge_is_never_given_a_pair_twice():
    session = Session("abcd", strategy=toys())
    pairs = [question.pair for question in iter(lambda: session.ask("one"), None)]
    assert len(pairs) == len(set(pairs)) == 6
    assert not session.done
    assert session.ask("two") is not None


def test_named_judges_exhaust_a_session_only_once_no_newcomer_could_help():
    session = Session("ab", strategy=toys())
    for judge in range(5):
        assert not session.done
        session.tell(session.ask(judge), None)
        assert session.ask(judge) is None
    assert session.result().status == "exhausted"


def test_a_question_is_answered_once():
    session = Session("abc", strategy=toys())
    question = session.ask()
    session.tell(question, True)
    with pytest.raises(InputError, match="not in flight"):
        session.tell(question, True)
    assert session.result().answers == 1


@pytest.mark.parametrize("answer", ["no", 0.3, 2, [], float("nan")])
def test_what_is_no_truth_value_is_refused_and_the_question_stays_open(answer):
    session = Session("abc", strategy=toys())
    question = session.ask()
    with pytest.raises(InputError, match="is not an answer"):
        session.tell(question, answer)
    session.tell(question, 0)
    assert session.result().answers == 1


@pytest.mark.parametrize(("left", "right", "why"), [("a", "z", "not one of"), ("a", "a", "itself")])
def test_observe_refuses_a_pair_that_is_none(left, right, why):
    with pytest.raises(InputError, match=why):
        Session("abc", strategy=toys()).observe(left, right, True)


def test_repeated_items_are_refused_by_name():
    with pytest.raises(InputError, match="'b' is repeated"):
        Session("abcb", strategy=toys())


def test_a_sampler_that_breaks_its_contract_is_caught_at_once():
    sampler = Round()
    session = Session("abc", strategy=toys(sampler=sampler))
    session._state._sampling.pairs = iter([(2, 1)])
    with pytest.raises(ValueError, match="not an allowed pair"):
        session.ask()


@pytest.mark.parametrize("preset", PRESETS)
class TestEveryPreset:
    @pytest.mark.parametrize(("items", "clusters"), [([], []), (["only"], [["only"]])])
    def test_fewer_than_two_items_need_no_question(self, preset, items, clusters):
        session = Session(items, strategy=preset)
        assert session.done
        assert session.ask() is None
        assert (session.result().clusters, session.result().answers) == (clusters, 0)

    def test_judges_who_never_err_give_the_truth_in_the_users_own_values(self, preset):
        result = drive(Session(range(5), strategy=preset), same_parity)
        assert result.clusters == [[0, 2, 4], [1, 3]]
        assert result.status == ("confident" if preset == "best-effort" else "certified")

    def test_a_look_at_the_result_changes_nothing(self, preset):
        def run(looking):
            session, rng = Session(range(4), strategy=preset, budget=150), random.Random(0)
            while (question := session.ask()) is not None:
                session.tell(question, same_parity(*question.pair) != (rng.random() < 0.2))
                if looking and question.number % 20 == 0:
                    session.result()
            return session.result()

        assert run(looking=True) == run(looking=False)

    def test_judges_who_are_always_unsure_end_the_session(self, preset):
        result = drive(Session(range(5), strategy=preset), lambda *_: None)
        assert (result.status, result.answers, result.dropped) == ("exhausted", 0, 1)
        assert sorted(item for cluster in result.clusters for item in cluster) == list(range(5))
        assert any("unsure" in warning for warning in result.warnings)

    def test_judges_who_always_say_same_are_suspect(self, preset):
        result = drive(Session(range(8), strategy=preset), lambda *_: True)
        assert any("suspect" in warning for warning in result.warnings)

    def test_judges_who_toss_coins_end_the_session_without_a_certificate(self, preset):
        rng = random.Random(0)
        result = drive(Session(range(3), strategy=preset), lambda *_: rng.random() < 0.5)
        assert result.status != "certified"
        assert result.warnings

    def test_one_judge_who_repeats_a_mistake_gets_no_certificate(self, preset):
        def mistaken(left, right):
            return same_parity(left, right) != (4 in (left, right))

        result = drive(Session(range(5), strategy=preset), mistaken, name="one")
        assert result.status != "certified"
        assert result.guarantee is None


@pytest.mark.parametrize("preset", ["certified", "a3cnp", "track-and-stop", "mixture"])
@pytest.mark.parametrize("copied", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_of_a_session_goes_on_by_itself_to_the_same_result(preset, copied):
    session = Session(range(7), strategy=preset, budget=200)
    for _ in range(20):
        question = session.ask()
        session.tell(question, same_parity(question.left, question.right))
    twin = copied(session)
    result = drive(twin, same_parity)
    assert session.result().answers == 20
    assert copied(result) == drive(session, same_parity)
    twin.add([7])
    assert sum(map(len, twin.result().clusters)) == 8
