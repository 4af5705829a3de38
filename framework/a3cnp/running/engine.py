"""Keeps an oracle busy with a session's questions, and the journal ahead of the session.

The `Engine` is the `Desk` that an oracle sees. When answers are paid for and journalled, each
step runs in a worker thread, one at a time, so that neither the disk nor a slow fit blocks the
event loop. Otherwise steps run in place, which is many times cheaper.
"""

import json
import sys
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

import anyio
import anyio.lowlevel
import anyio.to_thread
import attrs

from a3cnp.discovery.registry import Registry
from a3cnp.journal.store import Journal
from a3cnp.journal.writer import Note, Scribe
from a3cnp.model.outcome import Outcome
from a3cnp.model.questions import Question, as_answer, judge_name
from a3cnp.model.result import Progress
from a3cnp.model.transcript import Fate, Row, fate_of
from a3cnp.roles import Entry, Estimate, Needs, Supply
from a3cnp.running.folder import write_files
from a3cnp.running.group_commit import Turns
from a3cnp.session.state import State

T = TypeVar("T")

_BREATH_SECONDS = 0.1
"""How often a run that never waits writes its batch and lets the event loop turn."""


class Engine:
    def __init__(
        self,
        state: State,
        supply: Supply,
        registry: Registry,
        journal: Journal | None = None,
        folder: Path | None = None,
    ) -> None:
        self.folder = folder
        self.outcome: Outcome | None = None
        self._state = state
        self._supply = supply
        self._scribe = Scribe(journal, len(state.transcript)) if journal else None
        self._durable = journal is not None and not supply.simulated
        self._on_answer = registry.observers("a3cnp_on_answer")
        self._on_result = registry.observers("a3cnp_on_result")
        self._earlier = len(state.transcript)
        self._writing: dict[int, anyio.Event] = {}
        self._held: dict[int, Row] = {}
        self._saved: dict[str, Any] = journal.oracle_state if journal else {}
        self._again = deque(
            question
            for question in state.in_flight.values()
            if state.transcript.judge_of(question.number) is None
        )
        self._told_to_finish = False
        self._exhausted: str | None = None
        self._glimpse: Estimate | None = None
        self._next_breath = 0.0
        self._change: anyio.Event | None = None

    async def run(self) -> None:
        """Serve until the oracle returns."""
        self._turns = Turns(self._write)

        async def serve() -> None:
            with closing(self._turns):
                await self._supply.serve(self)

        try:
            # In a task of its own, which a Ctrl-C cancels only where it can safely stop.
            async with anyio.create_task_group() as tasks:
                tasks.start_soon(self._turns.serve)
                tasks.start_soon(serve)
        except BaseExceptionGroup as group:
            raise _first(group) from None
        if not self.finished:
            await self.finish("The oracle has no more answers.")

    def close(self) -> Outcome:
        """Write what is left, and publish the outcome. Only the first call does anything."""
        if self.outcome is None:
            self._told_to_finish = True
            self._write()
            # A restart would make held answers final, so the result must have them too.
            for row in list(self._held.values()):
                self._end(row)
            outcome = self._state.snapshot(self._exhausted).outcome()
            if self.folder:
                write_files(self.folder, outcome, self._state.transcript.rows())
            self.outcome = outcome
            for observe in self._on_result:
                observe(result=outcome.result)
        return self.outcome

    # The rest is the Desk, and is documented there.

    @property
    def finished(self) -> bool:
        return self._told_to_finish or self._state.done

    @property
    def progress(self) -> Progress:
        return self._state.progress

    @property
    def budget(self) -> int | None:
        return self._state.setup.budget

    @property
    def needs(self) -> Needs | None:
        setup = self._state.setup
        return None if setup.strategy.unproven else setup.needs

    async def take(self, judge: str | None = None) -> Question | None:
        if self._durable:
            question = await self._turns.take(lambda: self._take(judge))
            await anyio.lowlevel.checkpoint_if_cancelled()
        else:
            if time.monotonic() >= self._next_breath:
                self._write()
                await anyio.sleep(0.001)
                self._next_breath = time.monotonic() + _BREATH_SECONDS
            question = self._take(judge)
        if question is None and self.finished:
            self._notify()
        return question

    async def changed(self) -> None:
        if not self.finished:
            self._change = self._change or anyio.Event()
            await self._change.wait()

    async def record(self, question: Question, same: bool | None, judge: str | None = None) -> None:
        same, judge = as_answer(same), judge_name(judge)
        if self._durable or self._held:
            await self._put(question, fate_of(same), judge, self._end)
        else:
            self._state.check_in_flight(question)
            if self._scribe:
                self._scribe.defer(self._row(question, fate_of(same), judge))
            self._state.close(question, fate_of(same), judge)
        self._notify()
        for observe in self._on_answer:
            observe(
                question=question,
                same=same,
                judge=judge,
                progress=self._state.progress,
                summary=self._state.summary,
            )

    async def hold(self, question: Question, same: bool | None, judge: str | None = None) -> None:
        await self._put(question, fate_of(as_answer(same)), judge, self._hold)

    async def retract(self, question: Question, judge: str | None = None) -> None:
        await self._put(question, Fate.OPEN, judge, self._hold)

    async def expire(self, question: Question, judge: str | None = None) -> None:
        await self._put(question, Fate.EXPIRED, judge, self._end)
        self._notify()

    def history(self) -> list[Entry]:
        ids, repeats, entries = self._state.setup.items.ids, Counter[tuple[int, int]](), []
        for number, left, right, fate, judge in self._state.transcript.rows():
            if number < self._earlier:
                pair = left, right
                question = Question(ids[left], ids[right], pair, number, repeats[pair])
                entries.append(Entry(question, judge, Fate(fate).name.lower()))
                repeats[pair] += 1
        return entries

    def saved(self) -> dict[str, Any]:
        return dict(self._saved)

    async def save(self, key: str, value: Any) -> None:
        saves = {key: json.loads(json.dumps(value))}
        await self._step(lambda: self._saved.update(saves), saves)

    async def snapshot(self) -> Outcome:
        if self.outcome:
            return self.outcome
        snapshot = await self._step(lambda: self._state.snapshot(self._exhausted, final=False))
        if snapshot.stop:
            return await anyio.to_thread.run_sync(snapshot.outcome)
        self._glimpse = await anyio.to_thread.run_sync(snapshot.estimate, self._glimpse)
        return await anyio.to_thread.run_sync(snapshot.outcome, self._glimpse)

    async def drop(self, judge: str) -> None:
        if self.outcome:
            raise RuntimeError("The result is published, so no judge can be dropped any more.")
        await self._step(lambda: self._drop(judge), judge)
        self._notify()

    async def finish(self, exhausted: str | None = None) -> None:
        if not self._told_to_finish:
            self._told_to_finish, self._exhausted = True, exhausted
        self._notify()

    async def conclude(self) -> Outcome:
        outcome = await self._step(self.close)
        self._notify()
        return outcome

    def announce(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    async def _step(self, step: Callable[[], T], note: Note | None = None) -> T:
        """Write `note`, and only then run `step`."""
        if self._durable:
            return await self._turns.take(step, note)
        if note is not None:
            self._write([note])
        return step()

    async def _put(
        self, question: Question, fate: int, judge: str | None, then: Callable[[Row], None]
    ) -> None:
        """Write what became of a question. Two writes about one question take turns."""
        while earlier := self._writing.get(question.number):
            await earlier.wait()
        self._state.check_in_flight(question)
        row = self._row(question, fate, judge)
        self._writing[row.number] = anyio.Event()
        try:
            await self._step(lambda: then(row), None if row == self._held.get(row.number) else row)
        finally:
            self._writing.pop(row.number).set()

    def _notify(self) -> None:
        if self._change is not None:
            self._change.set()
            self._change = None

    def _take(self, judge: str | None) -> Question | None:
        if self._told_to_finish:
            return None
        while self._again and judge is None and not self._state.done:
            if (question := self._again.popleft()).number in self._state.in_flight:
                return question
        return self._state.ask(judge)

    def _row(self, question: Question, fate: int, judge: str | None) -> Row:
        if judge is None:
            judge = self._state.transcript.judge_of(question.number)
        return Row(question.number, *question.pair, int(fate), judge)

    def _hold(self, row: Row) -> None:
        self._held[row.number] = row
        if row.fate == Fate.OPEN:
            del self._held[row.number]

    def _end(self, row: Row) -> None:
        self._held.pop(row.number, None)
        self._state.close(self._state.in_flight[row.number], row.fate, row.judge)

    def _drop(self, judge: str) -> None:
        self._state, self._glimpse = (
            self._state.rebuilt(
                attrs.evolve(
                    self._state.setup, dropped_judges=self._state.setup.dropped_judges | {judge}
                )
            ),
            None,
        )

    def _write(self, notes: Sequence[Note] = ()) -> None:
        if self._scribe:
            self._scribe.write(self._state.transcript, notes)


def _first(group: BaseExceptionGroup[BaseException]) -> BaseException:
    """The failure itself, out of the task groups that wrap it."""
    first = group.exceptions[0]
    return _first(first) if isinstance(first, BaseExceptionGroup) else first
