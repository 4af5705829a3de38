"""A Python function as an oracle."""

import inspect
import signal
import threading
from collections.abc import Awaitable, Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import Any, Self, TypeAlias

import anyio.to_thread
import attrs

from a3cnp.api.arguments import as_count, as_flag
from a3cnp.errors import InputError
from a3cnp.model.items import Items
from a3cnp.model.questions import Question
from a3cnp.roles import Desk, Reply, Supply, option, workers

Judge: TypeAlias = Callable[[Any, Any], bool | Awaitable[bool | None] | None]


@attrs.frozen
class Function:
    """One named judge, unless its calls are independent."""

    judge: Judge = attrs.field(metadata=option("The function.", may_change=True))
    independent: bool
    in_flight: int = attrs.field(metadata=option("Calls at a time.", may_change=True))
    may_block: bool = attrs.field(metadata=option("The event loop is ours.", may_change=True))
    rows: Sequence[Mapping[Any, Any]] | None = attrs.field(
        default=None,
        eq=False,
        metadata=option("What the judge gets in place of the ids.", may_change=True),
    )

    @classmethod
    def of(cls, judge: Judge, independent: Any, in_flight: Any, *, may_block: bool) -> Self:
        """From a caller's arguments, which are checked."""
        if not callable(judge):
            raise InputError(f"judge must be a function of two items, not {judge!r}.")
        independent = as_flag(independent, "independent")
        return cls(judge, independent, as_count(in_flight, "in_flight"), may_block)

    def open(self, items: Items | None, seed: int) -> Supply:
        return Supply(serve=_Caller(self).serve, stock=None if self.independent else 1)


class _Caller:
    def __init__(self, function: Function) -> None:
        self._function = function
        self._name = None if function.independent else "function"
        self._threads: anyio.CapacityLimiter | None = None
        self._blocked = False

    async def serve(self, desk: Desk) -> None:
        function = self._function
        alone = function.may_block and function.in_flight == 1
        if not alone and not inspect.iscoroutinefunction(function.judge):
            self._threads = anyio.CapacityLimiter(function.in_flight)
        with self._interruptible():
            await workers(self._answer, function.in_flight)(desk)

    async def _answer(self, question: Question) -> Reply:
        judge, left, right = self._function.judge, question.left, question.right
        if (rows := self._function.rows) is not None:
            left, right = (dict(rows[item]) for item in question.pair)
        if self._threads:
            same = await anyio.to_thread.run_sync(judge, left, right, limiter=self._threads)
        else:
            try:
                self._blocked = True
                same = judge(left, right)
            finally:
                self._blocked = False
        return Reply(await same if inspect.isawaitable(same) else same, self._name)

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        """Let Ctrl-C reach a judge in, say, `input()`. asyncio would only cancel the next await."""
        usual = signal.getsignal(signal.SIGINT)
        on_main_thread = threading.current_thread() is threading.main_thread()
        if not (self._function.may_block and on_main_thread and callable(usual)):
            yield
            return

        def interrupt(number: int, frame: FrameType | None) -> None:
            (signal.default_int_handler if self._blocked else usual)(number, frame)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
