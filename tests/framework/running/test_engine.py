"""The desk, as an oracle with named judges uses it."""

from typing import Any

import anyio
import attrs
import pytest

import a3cnp
from a3cnp.journal.store import Journal
from a3cnp.roles import Items, Supply, option
from tests.support import printed
from tests.toys import Count, toys


@attrs.frozen
class Scripted:
    script: Any = attrs.field(metadata=option("What to do at the desk.", may_change=True))

    def open(self, items, seed):
        return Supply(serve=self.script, items=Items(tuple("abcd")))


def run(script, out=None, rule=None):
    return a3cnp.run({"oracle": Scripted(script), "strategy": toys(rule)}, out=out)


def test_an_oracle_may_be_one_async_method(tmp_path):
    @attrs.frozen
    class Alphabet:
        in_flight: int = 3

        async def answer(self, question):
            return (question.left < "c") == (question.right < "c")

    items = tmp_path / "items.csv"
    items.write_text("item\na\nb\nc\nd\n")
    result = a3cnp.run({"oracle": Alphabet(), "strategy": "mixture", "items": {"file": items}})
    assert result.clusters == [["a", "b"], ["c", "d"]]


def test_a_held_answer_is_on_the_disk_but_unknown_to_the_session(tmp_path):
    rule = Count()

    async def first(desk):
        kept, undone, walked_off = [await desk.take(judge) for judge in ("x", "y", "z")]
        await desk.hold(kept, True)
        await desk.hold(undone, True)
        await desk.retract(undone)
        await desk.expire(walked_off)
        await desk.save("tokens", {"x": 1})
        assert (desk.progress.answers, rule.read) == (0, [])

    async def second(desk):
        history = desk.history()
        states = [(entry.judge, entry.state) for entry in history]
        assert states == [("x", "same"), ("y", "open"), ("z", "expired")]
        assert desk.saved() == {"tokens": {"x": 1}}
        await desk.record(history[1].question, False)

    assert run(first, tmp_path, rule).answers == 1
    assert run(second, tmp_path, rule).answers == 2
    assert [(answer.number, answer.same) for answer in rule.read] == [(0, True), (1, False)]


def test_an_answer_that_cannot_be_written_is_not_used_and_can_be_sent_again(tmp_path, monkeypatch):
    def full(*_):
        raise OSError("database or disk is full")

    async def script(desk):
        question = await desk.take("x")
        with monkeypatch.context() as patch:
            patch.setattr(Journal, "_put", full)
            with pytest.raises(OSError, match="full"):
                await desk.record(question, True)
        assert desk.progress.answers == 0
        await desk.record(question, True)

    assert run(script, tmp_path).answers == 1


def test_answers_that_come_together_share_a_write_and_a_double_counts_once(tmp_path, monkeypatch):
    writes, refused = [], []
    write = Journal.write
    monkeypatch.setattr(
        Journal, "write", lambda *args, **named: writes.append(write(*args, **named))
    )

    async def record(desk, question, same):
        try:
            await desk.record(question, same)
        except a3cnp.InputError:
            refused.append(same)

    async def script(desk):
        questions = [await desk.take() for _ in range(20)]
        writes.clear()
        async with anyio.create_task_group() as tasks:
            for question in questions:
                tasks.start_soon(record, desk, question, True)
            tasks.start_soon(record, desk, questions[0], False)
        assert len(writes) == 1

    assert run(script, tmp_path).answers == 20
    assert refused == [False]
    assert printed("replay", tmp_path, "--set=strategy.preset=mixture")["clusters"] == [
        list("abcd")
    ]


def test_a_snapshot_shows_the_run_so_far_and_finishing_ends_it():
    async def script(desk):
        for _ in range(6):
            question = await desk.take("x")
            await desk.record(question, question.pair == (0, 1))
        assert (await desk.snapshot()).result.clusters == [["a", "b"], ["c"], ["d"]]
        await desk.finish()
        assert await desk.take("y") is None

    assert run(script).status == "interrupted"


def test_a_snapshot_of_a_resumed_run_keeps_the_cluster_numbers_that_were_published(tmp_path):
    seen = []

    def joining(pairs, answers):
        async def script(desk):
            for _ in range(answers):
                question = await desk.take()
                await desk.record(question, question.pair in pairs)
            seen.append([row[:2] for row in (await desk.snapshot()).cluster_rows()][1:])

        return script

    run(joining([(2, 3)], 6), tmp_path)
    run(joining([(0, 1), (2, 3)], 12), tmp_path)
    before, after = (dict(rows) for rows in seen)
    assert after["a"] == after["b"]
    assert after["c"] == after["d"] == before["c"]


def test_an_oracle_that_returns_early_ends_the_run_as_exhausted():
    async def script(desk):
        await desk.record(await desk.take(), True)

    assert run(script).status == "exhausted"


def test_dropping_a_judge_gives_up_the_certificate_for_good(tmp_path):
    async def answer_all(desk, judge):
        while question := await desk.take(judge):
            await desk.record(question, question.pair == (0, 1))

    async def first(desk):
        await answer_all(desk, "x")
        await desk.drop("x")
        assert desk.progress.answers == 0

    async def second(desk):
        await answer_all(desk, "y")

    run(first, tmp_path, Count(7))
    result = run(second, tmp_path, Count(7))
    assert (result.status, result.answers) == ("exhausted", 6)

    async def third(desk):
        await answer_all(desk, "z")

    result = run(third, tmp_path, Count(7))
    assert (result.status, result.answers) == ("confident", 7)
    assert "the answers of x were dropped" in result.warnings[0]


def test_costs_are_written_with_their_answers_and_add_up_over_runs(tmp_path):
    async def script(desk):
        await desk.record(await desk.take(), True, cost=0.25)
        await desk.pay(0.5)
        await desk.finish("Raise the cap to go on.", status=a3cnp.Status.BUDGET)

    run(script, tmp_path)
    result = run(script, tmp_path)
    assert (result.status, result.cost, result.notes[0]) == (
        "budget",
        1.5,
        "Raise the cap to go on.",
    )
    assert printed("replay", tmp_path, "--set=strategy.preset=mixture")["cost"] == 1.5


def test_correcting_an_answer_that_the_proof_has_used_costs_the_certificate(tmp_path):
    async def answer(desk):
        while question := await desk.take():
            await desk.record(question, True)

    async def correct(desk):
        question = desk.history()[0].question
        assert desk.relied_on(question)
        await desk.correct(question, False)
        assert desk.history()[0].state == "different"
        await answer(desk)

    assert run(answer, tmp_path, Count(5)).status == "certified"
    for script in (correct, answer):
        assert "changed after the proof had used it" in run(script, tmp_path, Count(5)).warnings[0]
