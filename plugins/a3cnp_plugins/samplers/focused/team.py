"""What the sampler knows of the judges.

A judge is named either before the question is chosen, as on a panel, or only with the answer, as by
an oracle that hands questions to whoever is there. `Team` follows the first kind and `Turnout` the
second. Both tell a question that one judge is of no use for from one that nobody is left for.
"""

from collections.abc import Set

from a3cnp.roles import Answer, Pair

UNNAMED = -1
_ROUNDS = 30
"""Judges who stay away while the others have so many turns each are taken to have left, or not to
exist. One who works a tenth as fast as the rest is then missed about one time in twenty."""
_LONGEST_SHIFT = 2000
"""So many answers in a row that are of no use end the run. That is a few hours of one person."""


class Team:
    """The judges who ask for questions by name."""

    def __init__(self) -> None:
        self.judge = UNNAMED
        """Who is waiting for a question."""
        self.idle = False
        """Whether that judge would get none unless a question is given up."""
        self.by_name = False
        """Whether any judge has asked by name. An unnamed one is then a newcomer."""
        self._members: set[int] = set()
        self._turned_away: set[int] = set()
        self._times = 0
        self._latest = UNNAMED
        self._in_shifts = False
        """Whether the latest judge to take over was a newcomer, so that more may be expected."""

    @property
    def named(self) -> bool:
        """What an unnamed judge may not be asked, nobody may."""
        return self.judge != UNNAMED

    def arrive(self, judge: int) -> None:
        self.judge, self.idle = judge, False
        if judge != UNNAMED and judge != self._latest:
            self._in_shifts = self.by_name and judge not in self._members
            self._latest, self.by_name = judge, True
            self._members.add(judge)

    def expect(self, judge: int) -> None:
        """Choose the next question as if this judge had asked for it."""
        self.judge, self.idle = judge, False

    def depart(self, at_work: bool) -> None:
        """Note whether anyone has a question, now that this judge has had their turn."""
        if at_work:
            self._turned_away, self._times = set(), 0
            return
        self._turned_away.add(self.judge)
        self._times += 1
        if self._times >= _ROUNDS * len(self._turned_away):
            self._members, self._in_shifts = set(self._turned_away), False

    def is_spent(self, refused: Set[int]) -> bool:
        return self.idle and not self._in_shifts and self._members <= refused


class Turnout:
    """The judges who are named only with their answers."""

    def __init__(self, stock: int | None) -> None:
        self.stock = stock
        """How many judges a pair can get, where that is known. Each repeat then brings another."""
        self.members: set[int] = set()
        self.had: set[Pair] = set()
        """The pairs that the latest judge has answered since taking over."""
        self.useless_in_a_row = 0
        self._latest = UNNAMED
        self._stays = self._changes = self._changes_since_newcomer = 0

    @property
    def on_shift(self) -> int | None:
        """Who will probably answer next, if judges more often stay than change."""
        if self._latest == UNNAMED or self._stays < self._changes or self.stock == 1:
            return None
        return self._latest

    @property
    def waited_in_vain(self) -> bool:
        return self.useless_in_a_row >= _LONGEST_SHIFT

    def hear(self, answer: Answer, useful: bool) -> None:
        judge = answer.judge
        self.useless_in_a_row = 0 if useful else self.useless_in_a_row + 1
        if judge == self._latest:
            self._stays += 1
        else:
            self._changes += self._latest != UNNAMED
            self._changes_since_newcomer += 1
            if judge not in self.members:
                self._changes_since_newcomer = 0
            self._latest, self.had = judge, set()
        self.had.add(answer.pair)
        self.members.add(judge)

    def is_spent(self, heard: Set[int], useless_in_a_row: int) -> bool:
        """Whether no other judge is likely to turn up for a question that these have had."""
        size = len(self.members)
        if self.stock is not None:
            return len(heard) >= size >= self.stock
        complete = self._changes_since_newcomer >= _ROUNDS * size
        return (complete and len(heard) >= size) or useless_in_a_row >= _ROUNDS * size
