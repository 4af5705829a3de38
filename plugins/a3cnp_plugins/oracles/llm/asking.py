"""Puts the desk's questions to the models.

One loop takes questions, for the models in turn, and starts a task for each. The task reserves
what its request may cost, sends it until a reply comes, and records the verdict together with its
cost. When the run has to end early (on a fault that will not pass, at `max_cost`, or on Ctrl-C),
no new request leaves, and those that are out may still come back, since they will be charged.

A question that got no reply stays open, and the next run asks it first. If a request for it went
out and was lost, it is marked as cut off, because that may depend on what the answer would have
been. One that was never sent, or was refused, is as good as new.
"""

from collections import deque

import anyio
import attrs

from a3cnp import InputError, Question, Status
from a3cnp.roles import Desk, Items
from a3cnp_plugins.oracles.llm import faults
from a3cnp_plugins.oracles.llm.client import Client, Completion
from a3cnp_plugins.oracles.llm.faults import Cause, Fault
from a3cnp_plugins.oracles.llm.judge import Judge, Learned, usage_at_most
from a3cnp_plugins.oracles.llm.messages import Messages
from a3cnp_plugins.oracles.llm.options import Options
from a3cnp_plugins.oracles.llm.prompt import Prompt, Prompts
from a3cnp_plugins.oracles.llm.reading import read
from a3cnp_plugins.oracles.llm.spending import Spending, amount
from a3cnp_plugins.oracles.shown import MODELS

_UNSENT = "llm unsent questions"
_GRACE_SECONDS = 5.0
"""How long Ctrl-C waits for replies on their way. Most take a second or two."""
_FIRST_CONTACTS = 3
"""A server that has never answered is more likely mistyped than restarting: it gets few tries."""
_MOST_UNREADABLE = 20
"""In a row. If half of a model's replies can be read, that has a chance of one in a million."""


async def serve(options: Options, items: Items, seed: int, desk: Desk) -> None:
    if desk.finished:
        return
    client = Client(options.base_url, options.key(), options.timeout_seconds)
    run = _Run(options, items, Prompts(options, items, seed), client, desk)
    requests, over = anyio.CancelScope(shield=True), anyio.Event()

    async def work() -> None:
        try:
            with requests:
                await run.ask_all()
        finally:
            with anyio.CancelScope(shield=True):
                await client.close()
                await run.wind_up()
            over.set()

    async with anyio.create_task_group() as tasks:
        tasks.start_soon(work)
        try:
            await over.wait()
        except anyio.get_cancelled_exc_class():
            requests.deadline = anyio.current_time() + _GRACE_SECONDS
            with anyio.CancelScope(shield=True):
                await desk.finish()
            raise
    if run.failure:
        raise run.failure


