"""The sentences and figures that the terminal and report.html share, so that they never differ.

They are for someone who is no statistician. Figures are rounded against the result: a confidence
or a lower bound goes down, and an upper bound goes up.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from a3cnp.model.arrays import Floats, Ints
from a3cnp.model.result import Result, Scores, Status

DOUBTFUL = 0.95
"""An item below this confidence is worth a look: one in twenty such items is wrong, or more."""

_SECONDS_AN_ANSWER = 5
"""What a person is assumed to take over two short records. It is stated with each forecast."""
_SLACK = 1e-9
"""Keeps 0.95, which a float holds as a little less, from being rounded down to 94%."""

_ENDINGS = {
    Status.CONFIDENT: "The answers were enough to stop asking.",
    Status.BUDGET: "The budget ran out before the answers had settled everything.",
    Status.EXHAUSTED: "The answers ran out before they had settled everything.",
    Status.INTERRUPTED: "The run was stopped before the answers had settled everything.",
    Status.WAITING: "Questions are out with the judges, and their answers are not in yet.",
}
_AUDIT_ENDINGS = {
    **_ENDINGS,
    Status.CONFIDENT: "The audit has ended, but its figures carry no guarantee.",
    Status.BUDGET: "The budget ran out before the audit could say whether the targets are met.",
    Status.EXHAUSTED: "The audit has ended with no proof either way.",
    Status.INTERRUPTED: "The audit was stopped before it could say whether the targets are met.",
}
_MEASURES = {
    "precision": "the share of the joined pairs that are right",
    "recall": "the share of the matching pairs that were found",
}
ERRORS = {"different": "Wrong merge", "same": "Missed match"}
"""What an audit has found, by what the judges said of the pair."""


class Measure(NamedTuple):
    """An audit's precision or recall."""

    name: str
    meaning: str
    at_least: float
    at_most: float
    estimate: float | None
    pairs: int

    @property
    def span(self) -> str:
        low = math.floor(1000 * self.at_least + _SLACK) / 10
        high = math.ceil(1000 * self.at_most - _SLACK) / 10
        if (low, high) == (0, 100):
            return "not known"
        return f"{low:g}%" if self.at_least == self.at_most else f"{low:g}% to {high:g}%"


def measures(result: Result) -> list[Measure]:
    audit = result.audit or {}
    return [
        Measure(name.capitalize(), meaning, *(audit[name][key] for key in Measure._fields[2:]))
        for name, meaning in _MEASURES.items()
        if name in audit
    ]


def ending(result: Result) -> str:
    """Why the asking ended, for a result that has no guarantee to say it."""
    return (_AUDIT_ENDINGS if result.audit else _ENDINGS).get(result.status, "")


def found(sizes: Ints) -> str:
    """What the clusters come to, given the size of each."""
    alone = int((sizes == 1).sum())
    clusters, joined = len(sizes) - alone, int(sizes.sum()) - alone
    if not clusters:
        return "No two items were found to be the same."
    rest = f", and {alone:,} {'stands' if alone == 1 else 'stand'} alone" if alone else ""
    return f"{joined:,} items fall into {count(clusters, 'cluster')} of two or more{rest}."


def misplaced(confidence: Floats) -> str:
    """How many items the confidences expect to be wrong."""
    expected = float((1 - confidence).sum())
    figure = "Fewer than 1" if expected < 1 else f"About {roughly(expected):,}"
    return (
        f"{figure} of the {len(confidence):,} items may be in the wrong cluster. That is an "
        "estimate, not a promise."
    )


def by_model(basis: Sequence[str] | None) -> str:
    """How much of the result no judge has vouched for."""
    if not (items := Counter(basis or ())["model"]):
        return ""
    return (
        f"{count(items, 'item')} {'rests' if items == 1 else 'rest'} on the model alone, which "
        "learns from the answers what a match looks like."
    )


def against_truth(scores: Scores) -> str:
    if scores["exact"]:
        return "Against the known truth, the clusters are exactly right."
    f1 = math.floor(1000 * scores["f1"] + _SLACK) / 1000
    return (
        f"Against the known truth, the clusters score {f1:.3f}, where 1 is perfect (that is "
        f"pairwise F1; ARI is {scores['ari']:.3f}, and VI {scores['vi']:.3f})."
    )


def spent(cost: float) -> str:
    """To the cent, or to two digits if it is less. The currency is that of the oracle's price."""
    decimals = 2 if cost <= 0 else max(2, 1 - math.floor(math.log10(cost)))
    return f"{cost:,.{decimals}f}"


def time_for(answers: int, seconds: float | None) -> str:
    """How long the answers take, at so many `seconds` each or else at a person's pace."""
    minutes = answers * (_SECONDS_AN_ANSWER if seconds is None else seconds) / 60
    if minutes < 1:
        time = "under a minute"
    elif minutes < 120:
        time = f"about {count(roughly(minutes), 'minute')}"
    else:
        time = f"about {count(roughly(minutes / 60), 'hour')}"
    if seconds is None:
        return f"{time} for one person, at {_SECONDS_AN_ANSWER} seconds an answer"
    return time


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def roughly(number: float) -> int:
    """To two digits, which is all that an estimate is good for."""
    return round(float(f"{number:.2g}"))


def percent(share: float) -> str:
    """Rounded down, so that 100% is said only of all."""
    return f"{math.floor(100 * share + _SLACK)}%" if math.isfinite(share) else "–"


def certainty(confidence: float) -> str:
    """Never 100%, which no model can know."""
    return ">99%" if confidence > 0.99 else percent(confidence)
