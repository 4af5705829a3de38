"""The ask-and-tell interface for programs that run their own loop."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from a3cnp.config.settings import parse
from a3cnp.errors import InputError, log
from a3cnp.model.items import Items
from a3cnp.model.questions import Question, as_answer, judge_name
from a3cnp.model.result import Result
from a3cnp.model.transcript import fate_of
from a3cnp.session.setup import Setup
from a3cnp.session.state import State


class Session:
    """Chooses questions and takes their answers, in any order and from anywhere.

    `items` are distinct hashable values. `strategy` is a preset's name or a `[strategy]` table,
    and defaults to `certified`. Answers without a judge's name are taken to be independent.
    """

    def __init__(
        self,
        items: Iterable[Hashable],
        delta: float = 0.01,
        strategy: Mapping[str, Any] | str | None = None,
        seed: int = 0,
        budget: int | None = None,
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

    @property
    def done(self) -> bool:
        """Whether the rule has stopped, the budget is spent, or nothing useful can be asked."""
        return self._state.done

    def ask(self, judge: str | None = None) -> Question | None:
        """The next question; with `judge`, one that this judge has not had.

        None means that the session is done, is waiting on answers, or has nothing for this judge.
        """
        return self._state.ask(judge_name(judge))

    def tell(self, question: Question, answer: bool | None, judge: str | None = None) -> None:
        """Answer a question from `ask`: true for same, false for different, None for unsure."""
        self._state.check_in_flight(question)
        self._state.close(question, fate_of(as_answer(answer)), judge_name(judge))

    def observe(
        self, left: Hashable, right: Hashable, answer: bool | None, judge: str | None = None
    ) -> None:
        """Add an answer that the session did not ask for."""
        fate, positions = fate_of(as_answer(answer)), self._state.setup.items.positions
        for item in (left, right):
            if item not in positions:
                raise InputError(f"{item!r} is not one of this session's items.")
        first, second = sorted((positions[left], positions[right]))
        if first == second:
            raise InputError(f"{left!r} cannot be compared with itself.")
        self._state.close(self._state.pose((first, second), judge_name(judge)), fate)

    def result(self) -> Result:
        """The result as things stand; `interrupted` if the session is not done. It may go on."""
        return self._state.snapshot().outcome().result
