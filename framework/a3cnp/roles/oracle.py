"""The oracle role: where questions go and answers come from."""

from collections.abc import Awaitable, Callable, Container, Coroutine, Hashable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeAlias

import anyio
import attrs

from a3cnp.model.items import Items
from a3cnp.model.outcome import Outcome
from a3cnp.model.questions import Pair, Question
from a3cnp.model.result import Progress, Status
from a3cnp.roles.verdict import Needs


class Reply(NamedTuple):
    """An answer with its judge's name. `same` is None for unsure."""

    same: bool | None
    judge: str | None


class Entry(NamedTuple):
    """A question of an earlier run, as the journal has it."""

    question: Question
    judge: str | None
    state: str
    """One of "open", "same", "different", "unsure" and "expired"."""


class Desk(Protocol):
    """The engine's side of a run, as an oracle sees it.

    Any number of tasks may call it at once. A method that writes has reached the disk when it
    returns, unless the supply is `simulated`; if it raises OSError, it has changed nothing.
    """

    @property
    def folder(self) -> Path | None:
        """The output folder."""

    @property
    def finished(self) -> bool:
        """Whether no more questions will come. Those in flight may still be answered."""

    @property
    def progress(self) -> Progress: ...

    @property
    def budget(self) -> int | None: ...

    @property
    def needs(self) -> Needs | None:
        """The least that a certificate takes, if the stopping rule says."""

    @property
    def forecast(self) -> int | None:
        """The answers that the whole run is likely to take, as far as can be told beforehand."""

    @property
    def summary(self) -> str | None:
        """The stopping rule's line on where things stand."""

    @property
    def cost(self) -> float:
        """All that has been paid, in this run and earlier ones."""

    async def take(
        self, judge: str | None = None, *, avoid: Container[Pair] = ()
    ) -> Question | None:
        """A question that `judge` has not had and not on a pair to `avoid`; or None for now."""

    async def changed(self) -> None:
        """Wait until a question ends or the run finishes."""

    async def record(
        self, question: Question, same: bool | None, judge: str | None = None, *, cost: float = 0.0
    ) -> None:
        """Write an answer, unless it is held already, and tell the session. None is unsure.

        Its `cost` is written in the same transaction.
        """

    async def pay(self, cost: float) -> None:
        """Write the cost of a request that brought no answer."""

    async def add(self, question: Question, same: bool | None, judge: str | None = None) -> None:
        """Write a further judge's answer on the pair of a question that has one already."""

    async def cut_off(self, question: Question) -> None:
        """Say that a reply was lost, before asking again. A proof then cannot use the answer."""

    async def correct(
        self, question: Question, same: bool | None, judge: str | None = None
    ) -> None:
        """Change a recorded answer, of this run or an earlier one. The journal keeps both."""

    def relied_on(self, question: Question) -> bool:
        """Whether a proof has used this answer, so that to `correct` it gives up the guarantee."""

    async def hold(self, question: Question, same: bool | None, judge: str | None = None) -> None:
        """Write an answer but keep it from the session until `record`. A restart makes it final."""

    async def retract(self, question: Question, judge: str | None = None) -> None:
        """Take back a held answer, which leaves its question open."""

    async def expire(self, question: Question, judge: str | None = None) -> None:
        """Give up on a question. The stopping rule no longer waits for it."""

    def history(self) -> list[Entry]:
        """The questions that earlier runs in this folder asked.

        An open one that was taken for a named judge is still in flight, and the oracle must
        record or expire it. Other open ones come out of `take` again. Questions about rows that
        have since been removed or edited are left out.
        """

    def saved(self) -> dict[str, Any]:
        """All that the oracle has saved, in this run and earlier ones."""

    async def save(self, key: str, value: Any) -> None:
        """Keep a JSON value in the journal. Questions taken so far are written with it."""

    async def snapshot(self) -> Outcome:
        """The outcome as things stand. It is costly, and made off the event loop."""

    async def drop(self, judge: str) -> None:
        """Leave out all of a judge's answers, for good. That gives up the certificate."""

    async def finish(self, exhausted: str | None = None, *, status: Status | None = None) -> None:
        """Ask no more: the run ends `exhausted` for the reason given, or else `interrupted`.

        A `status` of `budget` or `waiting` takes the place of those, and the reason becomes a note.
        """

    async def conclude(self) -> Outcome:
        """Publish the result now, for an oracle that serves on after the end. Record no more."""

    def announce(self, message: str) -> None:
        """Show a message to whoever started the run. It goes to no log and no file."""

    def warn(self, message: str) -> None:
        """Announce a sentence, once, and add it to the result's warnings."""


Serve: TypeAlias = Callable[[Desk], Coroutine[Any, Any, None]]


@attrs.frozen(kw_only=True, eq=False)
class Supply:
    """An opened oracle: what it knows, and how to set it to work."""

    serve: Serve
    """Answer the desk's questions, and return once it is finished. See `workers`."""
    items: Items | None = None
    """Its own items, for a configuration without `[items]`."""
    truth: Mapping[Any, Hashable] | None = None
    """Each item's id and its true cluster, for scores. No strategy sees it."""
    stock: int | Mapping[Pair, int] | None = None
    """How many questions it can take on each pair, or on the only pairs that it can answer."""
    simulated: bool = False
    """True if answers are free and can be had again, so the journal may write them in batches."""
    even_noise: tuple[float, float] | None = None
    """p and q, if all answers follow the paper's model. Sweeps compare with its lower bound."""
    caveat: str | None = None
    """A sentence on why its answers can carry no certificate. An audit is not held back by it."""
    priced: bool = False
    """True if it reports costs, so that the result has their total."""
    keeps_questions: bool = False
    """True if judges keep their questions between runs, so that a restart cuts none off.

    Then no open question comes out of `take` again, and the oracle must record or expire each.
    """
    interactive: bool = False
    """True if people wait for each question, so that no slow verdict should hold one up."""
    seconds: float | None = None
    """The time that one answer is likely to take, for the forecast."""


class Oracle(Protocol):
    """An oracle with the class variable `needs_folder = True` always gets an output folder.

    If its property `wants_truth` is true, its option `truth` is set to `items.truth`.
    """

    def open(self, items: Items | None, seed: int) -> Supply:
        """Read any files and get ready. `items` are the configuration's, if it has any."""


class SimpleOracle(Protocol):
    """An oracle that only answers. One that needs the seed or the records is an `Oracle`.

    It may have `in_flight`, how many questions at a time, and `stock`, how many on one pair.
    """

    async def answer(self, question: Question) -> bool | Reply | None: ...


def workers(
    answer: Callable[[Question], Awaitable[bool | Reply | None]], in_flight: int = 1
) -> Serve:
    """Serve a desk by calling `answer` from `in_flight` long-lived tasks."""

    async def serve(desk: Desk) -> None:
        failures: list[BaseException] = []

        async def work() -> None:
            while not desk.finished and not failures:
                question = await desk.take()
                if question is None:
                    await desk.changed()
                    continue
                try:
                    reply = await answer(question)
                except (Exception, KeyboardInterrupt, SystemExit) as failure:
                    # The other workers' questions are paid for, so let them come back.
                    failures.append(failure)
                    await desk.finish()
                    return
                if isinstance(reply, Reply):
                    await desk.record(question, reply.same, reply.judge)
                else:
                    await desk.record(question, reply)

        async with anyio.create_task_group() as tasks:
            for _ in range(in_flight):
                tasks.start_soon(work)
        if failures:
            # Wrapped, because a bare KeyboardInterrupt in a task tears down the event loop.
            raise BaseExceptionGroup("The oracle failed.", failures)

    return serve
