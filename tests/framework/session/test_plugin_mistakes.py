"""A plugin's wrong value is named where it enters."""

import math
from pathlib import Path
from types import SimpleNamespace

import attrs
import numpy as np
import pytest

import a3cnp
from a3cnp.discovery.registry import Registry
from a3cnp.errors import PluginError
from a3cnp.roles import Estimate, Partition, Verdict
from tests.support import simulation
from tests.toys import toys

SHOPS = Path(__file__).parents[3] / "examples" / "dedupe" / "shops.csv"


def returning(value):
    @attrs.frozen
    class Faulty:
        def __call__(self, *_):
            return value

        start = open = __call__

    return Faulty()


def saying(verdict):
    return returning(SimpleNamespace(observe=lambda _: False, verdict=lambda _: verdict))


def run(strategy):
    return a3cnp.run(simulation([2, 1], 1, 0, strategy, budget=20))


@pytest.mark.parametrize(
    ("role", "plugin", "message"),
    [
        ("sampler", returning(None), r"sampler .*Faulty.*start\(\) returned None"),
        ("sampler", returning(SimpleNamespace(propose=lambda _: 3, observe=id)), "returned 3"),
        ("stopping", returning(None), r"stopping rule .*start\(\) returned None"),
        ("stopping", saying(True), r"verdict\(\) returned a bool, not a Verdict"),
        ("stopping", saying(Verdict(stop=math.nan)), "NaN for stop"),
        ("projection", returning([0, 0, 1]), "returned a list, not an Estimate"),
        ("projection", returning(Estimate(Partition([0, 1]), 1, 0)), "2 labels for 3 items"),
        ("beliefs", returning(None), "beliefs .*returned None"),
    ],
)
def test_a_value_that_can_give_no_right_result_is_refused(role, plugin, message):
    with pytest.raises(PluginError, match=message):
        run({**toys(), role: plugin})


@pytest.mark.parametrize(
    ("role", "value"),
    [
        ("allocator", np.array([0.5, math.nan, 0.5])),
        ("allocator", None),
        ("allocator", ["a", "b", "c"]),
        ("threshold", math.nan),
        ("threshold", np.ones(2)),
        ("threshold", "high"),
    ],
)
def test_what_is_no_number_in_the_papers_roles_is_refused(role, value):
    with pytest.raises(PluginError, match=f"The {role} .*Faulty"):
        run({"preset": "a3cnp", role: returning(value)})


@pytest.mark.parametrize("shares", [[0, 0, 0], [-1, 1, 1]])
def test_shares_that_are_no_allocation_get_a_warning(shares):
    result = run({"preset": "a3cnp", "allocator": returning(np.array(shares))})
    assert any("Faulty" in it and "sum to 1" in it for it in result.warnings)


def test_beliefs_that_are_none_are_named_under_best_effort_too():
    with pytest.raises(TypeError, match=r"beliefs .*Faulty.* returned None"):
        run({"preset": "best-effort", "beliefs": returning(None)})


def test_an_answer_that_is_not_async_is_named():
    @attrs.frozen
    class Hasty:
        def answer(self, question):
            return True

    with pytest.raises(PluginError, match=r"Hasty.*answer\(\) must be defined with"):
        a3cnp.run({"oracle": Hasty(), "items": {"file": SHOPS}})


def test_an_empty_list_of_candidates_is_refused_by_a_strategy_that_takes_none():
    with pytest.raises(a3cnp.InputError, match="cannot use candidates"):
        a3cnp.cluster("abc", str.__eq__, strategy="mixture", candidates=[])


def test_an_oracle_that_opens_to_nothing_is_refused():
    with pytest.raises(PluginError, match=r"oracle .*open\(\) returned None"):
        a3cnp.run({"oracle": returning(None)})


@pytest.mark.parametrize(
    ("role", "plugin", "message"),
    [
        ("projection", returning(Estimate(Partition([-1, -1, 0]), 1, 0)), "the label -1"),
        (
            "projection",
            returning(Estimate(Partition([0, 0, 1]), 1, 0, np.full(3, math.nan))),
            "confid",
        ),
        ("stopping", saying(Verdict(share=math.nan)), "NaN for share"),
    ],
)
def test_a_value_that_may_be_right_gets_a_warning(role, plugin, message):
    result = run({**toys(), role: plugin})
    assert result.clusters == [["1", "2"], ["3"]] or result.clusters == [[1, 2], [3]]
    assert any("Faulty" in it and message in it for it in result.warnings)


def test_judges_named_nan_or_nothing_count_as_one_with_a_warning(caplog):
    session = a3cnp.Session("ab", in_ask_order=True)
    for judge in [math.nan, "", "  \t", np.float32("nan")] * 10:
        session.observe("a", "b", True, judge)
    assert not session.done
    assert "A judge is named '  \\t'" in caplog.text


def test_a_forgotten_decorator_is_named(caplog):
    class Forgetful:
        def a3cnp_samplers(self):
            return {}

    Registry([Forgetful()])
    assert "a3cnp_samplers lacks the decorator @a3cnp.hookimpl" in caplog.text
