"""Which group is inquired into next, and against which rivals.

First each item is *placed*: it is asked against the clusters founded so far, until it joins one
or founds its own. Then *sweeps* settle every group against the larger ones.
"""

import math
from array import array
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import chain

from a3cnp.roles import Answer, Problem
from a3cnp_plugins.samplers.focused.inquiry import Inquiry, Rival, Setting

_FOUNDING = -2.0
"""An item founds a cluster when the log-odds of every other are below this: about 1 to 7. A cluster
that is founded by mistake costs little, since a sweep joins it to its own."""


class Schedule:
    def __init__(self, problem: Problem, setting: Setting) -> None:
        self.busy: dict[int, Inquiry] = {}
        """The inquiries under way, by their items."""
        self._groups, self._hard, self._setting = setting.groups, setting.hard, setting
        self._blocked = problem.candidates is not None
        self._rng = problem.rng("focused")
        self._order: list[int] = self._rng.permutation(problem.item_count).tolist()
        self._waiting = deque(self._order)
        self._heard_of: deque[int] = deque()
        self._taken: set[int] = set()
        self._answers = [array("i") for _ in self._order]
        """For each item, twice the other item of each of its answers, plus 1 for "same"."""
        self._founders: list[int] = []
        self._known: dict[int, int] = {}
        """For each item being placed, how many founders there were when it got its rivals."""
        self._stranded: set[int] = set()
        """Items that seem to belong to a cluster, but that nobody could be asked about."""
        self._sweep: Iterator[Inquiry] = iter(())
        self._sweep_below = math.inf
        """The next sweep waits until only so many inquiries are under way."""

    def note(self, answer: Answer, proposed: bool) -> None:
        left, right = answer.pair
        if not proposed:
            # Placed in the order of such answers, items meet the clusters that those speak of.
            self._heard_of += [item for item in answer.pair if not self._answers[item]]
        self._answers[left].append(2 * right + answer.same)
        self._answers[right].append(2 * left + answer.same)

    def next(self) -> Inquiry | None:
        while self._heard_of or self._waiting:
            item = (self._heard_of or self._waiting).popleft()
            group = self._groups.group(item)
            if item not in self._taken and group not in self._taken:
                self._taken.update(self._groups.members(group))
                return self._place(item)
        return next(self._sweep, None)

    def start_sweep(self) -> bool:
        """Start one, unless too little has ended since the last for it to be worth the time."""
        if self.busy and len(self.busy) > self._sweep_below:
            return False
        self._sweep = self._sweeping()
        return True

    def close(self, inquiry: Inquiry) -> Inquiry | None:
        """End an inquiry, and return another if clusters were founded while it ran."""
        item = inquiry.item
        del self.busy[item]
        known = self._known.pop(item, None)
        if inquiry.passed_over:
            self._sweep_below = math.inf
        if inquiry.stranded:
            self._stranded.add(item)
        elif known is not None and not inquiry.joined:
            if known < len(self._founders):
                return self._place(item)
            self._founders.append(item)
        return None

    def _place(self, item: int) -> Inquiry:
        groups = self._groups
        own = groups.group(item)
        if self._blocked:
            clusters = [
                group
                for group in groups.unsettled(own)
                if group in self._taken and self._is_cluster(group)
            ]
        else:
            clusters = list(dict.fromkeys(map(groups.group, self._founders)))
        self._known[item] = len(self._founders)
        return self._open(item, self._rivals(own, clusters), _FOUNDING)

    def _is_cluster(self, group: int) -> bool:
        return len(self._groups.members(group)) > 1 or not (
            group in self._known or group in self._stranded
        )

    def _sweeping(self) -> Iterator[Inquiry]:
        groups = self._groups
        placing = {groups.group(item) for item in self._known}
        ranked = [
            group for group in dict.fromkeys(map(groups.group, self._order)) if group not in placing
        ]
        ranked.sort(key=lambda group: (-len(groups.members(group)), group in self._stranded))
        rank = {group: place for place, group in enumerate(ranked)}
        for place, own in enumerate(ranked):
            if groups.group(own) != own or any(item in self.busy for item in groups.members(own)):
                continue
            larger = [other for other in groups.unsettled(own) if rank.get(other, place) < place]
            if rivals := self._rivals(own, larger):
                yield self._open(own, rivals, -math.inf)
        self._sweep_below = len(self.busy) // 2

    def _rivals(self, own: int, others: Iterable[int]) -> list[Rival]:
        """Those of `others` that are worth asking about, each with all answers so far."""
        groups, hard = self._groups, self._hard
        if own in hard.set_aside:
            return []
        turn = int(self._rng.integers(2**30))
        rivals = {
            other: Rival(other, 0, 0, turn)
            for other in others
            if other != own and other not in hard.set_aside
        }
        answers = Counter(chain.from_iterable(self._answers[it] for it in groups.members(own)))
        for code, times in answers.items():
            if rival := rivals.get(groups.group(code // 2)):
                if code % 2:
                    rival.yes += times
                else:
                    rival.no += times
        return [it for it in rivals.values() if not (answers and hard.stuck(it.yes, it.no))]

    def _open(self, item: int, rivals: list[Rival], floor: float) -> Inquiry:
        inquiry = self.busy[item] = Inquiry(item, rivals, floor, self._setting)
        return inquiry
