"""What a session ends with, and how it is getting on before that."""

import enum
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

import attrs

from a3cnp.model.arrays import Floats, Ints


class Status(enum.StrEnum):
    CERTIFIED = "certified"
    CONFIDENT = "confident"
    BUDGET = "budget"
    EXHAUSTED = "exhausted"
    INTERRUPTED = "interrupted"
    REFUTED = "refuted"
    WAITING = "waiting"


class Scores(TypedDict):
    exact: bool
    f1: float
    vi: float
    ari: float


class Placement(NamedTuple):
    """Where each item ended up, as columns in the items' order."""

    ids: Sequence[Hashable]
    labels: Ints
    """The place of its cluster in `Result.clusters`."""
    numbers: Ints
    """The number of its cluster in clusters.csv, which later runs in the folder keep."""
    confidence: Floats
    basis: Sequence[str] | None = None
    """What put it there: "answer", "model" or "pin". None unless a model places items."""


@attrs.frozen(slots=False)
class Result:
    """A clustering of all the items, and what is promised about it."""

    status: Status
    clusters: list[list[Any]]
    answers: int
    stopped_at: int | None
    """How many answers the rule had read when it stopped; None if it never did."""
    delta: float
    guarantee: str | None
    """The promise with its assumption; None unless the status is `certified` or `refuted`."""
    statistic: float | None
    threshold: float | None
    warnings: list[str]
    scores: Scores | None
    """Agreement with the truth, where one is known."""
    dropped: float
    """The share of questions that ended unsure, declined, expired or cut off."""
    audit: dict[str, Any] | None = None
    """An audit's bounds on precision and recall, and the errors that it found."""
    cost: float | None = None
    """What the answers have cost in all, if the oracle has a price."""
    notes: list[str] = attrs.field(factory=list, eq=False)
    """Sentences on how sure the result is. Unlike `warnings`, they are no sign of trouble."""

    if TYPE_CHECKING:
        # Not a field, so that `attrs.asdict` of a result stays plain data.
        _placement: Placement = attrs.field(init=False)

    @property
    def labels(self) -> Ints:
        """For each item in the order given, the place of its cluster in `clusters`."""
        return self._placement.labels.copy()

    @property
    def confidence(self) -> Floats:
        """For each item, the chance that it is placed right: the model's opinion, no guarantee."""
        return self._placement.confidence.copy()


def placed(result: Result, placement: Placement) -> Result:
    """`result`, with the columns that its arrays are read from."""
    object.__setattr__(result, "_placement", placement)
    return result


class Progress(NamedTuple):
    """The answers so far, and where the stopping rule stood when it last looked."""

    answers: int
    share: float
    """How far along the rule is, from 0 to 1."""
    remaining: int | None
    """A forecast of the answers still needed, if the rule makes one."""
    statistic: float | None
    threshold: float | None
