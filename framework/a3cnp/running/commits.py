"""Two ways to write a change to the journal and then take the step in the session that needs it.

`GroupCommit` is for answers that are paid for. Steps run in a worker thread, one at a time, so
that neither the disk nor a slow fit blocks the event loop. A trip to the thread and a write for
every step would cap a crowd at a hundred answers a second. So the steps that gather during one
trip go together on the next: first one write for all their changes, then each step. Their callers
are all waiting, so any order among them is one that could have happened. Whichever caller finds
no trip under way makes the next.

`WriteBehind` is for answers that can be had again, and for runs without a journal. Steps run in
place, which is many times cheaper, and their changes are written now and then.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar, cast

import anyio
import anyio.lowlevel
import anyio.to_thread
import attrs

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

    def flush(self) -> None:
        self._write(self._pending)
        self._pending.clear()


@attrs.define
class _Request:
    step: Callable[[], Any]
    change: Change | None
    done: bool = False
    result: Any = None
    failure: BaseException | None = None


class GroupCommit:
    def __init__(self, write: Write) -> None:
        self.next_checkpoint = 0.0
        self._write = write
        self._waiting: deque[_Request] = deque()
        self._trip_over: anyio.Event | None = None
        self._thread = anyio.CapacityLimiter(1)
        self._working = threading.RLock()
        """asyncio can cancel even a shielded caller, and the thread then works on without it."""

    async def run(self, step: Callable[[], T], change: Change | None = None) -> T:
        self._waiting.append(request := _Request(step, change))
        # Answers that have come are paid for, so nothing cancels this.
        with anyio.CancelScope(shield=True):
            while not request.done:
                await (self._trip_over.wait() if self._trip_over else self._trip())
        if request.failure is not None:
            raise request.failure
        return cast("T", request.result)

    async def checkpoint(self) -> None:
        await anyio.lowlevel.checkpoint_if_cancelled()

    def flush(self) -> None:
        with self._working:
            self._write(())

    async def _trip(self) -> None:
        self._trip_over = over = anyio.Event()
        try:
            await anyio.to_thread.run_sync(self._work, limiter=self._thread)
        finally:
            self._trip_over = None
            over.set()

    def _work(self) -> None:
        with self._working:
            group = [self._waiting.popleft() for _ in range(len(self._waiting))]
            try:
                if changes := [it.change for it in group if it.change is not None]:
                    self._write(changes)
            except BaseException as failure:
                for request in group:
                    request.failure = None if request.change is None else failure
            for request in group:
                try:
                    if request.failure is None:
                        request.result = request.step()
                except BaseException as failure:
                    request.failure = failure
                request.done = True
