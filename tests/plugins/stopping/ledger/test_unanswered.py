"""Questions that are cut off or expire are the slow ones, and "different" is slow."""

import random
from contextlib import suppress
from typing import Any

import attrs
import pytest

import a3cnp
from a3cnp.model.transcript import Fate
from a3cnp.roles import Items, Supply
from tests.plugins.crowd import Crowd
from tests.support import ceiling, most_failures, printed


@attrs.frozen
class Crashing:
    """Two items that differ, and judges who say so 55 times in 100, but slowly.

    Each run takes what questions it can get, records the quick answers, and is then cut off.
    """

    rng: Any = attrs.field(factory=random.Random, init=False)

    def open(self, items, seed):
        return Supply(serve=self.serve, items=Items(("a", "b")))

    async def serve(self, desk):
        questions = [question for _ in range(16) if (question := await desk.take())]
        for question in questions:
            if self.rng.random() < 0.45:
                await desk.record(question, True)
        raise ConnectionError


def test_a_run_that_is_cut_off_again_and_again_is_not_certified_on_its_quick_answers(tmp_path):
    wrong = 0
    for seed in range(3):
        oracle, folder = Crashing(), tmp_path / str(seed)
        oracle.rng.seed(seed)
        for _ in range(8):
            with suppress(Exception):
                a3cnp.run({"oracle": oracle}, out=folder)
        result = printed("replay", folder)
        assert result["answers"] >= 12
        wrong += result["status"] == "certified"
    assert wrong == 0


def with_expiry(crowd, expires, strategy=None, **options):
    """The result, if a question expires whenever `expires(answer)` says so."""
    session = crowd.session(strategy, **options)
    while question := session.ask():
        if expires(same := crowd(*question.pair)):
            session._state.close(question, Fate.EXPIRED)
        else:
            session.tell(question, same)
    return session.result()


@pytest.mark.parametrize("value", [0.5, "learn"])
def test_a_time_limit_that_weeds_out_slow_answers_brings_no_wrong_certificate(value):
    crowds = [Crowd([1, 1], 0.45, seed) for seed in range(10)]
    results = [with_expiry(it, lambda same: not same, ceiling(value), budget=40) for it in crowds]
    assert sum(it.status == "certified" for it in results) <= most_failures(10, 0.01)


def test_questions_that_expire_by_chance_cost_answers_and_not_the_certificate():
    crowd = Crowd([6, 5, 4], 0.03)
    result = with_expiry(crowd, lambda _: crowd.rng.random() < 0.08)
    assert (result.status, result.clusters) == ("certified", crowd.truth.clusters)
    assert result.answers < 2.5 * Crowd([6, 5, 4], 0.03).run().result().answers


def test_a_run_in_which_most_questions_expire_ends_and_says_why():
    crowd = Crowd([2, 2], 0.0)
    result = with_expiry(crowd, lambda _: crowd.rng.random() < 0.6, budget=5000)
    assert result.status == "exhausted"
    assert any("expired or were cut off that" in warning for warning in result.warnings)
