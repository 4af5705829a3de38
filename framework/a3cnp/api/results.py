"""Gives a result what it needs to show itself, and to come back as a frame."""

from typing import Any

from a3cnp.model.result import Result, placed
from a3cnp.report.summary import summary_lines
from a3cnp.tables import frames


def presented(result: Result, frame: Any = None) -> Result:
    """`frame` holds the items' rows, as `frames.kept` gives it."""
    return placed(result, result._placement._replace(presenter=_Presenter(frame)))


def frame_of(result: object) -> Any:
    """The frame that a result was made from; None for other items, and for anything else."""
    presenter = getattr(getattr(result, "_placement", None), "presenter", None)
    return presenter.source if isinstance(presenter, _Presenter) else None


class _Presenter:
    def __init__(self, frame: Any) -> None:
        self.source = frame

    def lines(self, result: Result) -> list[str]:
        return summary_lines(result)

    def frame(self, result: Result) -> Any:
        placement = result._placement
        columns = {"cluster": placement.numbers.copy(), "confidence": result.confidence}
        basis = {} if placement.basis is None else {"basis": list(placement.basis)}
        if self.source is None:
            return frames.new_frame({"item": list(placement.ids), **columns, **basis})
        return frames.with_columns(self.source, {**columns, **basis})
