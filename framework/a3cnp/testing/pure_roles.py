"""The contracts of the roles that are pure functions: projections, allocators and thresholds."""

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from a3cnp.model.evidence import Evidence
from a3cnp.model.partition import Estimate, Partition
from a3cnp.model.questions import Pair
from a3cnp.roles import Problem
from a3cnp.session.contracts import checked_estimate
from a3cnp.testing.subject import TRUTH, Judge, Subject, judge, random_pairs, require

_SIZE = len(TRUTH.labels)
_DELTAS = (0.9, 0.2, 0.01, 1e-10, 1e-100)
"""From nearly no certainty to the most that the paper plots."""


def estimates_from_any_evidence(subject: Subject) -> None:
    """No answers, a few, or all alike still give a partition, with p and q inside the model."""
    previous = None
    for case, evidence in [("no answers", Evidence(_SIZE)), *_odd_evidence()]:
        size = evidence.item_count
        for start in (None, previous) if size == _SIZE else (None,):
            estimate = _project(subject, evidence, start)
            require(
                len(estimate.partition.labels) == size, f"With {case}, some item has no cluster."
            )
            require(
                0 <= estimate.q < 0.5 < estimate.p <= 1,
                f"With {case}, p = {estimate.p} and q = {estimate.q}. Keep 0 ≤ q < ½ < p ≤ 1.",
            )
            if (sure := estimate.confidence) is not None:
                require(
                    sure.shape == (size,) and ((sure >= 0) & (sure <= 1)).all(),
                    f"With {case}, the confidence is not one chance for each item: {sure}.",
                )
        previous = previous or estimate


def finds_a_clear_clustering(subject: Subject) -> None:
    """Many good answers on every pair give the truth, also after a misleading warm start."""
    misled = _project(subject, _evidence(_SIZE, _every_pair(1), lambda _: True))
    evidence = _evidence(_SIZE, _every_pair(1), lambda _: True)
    answer = judge(TRUTH, 0.1)
    for pair in _every_pair(30):
        evidence.add(pair, answer(pair))
    for start in (None, misled):
        found = _project(subject, evidence, start).partition
        require(found == TRUTH, f"It found {found.clusters}, and the truth is {TRUTH.clusters}.")


def same_evidence_gives_same_estimate(subject: Subject) -> None:
    """It is a pure function, which takes any random numbers from `problem.rng`."""
    for case, evidence in _odd_evidence():
        one, other = (_project(subject, evidence) for _ in range(2))
        require(
            (one.partition, one.p, one.q) == (other.partition, other.p, other.q),
            f"With {case}, two calls gave two estimates.",
        )


def shares_out_all_questions(subject: Subject) -> None:
    """Each pair gets a share, and they sum to 1: also for one cluster, singletons or no noise."""
    for estimate in _odd_estimates():
        shares = np.asarray(subject.plugin(estimate))
        pair_count = math.comb(len(estimate.partition.labels), 2)
        require(
            shares.shape == (pair_count,) and (shares >= 0).all() and abs(shares.sum() - 1) < 1e-6,
            f"For {estimate.partition.clusters} at p = {estimate.p} and q = {estimate.q}, {shares} "
            f"are not {pair_count} shares that sum to 1.",
        )


def same_estimate_gives_same_shares(subject: Subject) -> None:
    """It is a pure function."""
    for estimate in _odd_estimates():
        first = np.array(subject.plugin(estimate))
        require(np.array_equal(first, subject.plugin(estimate)), "Two calls gave two allocations.")


def is_a_number_from_the_first_answer(subject: Subject) -> None:
    """It gives a finite number for any evidence and any δ."""
    for (case, evidence), delta in itertools.product(_odd_evidence(), _DELTAS):
        value = _threshold(subject, evidence, delta)
        require(math.isfinite(value), f"With {case} and delta = {delta:g}, it is {value}.")


def rises_as_delta_falls(subject: Subject) -> None:
    """Asking for more certainty never lowers it, and in the end raises it."""
    for case, evidence in _odd_evidence():
        values = [_threshold(subject, evidence, delta) for delta in _DELTAS]
        require(
            values == sorted(values) and values[0] < values[-1],
            f"With {case}, the deltas {_DELTAS} give {values}.",
        )


def same_evidence_gives_same_threshold(subject: Subject) -> None:
    """It is a pure function."""
    for case, evidence in _odd_evidence():
        one, other = (_threshold(subject, evidence, 0.01) for _ in range(2))
        require(one == other, f"With {case}, two calls gave {one} and {other}.")


def _project(subject: Subject, evidence: Evidence, previous: Estimate | None = None) -> Estimate:
    problem = Problem(names=[str(item) for item in range(evidence.item_count)])
    estimate: Estimate = subject.plugin(evidence, problem, previous)
    # What a run would only warn of is left to the checks, which fail on it.
    checked_estimate(estimate, subject.chosen, evidence.item_count, warn=lambda _: None)
    return estimate


def _threshold(subject: Subject, evidence: Evidence, delta: float) -> float:
    value = subject.plugin(evidence, delta)
    require(np.ndim(value) == 0 and hasattr(value, "__float__"), f"It gave {value!r}, no number.")
    return float(value)


def _odd_evidence() -> Iterator[tuple[str, Evidence]]:
    yield "one answer", _evidence(_SIZE, [(1, 4)], lambda _: True)
    yield "two items", _evidence(2, [(0, 1)] * 3, lambda _: False)
    yield 'only "same"', _evidence(_SIZE, _every_pair(3), lambda _: True)
    yield 'only "different"', _evidence(_SIZE, _every_pair(3), lambda _: False)
    yield "coin tosses", _evidence(_SIZE, random_pairs(_SIZE, 40), judge(TRUTH, 0.5))


def _odd_estimates() -> Iterator[Estimate]:
    partitions = [TRUTH, *map(Partition.from_sizes, ([2], [1, 1], [4], [1] * 4))]
    for partition, (p, q) in itertools.product(partitions, [(0.7, 0.4), (1, 0), (0.501, 0.499)]):
        yield Estimate(partition, p, q)


def _every_pair(times: int) -> list[Pair]:
    return list(itertools.combinations(range(_SIZE), 2)) * times


def _evidence(item_count: int, pairs: Iterable[Pair], answer: Judge) -> Evidence:
    evidence = Evidence(item_count)
    for pair in pairs:
        evidence.add(pair, answer(pair))
    return evidence


PROJECTION_CHECKS = [
    estimates_from_any_evidence,
    finds_a_clear_clustering,
    same_evidence_gives_same_estimate,
]
ALLOCATOR_CHECKS = [shares_out_all_questions, same_estimate_gives_same_shares]
THRESHOLD_CHECKS = [
    is_a_number_from_the_first_answer,
    rises_as_delta_falls,
    same_evidence_gives_same_threshold,
]
