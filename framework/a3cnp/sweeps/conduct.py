"""A whole sweep, from its grid to its files."""

import shlex
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing, nullcontext
from pathlib import Path
from typing import TypeAlias

from a3cnp import tables
from a3cnp.errors import log
from a3cnp.running.folder import replacing
from a3cnp.sweeps import store
from a3cnp.sweeps.grid import Cell, Grid
from a3cnp.sweeps.summary import Summary, as_table, summarise
from a3cnp.sweeps.survey import survey
from a3cnp.sweeps.work import Point, Row, Run

Workers: TypeAlias = Callable[[Iterable[Run]], Generator[Row, None, None]]
Progress: TypeAlias = Callable[[int, int], None]
"""Hears how many rows are done, and of how many."""

_MOST_FAILURES_SHOWN = 10
"""More would scroll the first ones off the screen."""


def conduct(
    grid: Grid, out: Path | None, workers: Workers, progress: Progress
) -> tuple[list[Row], list[Summary]]:
    """Do the runs that `out` lacks. Returns the grid's rows in order, and each cell's summary."""
    surveys = survey(grid)
    with store.claim(out, grid, surveys) if out else nullcontext() as kept:
        rows = dict(kept.rows) if kept else {}
        with closing(_missing_rows(grid, rows, workers, progress)) as missing:
            for row in missing:
                rows[row.labels, row.seed] = row
                if kept:
                    kept.add(row)
        by_cell = {cell: [rows[cell.labels, seed] for seed in grid.seeds] for cell in grid.cells}
        summaries = [summarise(cell, by_cell[cell], it.lower_bound) for cell, it in surveys.items()]
        if out:
            with replacing(out / store.SUMMARY) as file:
                tables.write_csv(file, as_table(summaries))
            _plot(summaries, out / store.PLOT)
    return [row for each in by_cell.values() for row in each], summaries


def _missing_rows(
    grid: Grid, kept: Mapping[tuple[store.Labels, int], Row], workers: Workers, progress: Progress
) -> Generator[Row, None, None]:
    def is_missing(cell: Cell, seed: int) -> bool:
        row = kept.get((cell.labels, seed))
        return row is None or (row.warm_start and not grid.warm_start)

    # Seed by seed, so that a sweep that is stopped early has seen every cell.
    curves = grid.curves()
    missing = [
        (lacking, seed)
        for seed in grid.seeds
        for cells in curves
        if (lacking := [cell for cell in cells if is_missing(cell, seed)])
    ]
    total = len(grid.seeds) * len(grid.cells)
    if done := total - sum(len(cells) for cells, _ in missing):
        log.info("%s of %s runs are done already.", f"{done:,}", f"{total:,}")
    if not missing:
        return
    failures: set[str] = set()
    progress(done, total)
    with closing(workers(_run(grid, cells, seed) for cells, seed in missing)) as rows:
        for count, row in enumerate(rows, start=done + 1):
            yield row
            progress(count, total)
            if row.failure and row.failure not in failures and len(failures) < _MOST_FAILURES_SHOWN:
                failures.add(row.failure)
                log.warning("The run with %s failed. %s", _settings(grid, row), row.failure)


def _run(grid: Grid, cells: list[Cell], seed: int) -> Run:
    """One run for cells that differ only in their budget."""
    *shorter, longest = sorted(cells, key=lambda cell: cell.values.get("budget", 0))
    return Run(
        labels=longest.labels,
        table=grid.table(longest) | {"seed": seed},
        path=grid.path and grid.path.absolute(),
        points=tuple(Point(cell.labels, cell.values["budget"]) for cell in shorter),
        warm_start=grid.warm_start,
    )


def _settings(grid: Grid, row: Row) -> str:
    """What `a3cnp run` takes to do this run again."""
    values = zip([*grid.keys, "seed"], [*row.labels, row.seed], strict=True)
    return " ".join("--set " + shlex.quote(f"{key}={value}") for key, value in values)


def _plot(summaries: list[Summary], path: Path) -> None:
    from a3cnp.sweeps.plot import draw

    draw(summaries).savefig(path)
