from collections import defaultdict

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from a3cnp.roles import Log, Partition
from a3cnp.theory import thinly_supported

pairs = st.lists(st.integers(0, 5), min_size=2, max_size=2, unique=True).map(sorted)
answers = st.tuples(pairs, st.booleans(), st.integers(-1, 4))


def slowly(rows, labels, ceiling, delta):
    seen, claims = set(), defaultdict(list)
    for left, right, same, judge in rows:
        sides = [(judge, left, labels[right]), (judge, right, labels[left])]
        fresh = [judge == -1 or side not in seen for side in sides]
        seen.update(sides)
        if labels[left] == labels[right]:
            claims[left, left].append(same if fresh[0] else None)
            claims[right, right].append(same if fresh[1] else None)
        else:
            founders = sorted(labels.index(labels[item]) for item in (left, right))
            claims[tuple(founders)].append(not same if all(fresh) else None)
    for claim, said in sorted(claims.items()):
        votes = [vote for vote in said if vote is not None]
        if len(votes) < 0.9 * len(said) and binom.sf(sum(votes) - 1, len(votes), ceiling) > delta:
            yield claim


@given(
    st.lists(st.integers(0, 2), min_size=6, max_size=6),
    st.lists(answers, min_size=1, max_size=60),
    st.sampled_from([0.5, 0.1]),
)
def test_it_agrees_with_a_count_by_hand(labels, said, ceiling):
    rows = [(*pair, int(same), judge) for pair, same, judge in said]
    found = thinly_supported(Log(*np.array(rows).T), Partition(labels), ceiling, 0.2)
    assert found == list(slowly(rows, labels, ceiling, 0.2))
