"""A sweep's plot.png.

Over budgets it has learning curves: the scores against the answers spent. Otherwise it has the
answers and, where runs were wrong, the error rate and the F1.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from a3cnp.sweeps.layout import LOG_DELTA, Layout, Line, lay_out
from a3cnp.sweeps.summary import Interval, Summary

# Okabe and Ito's colours and three more, each with a marker, so that lines differ in grey too.
_COLOURS = "0072B2 D55E00 009E73 CC79A7 E69F00 56B4E9 882255 999933 332288 777777"
_STYLES = [(f"#{it}", marker) for it, marker in zip(_COLOURS.split(), "osD^vPX<>p", strict=True)]
_LOOK: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.titlesize": 9,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
}
_LOGARITHMIC_FROM = 15
"""With the largest figure so many times the least, a linear axis would squash the small ones."""
_MOST_ROW_CAPTIONS = 120
"""These make a picture some 30 inches high. With more rows, only some get a caption."""
_LONGEST_CAPTION = 70
"""A longer one would be wider than its plot."""


class _Measure(NamedTuple):
    title: str
    of: Callable[[Summary], Interval | None]


_ANSWERS = _Measure("Mean answers", lambda it: it.answers)
_ERRORS = _Measure("Share of runs wrong", lambda it: it.error_rate)
_F1 = _Measure("Mean pairwise F1", lambda it: it.f1)
_ARI = _Measure("Mean adjusted Rand index", lambda it: it.ari)


def draw(summaries: Sequence[Summary]) -> Figure:
    layout = lay_out(summaries)
    worst = max((it.error_rate.value for it in summaries if it.error_rate), default=0)
    # Where most runs are not exactly right, what matters is how nearly right they are.
    measures = [_ANSWERS, _ERRORS, _F1][: 1 + (worst > 0) + (worst >= 0.5)]
    with matplotlib.rc_context(_LOOK):
        figure = Figure(dpi=200, layout="constrained")
        if layout.is_learning_curve:
            keys, marks = _learning_curves(figure, layout), "Bands"
        else:
            keys, marks = (_curves if layout.axis else _rows)(figure, layout, measures), "Bars"
        if any(it.cut_short for it in summaries) and not layout.is_learning_curve:
            hollow = Line2D([], [], color="grey", marker="o", linestyle="", markerfacecolor="white")
            keys["some runs were cut short"] = hollow
        note = f"Runs at each point: {summaries[0].runs:,}. {marks} are 95% confidence intervals."
        longest = max(map(len, keys), default=1)
        figure.legend(
            keys.values(),
            map(_short, keys),
            loc="outside lower center",
            ncols=max(1, min(5, int(figure.get_figwidth() / (0.7 + 0.065 * longest)))),
            title=note,
            title_fontsize=8,
        )
        # Ticks are made at the first drawing, and must be made while the look is in force.
        figure.draw_without_rendering()
    return figure


def _learning_curves(figure: Figure, layout: Layout) -> dict[str, Line2D]:
    """A row of two plots for each panel. Returns the legend's entries."""
    figure.set_size_inches(8.4, 1.1 + 2.7 * len(layout.panels))
    rows = figure.subplots(len(layout.panels), 2, squeeze=False)
    styles: list[dict[str, Any]] = [
        {"color": colour, "marker": marker, "linestyle": dashes}
        for dashes in ("-", ":")
        for colour, marker in _STYLES
    ]
    keys = {}
    for (title, lines), row in zip(layout.panels.items(), rows, strict=True):
        for axes, measure in zip(row, (_F1, _ARI), strict=True):
            for (caption, line), style in zip(lines.items(), styles, strict=False):
                _band(axes, line, measure, style)
                if caption:
                    keys[caption] = Line2D([], [], **style)
            _ticks(axes, "x", None)
            axes.set(title=_short(title), xlabel="Mean answers spent", ylabel=measure.title)
            axes.set(xlim=(0, None), ylim=(-0.04, 1.04))
    return keys


def _band(axes: Axes, line: Line, measure: _Measure, style: dict[str, Any]) -> None:
    """A score with its interval. The line ends where its runs stopped by themselves."""
    found = [
        (summary.answers.value, it.value, it.value - it.reach[0], it.value + it.reach[1])
        for _, summary in line
        if summary.answers and (it := measure.of(summary))
    ]
    if found:
        answers, values, lows, highs = zip(*found, strict=True)
        axes.plot(answers, values, markersize=3, **style)
        axes.fill_between(answers, lows, highs, color=style["color"], alpha=0.15, linewidth=0)


