"""What `run` and `audit` show: the steps before the first question, the progress, the result.

On a terminal, progress is a bar that is wiped at the end. In a log it is a line now and then.
"""

import gc
import sys
import time
from pathlib import Path
from typing import Self

from a3cnp.cli.forecast import forecast
from a3cnp.cli.summary import say, show
from a3cnp.discovery.hooks import hookimpl
from a3cnp.model.result import Progress, Result
from a3cnp.report.summary import printable
from a3cnp.report.wording import count, percent, roughly
from a3cnp.running.engine import Engine
from a3cnp.running.runs import drive

_BAR_AFTER = 0.3
"""A run that is over in a moment needs no bar."""
_BAR_EVERY = 0.1
"""In seconds: as often as an eye can follow."""
_LINE_EVERY = 15.0
"""In seconds: often enough to show that a run is alive, and seldom enough for a log."""


class Display:
    def __init__(self, as_json: bool) -> None:
        self.folder: Path | None = None
        self.audit: str | None = None
        """The command that would audit the result."""
        self._as_json = as_json
        self._budget: int | None = None
        self._asking = self._failed = False
        self._on_terminal = sys.stderr.isatty()
        self._bar: _Bar | None = None
        self._next_update = time.monotonic() + (_BAR_AFTER if self._on_terminal else _LINE_EVERY)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._hide_bar()

    def step(self, name: str, done: int, total: int) -> None:
        """The same steps may run beside the asking, where they would hide its progress."""
        # The start of a step is never skipped on a bar, or it would name the step before.
        if not self._asking and (self._is_due() or (self._bar and not done)):
            share = done / max(total, 1)
            self._update(share, name if self._on_terminal else f"{name}: {percent(share)}")

    def drive(self, engine: Engine) -> None:
        """Say what the run is likely to cost, and run it to its end."""
        self._hide_bar()
        self._asking, self._budget = True, engine.budget
        # The libraries and the items stay to the end. If the garbage collector went through them
        # again and again, every judge would wait a tenth of a second each time.
        gc.freeze()
        try:
            if likely := forecast(engine):
                say([likely], err=True)
            drive(engine)
        except KeyboardInterrupt:
            engine.close()
            raise
        except Exception:
            # What a failed run has so far is no result to print.
            self._failed = True
            raise
        finally:
            gc.unfreeze()

    @hookimpl
    def a3cnp_on_answer(self, progress: Progress, summary: str | None) -> None:
        if self._is_due():
            share = max(progress.share, progress.answers / self._budget if self._budget else 0)
            self._update(share, caption(progress, self._budget), summary or "")

    @hookimpl
    def a3cnp_on_result(self, result: Result) -> None:
        self._hide_bar()
        if not self._failed:
            show(result, self.folder, self._as_json, self.audit, resumes=True)
        elif self.folder and result.answers:
            kept = f"{count(result.answers, 'answer')} {'is' if result.answers == 1 else 'are'}"
            say([f"{kept} kept in {self.folder}. The same command resumes."], err=True)

    def _is_due(self) -> bool:
        return time.monotonic() >= self._next_update

    def _update(self, share: float, text: str, summary: str = "") -> None:
        text, summary = printable(text), printable(summary)
        self._next_update = time.monotonic() + (_BAR_EVERY if self._on_terminal else _LINE_EVERY)
        if self._on_terminal:
            self._bar = self._bar or _Bar()
            self._bar.update(share, text, summary)
        else:
            say([f"{text}. {summary}".rstrip()], err=True)

    def _hide_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


def caption(progress: Progress, budget: int | None) -> str:
    text = count(progress.answers, "answer")
    if progress.remaining is not None:
        text += f", about {roughly(progress.remaining):,} to go"
        if budget is not None and progress.answers + progress.remaining > budget:
            text += " (more than the budget)"
    return text


class _Bar:
    """A bar with a caption and a clock, and under it a line on where things stand."""

    def __init__(self) -> None:
        from rich import console, live, progress, text

        self._progress = progress.Progress(
            progress.BarColumn(bar_width=20),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.TimeElapsedColumn(),
        )
        # With a total that is never reached, the clock goes on from one step to the next.
        self._task = self._progress.add_task("", total=1 + 1e-9)
        self._summary = text.Text()
        self._live = live.Live(
            console.Group(self._progress, self._summary),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._live.start()

    def update(self, share: float, caption: str, summary: str) -> None:
        self._progress.update(self._task, completed=share, description=caption)
        self._summary.plain = summary

    def stop(self) -> None:
        self._live.stop()
