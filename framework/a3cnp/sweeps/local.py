"""Runs on this machine's processes.

`ProcessPoolExecutor` would not do: when one of its workers dies it fails every run, without saying
whose worker it was, and its workers cannot be stopped in mid-run.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from types import ModuleType

from a3cnp.running.blocks import cores
from a3cnp.sweeps.work import Row, Run, failed, perform

_TRIES = 2
"""A worker may be killed from outside, so a run is blamed only when it happens again."""
_MOST_IN_ONE_WAIT = 60
"""Windows waits for at most 64 handles at once, and Python keeps a few of those for itself."""
_TURN_SECONDS = 0.01
"""How long one group of workers is waited for before the next: little beside a run."""
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def in_this_process(runs: Iterable[Run]) -> Generator[Row, None, None]:
    for run in runs:
        yield from perform(run)


def can_be_sent(value: object) -> bool:
    """Whether a worker could rebuild it, which it cannot if a script or a notebook defines it."""
    try:
        return b"__main__" not in pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False


def on_processes(runs: Iterable[Run], jobs: int | None) -> Generator[Row, None, None]:
    """The runs' rows, as they end. Closing the generator stops the workers."""
    waiting, workers = iter(runs), list[_Worker]()
    try:
        for _, run in zip(range(jobs or cores()), waiting, strict=False):
            workers.append(_Worker())
            workers[-1].begin(run)
        while busy := {worker.pipe: worker for worker in workers if worker.run}:
            ready = _ready(list(busy))
            for worker in [worker for pipe, worker in busy.items() if pipe in ready]:
                if rows := worker.collect():
                    worker.begin(next(waiting, None))
                    yield from rows
    finally:
        for worker in workers:
            worker.stop()


def _ready(pipes: Sequence[Connection]) -> list[object]:
    """Wait until some of the pipes can be read, and return those."""
    groups = [pipes[at : at + _MOST_IN_ONE_WAIT] for at in range(0, len(pipes), _MOST_IN_ONE_WAIT)]
    timeout = None if len(groups) == 1 else _TURN_SECONDS
    ready: list[object] = []
    while not ready:
        for group in groups:
            ready += wait(group, 0 if ready else timeout)
    return ready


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

    def collect(self) -> list[Row]:
        """The rows that are waiting in the pipe; none if the run had to begin again."""
        assert self.run
        with suppress(EOFError, OSError):
            rows: list[Row] = self.pipe.recv()
            return rows
        self.stop()
        self._start()
        if self._tries == _TRIES:
            return failed(self.run, "Its worker process died, and so did the next one.")
        self.begin(self.run, self._tries + 1)
        return []

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()

    def _start(self) -> None:
        # A fork would copy the progress bar's thread and the lock on the folder.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=[theirs])
        with _ignoring_ctrl_c(), _one_thread_each(), _without_the_script():
            self._process.start()
        theirs.close()


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Ctrl-C reaches the whole process group, and is the parent's to handle.

    Only a signal that is ignored stays so from the child's first instruction.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def _one_thread_each() -> Iterator[None]:
    """The runs fill the cores already, and threads within each would only contend for them."""
    unset = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        yield
    finally:
        for name in unset:
            del os.environ[name]


@contextmanager
def _without_the_script() -> Iterator[None]:
    """A new process would run the user's script again, and with it this very sweep."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _serve(pipe: Connection) -> None:
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(perform(pipe.recv()))


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
