"""What a session ends with, and how it is getting on before that."""

import enum
import html
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypedDict

import attrs

from a3cnp.errors import InputError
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


class Presenter(Protocol):
    """The work on a result that needs the layers above the model."""

    def lines(self, result: "Result") -> list[str]: ...

    def frame(self, result: "Result") -> Any: ...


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
    presenter: Presenter | None = None


@attrs.frozen(slots=False, repr=False)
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

    def to_frame(self) -> Any:
        """The frame that was clustered, with the columns of clusters.csv added.

        For other items it is a new frame, with the column `item`.
        """
        if (presenter := self._presenter()) is None:
            raise InputError("Only the result that a function of a3cnp returns can give a frame.")
        return presenter.frame(self)

    def __repr__(self) -> str:
        if presenter := self._presenter():
            return "\n".join([*presenter.lines(self), *(f"Warning: {it}" for it in self.warnings)])
        fields = attrs.asdict(self, recurse=False).items()
        return f"Result({', '.join(f'{name}={value!r}' for name, value in fields)})"

    def _repr_html_(self) -> str:
        headline, _, rest = map(html.escape, repr(self).partition("\n"))
        return f'<strong>{headline}</strong><pre style="white-space: pre-wrap">{rest}</pre>'

    def _presenter(self) -> Presenter | None:
        return self._placement.presenter if hasattr(self, "_placement") else None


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
