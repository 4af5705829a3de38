"""What the proven rules say before the first question, and along the way."""

import pytest

import a3cnp
from a3cnp.roles import Problem
from a3cnp_plugins.stopping.glr import Glr, ZHat
from a3cnp_plugins.stopping.ledger import Ledger
from a3cnp_plugins.stopping.lil import Lil
from a3cnp_plugins.stopping.mixture import Mixture
from tests.plugins.crowd import Crowd
from tests.support import ceiling, simulation


@pytest.mark.parametrize(
    ("rule", "strategy", "sizes"),
    [
        (Ledger(), "certified", [8] * 8),
        (Ledger("learn"), ceiling("learn"), [8] * 8),
        (Lil(), "chen", [3] * 3),
        (Mixture(), "mixture", [3, 3]),
        (Glr(), "track-and-stop", [3, 3]),
        (ZHat(), "a3cnp", [3, 3]),
    ],
)
def test_the_forecast_is_within_half_of_a_typical_run(rule, strategy, sizes):
    taken = a3cnp.run(simulation(sizes, 0.9, 0.1, strategy)).answers
    assert rule.forecast(Problem(names=["item"] * sum(sizes))) == pytest.approx(taken, rel=0.5)


@pytest.mark.parametrize("rule", [Ledger(), Ledger(0.01), Lil(), Mixture(), Glr()])
@pytest.mark.parametrize("items", [2, 3, 9])
def test_no_forecast_is_below_the_least_that_it_takes(rule, items):
    problem = Problem(names=["item"] * items)
    assert rule.forecast(problem) >= rule.needs(problem).answers


def test_the_summary_counts_groups_and_what_is_left():
    session = Crowd([3, 2], 0).session()
    first = session._state.snapshot().verdict.summary
    last = Crowd([3, 2], 0).serve(session)._state.snapshot().verdict.summary
    assert first == "The 5 items form 5 groups so far; 10 pairs of groups are still to be settled."
    assert last == "The 5 items form 2 groups, and nothing is left to settle."
