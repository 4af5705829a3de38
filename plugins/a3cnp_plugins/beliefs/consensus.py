"""How many partitions are drawn from the posterior, and how they become one."""

from collections.abc import Sequence

import numpy as np

from a3cnp.roles import Ints
from a3cnp_plugins.beliefs.chain import Chain, Model
from a3cnp_plugins.beliefs.judges import PINNED
from a3cnp_plugins.beliefs.pairs import Pairs, meet, pairs_inside
from a3cnp_plugins.beliefs.search import climb

_WORK = 1_500_000
"""The pairs times the rounds that a cold fit may spend beyond the fewest: about a second."""
_FEWEST_ROUNDS, _ROUNDS_A_RUN, _MOST_RUNS = 14, 20, 6
"""Large logs settle within the first of these. More than the other two no longer helped."""
_WARM_ROUNDS = 2, 4
"""Of settling, and of drawing. A warm start has only the newest answers to take in."""
_STUCK = 0.3
"""The share of draws that may come from runs that got stuck: two runs of the six."""


def draws(chain: Chain, start: Ints | None) -> tuple[list[Ints], Model]:
    """Partitions from the posterior, and the model that was fitted on the way."""
    if start is not None:
        return list(chain.run(start, *_WARM_ROUNDS)), chain.model
    # A run seldom leaves the region that it began in, so effort goes into several.
    rounds = max(min(_WORK // len(chain.pairs), 3 * chain.pairs.item_count), _FEWEST_ROUNDS)
    runs = min(max(rounds // _ROUNDS_A_RUN, 1), _MOST_RUNS)
    rounds = min(rounds, _ROUNDS_A_RUN)
    settling = rounds * 3 // 5
    each = [chain.run(None, settling, rounds - settling, lone=runs == 1) for _ in range(runs)]
    return [draw for run in each for draw in run], chain.model


def agreement(draws: Sequence[Ints]) -> float:
    """The draws' pairwise F1 against each other, which is about the best that can be expected."""
    half = len(draws) // 2
    return float(np.mean([_f1(*two) for two in zip(draws[:half], draws[half:], strict=False)]))


def consensus(pairs: Pairs, draws: Sequence[Ints], rng: np.random.Generator) -> Ints:
    """The partition of about the best expected pairwise F1.

    That takes in a pair whose chance is above half of the F1 that can be reached. The prior alone
    never places an item: every cluster is held together by answers of "same".
    """
    together, reach = sum(pairs.inside(labels) / len(draws) for labels in draws), agreement(draws)
    # Where draws mostly agree, those that differ are runs that got stuck, and since no single move
    # splits a cluster, the likelier trap is a wrong merge.
    bar = max(reach / 2, reach - _STUCK)
    weights = together - bar + PINNED * pairs.pinned.astype(np.float64)
    labels = climb(pairs.graph(weights), meet(draws[0], draws[-1]), rng)
    return pairs.components(pairs.inside(labels) & pairs.called_same)


def _f1(labels: Ints, others: Ints) -> float:
    ours, theirs, both = map(pairs_inside, (labels, others, meet(labels, others)))
    return (2 * both + 1) / (ours + theirs + 1)
