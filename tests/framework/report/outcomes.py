"""Outcomes made to order, so that the report is tested apart from any strategy."""

import numpy as np

from a3cnp import Result, Status
from a3cnp.model.outcome import revised
from a3cnp.roles import Evidence, Items, Log, Outcome, Partition, Progress

_OWN = ("numbers", "basis", "pins", "moves", "importance", "candidates")
AUDIT = {
    "precision": {"at_least": 0.9519, "at_most": 0.9981, "estimate": 0.99, "pairs": 190},
    "recall": {"at_least": 0.0, "at_most": 1.0, "estimate": None, "pairs": 0},
    "errors": [["item-0", "item-1", "different"], ["item-1", "item-2", "same"]],
}


def outcome(labels, answers=(), *, items=None, confidence=None, judges=(), **changes):
    """`answers` are rows of left, right, same and judge; `changes` are of it or its result."""
    own = {name: changes.pop(name) for name in _OWN if name in changes}
    partition = Partition(labels)
    items = items or Items(tuple(f"item-{number}" for number in range(len(labels))))
    log = Log(*np.array(answers, dtype=np.int64).reshape(-1, 4).T)
    fields = {
        "status": Status.BUDGET,
        "clusters": [[items.ids[item] for item in cluster] for cluster in partition.clusters],
        "answers": len(answers),
        "delta": 0.01,
        "warnings": [],
        "dropped": 0.0,
        **dict.fromkeys(["stopped_at", "guarantee", "statistic", "threshold", "scores"]),
    }
    made = Outcome(
        Result(**fields | changes),
        items,
        partition,
        np.ones(len(labels)) if confidence is None else np.array(confidence),
        Evidence.from_log(len(labels), log),
        judges,
        [Progress(at, at / (len(answers) + 1), None, None, None) for at in (0, len(answers))],
        **own,
    )
    return revised(made)


def noisy(labels, count, errors, seed=0):
    """Answers on random pairs, half of them neighbours, from judges who err at these rates."""
    rng, labels = np.random.default_rng(seed), np.array(labels)
    left = rng.integers(len(labels), size=count)
    step = np.where(rng.random(count) < 0.5, 1, rng.integers(1, len(labels), size=count))
    right, judge = (left + step) % len(labels), rng.integers(len(errors), size=count)
    wrong = rng.random(count) < np.array(errors)[judge]
    return np.column_stack([left, right, (labels[left] == labels[right]) != wrong, judge])
