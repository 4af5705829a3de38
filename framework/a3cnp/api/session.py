"""The ask-and-tell interface for programs that run their own loop."""

from collections.abc import Hashable, Mapping
from typing import Any

import attrs

from a3cnp.api.arguments import as_flag, as_items
from a3cnp.api.clustering import comparing_text
from a3cnp.api.results import presented
from a3cnp.config.settings import parse
from a3cnp.errors import InputError, log
from a3cnp.model.items import Items
from a3cnp.model.pins import consistent
from a3cnp.model.questions import Pair, Question, as_answer, judge_name
from a3cnp.model.result import Result
from a3cnp.model.transcript import fate_of
from a3cnp.running import candidates, inputs
from a3cnp.running.inputs import Given
from a3cnp.session.certificate import ARRIVAL_ORDER
from a3cnp.session.setup import Setup
from a3cnp.session.state import State
from a3cnp.tables import frames


class Session:
    """Chooses questions and takes their answers, in any order and from anywhere.

    `items` are distinct hashable values, or a frame. `strategy` is a preset's name or a table, by
    default `certified`. Answers without a judge's name are taken to be independent.
    `in_ask_order` promises that `observe` gets answers in the order in which their questions were
    put, with none left out. Only then do they count towards a certificate.
    """

    def __init__(
        self,
        items: Any,
        delta: float = 0.01,
        strategy: Mapping[str, Any] | str | None = None,
        seed: int = 0,
        budget: int | None = None,
        *,
        in_ask_order: bool = False,
    ) -> None:
        table = {"delta": delta, "strategy": strategy or {}, "seed": seed, "budget": budget}
        self._config, self._frame = parse(table), frames.kept(items)
        config, listed = self._config, as_items(items if self._frame is None else self._frame)
        setup = Setup(
            **self._about(listed),
            strategy=config.strategy,
            delta=config.delta,
            seed=config.seed,
            budget=config.budget,
        )
        for shortfall in setup.shortfalls():
            log.warning("%s", shortfall)
        self._state = State(setup)
        self._reads_observed = as_flag(in_ask_order, "in_ask_order") or bool(
            config.strategy.unproven
        )
        """Whether the stopping rule reads the observed answers."""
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
        if not isinstance(question, Question):
            raise InputError(
                f"tell takes a question from ask, not {question!r}. For any pair, use observe."
            )
        self._state.check_in_flight(question)
        self._state.close(question, fate_of(as_answer(answer)), judge_name(judge))

    def observe(
        self, left: Hashable, right: Hashable, answer: bool | None, judge: str | None = None
    ) -> None:
        """Add an answer that the session did not ask for."""
        fate, pair = fate_of(as_answer(answer)), self._pair(left, right)
        number = len(self._state.transcript)
        if not self._reads_observed:
            self._observed.add(number)
            # A program that has given up asking must still finish. Once most answers have come
            # since its last question, the rule reads them all, and can end only as `confident`.
            if number >= 2 * self._last_asked and not (self._state.setup.caveats or self.done):
                self._rebuild(caveats=(ARRIVAL_ORDER,), uncounted=frozenset())
        counts = self._reads_observed or bool(self._state.setup.caveats)
        self._state.close(self._state.pose(pair, judge_name(judge), counts=counts), fate)

    def add(self, items: Any) -> None:
        """Take in more items, or more rows. Every answer is kept, but a proof starts afresh."""
        setup = self._state.setup
        if isinstance(items, str) and len(items) > 1:
            raise InputError(f"add takes several items. For this one, pass [{items!r}].")
        if len(new := as_items(items)):
            counts_from = 0 if setup.strategy.unproven else len(self._state.transcript)
            self._rebuild(**self._about(_joined(setup.items, new)), counts_from=counts_from)
            self._frame = None

    def pin(self, left: Hashable, right: Hashable, same: bool) -> None:
        """State as a fact that two items are the same, or that they differ."""
        if (fact := as_answer(same)) is None:
            raise InputError("A pin is a fact. Give True for same or False for different.")
        setup = self._state.setup
        pins = [*setup.pins, (*self._pair(left, right), fact)]
        self._rebuild(pins=consistent(pins, setup.items.names))

    def result(self) -> Result:
        """The result as things stand; `interrupted` if the session is not done. It may go on."""
        return presented(self._state.snapshot().outcome().result, self._frame)

    def _about(self, items: Items) -> dict[str, Any]:
        """The part of a setup that follows from the items."""
        config = comparing_text(self._config, items)
        index = inputs.similarity(config, items, Given(), None)
        found = candidates.find(config, items, index, None)
        pairs = found and found.pairs
        return {
            "items": items,
            "similarity": index,
            "candidates": pairs,
            "candidates_chosen": False,
        }

    def _pair(self, left: Hashable, right: Hashable) -> Pair:
        positions = self._state.setup.items.positions
        for item in (left, right):
            if not isinstance(item, Hashable) or item not in positions:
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


def _joined(old: Items, new: Items) -> Items:
    if not len(old):
        return new
    if set(old.columns) != set(new.columns):
        raise InputError(
            f"The new items have the columns {list(new.columns)}, and the session's have "
            f"{list(old.columns)}. Give them the same."
        )
    ids = new.ids
    counts_from_zero = new.numbered and set(ids) == set(range(len(ids)))
    if old.numbered and counts_from_zero and not old.positions.keys().isdisjoint(ids):
        # Row numbers go on from the old rows, as when frames are stacked. Other numbers are ids.
        first = 1 + max(it for it in old.ids if isinstance(it, int))
        ids = tuple(range(first, first + len(new)))
    order = [new.columns.index(name) for name in old.columns]
    rows = (tuple(row[at] for at in order) for row in new.rows)
    return Items((*old.ids, *ids), old.columns, (*old.rows, *rows), numbered=old.numbered)
