"""One group's questions against its rivals, the likeliest first.

The rivals lie in a heap, by the odds that each is the group's own cluster. The one on top is asked
about until its odds fall below another's, or the rule settles it. While the odds are in doubt one
question is out at a time; once they are clear, as many as the rule says that it still needs.

Groups change their numbers as they grow, so an inquiry holds on to each by one of its items.
"""

import enum
import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import attrs

from a3cnp.roles import Allowed, Groups, Pair
from a3cnp_plugins.samplers.focused.hard_questions import HardQuestions
from a3cnp_plugins.samplers.focused.team import UNNAMED, Team, Turnout

_CLEAR = 3.0
"""From these log-odds on, a rival is worth several questions at once: 19 times in 20 they are
all needed."""
_HOPELESS = -6.0
"""Rivals with lower log-odds are taken one by one, since a rule proves claims best that way."""
_STRIDE = 1_000_003
"""A prime above any group's size, so that its multiples go round all pairs of two groups."""


class Halt(enum.Enum):
    """Why an inquiry has no question."""

    WAITING = enum.auto()
    """Enough is in flight, or waits to be read by the rule."""
    REFUSED = enum.auto()
    """This judge may have none of the pairs that matter most."""
    OVER = enum.auto()


@attrs.define(eq=False)
class Rival:
    item: int
    yes: int
    no: int
    turn: int
    """Where in the pairs between the two groups the next question is looked for."""
    recent: dict[int, bool | None] = attrs.Factory(dict)
    """Questions by number that the rule may not have read, each with its answer if it has one."""
    latest: int = -1
    """The number of the last question."""
    in_flight: int = 0
    shortfall: int = 0
    """How many more answers were last known to be needed. At 0 the rule is asked again."""
    refused: tuple[int, set[int]] | None = None
    """A count of the pairs between the two groups, and the judges who may have none of those."""
    judges: set[int] | None = None
    """Under a rule that counts a judge once between two groups, those who have had their turn."""
    useless_in_a_row: int = 0
    """How many answers in a row came from such judges."""
    repeating: bool = False
    """Whether to stay on one pair, because that is the way to reach other judges."""

    @property
    def looks_different(self) -> bool:
        return self.no > self.yes

    def ask(self, number: int, judge: int) -> None:
        self.recent[number], self.latest = None, number
        self.in_flight += 1
        if judge != UNNAMED and self.judges is not None:
            self.judges.add(judge)

    def admit(self, judge: int) -> bool:
        """Whether an answer by this judge is of use. If so, the judge has had their turn."""
        if self.judges is None:
            self.judges = set()
        useful = judge not in self.judges
        self.judges.add(judge)
        self.useless_in_a_row = 0 if useful else self.useless_in_a_row + 1
        return useful

    def hear(self, number: int, same: bool | None) -> None:
        """Take in an answer, or None for a question that brought none."""
        self.in_flight -= 1
        if same is None:
            self.recent.pop(number, None)
            return
        self.shortfall = self.shortfall - 1 if same == (self.yes > self.no) else 0
        if same:
            self.yes += 1
        else:
            self.no += 1
        if number in self.recent:
            self.recent[number] = same


class Setting(NamedTuple):
    """What all inquiries of a run share."""

    groups: Groups
    hard: HardQuestions
    team: Team
    turnout: Turnout
    unheard: Callable[[int, int, int], tuple[Sequence[int], Sequence[int]]] | None
    """The rule's `Groups.unheard`, if it has that."""


