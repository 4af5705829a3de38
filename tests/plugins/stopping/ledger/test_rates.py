from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from a3cnp_plugins.stopping.ledger.rates import Rates

tallies = st.tuples(st.integers(0, 10**6), st.integers(0, 10**6))


def fitted(chances):
    rates = Rates(0.5)
    yes = np.random.default_rng(0).binomial(60, chances).tolist()
    for _ in range(5):
        rates.fit(Counter((each, 60 - each) for each in yes))
    return rates


@given(st.dictionaries(tallies, st.integers(1, 10**6), min_size=1), tallies, st.floats(1e-6, 0.5))
def test_bets_stay_on_their_side_of_the_ceiling_whatever_was_fitted(seen, tally, ceiling):
    rates = Rates(ceiling)
    rates.fit(seen)
    p, q, log_ratio = rates.read(*tally)
    assert 0 < q <= ceiling * (1 + 1e-9)
    assert 0 < 1 - p <= ceiling * (1 + 1e-9)
    assert np.isfinite(log_ratio)


def test_the_two_error_rates_are_learned_apart():
    rates = fitted([0.7] * 200 + [0.05] * 600)
    assert rates.typical_errors() == pytest.approx([0.3, 0.05], abs=0.025)
    assert rates.same_count == pytest.approx(200, abs=5)


def test_bets_are_smaller_on_a_pair_that_looks_hard():
    rates = fitted([0.95, 0.05] * 90 + [0.58, 0.42] * 10)
    assert rates.read(0, 0).p > 0.88
    assert rates.read(29, 21).p < 0.62
    assert rates.read(29, 21).log_ratio < rates.read(3, 0).log_ratio
