"""The contract of the beliefs role."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from a3cnp.model.evidence import Evidence, Log
from a3cnp.model.items import Candidates
from a3cnp.model.partition import Partition
from a3cnp.roles import Belief, Problem
from a3cnp.session.contracts import with_methods
from a3cnp.testing.subject import TRUTH, Subject, judge, require

_SIZE = len(TRUTH.labels)
_PAIRS = list(itertools.combinations(range(_SIZE), 2))
_LEFT, _RIGHT = np.triu_indices(_SIZE, 1)
_PLENTY = 30
"""So many answers on each pair, a tenth of them wrong, leave no reasonable doubt."""


def believes_something_of_any_evidence(subject: Subject) -> None:
    """No answers, a few, or all alike still give every member a value of the right kind."""
    others = [TRUTH, Partition([0] * _SIZE), Partition(np.arange(_SIZE))]
    # Judge 7 is one whom the beliefs have never met.
    log = Log(*np.array([[0, 1], [2, 3], [1, 0], [-1, 7]]))
    previous = None
    for case, evidence in _odd_evidence():
        previous = belief = _believe(subject, evidence, previous)
        require(len(belief.partition.labels) == _SIZE, f"With {case}, some item has no cluster.")
        require(
            0 <= belief.q < 0.5 < belief.p <= 1,
            f"With {case}, p = {belief.p} and q = {belief.q}. Keep 0 ≤ q < ½ < p ≤ 1.",
        )
        for name, values, count in (
            ("weights", belief.weights(log), len(log.same)),
            ("prior", belief.prior(_LEFT, _RIGHT), len(_PAIRS)),
        ):
            require(
                np.shape(values) == (count,) and np.isfinite(values).all(),
                f"With {case}, `{name}` gave {values}, and not {count} finite numbers.",
            )
        for partition in (belief.partition, *others):
            sure = belief.confidence(partition)
            require(
                np.shape(sure) == (_SIZE,) and ((sure >= 0) & (sure <= 1)).all(),
                f"With {case}, the confidence is not one chance for each item: {sure}.",
            )


def believes_clear_answers(subject: Subject) -> None:
    """Many good answers give the truth, and a "same" then speaks for a match."""
    belief = _believe(subject, _answers(_PLENTY))
    found = belief.partition
    require(found == TRUTH, f"It found {found.clusters}, and the truth is {TRUTH.clusters}.")
    same, different = belief.weights(Log(*np.array([[0, 1], [2, 3], [1, 0], [-1, -1]])))
    require(same > 0 > different, f'A "same" weighs {same}, and a "different" {different}.')


def doubts_a_misplaced_item(subject: Subject) -> None:
    """After clear answers it is sure of the truth, and not of an item that is put elsewhere."""
    belief = _believe(subject, _answers(_PLENTY))
    right = belief.confidence(TRUTH)
    wrong = belief.confidence(Partition([TRUTH.labels[1], *TRUTH.labels[1:]]))[0]
    require(right.min() > 0.9, f"Its confidence in the truth is only {right}.")
    require(wrong < 0.5, f"Its confidence in an item in the wrong cluster is {wrong}.")


def honours_pins(subject: Subject) -> None:
    """A pin holds against any answers."""
    for left, right in ((0, 2), (1, 3)):
        same = bool(TRUTH.labels[left] != TRUTH.labels[right])
        labels = _believe(subject, _answers(3), pins=[(left, right, same)]).partition.labels
        require(
            (labels[left] == labels[right]) == same,
            f"Its clustering {labels} goes against the pin {(left, right, same)}.",
        )


def keeps_a_table_apart(subject: Subject) -> None:
    """With `sources`, no cluster holds two items of one table, whatever the answers say."""
    sources = np.arange(_SIZE) % 3
    for cluster in _believe(subject, _answers(3), sources=sources).partition.clusters:
        require(len(set(sources[cluster])) == len(cluster), f"{cluster} has two of one table.")


def same_evidence_gives_same_beliefs(subject: Subject) -> None:
    """It takes any random numbers from `problem.rng`, and is not moved by later answers."""
    evidence = _answers(2, error=0.3)
    one, other = _believe(subject, _answers(2, error=0.3)), _believe(subject, evidence)
    for pair in _PAIRS * _PLENTY:
        evidence.add(pair, True)
    require(
        one.partition == other.partition
        and np.allclose(one.confidence(TRUTH), other.confidence(TRUTH)),
        "Two calls gave two beliefs. Copy the evidence if you read it later: it goes on growing.",
    )


def _believe(
    subject: Subject, evidence: Evidence, previous: Belief | None = None, **facts: Any
) -> Belief:
    """Beliefs that want candidates get every pair, with scores that tell nothing."""
    names = [str(item) for item in range(_SIZE)]
    if subject.chosen.trait("wants_candidates"):
        sources = facts.get("sources", np.arange(_SIZE))
        kept = sources[_LEFT] != sources[_RIGHT]
        facts["candidates"] = Candidates(_LEFT[kept], _RIGHT[kept], np.zeros(kept.sum()))
    belief: Belief = subject.plugin(evidence, Problem(names=names, **facts), previous)
    return with_methods(belief, "beliefs", subject.chosen, "__call__", "confidence")


def _answers(times: int, error: float = 0.1) -> Evidence:
    evidence, answer = Evidence(_SIZE), judge(TRUTH, error)
    for pair in _PAIRS * times:
        evidence.add(pair, answer(pair))
    return evidence


def _odd_evidence() -> Iterator[tuple[str, Evidence]]:
    """Each case adds answers to the one before, so that it may start from its beliefs."""
    evidence, coin = Evidence(_SIZE), judge(TRUTH, 0.5)
    yield "no answers", evidence
    evidence.add((1, 4), True)
    yield "one answer", evidence
    for pair in _PAIRS:
        evidence.add(pair, True, 0)
    yield 'only "same"', evidence
    for pair in _PAIRS * 4:
        evidence.add(pair, coin(pair))
    yield "coin tosses", evidence


CHECKS = [
    believes_something_of_any_evidence,
    believes_clear_answers,
    doubts_a_misplaced_item,
    honours_pins,
    keeps_a_table_apart,
    same_evidence_gives_same_beliefs,
]
