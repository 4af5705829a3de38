"""What the user is told about a run's cost and its mishaps."""

import math
import statistics
import time

from a3cnp.roles import Desk
from a3cnp_plugins.oracles.llm.client import Completion
from a3cnp_plugins.oracles.llm.faults import Fault
from a3cnp_plugins.oracles.llm.options import Options
from a3cnp_plugins.oracles.llm.prompt import Prompts
from a3cnp_plugins.oracles.llm.reading import Verdict
from a3cnp_plugins.oracles.llm.spending import amount

_QUIET_SECONDS = 10.0
"""The least time between two lines of one kind, so that a long run does not fill the screen."""
_SAMPLE = 50
"""The prompts from which the likely cost is worked out."""
_ROUND_NUMBER = 100
"""The answers that are priced when nothing says how many there will be."""
_VERDICT_TOKENS = 10
"""About what the JSON of a verdict takes."""


class Messages:
    def __init__(self, options: Options, desk: Desk) -> None:
        self._options, self._desk = options, desk
        self._replies = self._unreadable = self._sent = self._written = 0
        self._usage_missed = False
        self._next_cost = self._next_wait = -math.inf

    def forecast(self, prompts: Prompts, item_count: int) -> None:
        """Say what the run is likely to cost, before it costs anything."""
        options, desk = self._options, self._desk
        sample = range(0, item_count, math.ceil(item_count / _SAMPLE))
        tokens = statistics.fmean(prompts.likely_tokens(item) for item in sample)
        done = desk.progress.answers
        ends = [it for it in (desk.forecast, desk.budget) if it is not None and it > done]
        answers = min(ends) - done if ends else _ROUND_NUMBER
        count = f"{answers:,} answers" if ends else f"every {answers} answers"
        desk.announce(f"Asking {', '.join(options.models)} at {options.base_url}.")
        if options.price is None:
            desk.announce(
                f"Likely use: about {round(tokens * answers, -2):,.0f} tokens for {count}. No cost "
                "is counted, since oracle.price is not set."
            )
            return
        each = statistics.fmean(
            options.price_of(model).of(tokens, _VERDICT_TOKENS) for model in options.models
        )
        line = (
            f"Likely cost: about {amount(each * answers)} for {count}, and more if the model "
            "thinks at length."
        )
        if desk.cost:
            line += f" Earlier runs cost {amount(desk.cost)}."
        if options.max_cost is not None:
            line += f" The cap is {amount(options.max_cost)}."
        desk.announce(line)

    def count(self, verdict: Verdict | None, completion: Completion | None) -> None:
        """Note a recorded reply. There is no completion if a content filter declined the pair."""
        self._replies += 1
        self._unreadable += verdict is None
        if completion and completion.usage:
            self._sent += completion.usage.sent
            self._written += completion.usage.written
        elif completion and self._options.price and not self._usage_missed:
            self._usage_missed = True
            self._desk.warn(
                "The server does not report its token usage, so the cost is an estimate on the "
                "high side: a token for each byte. Check it against your bill."
            )
        if self._options.price and time.monotonic() >= self._next_cost:
            self._next_cost = time.monotonic() + _QUIET_SECONDS
            answers = self._desk.progress.answers
            self._desk.announce(f"Cost so far: {amount(self._desk.cost)} (answers: {answers:,}).")

    def waiting(self, fault: Fault, seconds: float) -> None:
        if time.monotonic() >= self._next_wait:
            self._next_wait = time.monotonic() + _QUIET_SECONDS
            self._desk.announce(
                f"A request failed ({fault.said}). Trying again in {math.ceil(seconds):,} s."
            )

    def sum_up(self, lost: float) -> None:
        if self._sent:
            self._desk.announce(
                f"This run sent {self._sent:,} tokens, and the replies took {self._written:,}."
            )
        if self._unreadable:
            self._desk.announce(
                f"Replies that held no verdict count as unsure: {self._unreadable:,} of "
                f"{self._replies:,}."
            )
        if lost:
            self._desk.announce(
                f"Requests that brought no reply may have cost up to {amount(lost)} more. That is "
                "not in the cost, but counts towards oracle.max_cost."
            )
