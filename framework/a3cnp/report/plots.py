"""The plots of an outcome that has answers, as coordinates for the page's SVG.

Importing matplotlib would add a second to every run.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from PIL import Image

from a3cnp.model.outcome import Outcome
from a3cnp.report.pictures import data_address

_MOST_POINTS = 400
"""About one for each pixel of a plot's width."""
_MOST_BARS = 40
"""Each is then wide enough to see on a phone."""
_MOST_SQUARES = 160
"""Each is then two pixels wide on a phone."""
# From "different" through split opinions to "same"; page.css has the same three for the key.
_COLOURS = np.array([(230, 159, 92), (176, 170, 176), (23, 92, 176)])


class Chart(NamedTuple):
    """Figures against the answers, in per cent of the plot's width and height from its top left."""

    across: list[tuple[float, str]]
    """The place and the label of each mark on the axis of answers."""
    up: list[tuple[float, str]]
    lines: dict[str, str]
    """The points of each line, by the class that page.css draws it with."""
    stop: float | None = None
    """Where the stopping rule was satisfied."""


class Moves(NamedTuple):
    """How the clustering changed as the answers came."""

    clusters: Chart
    moved: Chart
    last_change: int
    """The answers by which an item had last moved; 0 if none ever did."""


class Matrix(NamedTuple):
    """The answers, with the items in the order of their clusters along both sides."""

    image: str
    side: int
    """How many squares there are along a side; each may stand for several items."""
    outlines: list[tuple[float, float]]
    """Where each cluster that is large enough to see starts, and its width, in squares."""


def progress(outcome: Outcome) -> Chart:
    answers, stopped_at = outcome.result.answers, outcome.result.stopped_at
    last_in_column = {look.answers * _MOST_POINTS // answers: look for look in outcome.trace}
    rule = [(look.answers, look.share) for look in last_in_column.values()]
    if stopped_at is not None:
        rule.append((stopped_at, 1.0))
    # The rule may have read answers that were dropped later.
    width = max([answers, *(at for at, _ in rule[-1:])])

    log, count = outcome.evidence.log, outcome.evidence.item_count
    first_answer = np.full(count, answers)
    for items in (log.left, log.right):
        np.minimum.at(first_answer, items, np.arange(answers))
    times = np.unique(np.linspace(0, answers, _MOST_POINTS).round())
    reach = zip(times, np.searchsorted(np.sort(first_answer), times) / count, strict=True)

    lines = {"reach": _points(reach, width, 1), "rule": _points(rule, width, 1)}
    up = [(100.0 - level, f"{level}%") for level in range(0, 101, 25)]
    stop = None if stopped_at is None else round(100 * stopped_at / width, 2)
    return Chart(_across(width), up, lines, stop)


def moves(outcome: Outcome) -> Moves | None:
    """None if the stopping rule kept no clustering of its own to follow."""
    if len(outcome.moves) < 2:
        return None
    answers, clusters, moved = np.array(outcome.moves).T
    width = max(outcome.result.answers, int(answers.max()))
    # The line ends on the clustering that is shown, which may be later than the rule's last.
    counts = [*zip(answers, clusters, strict=True), (width, len(outcome.partition.sizes))]
    counts = list({at * _MOST_POINTS // width: (at, it) for at, it in counts}.values())

    bars = min(width, _MOST_BARS)
    heights = np.bincount(np.maximum(answers * bars - 1, 0) // width, moved, bars)
    edges = np.linspace(0, width, bars + 1).repeat(2)
    outline = zip(edges, [0, *heights.repeat(2), 0], strict=True)
    return Moves(
        _chart("count", counts, width),
        _chart("moved", list(outline), width),
        int(answers[moved > 0].max(initial=0)),
    )


def _chart(name: str, figures: list[tuple[float, float]], width: int) -> Chart:
    highest = max(1, *(math.ceil(figure) for _, figure in figures))
    step = _round_step(highest)
    top = math.ceil(highest / step) * step
    up = [(round(100 - 100 * at / top, 2), _short(at)) for at in range(0, top + 1, step)]
    return Chart(_across(width), up, {name: _points(figures, width, top)})


def _points(figures: Iterable[tuple[float, float]], width: int, top: int) -> str:
    return " ".join(f"{100 * at / width:.2f},{100 * (1 - it / top):.2f}" for at, it in figures)


def _across(width: int) -> list[tuple[float, str]]:
    marks = range(0, width + 1, _round_step(width))
    return [(round(100 * at / width, 2), _short(at)) for at in marks]


def _short(number: int) -> str:
    return f"{number:,}" if number < 10_000 else f"{number / 1000:,g}k"


def matrix(outcome: Outcome) -> Matrix:
    evidence, partition = outcome.evidence, outcome.partition
    count, sizes = evidence.item_count, partition.sizes
    side = min(count, _MOST_SQUARES)
    order = np.lexsort((partition.labels, -sizes[partition.labels]))
    square = np.argsort(order) * side // count
    left, right = evidence.pairs
    cells = square[left] * side + square[right]
    asked, yes = (
        np.bincount(cells, tally, side * side).reshape(side, side)
        for tally in (evidence.asked, evidence.yes)
    )
    asked, yes = asked + asked.T, yes + yes.T
    share = yes / np.maximum(asked, 1)
    channels = [np.interp(share, (0, 0.5, 1), channel) for channel in _COLOURS.T]
    pixels = np.dstack([*channels, 255 * (asked > 0)]).astype(np.uint8)

    widths = np.sort(sizes[sizes > 1])[::-1] * side / count
    starts = np.cumsum(widths) - widths
    outlines = np.column_stack([starts, widths])[widths >= side / 80].round(2)
    image = data_address(Image.fromarray(pixels), "png")
    return Matrix(image, side, [(start, width) for start, width in outlines.tolist()])


def _round_step(width: int) -> int:
    """1, 2 or 5 times a power of ten, for at most five marks."""
    power: int = 10 ** max(0, math.floor(math.log10(width / 4)))
    return next(step * power for step in (1, 2, 5, 10) if width < 5 * step * power)
