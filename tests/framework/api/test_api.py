import asyncio
import json
import random
import subprocess
import sys
import threading
from collections import Counter

import attrs
import pytest

import a3cnp
from tests.support import simulation

WORDS = ["apple", "avocado", "apricot", "banana", "blueberry", "cherry"]
TRUTH = [WORDS[:3], WORDS[3:5], WORDS[5:]]


def same_initial(left, right):
    return left[0] == right[0]


async def slowly(left, right):
    await asyncio.sleep(0.001)
    return same_initial(left, right)


class Counted:
    """A judge that fails at one call, and counts the pairs that it answered."""

    def __init__(self, failing_at=None):
        self.calls, self.failing_at, self.answered = 0, failing_at, Counter()

    def __call__(self, left, right):
        self.calls += 1
        if self.calls == self.failing_at:
            raise ConnectionError("the judge is away")
        self.answered[frozenset([left, right])] += 1
        return same_initial(left, right)


def test_a_function_is_asked_each_pair_once_at_most_and_gets_no_certificate():
    judge = Counted()
    result = a3cnp.cluster(WORDS, judge)
    assert (result.status, result.clusters, result.guarantee) == ("confident", TRUTH, None)
    assert set(judge.answered.values()) == {1}


def test_independent_calls_get_a_certificate():
    rng = random.Random(0)
    result = a3cnp.cluster(
        WORDS, lambda *pair: same_initial(*pair) != (rng.random() < 0.2), independent=True
    )
    assert (result.status, result.clusters) == ("certified", TRUTH)


def test_answers_do_not_stay_independent_once_that_promise_is_withdrawn(tmp_path):
    a3cnp.cluster(WORDS, same_initial, out=tmp_path)
    assert a3cnp.cluster(WORDS, same_initial, independent=True, out=tmp_path).guarantee
    with pytest.raises(a3cnp.InputError, match="independent differed"):
        a3cnp.cluster(WORDS, same_initial, out=tmp_path)


def test_one_judge_under_certified_is_warned_at_the_start(caplog):
    result = a3cnp.cluster(WORDS, same_initial, strategy="certified")
    assert (result.status, result.guarantee) == ("exhausted", None)
    assert "best-effort" in caplog.text


def test_results_hold_the_items_themselves(tmp_path):
    items = [("a", 1), ("a", 2), frozenset("b"), None, 1, "1"]
    result = a3cnp.cluster(items, lambda *pair: {type(it) for it in pair} == {tuple}, out=tmp_path)
    assert result.clusters == [items[:2], *([item] for item in items[2:])]
    assert len(json.loads((tmp_path / "result.json").read_text())["clusters"]) == 5


def test_items_that_no_other_process_could_know_again_draw_a_warning(tmp_path, caplog):
    a3cnp.cluster([object(), object()], lambda *_: True, out=tmp_path)
    assert "memory address" in caplog.text


def test_an_async_judge_serves_cluster_too():
    assert a3cnp.cluster(WORDS, slowly).clusters == TRUTH


async def test_cluster_works_inside_a_running_loop():
    assert a3cnp.cluster(WORDS, slowly).clusters == TRUTH


async def test_acluster_keeps_so_many_questions_in_flight():
    waiting, counts = set(), []

    async def judge(left, right):
        waiting.add(task := asyncio.current_task())
        counts.append(len(waiting))
        await asyncio.sleep(0.002)
        waiting.remove(task)
        return left % 3 == right % 3

    result = await a3cnp.acluster(range(30), judge, independent=True, in_flight=5)
    assert (result.status, len(result.clusters), max(counts)) == ("certified", 3, 5)
    assert result.answers == len(counts)


async def test_a_plain_judge_does_not_block_acluster():
    threads = set()

    def judge(left, right):
        threads.add(threading.current_thread())
        return same_initial(left, right)

    assert (await a3cnp.acluster(WORDS, judge)).clusters == TRUTH
    assert threading.current_thread() not in threads


@pytest.mark.parametrize("in_flight", [1, 4])
def test_a_judge_that_raises_loses_nothing(in_flight, tmp_path):
    judge = Counted(failing_at=5)
    with pytest.raises(ConnectionError, match="the judge is away"):
        a3cnp.cluster(WORDS, judge, in_flight=in_flight, out=tmp_path)
    assert json.loads((tmp_path / "result.json").read_text())["answers"] == len(judge.answered)
    result = a3cnp.cluster(WORDS, judge, in_flight=in_flight, out=tmp_path)
    assert (result.clusters, result.answers) == (TRUTH, judge.answered.total())
    assert set(judge.answered.values()) == {1}
    if in_flight == 1:
        assert result.dropped == 1 / (result.answers + 1)
        assert attrs.evolve(result, dropped=0) == a3cnp.cluster(WORDS, same_initial)


@pytest.mark.parametrize("trouble", ["raise KeyboardInterrupt", "press_ctrl_c_and_hang()"])
def test_ctrl_c_reaches_a_blocking_judge_and_the_program_can_end(trouble, tmp_path):
    program = f"""
import os, signal, time, a3cnp

def press_ctrl_c_and_hang():
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(1000)

def judge(left, right, calls=iter(range(99))):
    if next(calls) == 4:
        {trouble}
    return False

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    a3cnp.cluster(range(9), judge, out=".")
except KeyboardInterrupt:
    print("interrupted")
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert (done.stdout, done.stderr) == ("interrupted\n", "")
    assert json.loads((tmp_path / "result.json").read_text())["answers"] == 4


async def test_a_judge_that_hangs_leaves_a_session_that_resumes(tmp_path):
    counted, stuck = Counted(), asyncio.Event()

    async def judge(left, right):
        if counted.calls == 4:
            stuck.set()
            await asyncio.Future()
        return counted(left, right)

    task = asyncio.create_task(a3cnp.acluster(WORDS, judge, in_flight=1, out=tmp_path))
    task.add_done_callback(lambda _: stuck.set())
    await stuck.wait()
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
    result = await a3cnp.acluster(WORDS, counted, in_flight=1, out=tmp_path)
    assert attrs.evolve(result, dropped=0) == a3cnp.cluster(WORDS, same_initial)
    assert counted.calls == result.answers


def test_a_judge_that_says_no_in_words_is_not_taken_to_mean_yes():
    with pytest.raises(a3cnp.InputError, match="'no' is not an answer"):
        a3cnp.cluster(WORDS, lambda *_: "no")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"judge": None}, "judge must be a function"),
        ({"in_flight": 0}, "in_flight must be"),
        ({"independent": "no"}, "independent must be"),
        ({"delta": 2}, "delta must be"),
        ({"items": [[1], [2]]}, "hashable"),
        ({"items": range(10), "strategy": "mixture"}, "at most 9 items"),
        ({"items": range(501), "strategy": "a3cnp"}, "at most 500 items"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(a3cnp.InputError, match=message):
        a3cnp.cluster(**{"items": WORDS, "judge": same_initial, **arguments})


def test_a_budget_that_cannot_reach_a_certificate_draws_a_warning(caplog):
    assert a3cnp.run(simulation([5, 5], 0.9, 0.1, budget=20)).status == "budget"
    assert "A budget of 20 cannot reach a certificate" in caplog.text