def _curves(figure: Figure, layout: Layout, measures: Sequence[_Measure]) -> dict[str, Line2D]:
    """A plot for each panel and measure. Returns the legend's entries."""
    plots = [(title, measure) for title in layout.panels for measure in measures]
    columns = 2 if len(plots) == 4 else min(3, len(plots))
    rows = math.ceil(len(plots) / columns)
    figure.set_size_inches(2.8 + 2.8 * columns, 1.1 + 3 * rows)
    everywhere = [it for lines in layout.panels.values() for line in lines.values() for it in line]
    keys: dict[str, Line2D] = {}
    for number, (title, measure) in enumerate(plots, start=1):
        axes, lines = figure.add_subplot(rows, columns, number), layout.panels[title]
        # Lines that differ in their instance have a bound each.
        one_bound = len({tuple(_bounds(line)) for line in lines.values()}) == 1
        for (caption, line), (colour, marker) in zip(lines.items(), _STYLES, strict=False):
            # A cell whose runs all failed leaves a gap in its line.
            heights = [(measure.of(it) or Interval(math.nan)).value for _, it in line]
            axes.plot([x for x, _ in line], heights, color=colour)
            _mark(axes, "y", line, measure, colour, marker)
            if caption:
                keys[caption] = Line2D([], [], color=colour, marker=marker)
            if measure is _ANSWERS and (bounds := _bounds(line)):
                axes.plot(
                    *zip(*bounds, strict=True), "--", color="k" if one_bound else colour, lw=1
                )
        _scale(axes, "y", measure, everywhere)
        places = [x for x, _ in everywhere]
        wide = layout.axis != LOG_DELTA and 0 < _LOGARITHMIC_FROM * min(places) <= max(places)
        _ticks(axes, "x", max(places) / min(places) if wide else None)
        axes.set(title=_short(title), xlabel=layout.axis, ylabel=measure.title)
    if _bounds(everywhere):
        keys["lower bound"] = Line2D([], [], color="k", linestyle="--", linewidth=1)
    return keys


def _rows(figure: Figure, layout: Layout, measures: Sequence[_Measure]) -> dict[str, Line2D]:
    """A row for each cell, and a plot for each measure. Returns the legend's entries."""
    [lines] = layout.panels.values()
    captions = [_short(caption) for caption in lines]
    points: Line = [(row, it) for row, [(_, it)] in enumerate(lines.values())]
    every = math.ceil(len(points) / _MOST_ROW_CAPTIONS)
    width = 2.4 + 2.6 * len(measures) + 0.065 * max(map(len, captions))
    figure.set_size_inches(width, 1.5 + 0.24 * len(points) / every)
    plots = figure.subplots(1, len(measures), sharey=True, squeeze=False)[0]
    plots[0].set_yticks(range(0, len(points), every), captions[::every])
    plots[0].set_ylim(len(points) - 0.5, -0.5)
    keys = {}
    if bounds := _bounds(points):
        rows, values = zip(*bounds, strict=True)
        [keys["lower bound"]] = plots[0].plot(values, rows, "k|", markersize=10)
    for axes, measure in zip(plots, measures, strict=True):
        _mark(axes, "x", points, measure, *_STYLES[0])
        _scale(axes, "x", measure, points)
        axes.set_xlabel(measure.title)
    return keys


def _bounds(points: Line) -> list[tuple[float, float]]:
    return [(place, it.lower_bound) for place, it in points if it.lower_bound]


def _mark(
    axes: Axes, along: str, points: Line, measure: _Measure, colour: str, marker: str
) -> None:
    """Draw the points' figures with their intervals, `along` the "x" or the "y" axis."""
    for cut_short, face in ((False, colour), (True, "white")):
        found = [
            (place, it.value, *it.reach)
            for place, summary in points
            if (it := measure.of(summary)) and bool(summary.cut_short) == cut_short
        ]
        if found:
            places, values, *reach = zip(*found, strict=True)
            x, y = (values, places) if along == "x" else (places, values)
            bars: dict[str, Any] = {f"{along}err": reach, "elinewidth": 0.8, "capsize": 2}
            axes.errorbar(x, y, fmt=marker, color=colour, mfc=face, zorder=3, **bars)


def _scale(axes: Axes, along: str, measure: _Measure, points: Line) -> None:
    """Fit an axis to all of the sweep's points, so that its panels can be compared."""
    intervals = [it for _, summary in points if (it := measure.of(summary))]
    values = [it.value for it in intervals]
    if measure is _ANSWERS:
        values += [bound for _, bound in _bounds(points)]
    least = min((value for value in values if value), default=1)
    most = max([least, *values, *(it.high or 0 for it in intervals)])
    if measure is _ANSWERS and most >= _LOGARITHMIC_FROM * least:
        _ticks(axes, along, most / least)
        limits = (least / 1.5, most * 1.3)
    else:
        _ticks(axes, along, None)
        start = min([least, *(it.value - it.reach[0] for it in intervals)]) if measure is _F1 else 0
        margin = 0.04 * (most - start or 1)
        limits = (0 if measure is _ANSWERS else start - margin, most + margin)
    axes.set(**{f"{along}lim": limits})


def _ticks(axes: Axes, along: str, span: float | None) -> None:
    """Plain numbers on an axis, which is logarithmic if it has to `span` a large factor."""
    axis = axes.xaxis if along == "x" else axes.yaxis
    if span:
        axes.set(**{f"{along}scale": "log"})
        axis.set_major_locator(ticker.LogLocator(subs=(1, 3) if span < 50 else (1,), numticks=7))
        axis.set_minor_formatter(ticker.NullFormatter())
    else:
        axis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}")


def _short(caption: str) -> str:
    return caption if len(caption) <= _LONGEST_CAPTION else caption[: _LONGEST_CAPTION - 1] + "…"
