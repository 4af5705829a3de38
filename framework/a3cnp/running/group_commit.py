"""Runs many tasks' steps in a worker thread, one at a time, and shares their trips to the disk.

A trip to the thread takes a turn of the event loop, and a write takes milliseconds, so one of
each for every step would cap a crowd at a hundred answers a second. Instead, the steps that
gather during one trip go together on the next: first one write for all their notes, then each
step. Their callers are all waiting, so any order among them is one that could have happened.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, Generic, NamedTuple, TypeVar

import anyio
import anyio.to_thread

T = TypeVar("T")
Note = TypeVar("Note")


class _Turn(NamedTuple):
    note: Any
    step: Callable[[], Any]
    outcome: Future[Any]
    over: anyio.Event


class Turns(Generic[Note]):
    """`write` puts notes on the disk: all of them or, if it raises, none."""

    def __init__(self, write: Callable[[Sequence[Note]], None]) -> None:
        self._write = write
        self._queue, self._waiting = anyio.create_memory_object_stream[_Turn](math.inf)

    async def take(self, step: Callable[[], T], note: Note | None = None) -> T:
        """Run `step`, provided that `note` has reached the disk."""
        outcome: Future[T] = Future()
        turn = _Turn(note, step, outcome, anyio.Event())
        self._queue.send_nowait(turn)
        with anyio.CancelScope(shield=True):
            await turn.over.wait()
        return outcome.result()

    async def serve(self) -> None:
        """Give turns until `close`. Answers that have come are paid for: nothing cancels this."""
        thread = anyio.CapacityLimiter(1)
        with anyio.CancelScope(shield=True), self._waiting as waiting:
            async for first in waiting:
                more = range(waiting.statistics().current_buffer_used)
                turns = [first, *(waiting.receive_nowait() for _ in more)]
                await anyio.to_thread.run_sync(self._work, turns, limiter=thread)
                for turn in turns:
                    turn.over.set()

    def close(self) -> None:
        self._queue.close()

    def _work(self, turns: list[_Turn]) -> None:
        writers = [turn for turn in turns if turn.note is not None]
        try:
            if writers:
                self._write([turn.note for turn in writers])
        except Exception as failure:
            for turn in writers:
                turn.outcome.set_exception(failure)
        for turn in turns:
            if not turn.outcome.done():
                try:
                    turn.outcome.set_result(turn.step())
                except Exception as failure:
                    turn.outcome.set_exception(failure)
