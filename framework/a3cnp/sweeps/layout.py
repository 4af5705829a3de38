"""How a grid is laid out in a plot: what goes along the axis, what makes a line, what a panel."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from a3cnp.sweeps.grid import flattened, label
from a3cnp.sweeps.summary import Summary

LOG_DELTA = "ln(1/δ)"
_MOST_LINES = 10
"""As many as there are colours that can be told apart. Learning curves use each twice."""
_MOST_PANELS = 6
"""More would not fit on a page."""

Line: TypeAlias = list[tuple[float, Summary]]


class Layout(NamedTuple):
    axis: str | None
    """What is along the x axis. With none, each cell is a line of one point, on its own row."""
    panels: dict[str, dict[str, Line]]
    """Each panel's lines, by their captions."""

    @property
    def is_learning_curve(self) -> bool:
        lines = (line for panel in self.panels.values() for line in panel.values())
        return self.axis == "budget" and any(it.ari for line in lines for _, it in line)


def lay_out(summaries: Sequence[Summary]) -> Layout:
    """Strategies are compared within a panel, and each instance has a panel to itself."""
    captions = {key: captions_of(key, summaries) for key in summaries[0].cell.values}
    varied = [key for key in captions if len(captions[key]) > 1]
    numeric = [key for key in varied if all(_is_number(it.cell.values[key]) for it in summaries)]
    axis = max(numeric, key=lambda key: (len(captions[key]), key == "budget"), default=None)
    # The key with the most values goes along the axis, but only a learning curve displaces delta.
    if "delta" in numeric and axis != "budget":
        axis = "delta"

    def caption(summary: Summary, keys: Sequence[str]) -> str:
        return ", ".join(captions[key][label(summary.cell.values[key])] for key in keys)

    def count(keys: Sequence[str]) -> int:
        return math.prod(len(captions[key]) for key in keys)

    is_learning_curve = axis == "budget" and any(it.ari for it in summaries)
    most_lines = 2 * _MOST_LINES if is_learning_curve else _MOST_LINES
    others = [key for key in varied if key != axis]
    line_keys = [key for key in others if key.startswith("strategy")] or others[:1]
    while len(line_keys) > 1 and count(line_keys) > most_lines:
        line_keys.pop()
    panel_keys = [key for key in others if key not in line_keys]
    if axis is None or count(line_keys) > most_lines or count(panel_keys) > _MOST_PANELS:
        axis, line_keys, panel_keys = None, varied, []

    def place(summary: Summary) -> float:
        value: float = summary.cell.values[axis] if axis else 0
        return -math.log(value) if axis == "delta" else value

    panels: dict[str, dict[str, Line]] = {}
    for it in sorted(summaries, key=place):
        line = panels.setdefault(caption(it, panel_keys), {}).setdefault(caption(it, line_keys), [])
        line.append((place(it), it))
    return Layout(LOG_DELTA if axis == "delta" else axis, panels)


def captions_of(key: str, summaries: Sequence[Summary]) -> dict[str, str]:
    """A short caption for each of a key's values, by label. Tables show only where they differ."""
    values = {label(it.cell.values[key]): it.cell.values[key] for it in summaries}
    leaves = {
        text: flattened(value) if isinstance(value, Mapping) else {key: value}
        for text, value in values.items()
    }
    tables = [leaves[text] for text, value in values.items() if isinstance(value, Mapping)]

    def caption(own: dict[str, Any]) -> str:
        differing = [name for name in own if any(it.get(name) != own[name] for it in tables)]
        # A data set goes by its items, since its truth only follows from them.
        differing = [name for name in differing if name != "truth"] or differing
        return ", ".join(_phrase(name, own[name]) for name in differing or own)

    captions = {text: caption(own) for text, own in leaves.items()}
    distinct = len(set(captions.values())) == len(captions)
    return captions if distinct else {text: text for text in values}


def _phrase(key: str, value: Any) -> str:
    """A plugin's or a file's name speaks for itself; other values need the end of their key."""
    noun = key.rpartition(".")[2]
    roles = ("strategy", "preset", "name", "projection", "sampler", "stopping", "threshold")
    if isinstance(value, str) and noun in ("file", "folder"):
        return value
    if isinstance(value, list) and len(value) > 3 and len(set(map(label, value))) == 1:
        return f"{noun} = {len(value)} × {label(value[0])}"
    return label(value) if isinstance(value, str) and noun in roles else f"{noun} = {label(value)}"


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
