"""Tests the assumption that a rule leaned on, against the clustering that it stopped on.

An answer that disagrees with the clustering is called an error. Each family of tests gets an
equal part of δ, and shares it equally among its members (Bonferroni), so that answers which meet
the assumption lose their certificate in about δ of runs at most. No test can see a pair on which
every judge is wrong.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from a3cnp.errors import some
from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.evidence import Log
from a3cnp.model.partition import Partition
from a3cnp.model.questions import UNNAMED
from a3cnp.roles import Guarantee
from a3cnp.theory.support import first_looks

Mask = NDArray[np.bool_]

_TOO_GOOD = 0.1
"""The share of a level that goes to lots with too few errors. Too many do far more harm."""


class _Family(NamedTuple):
    """A way to sort answers into lots: lot `lots[k]` holds answer `answers[k]`."""

    lots: Ints
    answers: Ints
    name: Callable[[int], str]
    separate: Mask | None = None
    """Which of those are separate chances to err, if not all. Only they are held to the ceiling."""


def model_check(
    log: Log,
    partition: Partition,
    guarantee: Guarantee,
    delta: float,
    names: Sequence[str],
    judges: Sequence[str],
) -> list[str]:
    """A sentence for each thing that speaks against the assumption."""
    log = _fresh(log, len(names))
    if not len(log.same):
        return []
    inside = partition.labels[log.left] == partition.labels[log.right]
    wrong = inside != log.same.astype(bool)
    pairs = log.left * len(names) + log.right
    families = _families(log, pairs, inside, partition, names, judges)
    level = delta / (len(families) + 1) / (2 if guarantee.even_noise else 1)

    ceiling = guarantee.error_ceiling
    over, uneven = [], []
    expected = _pooled_error(wrong, inside)
    for family in families:
        lots, place = np.unique(family.lots, return_inverse=True)
        count = np.bincount(place)
        errors = np.bincount(place[wrong[family.answers]], minlength=len(lots))
        each = level / max(len(lots), 1)
        tried, failed = count, errors
        if (separate := family.separate) is not None:
            tried = np.bincount(place[separate], minlength=len(lots))
            failed = np.bincount(place[separate & wrong[family.answers]], minlength=len(lots))
        over += _named(family, lots, _at_least(failed, tried, ceiling), each)
        if guarantee.even_noise:
            rate = np.bincount(place, expected[family.answers]) / count
            high, low = _at_least(errors, count, rate), _at_least(count - errors, count, 1 - rate)
            uneven += _named(family, lots, high, each * (1 - _TOO_GOOD))
            uneven += _named(family, lots, low, each * _TOO_GOOD)

    over, uneven = list(dict.fromkeys(over)), list(dict.fromkeys(uneven))
    findings = []
    if over:
        allowed = "half the time" if ceiling == 0.5 else f"the error ceiling of {ceiling:g} allows"
        findings.append(f"answers contradict the clustering more than {allowed}, for {some(over)}.")
    if uneven:
        findings.append(
            "the rule assumes one error rate for all, but the answers are clearly more or less "
            f"reliable than the rest for {some(uneven)}."
        )
    if _sorted_within(pairs, log.same, level / 2) or _sorted_within(inside, log.same, level / 2):
        findings.append("the answers seem to have been sorted by what they say.")
    return findings


def _fresh(log: Log, item_count: int) -> Log:
    """The log without named judges' repeats, whose errors would count many times over."""
    if (log.judge == UNNAMED).all():
        return log
    keys = (log.judge * item_count + log.left) * item_count + log.right
    keep = log.judge == UNNAMED
    keep[np.unique(keys, return_index=True)[1]] = True
    return Log(*(column[keep] for column in log))


def _families(
    log: Log,
    pairs: Ints,
    inside: Mask,
    partition: Partition,
    names: Sequence[str],
    judges: Sequence[str],
) -> list[_Family]:
    count, labels = len(names), partition.labels
    every = np.arange(len(pairs))
    within, named = every[inside], every[log.judge != UNNAMED]
    first = np.unique(labels, return_index=True)[1][labels]
    low, high = np.sort([first[log.left], first[log.right]], axis=0)
    # A judge who misreads one item, and is asked about it again and again, has erred only once.
    separate = first_looks(log, partition)[named].all(axis=1) if len(named) else None

    def item(lot: int) -> str:
        return f"item {names[lot]}"

    def block(lot: int) -> str:
        one, other = (names[each] for each in divmod(lot, count))
        return f"the cluster of {one}" if one == other else f"the clusters of {one} and {other}"

    return [
        _Family(np.concatenate([log.left, log.right]), np.tile(every, 2), item),
        _Family(np.concatenate([log.left[within], log.right[within]]), np.tile(within, 2), item),
        _Family(log.judge[named], named, lambda lot: f"judge {judges[lot]}", separate),
        _Family(pairs, every, lambda lot: f"{names[lot // count]} with {names[lot % count]}"),
        _Family(low * count + high, every, block),
        _Family(inside.astype(np.int64), every, lambda lot: _SIDES[lot]),
    ]


_SIDES = ("the pairs between clusters as a whole", "the pairs inside clusters as a whole")


def _pooled_error(wrong: Mask, inside: Mask) -> Floats:
    """Each answer's chance of an error if one p and one q held for all."""
    rates = np.bincount(inside, wrong, 2) / np.maximum(np.bincount(inside, minlength=2), 1)
    return rates[inside.astype(np.int64)]


def _at_least(hits: Ints, count: Ints, rate: Floats | float) -> Floats:
    """The binomial tail. It also bounds that of unequal rates with this mean (Hoeffding, 1956)."""
    from scipy.special import betainc

    tail = np.ones(len(count))
    rates = np.broadcast_to(np.clip(rate, 0, 1), count.shape)
    high = hits > count * rates + 1e-6
    tail[high] = betainc(hits[high], count[high] - hits[high] + 1, rates[high])
    return tail


def _named(family: _Family, lots: Ints, chance: Floats, level: float) -> list[str]:
    suspects = np.flatnonzero(chance < level)
    return [family.name(int(lots[at])) for at in suspects[np.argsort(chance[suspects])]]


def _sorted_within(lots: Ints | Mask, same: Ints, level: float) -> bool:
    """Whether every lot's answers run one way, and chance would hardly have put them so.

    A lot's last answer is left out of the odds, since a sampler moves on when it likes one.
    """
    order = np.argsort(lots, kind="stable")
    lots, same = lots[order], same[order]
    goes_on = lots[1:] == lots[:-1]
    steps = np.diff(same)[goes_on]
    if not steps.any() or steps.min() < 0 < steps.max():
        return False
    place = np.unique(lots[:-1][goes_on], return_inverse=True)[1]
    count, yes = np.bincount(place), np.bincount(place, same[:-1][goes_on])
    mixed = (yes > 0) & (yes < count)
    log_orders = sum(
        math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
        for n, k in zip(count[mixed].tolist(), yes[mixed].tolist(), strict=True)
    )
    return log_orders > math.log(2 / level)
