"""A result in a few lines of plain text: what was found, how sure it is, and what to check."""

from itertools import accumulate

import numpy as np

from a3cnp.errors import some
from a3cnp.model.arrays import Ints
from a3cnp.model.result import Placement, Result, Status
from a3cnp.report import wording
from a3cnp.report.wording import count

_WHOLE_LIST, _SHORT_LIST = 30, 10
"""A list of up to 30 rows fits on a screen and is given whole. Of a longer one, ten are shown."""
_ROW_LENGTH = 60
"""The characters of ids on a row, which leaves room for the rest in a window of 100."""


def summary_lines(result: Result) -> list[str]:
    """The first line is the headline. Rows of a table start with a space; warnings are left out."""
    if result.status is Status.WAITING:
        # The first note is the oracle's, on what to do now. The rest can wait for the result.
        parts = [[_headline(result), *_bounds(result), *_cost(result)], result.notes[:1]]
    elif result.audit:
        verdict = [_headline(result), result.guarantee or wording.ending(result)]
        parts = [verdict, [*_bounds(result), *result.notes], _errors(result), _facts(result)]
    else:
        parts = [[_headline(result), *_how_sure(result)], _clusters(result), _facts(result)]
    lines = [line for part in parts if part for line in ("", *filter(None, part))]
    return [printable(line) for line in lines[1:]]


def printable(text: str) -> str:
    """An id is text, and must not reach a terminal as a control sequence."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _headline(result: Result) -> str:
    clusters, items = len(result.clusters), len(result._placement.ids)
    return (
        f"{result.status}: {'an audit of ' if result.audit else ''}{count(clusters, 'cluster')} of "
        f"{count(items, 'item')}, from {count(result.answers, 'answer')}"
    )


def _how_sure(result: Result) -> list[str]:
    placement = result._placement
    if len(placement.ids) < 2:
        return ["There is only one way to group fewer than two items."]
    found = wording.found(np.bincount(placement.labels))
    if result.guarantee:
        return [found, result.guarantee, *result.notes]
    if not result.answers:
        return ["No question has been answered, so the clusters are a first guess.", *result.notes]
    return [
        f"{wording.ending(result)} {found}",
        wording.misplaced(placement.confidence),
        wording.by_model(placement.basis),
        *result.notes,
    ]


def _clusters(result: Result) -> list[str]:
    placement = result._placement
    labels, total = placement.labels, len(result.clusters)
    if not total:
        return []
    shown = total if total <= _WHOLE_LIST else _SHORT_LIST
    if result.guarantee or not result.answers:
        # No item is more in doubt than another, and the largest clusters say the most.
        by_size = -np.bincount(labels)[labels] * (shown < total)
        order = np.lexsort((placement.numbers, by_size))
        lines = ["  Cluster  Items"]
        lines += [_row(placement, members, "") for members in _first(labels, order, shown)]
    else:
        order = np.argsort(placement.confidence, kind="stable")
        lines = [
            "Least certain first, by the confidence of each row's first item:",
            "  Cluster  Confidence  Items",
        ]
        for members in _first(labels, order, shown):
            lowest = wording.certainty(placement.confidence[members[0]])
            lines.append(_row(placement, members, f"{lowest:>10}  "))
    return lines + ([f"  and {count(total - shown, 'more cluster')}"] if shown < total else [])


def _first(labels: Ints, order: Ints, most: int) -> list[Ints]:
    """The members of the first clusters that the items in `order` belong to, in that order."""
    in_order = labels[order]
    starts = np.sort(np.unique(in_order, return_index=True)[1])[:most]
    return [order[in_order == label] for label in in_order[starts]]


def _row(placement: Placement, members: Ints, confidence: str) -> str:
    names = [str(placement.ids[item]) for item in members]
    fitting = sum(end <= _ROW_LENGTH for end in accumulate(len(f"{it}, ") for it in names))
    # One id alone would say nothing of a cluster, however long they are.
    return f"  {placement.numbers[members[0]]:>7}  {confidence}{some(names, max(fitting, 2))}"


def _bounds(result: Result) -> list[str]:
    return [f"{it.name}, {it.meaning}: {it.span}." for it in wording.measures(result)]


def _errors(result: Result) -> list[str]:
    errors = (result.audit or {}).get("errors", [])
    if not errors:
        return ["The judges found no error."] if result.answers else []
    shown = errors if len(errors) <= _WHOLE_LIST else errors[:_SHORT_LIST]
    return [
        f"The judges found {count(len(errors), 'error')}:",
        *(f"  {wording.ERRORS[said]:<12}  {left}, {right}" for left, right, said in shown),
        f"  and {len(errors) - len(shown):,} more" if len(shown) < len(errors) else "",
    ]


def _facts(result: Result) -> list[str]:
    lines = []
    if result.stopped_at not in (None, result.answers) and not result.audit:
        lines.append(f"The first {result.stopped_at:,} of the answers were enough to stop asking.")
    if result.scores:
        lines.append(wording.against_truth(result.scores))
    return lines + _cost(result)


def _cost(result: Result) -> list[str]:
    if result.cost is None:
        return []
    return [f"The answers have cost {wording.spent(result.cost)} in all."]
