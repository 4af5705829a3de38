"""One model, and what has been learned of it from its replies."""

import re
from typing import Self

import attrs

from a3cnp_plugins.oracles.llm.client import Completion, Dialect, Usage
from a3cnp_plugins.oracles.llm.faults import Cause, Fault
from a3cnp_plugins.oracles.llm.options import Price
from a3cnp_plugins.oracles.llm.prompt import Prompt

_FIRST_LIMIT, _LARGEST_LIMIT = 256, 16_384
"""The tokens that a reply may take: room for a verdict and a paragraph, and for long thinking."""
_GROWTH = 4
"""The limit grows by this factor. A reply that was cut short wastes its question, so few steps
(three) lead from the first limit to the largest."""


@attrs.define
class Learned:
    """What the journal keeps about a model, so that a resumed run need not pay to find it out."""

    limit: int = _FIRST_LIMIT
    largest_limit: int = _LARGEST_LIMIT
    surplus_sent: int = 0
    surplus_written: int = 0
    """By how many tokens the server's counts have passed our upper bounds, at worst."""
    served_by: str | None = None

    def after(self, completion: Completion, prompt: Prompt, limit: int, read: bool) -> Self:
        """What is known once a request with this limit has been answered."""
        sent, written = completion.usage or (0, 0)
        cramped = (completion.cut_short and not read) or (read and written > limit / 2)
        wanted = limit * _GROWTH if cramped else limit
        return attrs.evolve(
            self,
            limit=min(max(self.limit, wanted), self.largest_limit),
            surplus_sent=max(self.surplus_sent, sent - prompt.most_tokens),
            surplus_written=max(self.surplus_written, written - limit),
            served_by=completion.served_by or self.served_by,
        )


@attrs.define(eq=False)
class Judge:
    name: str
    price: Price
    learned: Learned
    dialect: Dialect = attrs.field(factory=Dialect)
    asked: int = 0
    out: int = 0
    """How many of its questions are being worked on."""
    works: bool = False
    """Whether a whole reply has come. Until then it gets one request at a time."""
    not_before: float = 0.0
    """When the server's last request for a pause ends, on the event loop's clock."""
    unreadable_in_a_row: int = 0

    def adapt(self, fault: Fault, dialect: Dialect, limit: int) -> bool:
        """Whether a request of that dialect and limit may work if it is now put in another way."""
        # The room for a reply counts towards a model's context, and so may be what did not fit.
        too_roomy = fault.cause is Cause.TOO_LONG or (
            fault.cause is Cause.REFUSED and re.search(r"max_\w*tokens.*too large", fault.said)
        )
        if too_roomy and limit > _FIRST_LIMIT:
            smaller = min(self.learned.limit, max(limit // 2, _FIRST_LIMIT))
            self.learned = attrs.evolve(self.learned, limit=smaller, largest_limit=smaller)
            return True
        if (plainer := dialect.after(fault)) != dialect:
            self.dialect = plainer
        return plainer != dialect

    def most_cost(self, prompt: Prompt) -> float:
        learned = self.learned
        return self.price.of(
            prompt.most_tokens + learned.surplus_sent, learned.limit + learned.surplus_written
        )


def usage_at_most(completion: Completion, prompt: Prompt, limit: int) -> Usage:
    """What to charge when a server reports nothing: a token for each byte sent or seen."""
    written = len(completion.text.encode(errors="replace"))
    return Usage(prompt.most_tokens, limit if completion.cut_short else min(written + 1, limit))
