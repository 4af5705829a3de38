"""The ask-and-tell interface for programs that run their own loop."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import attrs

from a3cnp.config.settings import parse
from a3cnp.errors import InputError, log
from a3cnp.model.items import Items
from a3cnp.model.pins import consistent
from a3cnp.model.questions import Pair, Question, as_answer, judge_name
from a3cnp.model.result import Result
from a3cnp.model.transcript import fate_of
from a3cnp.session.certificate import ARRIVAL_ORDER
from a3cnp.session.setup import Setup
from a3cnp.session.state import State


class Session:
    """Chooses questions and takes their answers, in any order and from anywhere.

    `items` are distinct hashable values. `strategy` is a preset's name or a `[strategy]` table,
    and defaults to `certified`. Answers without a judge's name are taken to be independent.
    `in_ask_order` promises that `observe` gets answers in the order in which their questions were
    put, with none left out. Only then do they count towards a certificate.
    """

    def __init__(
        self,
        items: Iterable[Hashable],
        delta: float = 0.01,
        strategy: Mapping[str, Any] | str | None = None,
        seed: int = 0,
        budget: int | None = None,
        *,
        in_ask_order: bool = False,
    ) -> None:
        config = parse({"delta": delta, "strategy": strategy or {}, "seed": seed, "budget": budget})
        setup = Setup(
            items=Items(tuple(items)),
            strategy=config.strategy,
            delta=config.delta,
            seed=config.seed,
            budget=config.budget,
        )
        for shortfall in setup.shortfalls():
            log.warning("%s", shortfall)
        self._state = State(setup)
        self._observed_count = in_ask_order or bool(config.strategy.unproven)
        self._observed: set[int] = set()
        """The numbers of the observed answers, if they cannot count towards a certificate."""
        self._last_asked = 0
        """How many questions there were after the last `ask`."""

    @property
    def done(self) -> bool:
        """Whether the rule has stopped, the budget is spent, or nothing useful can be asked."""
        return self._state.done

    def ask(self, judge: str | None = None) -> Question | None:
        """The next question; with `judge`, one that this judge has not had.

        None means that the session is done, is waiting on answers, or has nothing for this judge.
        """
        if self._state.setup.caveats:
            self._rebuild(caveats=(), uncounted=frozenset(self._observed))
        question = self._state.ask(judge_name(judge))
        self._last_asked = len(self._state.transcript)
        return question

    def tell(self, question: Question, answer: bool | None, judge: str | None = None) -> None:
        """Answer a question from `ask`: true for same, false for different, None for unsure."""
        self._state.check_in_flight(question)
        self._state.close(question, fate_of(as_answer(answer)), judge_name(judge))

    def observe(
        self, left: Hashable, right: Hashable, answer: bool | None, judge: str | None = None
    ) -> None:
        """Add an answer that the session did not ask for."""
        fate, pair = fate_of(as_answer(answer)), self._pair(left, right)
        number = len(self._state.transcript)
        if not self._observed_count:
            self._observed.add(number)
            # A program that has given up asking must still finish. Once most answers have come
            # since its last question, the rule reads them all, and can end only as `confident`.
            if number >= 2 * self._last_asked and not (self._state.setup.caveats or self.done):
                self._rebuild(caveats=(ARRIVAL_ORDER,), uncounted=frozenset())
        counts = self._observed_count or bool(self._state.setup.caveats)
        self._state.close(self._state.pose(pair, judge_name(judge), counts=counts), fate)

    def add(self, items: Iterable[Hashable]) -> None:
        """Take in more items. Every answer is kept, but a certificate is earned afresh."""
        setup = self._state.setup
        if new := tuple(items):
            counts_from = 0 if setup.strategy.unproven else len(self._state.transcript)
            self._rebuild(items=Items((*setup.items.ids, *new)), counts_from=counts_from)

    def pin(self, left: Hashable, right: Hashable, same: bool) -> None:
        """State as a fact that two items are the same, or that they differ."""
        if (fact := as_answer(same)) is None:
            raise InputError("A pin is a fact. Give True for same or False for different.")
        setup = self._state.setup
        pins = [*setup.pins, (*self._pair(left, right), fact)]
        self._rebuild(pins=consistent(pins, setup.items.names))

    def result(self) -> Result:
        """The result as things stand; `interrupted` if the session is not done. It may go on."""
        return self._state.snapshot().outcome().result

    def _pair(self, left: Hashable, right: Hashable) -> Pair:
        positions = self._state.setup.items.positions
        for item in (left, right):
            if item not in positions:
                raise InputError(f"{item!r} is not one of this session's items.")
        first, second = sorted((positions[left], positions[right]))
        if first == second:
            raise InputError(f"{left!r} cannot be compared with itself.")
        return first, second

    def _rebuild(self, **changes: Any) -> None:
        setup = self._state.setup
        if not setup.caveats:
            changes.setdefault("uncounted", frozenset(self._observed))
        self._state = self._state.rebuilt(attrs.evolve(setup, **changes))
