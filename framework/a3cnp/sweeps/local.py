"""Runs on this machine's processes.

`ProcessPoolExecutor` would not do: when one of its workers dies it fails every run, without saying
whose worker it was, and its workers cannot be stopped in mid-run.
"""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from a3cnp.errors import log
from a3cnp.sweeps.work import Row, Run, failed, perform

_TRIES = 2
"""A worker may be killed from outside, so a run is blamed only when it happens again."""


def on_processes(runs: Iterable[Run], jobs: int | None) -> Generator[Row, None, None]:
    """A row for each run, as they end. Closing the generator stops the workers."""
    # The runs fill the cores already, and threads within each would only contend for them.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    waiting, workers = iter(runs), list[_Worker]()
    try:
        for _, run in zip(range(jobs or _cores()), waiting, strict=False):
            workers.append(_Worker())
            workers[-1].begin(run)
        while busy := {worker.pipe: worker for worker in workers if worker.run}:
            ready = wait(list(busy))
            for worker in [worker for pipe, worker in busy.items() if pipe in ready]:
                if row := worker.collect():
                    worker.begin(next(waiting, None))
                    yield row
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A process that does one run at a time, and is replaced if it dies."""

    def __init__(self) -> None:
        self.run: Run | None = None
        self._tries = 0
        self._start()

    def begin(self, run: Run | None, tries: int = 1) -> None:
        self.run, self._tries = run, tries
        if run:
            # If the process is dead already, `collect` finds that out.
            with suppress(OSError):
                self.pipe.send(run)

    def collect(self) -> Row | None:
        """The row that is waiting in the pipe; None if the run had to begin again."""
        assert self.run
        with suppress(EOFError, OSError):
            row: Row = self.pipe.recv()
            return row
        self.stop()
        self._start()
        if self._tries == _TRIES:
            return failed(self.run, "Its worker process died, and so did the next one.")
        self.begin(self.run, self._tries + 1)
        return None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()

    def _start(self) -> None:
        # A fork would copy the progress bar's thread and the lock on the folder.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=[theirs])
        # Ctrl-C reaches the whole process group, and is the parent's to handle. Only a signal
        # that is ignored stays so from the child's first instruction.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self._process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()


def _serve(pipe: Connection) -> None:
    # The parent gave each cell's warnings when it checked them.
    log.setLevel(logging.ERROR)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(perform(pipe.recv()))


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
