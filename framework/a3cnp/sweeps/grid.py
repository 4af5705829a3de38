"""The `[sweep]` table: which configurations to run, and with which seeds."""

import itertools
import json
import math
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import attrs

from a3cnp.config import source
from a3cnp.discovery.options import build, plain
from a3cnp.errors import InputError
from a3cnp.roles import between

MAX_RUNS = 1_000_000
"""All rows are held in memory, and a grid beyond this is most likely a slip."""
_DEFAULT_RUNS = 10
"""From here on, Student's interval is within a sixth of the width that a known variance gives."""


@attrs.frozen(kw_only=True)
class _SweepTable:
    runs: int | None = attrs.field(default=None, validator=between(1, MAX_RUNS))
    grid: dict[str, Any] = attrs.Factory(dict)
    warm_start: bool = True


@attrs.frozen(kw_only=True)
class _Written:
    """The keys that a sweep reads itself. Each cell's own check sees to the rest."""

    seed: int = attrs.field(default=0, validator=between(0, math.inf))
    sweep: _SweepTable = _SweepTable()


@attrs.frozen
class Cell:
    """One value for each of the grid's keys."""

    values: Mapping[str, Any] = attrs.field(eq=False)
    labels: tuple[str, ...] = attrs.field(init=False)
    """The values as text, which is how the files know a cell."""

    @labels.default
    def _label_values(self) -> tuple[str, ...]:
        return tuple(map(label, self.values.values()))

    @property
    def plain_values(self) -> dict[str, Any]:
        """The values, with lists and tables as text so that a data frame can group by them."""
        return {
            key: value if isinstance(value, str | int | float) else label(value)
            for key, value in self.values.items()
        }

    def __str__(self) -> str:
        return ", ".join(f"{key} = {label(value)}" for key, value in self.values.items())


@attrs.frozen
class Grid:
    path: Path | None
    base: source.Table
    keys: tuple[str, ...]
    cells: tuple[Cell, ...]
    seeds: tuple[int, ...]
    """Every cell is run with each of these, so cells are compared on the same instances."""
    warm_start: bool
    """Whether a point of a learning curve may start from the estimate of the point before."""

    @classmethod
    def read(cls, path: Path, settings: Iterable[str] = ()) -> Self:
        """The sweep in a file. A setting of one of the grid's keys narrows it to that value."""
        return cls.of(source.read(path), path, [*map(source.parse_setting, settings)])

    @classmethod
    def of(
        cls, table: Mapping[str, Any], path: Path | None, changes: Sequence[tuple[str, Any]] = ()
    ) -> Self:
        table, folder = source.assigned(table, changes), path.parent if path else Path()
        try:
            own = {key: value for key, value in table.items() if key in attrs.fields_dict(_Written)}
            written = build(_Written, own, "", folder)
            axes = flattened(written.sweep.grid)
            axes |= {key: [value] for key, value in changes if key in axes}
            axes = {key: _axis(key, values) for key, values in axes.items()}
            runs = written.sweep.runs or (1 if "seed" in axes else _DEFAULT_RUNS)
            if (total := runs * math.prod(map(len, axes.values()))) > MAX_RUNS:
                raise InputError(f"the sweep has {total:,} runs; the limit is {MAX_RUNS:,}.")
            firsts = [
                build(_Written, {"seed": seed}, "sweep.grid", folder).seed
                for seed in axes.pop("seed", [written.seed])
            ]
        except InputError as error:
            raise InputError(f"{path}: {error}" if path else str(error)) from None
        return cls(
            path=path,
            base={key: value for key, value in table.items() if key != "sweep"},
            keys=tuple(axes),
            cells=tuple(
                Cell(dict(zip(axes, values, strict=True)))
                for values in itertools.product(*axes.values())
            ),
            seeds=tuple(sorted({first + run for first in firsts for run in range(runs)})),
            warm_start=written.sweep.warm_start,
        )

    def curves(self) -> list[list[Cell]]:
        """The cells, grouped so that those which differ only in their budget are together."""
        groups = defaultdict[tuple[str, ...], list[Cell]](list)
        for cell in self.cells:
            others = (it for key, it in zip(self.keys, cell.labels, strict=True) if key != "budget")
            groups[tuple(others)].append(cell)
        return list(groups.values())

    def table(self, cell: Cell) -> source.Table:
        """The cell's whole configuration."""
        # A whole table goes in before the keys inside it, which it would otherwise wipe out.
        outer_first = sorted(cell.values.items(), key=lambda entry: entry[0].count("."))
        return source.assigned(self.base, outer_first)


def flattened(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as one table with dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, Mapping):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def label(value: Any) -> str:
    """A value on one line, as `--set` would take it."""
    return value if isinstance(value, str) and value.isprintable() else _toml(value)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    return json.dumps(value) if isinstance(value, str | bool) else str(value)


def _axis(key: str, values: Any) -> list[Any]:
    if key.split(".")[0] == "sweep":
        raise InputError(f'sweep.grid cannot vary "{key}", which is the sweep itself.')
    if not isinstance(values := plain(values), list | tuple) or not values:
        raise InputError(
            f'sweep.grid: "{key}" must be a list of one or more values, not {_toml(values)}.'
        )
    if key == "budget" and any(value is None for value in values):
        raise InputError('sweep.grid: "budget" must hold numbers. For no limit, give a large one.')
    distinct: dict[str, Any] = {}
    for value in map(plain, values):
        earlier = distinct.setdefault(text := label(value), value)
        if attrs.has(type(value)) and earlier != value:
            raise InputError(
                f'sweep.grid: two values of "{key}" are both written {text}, so their rows could '
                "not be told apart. Give their classes different names."
            )
    return list(distinct.values())
