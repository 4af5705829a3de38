"""Takes a batch's questions, without knowing who will answer it.

The session hands out questions by judge: one that a judge has had comes again only as a second
look. So questions are taken for the judges who have answered so far, in turn. For a lone judge that
is exact. Among several, each pair is one that at least one of them can still help with.
"""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from typing import TypeAlias

import attrs

from a3cnp import Question
from a3cnp.roles import Desk, Pair
from a3cnp_plugins.oracles.batch.returns import NAMELESS, named

Answered: TypeAlias = Sequence[tuple[Pair, str]]
"""The pair and the judge of each answer that a person has given."""


@attrs.frozen
class _Where:
    """The pairs that pass a test."""

    test: Callable[[object], bool]

    def __contains__(self, pair: object) -> bool:
        return self.test(pair)


def is_team(answered: Answered) -> bool:
    return len(named(judge for _, judge in answered)) > 1


async def take_for_judges(
    desk: Desk, count: int, answered: Answered, out: set[Pair]
) -> list[Question]:
    """Up to `count` questions on distinct pairs, none of which is `out` already."""
    busy, had = Counter(judge for _, judge in answered), set(answered)
    # A lone judge may have signed only some files, and is the same person in the others.
    seen = set() if is_team(answered) else {pair for pair, _ in answered}
    out, questions = set(out), list[Question]()
    turns = deque(sorted(busy, key=lambda judge: (busy[judge], judge)) or [NAMELESS])
    avoid = _Where(lambda pair: pair in out or (pair in seen and (pair, turns[0]) not in had))
    while turns and len(questions) < count:
        if question := await desk.take(turns[0], avoid=avoid):
            questions.append(question)
            out.add(question.pair)
            turns.rotate(-1)
        else:
            turns.popleft()
    return questions


async def take_for_newcomers(desk: Desk, count: int) -> list[Question]:
    questions: dict[Pair, Question] = {}
    while len(questions) < count and (question := await desk.take(avoid=questions)):
        questions[question.pair] = question
    return [*questions.values()]
