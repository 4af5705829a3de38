"""`a3cnp sweep`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from a3cnp.cli import options
from a3cnp.errors import InputError

if TYPE_CHECKING:
    from a3cnp.sweeps.summary import Interval, Summary

_MOST_CELLS_SHOWN = 60


@click.command()
@click.argument("config", type=options.PATH)
@click.option(
    "--out",
    type=options.PATH,
    required=True,
    metavar="DIR",
    help="A folder for runs.csv, summary.csv and plot.png.",
)
@options.settings
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many local processes to use. By default, one for each core.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster instead.")
def sweep(
    config: Path, out: Path, settings: tuple[str, ...], jobs: int | None, scheduler: str | None
) -> None:
    """Run every cell of the [sweep] grid many times, and compare them.

    The same command again resumes, also with more runs or more values in the grid.
    """
    from a3cnp.sweeps.cluster import on_cluster
    from a3cnp.sweeps.conduct import conduct
    from a3cnp.sweeps.grid import Grid
    from a3cnp.sweeps.local import on_processes

    if jobs is not None and scheduler is not None:
        raise InputError("Give --jobs for local processes or --scheduler for a cluster, not both.")
    grid = Grid.read(config, settings)
    workers = (
        partial(on_processes, jobs=jobs)
        if scheduler is None
        else partial(on_cluster, address=scheduler)
    )
    try:
        with _bar() as progress:
            summaries = conduct(grid, out, workers, progress)
    except KeyboardInterrupt:
        click.echo(f"The finished runs are kept in {out}. The same command resumes.", err=True)
        raise
    click.echo(_table(summaries))
    click.echo(f"\nIntervals are at 95%. runs.csv, summary.csv and plot.png are in {out}.")
    if failures := sum(summary.failed for summary in summaries):
        click.echo(
            f"Warning: {failures:,} of the runs failed. The same command tries them again.",
            err=True,
        )


@contextmanager
def _bar() -> Iterator[Callable[[int, int], None]]:
    from rich import console, progress

    screen = console.Console(stderr=True)
    with progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("runs"),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=screen,
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=600,
        disable=not screen.is_terminal,
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _table(summaries: "list[Summary]") -> str:
    rows = [[*summaries[0].cell.values, "answers", "× lower bound", "wrong", "certified", ""]]
    for it in summaries[:_MOST_CELLS_SHOWN]:
        mishaps = {"cut short": it.cut_short, "failed": it.failed}
        rows.append(
            [
                *it.cell.labels,
                _interval(it.answers, ",.0f"),
                f"{it.ratio:,.1f}" if it.ratio else "-",
                _interval(it.error_rate, ".0%"),
                f"{it.certified:,} of {it.runs:,}",
                ", ".join(f"{count:,} {what}" for what, count in mishaps.items() if count),
            ]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if (rest := len(summaries) - _MOST_CELLS_SHOWN) > 0:
        lines.append(f"and {rest:,} more in summary.csv")
    return "\n".join(lines)


def _interval(interval: "Interval | None", form: str) -> str:
    if interval is None:
        return "-"
    value, low, high = interval
    return f"{value:{form}}" + ("" if low is None else f" ({low:{form}} to {high:{form}})")
