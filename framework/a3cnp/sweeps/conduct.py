"""A whole sweep, from its grid to its files."""

import shlex
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from pathlib import Path
from typing import TypeAlias

from a3cnp import tables
from a3cnp.errors import log
from a3cnp.running.folder import replacing
from a3cnp.sweeps import store
from a3cnp.sweeps.grid import Grid
from a3cnp.sweeps.summary import Summary, as_table, summarise
from a3cnp.sweeps.survey import survey
from a3cnp.sweeps.work import Row, Run

Workers: TypeAlias = Callable[[Iterable[Run]], Generator[Row, None, None]]

_MOST_FAILURES_SHOWN = 10


def conduct(
    grid: Grid, out: Path, workers: Workers, progress: Callable[[int, int], None]
) -> list[Summary]:
    """Do the runs that `out` lacks. `progress` hears how many are done, and of how many."""
    surveys = survey(grid)
    identities = {cell: found.identity for cell, found in surveys.items()}
    with store.claim(out, grid, identities) as kept:
        _fill(kept, grid, workers, progress)
        summaries = [
            summarise(cell, [kept.rows[cell.labels, seed] for seed in grid.seeds], it.lower_bound)
            for cell, it in surveys.items()
        ]
        with replacing(out / store.SUMMARY) as file:
            tables.write_csv(file, as_table(summaries))
        _plot(summaries, out / store.PLOT)
    return summaries


def _fill(
    kept: store.Store, grid: Grid, workers: Workers, progress: Callable[[int, int], None]
) -> None:
    # Seed by seed, so that a sweep that is stopped early has seen every cell.
    missing = [
        (cell, seed)
        for seed in grid.seeds
        for cell in grid.cells
        if (cell.labels, seed) not in kept.rows
    ]
    total = len(grid.seeds) * len(grid.cells)
    if done := total - len(missing):
        log.info("%s of %s runs are done already.", f"{done:,}", f"{total:,}")
    if not missing:
        return
    path = grid.path.absolute()
    runs = (Run(cell.labels, grid.table(cell) | {"seed": seed}, path) for cell, seed in missing)
    failures: set[str] = set()
    progress(done, total)
    with closing(workers(runs)) as rows:
        for count, row in enumerate(rows, start=done + 1):
            kept.add(row)
            progress(count, total)
            if row.failure and row.failure not in failures and len(failures) < _MOST_FAILURES_SHOWN:
                failures.add(row.failure)
                log.warning("The run with %s failed. %s", _settings(grid, row), row.failure)


def _settings(grid: Grid, row: Row) -> str:
    """What `a3cnp run` takes to do this run again."""
    values = zip([*grid.keys, "seed"], [*row.labels, row.seed], strict=True)
    return " ".join("--set " + shlex.quote(f"{key}={value}") for key, value in values)


def _plot(summaries: list[Summary], path: Path) -> None:
    from a3cnp.sweeps.plot import draw

    draw(summaries).savefig(path)
