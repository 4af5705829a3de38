"""`a3cnp sweep`."""

import math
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
"""About one tall screen."""
_PACE_SECONDS = 600
"""The time left is forecast from so long a past, since cells differ widely in their cost."""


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

    A list of budgets in the grid gives learning curves, from one run for each seed.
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
            rows, summaries = conduct(grid, out, workers, progress)
    except KeyboardInterrupt:
        click.echo(f"The finished runs are kept in {out}. The same command resumes.", err=True)
        raise
    click.echo(_table(summaries))
    click.echo(f"\nIntervals are at 95%. runs.csv, summary.csv and plot.png are in {out}.")
    if any(row.warm_start for row in rows):
        click.echo(
            "Scores at the smaller budgets are taken during one long run, and can differ a little "
            "from those of separate runs. To get exactly those, add --set sweep.warm_start=false."
        )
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
        speed_estimate_period=_PACE_SECONDS,
        disable=not screen.is_terminal,
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _table(summaries: "list[Summary]") -> str:
    from a3cnp.sweeps.layout import captions_of

    # A whole table is too long for a column, so it is named by where it differs from the others.
    values = summaries[0].cell.values
    short = {key: captions_of(key, summaries) for key in values}
    shown = _fitting(summaries)
    rows = [
        [
            *(
                short[key][text] if isinstance(value, dict) else text
                for (key, value), text in zip(it.cell.values.items(), it.cell.labels, strict=True)
            ),
            *_figures(it),
        ]
        for it in shown
    ]
    header = [*values, "answers", "× lower bound", "F1", "ARI", "wrong", "certified", ""]
    columns = [it for it in zip(header, *rows, strict=True) if set(it[1:]) != {"-"}]
    widths = [max(map(len, column)) for column in columns]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*columns, strict=True)]
    if rest := len(summaries) - len(shown):
        lines.append(f"and {rest:,} more in summary.csv")
    return "\n".join(lines)


def _fitting(summaries: "list[Summary]") -> "list[Summary]":
    """The cells to show. Learning curves lose some of their points, so that all are seen."""
    budgets = sorted({it.cell.values.get("budget", 0) for it in summaries}, reverse=True)
    room = max(1, _MOST_CELLS_SHOWN * len(budgets) // len(summaries))
    kept = budgets[:: math.ceil(len(budgets) / room)]
    return [it for it in summaries if it.cell.values.get("budget", 0) in kept][:_MOST_CELLS_SHOWN]


def _figures(it: "Summary") -> list[str]:
    mishaps = {"cut short": it.cut_short, "failed": it.failed}
    return [
        _interval(it.answers, ",.0f"),
        f"{it.ratio:,.1f}" if it.ratio else "-",
        _interval(it.f1, ".2f"),
        _interval(it.ari, "z.2f"),
        _interval(it.error_rate, ".0%"),
        f"{it.certified:,} of {it.runs:,}",
        ", ".join(f"{count:,} {what}" for what, count in mishaps.items() if count),
    ]


def _interval(interval: "Interval | None", form: str) -> str:
    if interval is None:
        return "-"
    value, low, high = interval
    return f"{value:{form}}" + ("" if low == high else f" ({low:{form}} to {high:{form}})")
