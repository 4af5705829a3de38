"""The observer behind `run`: a progress bar on a terminal, and then the result."""

import math
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Self

import click

from a3cnp.cli.summary import show
from a3cnp.discovery.hooks import hookimpl
from a3cnp.model.result import Progress, Result

if TYPE_CHECKING:
    import rich.progress


class Display:
    def __init__(self, as_json: bool) -> None:
        self.folder: Path | None = None
        self.budget: int | None = None
        self._as_json = as_json
        self._silent = False
        self._bar: rich.progress.Progress | None = None
        # A run that is over in a moment needs no bar.
        self._next_update = time.monotonic() + 0.3 if sys.stderr.isatty() else math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._hide_bar()

    def silence(self) -> None:
        """The run has failed, so what it has so far is no result to print."""
        self._silent = True

    @hookimpl
    def a3cnp_on_result(self, result: Result) -> None:
        self._hide_bar()
        if not self._silent:
            show(result, self.folder, self._as_json)
        elif self.folder and result.answers:
            kept = f"{result.answers:,} answers are kept in {self.folder}."
            click.echo(f"{kept} The same command resumes.", err=True)

    @hookimpl
    def a3cnp_on_answer(self, progress: Progress) -> None:
        if time.monotonic() < self._next_update:
            return
        self._next_update = time.monotonic() + 0.1
        self._bar = self._bar or _start_bar()
        share = max(progress.share, progress.answers / self.budget if self.budget else 0)
        text = caption(progress, self.budget)
        self._bar.update(self._bar.task_ids[0], completed=share, description=text)

    def _hide_bar(self) -> None:
        if self._bar:
            self._bar.stop()


def caption(progress: Progress, budget: int | None) -> str:
    text = f"{progress.answers:,} answers"
    if progress.remaining is not None:
        text += f", about {int(float(f'{progress.remaining:.2g}')):,} to go"
        if budget is not None and progress.answers + progress.remaining > budget:
            text += " (more than the budget)"
    return text


def _start_bar() -> "rich.progress.Progress":
    from rich import console, progress

    bar = progress.Progress(
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.description}"),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=1)
    bar.start()
    return bar
