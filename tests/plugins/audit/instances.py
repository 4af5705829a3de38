"""Made-up clusterings whose precision and recall are known, and sessions that audit one."""

import random
from functools import cache
from pathlib import Path
from typing import NamedTuple

from a3cnp.config.strategy import resolve
from a3cnp.discovery.registry import Registry
from a3cnp.model.items import Items
from a3cnp.roles import Partition
from a3cnp.session.setup import Setup
from a3cnp.session.state import State


class Instance(NamedTuple):
    clusters: list[list[int]]
    truth: list[int]
    candidates: list[tuple[int, int]]
    precision: float
    recall: float

    def judge(self, error=0.0, seed=0):
        coin = random.Random(seed).random
        return lambda left, right: (self.truth[left] == self.truth[right]) != (coin() < error)


def instance(joined, wrong=0, cut=0, missed=0, items=0):
    """Clusters of two, of which some are `wrong`; and `cut` candidates among items that are alone.

    The errors come last, where draws that lean towards the first pairs would miss them.
    """
    first = 2 * joined
    alone = max(items - first, 2 * missed + 4 * round(cut**0.5))
    truth = list(range(first + alone))
    for pair in range(joined - wrong):
        truth[2 * pair + 1] = 2 * pair
    matches = [(len(truth) - 2 * at - 2, len(truth) - 2 * at - 1) for at in range(missed)]
    for left, right in matches:
        truth[right] = left
    candidates, rng = set(matches), random.Random(0)
    while len(candidates) < cut:
        candidates.add(tuple(sorted(rng.sample(range(first, len(truth)), 2))))
    clusters = [[at, at + 1] for at in range(0, first, 2)]
    clusters += [[at] for at in range(first, len(truth))]
    right = joined - wrong
    return Instance(clusters, truth, sorted(candidates), right / joined, right / (right + missed))


@cache
def _strategy(check_every, **rule):
    table = {"projection": "audit", "sampler": "audit", "check_every": check_every}
    return resolve({**table, "stopping": {"name": "audit", **rule}}, Registry(), Path())


def session(labels, setup=None, check_every=0.1, **rule):
    settings = {"delta": 0.01, "seed": 0, **(setup or {})}
    items, strategy = Items(tuple(range(len(labels)))), _strategy(check_every, **rule)
    return State(Setup(items=items, clustering=Partition(labels), strategy=strategy, **settings))
