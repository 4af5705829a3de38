"""What a stopping rule has settled so far, as samplers may read it."""

from collections.abc import Sequence
from typing import Protocol


class Groups(Protocol):
    """Items that a rule has joined, and groups that it has told apart. The view is live.

    A group goes by the number of one of its items, which may change when it is joined to another.

    A rule that counts a judge only once between two groups also has `unheard(one, other, judge)`.
    It returns the members of each group on which that judge's answer would still count.
    """

    def group(self, item: int) -> int:
        """The group that holds `item`."""

    def members(self, group: int) -> Sequence[int]:
        """The items in `group`."""

    def settled(self, one: int, other: int) -> bool:
        """Whether the rule needs no more answers between two groups."""

    def unsettled(self, group: int) -> list[int]:
        """The other groups with which `group` is not settled."""

    def shortfall(self, one: int, other: int, unread: Sequence[bool]) -> int:
        """About the fewest answers that could settle two groups, once `unread` ones are read.

        So many questions can be in flight at once with none wasted.
        """

    def weigh(self, yes: int, no: int) -> float:
        """How far such answers favour "same", as a log-likelihood ratio: an opinion, no proof."""
