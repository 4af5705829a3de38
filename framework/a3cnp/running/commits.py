"""Two ways to write a change to the journal and then take the step in the session that needs it.

`GroupCommit` is for answers that are paid for. Steps run in a worker thread, one at a time, so
that neither the disk nor a slow fit blocks the event loop. A trip to the thread and a write for
every step would cap a crowd at a hundred answers a second. So the steps that gather during one
trip go together on the next: first one write for all their changes, then each step. Their callers
are all waiting, so any order among them is one that could have happened.

`WriteBehind` is for answers that can be had again, and for runs without a journal. Steps run in
place, which is many times cheaper, and their changes are written now and then.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

import anyio
import anyio.lowlevel
import anyio.to_thread

from a3cnp.journal.store import Change

T = TypeVar("T")
Write: TypeAlias = Callable[[Sequence[Change]], None]
"""Puts changes on the disk: all of them or, if it raises, none."""

_PAUSE_EVERY = 0.1
"""Seconds. Often enough for Ctrl-C to feel prompt, and seldom enough to cost a run nothing."""


class Commits(Protocol):
    next_checkpoint: float
    """The time, by `time.monotonic`, from which `checkpoint` is due."""

    async def run(self, step: Callable[[], T], change: Change | None = None) -> T:
        """Commit `change`, and only then run `step`."""

    async def checkpoint(self) -> None:
        """A point at which the run may be cancelled."""

    async def serve(self) -> None:
        """Do the background work, until `close`."""

    def close(self) -> None: ...

    def flush(self) -> None:
        """Write all that is left."""


class WriteBehind:
    def __init__(self, write: Write) -> None:
        self._write = write
        self._pending: list[Change] = []
        self.next_checkpoint = 0.0

    async def run(self, step: Callable[[], T], change: Change | None = None) -> T:
        if change is not None:
            self._pending.append(change)
        return step()

    async def checkpoint(self) -> None:
        self.flush()
        await anyio.sleep(0.001)
        self.next_checkpoint = time.monotonic() + _PAUSE_EVERY

    async def serve(self) -> None:
        pass

    def close(self) -> None:
        pass

    def flush(self) -> None:
        self._write(self._pending)
        self._pending.clear()


class _Request(NamedTuple):
    change: Change | None
    step: Callable[[], Any]
    outcome: Future[Any]
    over: anyio.Event


class GroupCommit:
    def __init__(self, write: Write) -> None:
        self.next_checkpoint = 0.0
        self._write = write
        self._queue, self._waiting = anyio.create_memory_object_stream[_Request](math.inf)

    async def run(self, step: Callable[[], T], change: Change | None = None) -> T:
        outcome: Future[T] = Future()
        request = _Request(change, step, outcome, anyio.Event())
        self._queue.send_nowait(request)
        with anyio.CancelScope(shield=True):
            await request.over.wait()
        return outcome.result()

    async def checkpoint(self) -> None:
        await anyio.lowlevel.checkpoint_if_cancelled()

    async def serve(self) -> None:
        """Answers that have come are paid for, so nothing cancels this."""
        thread = anyio.CapacityLimiter(1)
        with anyio.CancelScope(shield=True), self._waiting as waiting:
            async for first in waiting:
                more = range(waiting.statistics().current_buffer_used)
                group = [first, *(waiting.receive_nowait() for _ in more)]
                await anyio.to_thread.run_sync(self._work, group, limiter=thread)
                for request in group:
                    request.over.set()

    def close(self) -> None:
        self._queue.close()

    def flush(self) -> None:
        self._write(())

    def _work(self, group: list[_Request]) -> None:
        writers = [(it, it.change) for it in group if it.change is not None]
        try:
            if writers:
                self._write([change for _, change in writers])
        except Exception as failure:
            for request, _ in writers:
                request.outcome.set_exception(failure)
        for request in group:
            if not request.outcome.done():
                try:
                    request.outcome.set_result(request.step())
                except Exception as failure:
                    request.outcome.set_exception(failure)
