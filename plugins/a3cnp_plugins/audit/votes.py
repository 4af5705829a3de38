"""The vote on one pair: from the judges' answers to whether the clustering has it right.

A vote upholds the clustering once agreements are one ahead, and finds an error once objections are
`margin` ahead. So most pairs take one answer, and one slip does not count as an error. When nobody
is left to ask, the vote goes to the side that leads, and with no lead it is undecided.

A person gets a second look at a pair only when nobody else has taken it. Objecting again counts as
a second objection. Agreeing takes the first objection back, which was a slip.

An answer is lost when its question expires or is cut off. Slow answers are lost more often than
quick ones, so asking again as if nothing had happened would favour whichever answer is quicker.
So a pair is upheld only if it would have been whatever the lost answers were. Towards an error,
each of them takes one more objection, up to twice the margin, so that every vote comes to an end.
"""

import enum

_MOST_UNSURE = 5
"""After so many judges were unsure, objections that lead are the best that can be had."""


class Said(enum.Enum):
    AGREES = enum.auto()
    OBJECTS = enum.auto()
    UNSURE = enum.auto()
    LOST = enum.auto()


class Finding(enum.IntEnum):
    OPEN = 0
    UPHELD = 1
    ERROR = 2
    UNDECIDED = 3


class Vote:
    def __init__(self, margin: int, most_questions: int | None) -> None:
        """`most_questions` is what the oracle can take on one pair, if that is limited."""
        self.finding = Finding.OPEN
        self.questions = 0
        self._margin = margin
        self._most_questions = most_questions
        self._record: list[tuple[int, Said]] = []
        self._looked_twice: set[int] = set()

    @property
    def ended(self) -> bool:
        return self.finding is not Finding.OPEN

    @property
    def unsure(self) -> int:
        return sum(said is Said.UNSURE for _, said in self._record)

    @property
    def second_looks(self) -> set[int]:
        """The judges who could still move the vote by looking again."""
        wavering = {judge for judge, said in self._record if said is not Said.AGREES and judge >= 0}
        return wavering - self._looked_twice

    def hear(self, judge: int, said: Said) -> None:
        """Take in the next reply, in the order asked. An unnamed judge is always a fresh one."""
        if self.ended:
            return
        self.questions += 1
        earlier = next((it for who, it in self._record if who == judge >= 0), None)
        if earlier is None:
            self._record.append((judge, said))
        elif judge in self.second_looks:
            self._look_again(judge, earlier, said)
        self.finding = self._count(last=self.questions == self._most_questions)

    def _look_again(self, judge: int, earlier: Said, said: Said) -> None:
        self._looked_twice.add(judge)
        # A person's own answer stands in for the one of theirs that was lost.
        if said is Said.AGREES or (earlier is Said.LOST and said is Said.OBJECTS):
            self._record.remove((judge, earlier))
        self._record.append((judge, said))

    def _count(self, last: bool) -> Finding:
        margin, lead, lost = self._margin, 0, 0
        may_be_error = False
        for _, said in self._record:
            lead += (said is Said.AGREES) - (said is Said.OBJECTS)
            lost += said is Said.LOST
            may_be_error |= lead - lost <= -margin
            if may_be_error and lead >= 1:
                return Finding.UNDECIDED
            if lead - lost >= 1:
                return Finding.UPHELD
            if lead + min(lost, margin) <= -margin:
                return Finding.ERROR
        nobody_left = last or self._looked_twice or self.unsure >= _MOST_UNSURE
        if nobody_left and lead + min(lost, margin) < 0:
            return Finding.ERROR
        if last or (self._looked_twice and not self.second_looks):
            return Finding.UNDECIDED
        return Finding.OPEN
