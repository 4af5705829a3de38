"""Keeps an oracle busy with a session's questions, and the journal ahead of the session.

The `Engine` is the `Desk` that an oracle sees. Each of its methods that changes anything has one
form: it describes the change for the journal, and hands that to its `Commits` together with the
step that brings the session into line. So the session never uses what the journal lacks.
"""

import json
import math
import sys
import time
from collections import Counter, deque
from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import anyio
import anyio.to_thread
import attrs

from a3cnp.discovery.registry import Registry
from a3cnp.errors import InputError, PluginError
from a3cnp.journal.store import CUT_OFF, Change, Journal
from a3cnp.journal.writer import JournalWriter
from a3cnp.model.outcome import Outcome, revised
from a3cnp.model.questions import Pair, Question, as_answer, judge_name, make
from a3cnp.model.result import Progress, Status
from a3cnp.model.transcript import Fate, Row, fate_of
from a3cnp.roles import Entry, Estimate, Needs, Supply
from a3cnp.running.commits import Commits, GroupCommit, WriteBehind
from a3cnp.running.publishing import Provenance, numbered, publish
from a3cnp.session.state import State


class Engine:
    """With a journal, the final outcome is published in its folder."""

    def __init__(
        self,
        state: State,
        supply: Supply,
        registry: Registry,
        journal: Journal | None = None,
    ) -> None:
        self.folder: Path | None = journal.path.parent if journal else None
        self.outcome: Outcome | None = None
        self.state = state
        self.supply = supply
        self._journal = journal
        self._writer = JournalWriter(journal, len(state.transcript)) if journal else None
        self._commits: Commits = WriteBehind(self._write)
        self._on_answer = registry.observers("a3cnp_on_answer")
        self._on_result = registry.observers("a3cnp_on_result")
        self._earlier = len(state.transcript)
        self._saved = journal.oracle_state if journal else {}
        self._cost = (journal.cost if journal else None) or (0.0 if supply.priced else None)
        self._writing: set[int] = set()
        self._held: dict[int, Row] = {}
        self._again = deque(
            question
            for question in state.in_flight.values()
            if not supply.keeps_questions and state.transcript.judge_of(question.number) is None
        )
        self._durable = journal is not None and not supply.simulated
        # A proof must know of every question that a crash cuts off, also of the very last.
        self._writes_questions = self._durable and not (
            supply.keeps_questions or state.setup.strategy.unproven
        )
        self._ending: tuple[str | None, Status | None] | None = None
        self._glimpse: Estimate | None = None
        self._change: anyio.Event | None = None

    async def run(self) -> None:
        """Serve until the oracle returns."""
        if self._durable:
            self._commits = GroupCommit(self._write)
        try:
            # In a task of its own, which a Ctrl-C cancels only where it can safely stop.
            async with anyio.create_task_group() as tasks:
                tasks.start_soon(self.supply.serve, self)
        except BaseExceptionGroup as group:
            raise _first(group) from None
        if not self.finished:
            await self.finish("The oracle has no more answers.")

    def close(self) -> Outcome:
        """Write what is left, and publish the outcome. Only the first call does anything."""
        if self.outcome is None:
            self._ending = self._ending or (None, None)
            self._commits.flush()
            # A restart would make held answers final, so the result must have them too.
            for row in list(self._held.values()):
                self._end(row)
            outcome = self.state.snapshot(*self._ending).outcome()
            if self._cost is not None:
                # The digits that are dropped hold only the order in which the costs were added.
                result = attrs.evolve(outcome.result, cost=round(self._cost, 10))
                outcome = revised(outcome, result=result)
            if self._journal:
                outcome = publish(self._journal, outcome, Provenance.of(self.state))
            self.outcome = outcome
            for observe in self._on_result:
                observe(result=self.outcome.result)
        return self.outcome

    # The rest is the Desk, and is documented there.

    @property
    def finished(self) -> bool:
        return self._ending is not None or self.state.done

    @property
    def progress(self) -> Progress:
        return self.state.progress

    @property
    def budget(self) -> int | None:
        return self.state.setup.budget

    @property
    def needs(self) -> Needs | None:
        setup = self.state.setup
        return None if setup.strategy.unproven else setup.needs

    @property
    def forecast(self) -> int | None:
        return self.state.setup.forecast

    @property
    def summary(self) -> str | None:
        return self.state.summary

    @property
    def cost(self) -> float:
        return self._cost or 0.0

    async def take(
        self, judge: str | None = None, *, avoid: Container[Pair] = ()
    ) -> Question | None:
        # Here and in `record`, plain cases skip every call that they can: a sweep makes millions.
        commits, name = self._commits, None if judge is None else judge_name(judge)
        if time.monotonic() >= commits.next_checkpoint:
            await commits.checkpoint()
        if self._durable:
            question = await commits.run(partial(self._take, name, avoid))
        else:
            question = self._take(name, avoid)
        if question is None and self.finished:
            self._notify()
        elif question is not None and self._writes_questions:
            # If the disk is full, so is the answer refused, and that is the place to say so.
            with suppress(OSError):
                await self._commits.run(lambda: None, Change())
        return question

    async def changed(self) -> None:
        if not self.finished:
            await self._next_change()

    async def record(
        self, question: Question, same: bool | None, judge: str | None = None, *, cost: float = 0.0
    ) -> None:
        if same is not True and same is not False:
            same = as_answer(same)
        if judge is not None:
            judge = judge_name(judge)
        if self._writer or self._held or cost:
            await self._put(question, fate_of(same), judge, self._end, cost)
        else:
            # There is nothing to commit, and a sweep comes here millions of times.
            self.state.check_in_flight(question)
            self.state.close(question, fate_of(same), judge)
            if self._change:
                self._notify()
        for observe in self._on_answer:
            progress, summary = self.state.progress, self.state.summary
            observe(question=question, same=same, judge=judge, progress=progress, summary=summary)

    async def add(self, question: Question, same: bool | None, judge: str | None = None) -> None:
        further = await self._commits.run(lambda: self.state.pose(question.pair, judge_name(judge)))
        await self.record(further, same, judge)

    async def pay(self, cost: float) -> None:
        await self._commits.run(lambda: self._spend(cost), Change(costs=[(None, _amount(cost))]))

    async def cut_off(self, question: Question) -> None:
        self.state.check_in_flight(question)
        mark = Change(marks=[(question.number, CUT_OFF)])
        await self._commits.run(lambda: self.state.cut_off(question.number), mark)

    async def correct(
        self, question: Question, same: bool | None, judge: str | None = None
    ) -> None:
        self._check_unpublished("no answer can be corrected")
        transcript, number = self.state.transcript, question.number
        old = next(transcript.rows(number), None)
        if old is None or old.fate > Fate.UNSURE or (old.left, old.right) != question.pair:
            raise InputError("Only a question that has an answer can be corrected.")
        new = self._row(question, fate_of(as_answer(same)), judge_name(judge))
        if new != old:
            relied_on = self.relied_on(question)
            change = Change([new], corrections=[(old, relied_on)])
            await self._commits.run(lambda: self._rebuild([new], corrected=relied_on), change)
            self._notify()

    def relied_on(self, question: Question) -> bool:
        return self.state.relied_on(question.number)

    async def hold(self, question: Question, same: bool | None, judge: str | None = None) -> None:
        await self._put(question, fate_of(as_answer(same)), judge_name(judge), self._hold)

    async def retract(self, question: Question, judge: str | None = None) -> None:
        await self._put(question, Fate.OPEN, judge_name(judge), self._hold)

    async def expire(self, question: Question, judge: str | None = None) -> None:
        await self._put(question, Fate.EXPIRED, judge_name(judge), self._end)

    def history(self) -> list[Entry]:
        ids, repeats, entries = self.state.setup.items.ids, Counter[Pair](), []
        for number, left, right, fate, judge in self.state.transcript.rows():
            if number < self._earlier and fate != Fate.VOID:
                pair = left, right
                question = Question(ids[left], ids[right], pair, number, repeats[pair])
                entries.append(Entry(question, judge, Fate(fate).name.lower()))
                repeats[pair] += 1
        return entries

    def saved(self) -> dict[str, Any]:
        return dict(self._saved)

    async def save(self, key: str, value: Any) -> None:
        saves = [(key, json.loads(json.dumps(value)))]
        await self._commits.run(lambda: self._saved.update(saves), Change(saves=saves))

    async def snapshot(self) -> Outcome:
        if self.outcome:
            return self.outcome
        ending = self._ending or (None, None)
        snapshot = await self._commits.run(lambda: self.state.snapshot(*ending, final=False))
        estimate = None
        if not snapshot.stop:
            estimate = await anyio.to_thread.run_sync(snapshot.estimate, self._glimpse)
            self._glimpse = estimate
        outcome = await anyio.to_thread.run_sync(snapshot.outcome, estimate)
        if self._journal is None or self.outcome:
            return self.outcome or outcome
        return await self._commits.run(partial(numbered, self._journal, outcome))

    async def drop(self, judge: str) -> None:
        self._check_unpublished("no judge can be dropped")
        await self._commits.run(lambda: self._rebuild(dropped=[judge]), Change(drops=[judge]))
        self._notify()

    async def finish(self, exhausted: str | None = None, *, status: Status | None = None) -> None:
        if status not in (None, Status.BUDGET, Status.WAITING):
            raise PluginError(f'An oracle can finish as "budget" or "waiting", not as "{status}".')
        self._ending = self._ending or (exhausted, status and Status(status))
        self._notify()

    async def conclude(self) -> Outcome:
        outcome = await self._commits.run(self.close)
        self._notify()
        return outcome

    def announce(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    def warn(self, message: str) -> None:
        if self.state.warn(message):
            self.announce(f"Warning: {message}")

    async def _put(
        self,
        question: Question,
        fate: int,
        judge: str | None,
        then: Callable[[Row], None],
        cost: float = 0.0,
    ) -> None:
        """Write what became of a question. Two writes about one question take turns."""
        while question.number in self._writing:
            await self._next_change()
        self.state.check_in_flight(question)
        row = self._row(question, fate, judge)
        change = None
        if cost:
            change = Change([row], costs=[(row.number, _amount(cost))])
        elif self._writer and row != self._held.get(row.number):
            change = Change([row])

        def step() -> None:
            if cost:
                self._spend(cost)
            then(row)

        self._writing.add(row.number)
        try:
            await self._commits.run(step, change)
        finally:
            self._writing.remove(row.number)
            self._notify()

    async def _next_change(self) -> None:
        self._change = self._change or anyio.Event()
        await self._change.wait()

    def _notify(self) -> None:
        if self._change is not None:
            self._change.set()
            self._change = None

    def _check_unpublished(self, consequence: str) -> None:
        if self.outcome:
            raise RuntimeError(f"The result is published, so {consequence} any more.")

    def _take(self, judge: str | None, avoid: Container[Pair]) -> Question | None:
        if self._ending:
            return None
        while self._again and judge is None and not self.state.done:
            if (question := self._again.popleft()).number in self.state.in_flight:
                return question
        return self.state.ask(judge, avoid)

    def _row(self, question: Question, fate: int, judge: str | None) -> Row:
        if judge is None:
            judge = self.state.transcript.judge_of(question.number)
        return make(Row, (question.number, *question.pair, int(fate), judge))

    def _hold(self, row: Row) -> None:
        self._held[row.number] = row
        if row.fate == Fate.OPEN:
            del self._held[row.number]

    def _end(self, row: Row) -> None:
        self._held.pop(row.number, None)
        self.state.close(self.state.in_flight[row.number], row.fate, row.judge)

    def _spend(self, cost: float) -> None:
        self._cost = self.cost + cost

    def _rebuild(
        self, rows: Sequence[Row] = (), dropped: Sequence[str] = (), corrected: bool = False
    ) -> None:
        setup = self.state.setup
        setup = attrs.evolve(
            setup,
            dropped_judges=setup.dropped_judges.union(dropped),
            corrected=setup.corrected or corrected,
        )
        self.state, self._glimpse = self.state.rebuilt(setup, rows), None

    def _write(self, changes: Sequence[Change]) -> None:
        if self._writer:
            self._writer.write(self.state.transcript, changes)


def _amount(cost: float) -> float:
    if not 0 <= cost < math.inf:
        raise PluginError(f"An oracle gave the cost {cost!r}. It must be a number from 0.")
    return float(cost)


def _first(group: BaseExceptionGroup[BaseException]) -> BaseException:
    """The failure itself, out of the task groups that wrap it."""
    first = group.exceptions[0]
    return _first(first) if isinstance(first, BaseExceptionGroup) else first
