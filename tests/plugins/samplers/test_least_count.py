import itertools
import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from a3cnp_plugins.samplers.least_count import LeastCountQueue

PAIRS = list(itertools.combinations(range(4), 2))
pairs = st.sampled_from(PAIRS)
steps = st.tuples(
    st.lists(st.tuples(pairs, st.sampled_from([1, 1, -1])), max_size=4),
    st.none() | st.lists(st.integers(0, 2), min_size=6, max_size=6),
    st.sets(pairs),
)


@given(st.lists(steps, max_size=20))
def test_the_first_pair_is_the_least_asked_allowed_one_of_its_lane(history):
    queue = LeastCountQueue(4, np.random.default_rng(0))
    counts, lane_of = dict.fromkeys(PAIRS, 0), dict.fromkeys(PAIRS, 0)

    def lowest_lane():
        return next(lane for lane, least in enumerate(queue.least) if least < math.inf)

    for changes, lanes, allowed in history:
        for pair, change in changes:
            if counts[pair] + change >= 0:
                counts[pair] += change
                queue.count(pair, change)
        if lanes:
            lane_of = dict(zip(PAIRS, lanes, strict=True))
            queue.divide(np.array(lanes), 3)

        first = queue.take(allowed.__contains__, lowest_lane)

        ranks = {pair: (lane_of[pair], counts[pair]) for pair in allowed}
        assert ranks.get(first) == min(ranks.values(), default=None)
        assert (first is None) == (not allowed)
        if first:
            counts[first] += 1
        assert queue.total == sum(counts.values())


def test_pairs_that_are_never_allowed_cost_little_after_their_first_refusal():
    queue, looks = LeastCountQueue(100, np.random.default_rng(0)), itertools.count()

    def allowed(pair):
        next(looks)
        return pair[0] == 0

    for _ in range(1000):
        queue.take(allowed, lambda: 0)
    assert next(looks) < queue.pair_count + 20 * 1000
