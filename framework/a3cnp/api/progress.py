"""Shows how a long call is getting on, in a notebook or on a terminal."""

import logging
import sys
import time
from typing import Any

from a3cnp.discovery.hooks import hookimpl
from a3cnp.discovery.registry import Registry
from a3cnp.errors import log
from a3cnp.model.result import Progress

_QUIET_SECONDS = 2.0
"""A call that ends sooner than this has not kept anyone waiting."""
_NOTEBOOK_SECONDS = 0.25
"""Between updates of the one line in a notebook: lively, and well under Jupyter's rate limit."""
_TERMINAL_GROWTH = 1.5
"""A terminal gets whole lines, ever more seldom, since the judge may be prompting there."""


class ProgressLine:
    """It is silent where output goes to a file, or the logger `a3cnp` is set above warnings."""

    def __init__(self) -> None:
        self._in_notebook = _in_notebook()
        self._on = log.isEnabledFor(logging.WARNING) and (self._in_notebook or _is_terminal())
        self._started = time.monotonic()
        self._due = _QUIET_SECONDS
        self._line: Any = None

    def registry(self) -> Registry:
        """The plugins, with this as an observer unless it is silent: each answer costs a call."""
        return Registry([self] if self._on else [])

    @hookimpl
    def a3cnp_on_answer(self, progress: Progress, summary: str | None) -> None:
        if self._on and self._is_due():
            left = "" if progress.remaining is None else f", about {progress.remaining:,} to go"
            self._show(f"{progress.answers:,} answers{left}. {summary or ''}".rstrip())

    @hookimpl
    def a3cnp_on_result(self) -> None:
        self.clear()

    def clear(self) -> None:
        if self._line:
            self._line.update({"text/plain": ""}, raw=True)

    def step(self, name: str, done: int, total: int) -> None:
        if self._on and self._is_due():
            self._show(f"{name}: {done:,} of {total:,}")

    def _is_due(self) -> bool:
        elapsed = time.monotonic() - self._started
        if elapsed < self._due:
            return False
        self._due = elapsed + _NOTEBOOK_SECONDS if self._in_notebook else elapsed * _TERMINAL_GROWTH
        return True

    def _show(self, text: str) -> None:
        if not self._in_notebook:
            print(text, file=sys.stderr, flush=True)
        elif self._line:
            self._line.update({"text/plain": text}, raw=True)
        else:
            display = sys.modules["IPython.display"].display
            self._line = display({"text/plain": text}, raw=True, display_id=True)


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    return hasattr(shell, "kernel")


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()
