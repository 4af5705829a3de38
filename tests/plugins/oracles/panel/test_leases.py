"""What time does to leases, on a real engine with a clock that the test moves."""

import anyio
import attrs
import pytest

from a3cnp.config.settings import load
from a3cnp.discovery.registry import Registry
from a3cnp.roles import Supply
from a3cnp.running.runs import opened
from a3cnp.web import Refusal, Secret
from a3cnp_plugins.oracles.panel import Panel
from a3cnp_plugins.oracles.panel.leases import UNDO_SECONDS, Leases
from a3cnp_plugins.oracles.panel.roster import Roster
from tests.plugins.oracles.panel.harness import configure

LEASE = 90


@attrs.define
class Clock:
    now: float = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def play(tmp_path, monkeypatch):
    """Runs `scene(desk, leases, clock, ann, bo)` as the oracle."""

    def run(scene, **settings):
        async def serve(desk):
            roster, clock = Roster(desk), Clock()
            judges = [(await roster.join(name))[0] for name in ("Ann", "Bo")]
            leases = Leases(desk, Secret(), lambda _: True, roster, LEASE, clock)
            await scene(desk, leases, clock, *judges)

        monkeypatch.setattr(Panel, "open", lambda *_: Supply(serve=serve))
        config = load(configure(tmp_path, [5] * 6, **settings), (), Registry())
        with opened(config, tmp_path / "out") as engine:
            anyio.run(engine.run)

    return run


def test_an_answer_is_final_after_the_undo_window(play):
    @play
    async def _(desk, leases, clock, ann, bo):
        lease = await leases.next(ann)
        clock.now += 30
        await leases.answer(ann, lease.id, "same")
        clock.now += UNDO_SECONDS - 0.1
        await leases.tend()
        assert desk.progress.answers == 0
        clock.now += 0.2
        with pytest.raises(Refusal, match="too late"):
            await leases.undo(ann, lease.id)
        await leases.tend()
        assert desk.progress.answers == 1


def test_a_late_answer_counts_if_no_other_judge_asked_for_work(play):
    @play
    async def _(desk, leases, clock, ann, bo):
        lease = await leases.next(ann)
        clock.now += 10 * LEASE
        await leases.tend()
        assert (await leases.answer(ann, lease.id, "same")).answer == "same"


@pytest.mark.parametrize("tended", [False, True])
def test_a_late_answer_is_refused_if_another_judge_asked_for_work(play, tended):
    @play
    async def _(desk, leases, clock, ann, bo):
        lease = await leases.next(ann)
        await leases.next(bo)
        clock.now += LEASE
        if tended:
            await leases.tend()
        with pytest.raises(Refusal, match="did not count"):
            await leases.answer(ann, lease.id, "same")
        assert (await leases.next(ann)).question.pair != lease.question.pair
        await leases.close()
        assert desk.progress.answers == 0


def test_a_question_fetched_ahead_gets_its_full_time_on_screen(play):
    @play
    async def _(desk, leases, clock, ann, bo):
        first = await leases.next(ann)
        ahead = await leases.next(ann, after=first.id)
        await leases.next(bo)
        for lease in (first, ahead):
            clock.now += LEASE - 1
            await leases.tend()
            await leases.answer(ann, lease.id, "same")
        assert list(leases.workloads[ann].seconds) == [LEASE - 1] * 2


def test_nothing_expires_during_a_pause(play):
    @play
    async def _(desk, leases, clock, ann, bo):
        lease = await leases.next(ann)
        await leases.next(bo)
        await leases.set_paused(True)
        clock.now += 10 * LEASE
        await leases.tend()
        await leases.set_paused(False)
        await leases.tend()
        assert await leases.next(ann) is lease


def test_undoing_cannot_keep_a_question_for_ever(play):
    @play
    async def _(desk, leases, clock, ann, bo):
        lease = await leases.next(ann)
        while leases.undo_seconds_left(await leases.answer(ann, lease.id, "same")):
            await leases.undo(ann, lease.id)
            assert lease.undos < 10
        await leases.tend()
        assert desk.progress.answers == 1


def test_a_correction_that_races_with_the_proof_is_refused(play):
    async def scene(desk, leases, clock, ann, bo):
        awaited, later = await leases.next(bo), await leases.next(ann)
        await leases.answer(ann, later.id, "same")
        clock.now += UNDO_SECONDS
        await leases.tend()
        await leases.answer(bo, awaited.id, "same")
        clock.now += UNDO_SECONDS
        async with anyio.create_task_group() as tasks:
            tasks.start_soon(leases.tend)
            await anyio.sleep(0)
            assert not desk.relied_on(later.question)
            with pytest.raises(Refusal, match="relies on"):
                await leases.correct(ann, later.id, "different", at_any_cost=False)

    play(scene, preset="certified")


def test_a_panel_is_idle_only_when_a_judge_was_turned_away_since_the_last_question(play):
    async def scene(desk, leases, clock, ann, bo):
        clock.now += 1000
        assert leases.attendance.idle_seconds() is None
        await leases.next(ann)
        assert await leases.next(bo) is None
        clock.now += LEASE
        assert await leases.next(bo) is not None
        clock.now += 1000
        assert leases.attendance.idle_seconds() is None

    play(scene, top="budget = 1")