class Inquiry:
    """It is over when the group is joined to a rival, or no rival's log-odds reach `floor`."""

    def __init__(self, item: int, rivals: Iterable[Rival], floor: float, setting: Setting) -> None:
        groups = setting.groups
        self.item, self.floor = item, floor
        self.joined = False
        self.passed_over = False
        """Whether a rival was left because nobody could be asked about it."""
        self.stranded = False
        """Whether it ended on such a rival that looked the same, so that it founds no cluster."""
        self.refused: set[int] = set()
        """The judges for whom it had no question, since its last answer."""
        self._groups, self._hard, self._setting = groups, setting.hard, setting
        self._size = len(groups.members(groups.group(item)))
        self._heap = [(self._key(rival), place, rival) for place, rival in enumerate(rivals)]
        heapq.heapify(self._heap)
        self._covered: list[tuple[float, int, Rival]] = []
        """Rivals that will be settled once the rule has read the answers that they have."""

    def next(self, allowed: Allowed, counted: int, eager: bool) -> tuple[Pair, Rival] | Halt:
        """The next question. An `eager` one may be wasted, and is for a judge who would idle.

        In a sweep every rival must be told apart in the end. So a judge who has had the top one
        goes on to the next, or else judges who work in shifts would be used up on each in turn.
        """
        found = self._from_the_top(allowed, counted, eager)
        heap = self._heap
        if isinstance(found, tuple):
            return found, heap[0][2]
        kept_for_others = []
        while found is Halt.REFUSED and self.floor == -math.inf and heap[0][2].looks_different:
            kept_for_others.append(heapq.heappop(heap))
            found = self._from_the_top(allowed, counted, eager)
        choice = found if isinstance(found, Halt) else (found, heap[0][2])
        for entry in kept_for_others:
            heapq.heappush(heap, entry)
        return Halt.REFUSED if kept_for_others and isinstance(choice, Halt) else choice

    def _from_the_top(self, allowed: Allowed, counted: int, eager: bool) -> Pair | Halt:
        groups, heap, hard = self._groups, self._heap, self._hard
        team = self._setting.team
        own = groups.group(self.item)
        if len(groups.members(own)) > self._size:
            self.joined = True
            hard.note_settled()
            return Halt.OVER
        while self._covered and max(self._covered[0][2].recent, default=-1) < counted:
            heapq.heappush(heap, self._covered.pop(0))
        if heap:
            # Answers move the odds of the rival on top, and seldom those of any other.
            _, place, rival = heap[0]
            heapq.heapreplace(heap, (self._key(rival), place, rival))
        while heap and own not in hard.set_aside:
            key, _, rival = heap[0]
            if -key < self.floor:
                # Before giving up on them all, make sure that no rival's odds are stale.
                heap[:] = sorted((self._key(each), place, each) for _, place, each in heap)
                if -heap[0][0] < self.floor:
                    break
                continue
            other = groups.group(rival.item)
            if other in hard.set_aside:
                pass
            elif groups.settled(own, other):
                hard.note_settled()
            elif hard.stuck(rival.yes, rival.no):
                for group in (own, other):
                    hard.strike(group, len(groups.members(group)))
            elif not self._wants(rival, own, other, counted, eager):
                if rival.in_flight or rival.yes > rival.no:
                    return Halt.WAITING
                self._covered.append(heap[0])
            elif pair := self._pair(rival, own, other, allowed):
                return pair
            elif team.named and self._awaits_others(rival, own, other, team):
                return Halt.REFUSED
            elif rival.in_flight:
                return Halt.WAITING
            else:
                self.passed_over = True
                if rival.yes > rival.no and self.floor > -math.inf:
                    self.stranded = True
                    return Halt.OVER
            heapq.heappop(heap)
        return Halt.WAITING if self._covered else Halt.OVER

    def _key(self, rival: Rival) -> float:
        """The negative log-odds of a rival: its size times the likelihood ratio so far."""
        groups = self._groups
        size = len(groups.members(groups.group(rival.item)))
        odds = math.log(size) + groups.weigh(rival.yes, rival.no)
        return -odds if odds > _HOPELESS else -_HOPELESS

    def _wants(self, rival: Rival, own: int, other: int, counted: int, eager: bool) -> bool:
        """Whether one more question is of use, given those that the rule has yet to read."""
        recent = rival.recent
        if rival.latest < counted:
            recent.clear()
            rival.shortfall = 0
            return True
        while (oldest := next(iter(recent), counted)) < counted:
            del recent[oldest]
        if not recent:
            return True
        log_ratio = self._groups.weigh(rival.yes, rival.no)
        clear = log_ratio - math.log(len(self._heap)) > _CLEAR or (
            log_ratio < -_CLEAR and self.floor == -math.inf
        )
        if not (clear or eager):
            return not rival.in_flight
        if rival.shortfall <= 0:
            unread = [same for same in recent.values() if same is not None]
            rival.shortfall = self._groups.shortfall(own, other, unread)
        return rival.in_flight < rival.shortfall * (2 if eager else 1)

    def _awaits_others(self, rival: Rival, own: int, other: int, team: Team) -> bool:
        """Whether a rival that this judge cannot be asked about is kept for other judges."""
        groups = self._groups
        pairs = len(groups.members(own)) * len(groups.members(other))
        if rival.refused is None or rival.refused[0] != pairs:
            rival.refused = pairs, set()
        rival.refused[1].add(team.judge)
        if rival.in_flight or not team.is_spent(rival.refused[1]):
            return True
        if rival.yes <= rival.no or rival.no > 1:
            return False
        # The judges agree and are too few. Another pair may fare better only if this one was close.
        close = 2 * groups.shortfall(own, other, ()) <= rival.yes
        return not (close and self._hard.grants_detour())

    def _pair(self, rival: Rival, own: int, other: int, allowed: Allowed) -> Pair | None:
        """The next allowed pair in a round of all pairs, so that no one hard pair decides."""
        setting = self._setting
        if (setting.team.judge != UNNAMED or setting.turnout.members) and setting.unheard:
            ours, theirs = self._of_use(rival, own, other)
        else:
            ours, theirs = self._groups.members(own), self._groups.members(other)
        count = len(ours) * len(theirs)
        turn, end = rival.turn, rival.turn + count
        while turn < end:
            row, column = divmod(turn * _STRIDE % count, len(theirs))
            one, two = ours[row], theirs[column]
            pair = (one, two) if one < two else (two, one)
            if allowed(pair):
                rival.turn = turn if rival.repeating else turn + 1
                return pair
            turn += 1
        return None

    def _of_use(self, rival: Rival, own: int, other: int) -> tuple[Sequence[int], Sequence[int]]:
        """The members of the two groups on which the next judge's answer can still count."""
        groups, _, team, turnout, unheard = self._setting
        assert unheard is not None
        if rival.judges is None:
            known = turnout.members if rival.yes or rival.no else ()
            rival.judges = {judge for judge in known if not all(unheard(own, other, judge))}
        if team.named:
            return ((), ()) if team.judge in rival.judges else unheard(own, other, team.judge)
        if not team.by_name and turnout.is_spent(rival.judges, rival.useless_in_a_row):
            return (), ()
        rival.repeating |= bool(turnout.stock and rival.useless_in_a_row)
        return groups.members(own), groups.members(other)
