from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from a3cnp_plugins.audit import bounds
from a3cnp_plugins.audit.bounds import draws_needed, most_marked

draws = st.lists(st.sampled_from([False, False, False, True]), max_size=60).map(
    lambda marks: np.array(marks, dtype=bool)
)


def chance_of_a_low_bound(size, count, delta):
    """Exactly, over every order of drawing. A bound never rises, so the last one tells."""
    low = []
    for places in combinations(range(size), count):
        marked = np.isin(np.arange(size), places)
        low.append(most_marked(marked, size, delta) < count)
    return np.mean(low)


@pytest.mark.parametrize(("size", "count"), [(40, 1), (24, 2), (13, 4), (11, 8)])
def test_the_bound_is_ever_too_low_in_at_most_delta_of_all_orders(size, count):
    assert 0 < chance_of_a_low_bound(size, count, 0.3) <= 0.3


def test_that_catches_a_gambler_who_starts_with_too_much(monkeypatch):
    monkeypatch.setattr(bounds, "_STAKES", bounds._STAKES * 2)
    assert chance_of_a_low_bound(40, 1, 0.3) > 0.3


def test_the_stakes_add_up_to_one():
    assert bounds._STAKES.sum() == pytest.approx(1)


def slow_bound(marked, size, delta):
    def ruled_out(count):
        wealth, best = list(bounds._STAKES), 0
        for drawn, mark in enumerate(marked):
            share = max(count, 0) / (size - drawn)
            for bet, odds in enumerate(bounds._ODDS.ravel()):
                chance = odds * share / (1 - share + odds * share)
                # A mark that cannot be is the limit of one that hardly can.
                marks = chance / share if share else odds
                wealth[bet] *= marks if mark else (1 - chance) / (1 - share)
            best, count = max(best, sum(wealth)), count - mark
        return best >= 1 / delta

    return max(count for count in range(size - sum(~marked) + 1) if not ruled_out(count))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(draws, st.integers(0, 30))
def test_the_bound_is_the_largest_count_that_likelihood_ratios_leave(marked, more):
    size = len(marked) + more
    assert most_marked(marked, size, 0.07) == slow_bound(marked, size, 0.07)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(draws.filter(len), st.integers(0, 10**12), st.data())
def test_unknown_outcomes_and_fewer_draws_never_tighten_it(marked, more, data):
    size, place = len(marked) + more, data.draw(st.integers(0, len(marked) - 1))
    unknown = marked.copy()
    unknown[place] = True
    bound = most_marked(marked, size, 0.1)
    assert most_marked(unknown, size, 0.1) >= bound
    assert most_marked(marked[:place], size, 0.1) >= bound


def test_a_tiny_delta_and_a_long_run_neither_overflow_nor_warn():
    assert 0 < most_marked(np.zeros(20_000, dtype=bool), 10**11, 1e-300) < 0.04 * 10**11


@pytest.mark.parametrize("size", [150, 1000, 10**9])
def test_the_forecast_is_near_what_flawless_draws_take(size):
    forecast = draws_needed(0, 0.05, size, 0.01)
    for factor, shown in ((0.8, False), (1.2, True)):
        bound = most_marked(np.zeros(round(forecast * factor), dtype=bool), size, 0.01)
        assert (bound < 0.05 * size) == shown
