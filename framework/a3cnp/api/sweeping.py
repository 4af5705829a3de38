"""`a3cnp.sweep`."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from a3cnp.api.arguments import Folder, as_count, as_path
from a3cnp.api.progress import ProgressLine
from a3cnp.errors import log
from a3cnp.sweeps import local
from a3cnp.sweeps.conduct import Workers, conduct
from a3cnp.sweeps.grid import Grid
from a3cnp.sweeps.store import COLUMNS


def sweep(
    config: str | os.PathLike[str] | Mapping[str, Any], out: Folder = None, jobs: int | None = None
) -> list[dict[str, Any]]:
    """Run a configuration's `[sweep]`, as `a3cnp sweep` does, and return the rows of runs.csv.

    `config` is a TOML file or a mapping of the same shape. Each row is a dict of the grid's keys
    and the run's figures, ready for a data frame. With `out`, the files are written there and the
    sweep resumes. `jobs` is the number of processes: one for each core by default, and with 1 the
    runs are done in this one.
    """
    jobs = None if jobs is None else as_count(jobs, "jobs")
    grid = Grid.of(config, None) if isinstance(config, Mapping) else Grid.read(Path(config))
    progress = ProgressLine()
    rows, _ = conduct(grid, as_path(out), _workers(grid, jobs), partial(progress.step, "Runs"))
    progress.clear()
    values = {cell.labels: cell.plain_values for cell in grid.cells}
    return [values[row.labels] | {name: getattr(row, name) for name in COLUMNS} for row in rows]


def _workers(grid: Grid, jobs: int | None) -> Workers:
    if jobs == 1:
        return local.in_this_process
    if not local.can_be_sent(grid):
        log.warning(
            "Other processes cannot load a plugin that a script or a notebook defines, so the runs "
            "are done one at a time. Move it to a module to use all cores, or pass jobs=1."
        )
        return local.in_this_process
    return partial(local.on_processes, jobs=jobs)