class _Run:
    def __init__(
        self, options: Options, items: Items, prompts: Prompts, client: Client, desk: Desk
    ) -> None:
        self.failure: Exception | None = None
        self._options, self._items, self._prompts = options, items, prompts
        self._client, self._desk = client, desk
        self._spending = Spending(desk, options.max_cost)
        self._messages = Messages(options, desk)
        self._models = desk.saved().get(MODELS, {})
        self._judges = [
            Judge(name, options.price_of(name), Learned(**self._models.get(name, {})))
            for name in options.models
        ]
        self._left_open: dict[str, deque[Question]] = {name: deque() for name in options.models}
        self._unsent: set[int] = set()
        """The open questions with no request out, which the next run need not mark as cut off."""
        self._one_ended = anyio.Event()

    async def ask_all(self) -> None:
        desk = self._desk
        self._messages.forecast(self._prompts, len(self._items))
        await self._take_over()
        async with anyio.create_task_group() as tasks:
            while not desk.finished:
                out, one_ended = sum(judge.out for judge in self._judges), self._one_ended
                if out < self._options.in_flight and (taken := await self._take()):
                    tasks.start_soon(self._settle, *taken)
                elif out:
                    await one_ended.wait()
                elif not desk.finished:
                    await desk.finish(
                        "Each model is asked a pair once, and has had all that are still in doubt. "
                        "People can carry on in this folder."
                    )

    async def wind_up(self) -> None:
        await self._spending.save()
        await self._desk.save(_UNSENT, sorted(self._unsent))
        self._messages.sum_up(self._spending.lost)

    async def _take_over(self) -> None:
        """Queue the questions that earlier runs left open. Other judges' are given up."""
        unsent = set(self._desk.saved().get(_UNSENT, ()))
        await self._desk.save(_UNSENT, [])
        for question, judge, state in self._desk.history():
            if state != "open":
                continue
            if judge is None or judge not in self._left_open:
                await self._desk.expire(question)
                continue
            if question.number not in unsent:
                await self._desk.cut_off(question)
            self._unsent.add(question.number)
            self._left_open[judge].append(question)

    async def _take(self) -> tuple[Judge, Question] | None:
        for judge in sorted(self._judges, key=lambda judge: judge.asked):
            if judge.out and not judge.works:
                continue
            waiting = self._left_open[judge.name]
            if question := waiting.popleft() if waiting else await self._desk.take(judge.name):
                self._unsent.add(question.number)
                judge.asked += 1
                judge.out += 1
                return judge, question
        return None

    async def _settle(self, judge: Judge, question: Question) -> None:
        try:
            prompt = self._prompts.about(question)
            await self._ask(judge, question, prompt)
        except Exception as failure:
            self.failure = self.failure or failure
            await self._desk.finish()
        finally:
            judge.out -= 1
            self._one_ended.set()
            self._one_ended = anyio.Event()

    async def _ask(self, judge: Judge, question: Question, prompt: Prompt) -> None:
        """Send a question until it is recorded, the run ends, or a fault will not pass."""
        failures, began, not_before = 0, anyio.current_time(), 0.0
        while await self._may_send(judge, not_before):
            dialect, limit = judge.dialect, judge.learned.limit
            try:
                return await self._send(judge, question, prompt)
            except Fault as failed:
                fault = failed
            if fault.cause is Cause.FILTERED:
                await self._record(judge, question, None, 0.0)
                self._messages.count(None, None)
                return await self._count_unreadable(judge, fault.said)
            if judge.adapt(fault, dialect, limit):
                continue
            failures += 1
            wait = faults.back_off(fault, failures, anyio.current_time() - began)
            mistyped = fault.cause in (Cause.UNREACHABLE, Cause.GARBLED) and not judge.works
            if wait is None or (mistyped and failures >= _FIRST_CONTACTS):
                pair = " and ".join(self._items.names[item] for item in question.pair)
                raise faults.explained(fault, self._options, judge.name, pair)
            self._messages.waiting(fault, wait)
            not_before = anyio.current_time() + wait
            if fault.cause is Cause.THROTTLED or fault.retry_after:
                judge.not_before = max(judge.not_before, not_before)
        return None

    async def _may_send(self, judge: Judge, not_before: float) -> bool:
        """Wait out this question's pause and its model's. False if the run ends meanwhile."""
        while not self._desk.finished:
            pause = max(not_before, judge.not_before) - anyio.current_time()
            if pause <= 0:
                return True
            with anyio.move_on_after(pause):
                await self._desk.changed()
        return False

    async def _send(self, judge: Judge, question: Question, prompt: Prompt) -> None:
        """One request, within the cap. Whatever happens to it, the account is left right."""
        desk, limit, most = self._desk, judge.learned.limit, judge.most_cost(prompt)
        if not await self._spending.reserve(most):
            return await desk.finish(
                f"Stopped at a cost of {amount(desk.cost)}, since the next request could pass "
                "oracle.max_cost. Raise that to carry on.",
                status=Status.BUDGET,
            )
        # From the moment that the request leaves, it counts as lost unless we learn otherwise.
        lost = False
        try:
            if not desk.finished:
                lost = True
                self._unsent.discard(question.number)
                request = judge.dialect.request(prompt, limit)
                completion = await self._client.complete(judge.name, request)
                with anyio.CancelScope(shield=True):
                    await self._accept(judge, question, prompt, limit, completion)
                lost = False
        except Fault as fault:
            if lost := fault.cause in (Cause.LOST, Cause.GARBLED):
                await desk.cut_off(question)
            self._unsent.add(question.number)
            raise
        finally:
            self._spending.settle(most, lost=lost)
        return None

    async def _accept(
        self, judge: Judge, question: Question, prompt: Prompt, limit: int, completion: Completion
    ) -> None:
        whole = not completion.cut_short
        verdict = read(completion.text, self._options.question, prompt.cells, whole=whole)
        cost = judge.price.of(*(completion.usage or usage_at_most(completion, prompt, limit)))
        if twin := self._twin(judge, completion.served_by):
            await self._desk.pay(cost)
            self.failure = InputError(
                f'The server answers for both "{twin}" and "{judge.name}" with one model, which '
                f'must not count as two judges. Name it only as "{twin}" in oracle.model.'
            )
            return await self._desk.finish()

        learned = judge.learned.after(completion, prompt, limit, verdict is not None)
        judge.learned, judge.works = learned, judge.works or whole or verdict is not None
        changed = self._models.get(judge.name) != attrs.asdict(learned)
        self._models[judge.name] = attrs.asdict(learned)
        same = None if verdict in (None, "unsure") else verdict == "same"
        await self._record(judge, question, same, cost)
        if changed:
            await self._desk.save(MODELS, self._models)

        self._messages.count(verdict, completion)
        if verdict is None:
            return await self._count_unreadable(judge, self._client.fit(completion.text))
        judge.unreadable_in_a_row = 0
        return None

    async def _count_unreadable(self, judge: Judge, reply: str) -> None:
        """End the run before a model that never gives a verdict has used up its pairs."""
        judge.unreadable_in_a_row += 1
        if judge.unreadable_in_a_row == _MOST_UNREADABLE:
            self._desk.announce(f'Its last reply: "{reply}"')
            await self._desk.finish(
                f'The last {_MOST_UNREADABLE} replies of "{judge.name}" held no verdict. Try '
                "another model, or plainer instructions."
            )

    async def _record(
        self, judge: Judge, question: Question, same: bool | None, cost: float
    ) -> None:
        await self._desk.record(question, same, judge.name, cost=cost)
        self._unsent.discard(question.number)

    def _twin(self, judge: Judge, served_by: str | None) -> str | None:
        """Another name under which this folder has had answers from the same model."""
        twins = (
            name
            for name, learned in self._models.items()
            if served_by and name != judge.name and learned["served_by"] == served_by
        )
        return next(twins, None)
