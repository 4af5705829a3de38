"""Which pairs may be asked, and of whom."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping

from a3cnp.model.items import Items
from a3cnp.model.questions import UNNAMED, Pair, Question
from a3cnp.roles import Allowed

_TRIES = 5
"""Judges who are unsure of a pair so many times in a row will hardly decide it later."""
_MOST_TRIES = 30
"""However often bad luck strikes, no pair may waste more questions in a row than this."""
_BY_LUCK = 1e-3
"""The chance, in a whole run, that bad luck alone closes a pair."""


class Access:
    """A pair is closed when the oracle has no more answers on it, or keeps bringing none."""

    def __init__(
        self,
        items: Items,
        stock: int | Mapping[Pair, int] | None,
        second_look: Callable[[Pair], bool] | None = None,
    ) -> None:
        self.given_up: list[Pair] = []
        self.misses_in_a_row = 0
        self._item_count = len(items)
        self._unusable = items.unusable
        self._stock = stock
        # An oracle with a stock is a program or a log, which would only repeat itself.
        self._second_look = second_look if stock is None else None
        self._fresh = self._recovered = 0
        self._closed: set[Pair] = set()
        self._misses: dict[Pair, int] = {}
        self._questions: defaultdict[int, dict[int, int]] = defaultdict(dict)
        """How many each pair has had, by its first item and then its second."""
        # These grow with the answers, so their keys are integers, which are far smaller.
        self._answers_by_judge: dict[int, int] = {}
        self._asked_twice: set[int] = set()

    def allowed(self, judge: int) -> Allowed:
        def allowed(pair: Pair) -> bool:
            if (key := self._key(pair, judge)) in self._answers_by_judge and (
                key in self._asked_twice or not self._second_look_is_due(pair)
            ):
                return False
            return self.is_open(pair)

        return allowed

    def _second_look_is_due(self, pair: Pair) -> bool:
        return self._second_look is not None and self._second_look(pair)

    def is_open(self, pair: Pair) -> bool:
        closed, unusable = self._closed, self._unusable
        if (closed and pair in closed) or (unusable and not unusable.isdisjoint(pair)):
            return False
        stock = self._stock
        if stock is None:
            return True
        most = stock if isinstance(stock, int) else stock.get(pair, 0)
        return self._questions[pair[0]].get(pair[1], 0) < most

    def ask(self, pair: Pair, judge: int) -> int:
        """Note a question, and return how many came before it on this pair."""
        counts, second = self._questions[pair[0]], pair[1]
        earlier = counts.get(second, 0)
        counts[second] = earlier + 1
        if judge != UNNAMED:
            self._hand_to(pair, judge)
        return earlier

    def pass_on(self, pair: Pair, asked_of: int, judge: int) -> None:
        """Note that another judge has taken a question than the one that it was meant for."""
        if (key := self._key(pair, asked_of)) in self._asked_twice:
            self._asked_twice.remove(key)
        elif self._answers_by_judge.get(key) == 0:
            del self._answers_by_judge[key]
        self._hand_to(pair, judge)

    def reply(self, question: Question, answered: bool, judge: int) -> bool:
        """Note an answer or an "unsure", and return whether it is a fresh answer."""
        pair, fresh = question.pair, answered
        if judge != UNNAMED:
            key = self._key(pair, judge)
            before = self._answers_by_judge.get(key, 0)
            self._answers_by_judge[key] = before + answered
            fresh = answered and before < (2 if self._second_look else 1)
        if fresh:
            self._fresh += 1
            if self._misses:
                self._recovered += self._misses.pop(pair, 0)
            self.misses_in_a_row = 0
            return True
        self.misses_in_a_row += 1
        misses = self._misses[pair] = self._misses.get(pair, 0) + 1
        # A pair that has been answered often earns more tries: among thousands of questions,
        # a few unsure ones in a row are bound to come.
        earned = max(0, question.repeat + 1 - misses)
        if misses >= min(self._tries() + earned, _MOST_TRIES) and pair not in self._closed:
            self._closed.add(pair)
            self.given_up.append(pair)
        return False

    def _hand_to(self, pair: Pair, judge: int) -> None:
        if (key := self._key(pair, judge)) in self._answers_by_judge:
            self._asked_twice.add(key)
        self._answers_by_judge.setdefault(key, 0)

    def _tries(self) -> int:
        """So many misses in a row that bad luck would seldom bring them in a whole run.

        Luck is judged from the misses that an answer on the same pair followed.
        """
        if not self._recovered:
            return _TRIES
        luck = self._recovered / (self._recovered + self._fresh)
        return max(_TRIES, math.ceil(math.log(_BY_LUCK / self._fresh, luck)))

    def _key(self, pair: Pair, judge: int) -> int:
        return (judge * self._item_count + pair[0]) * self._item_count + pair[1]
