"""Which answers of a named judge count between two groups.

The proof needs each answer to be right at least half the time, given the earlier ones. A judge who
takes an item for something else is wrong on all its pairs, and one who confuses two kinds of thing
is wrong on all pairs between them. Only the first such answer is a fresh chance of being right.
So between two groups a judge counts

- once for each item, also after the groups have been joined to others, and
- once for as long as both groups stay as they are.

Whether an answer counts never depends on what it says, so the proof is untouched.
"""

from a3cnp.roles import Pair

_Record = tuple[int, int, bool | None]
"""An answer's two items, and what it said; None once it has been found to repeat another."""


class Witnesses:
    """The judges who have counted between two groups.

    Groups only grow, so `size`, the number of pairs between them, tells whether they have changed.
    """

    __slots__ = ("_lately", "_records", "_size")

    def __init__(self) -> None:
        self._records: dict[int, list[_Record]] = {}
        """For each judge, the answers that counted."""
        self._lately: set[int] = set()
        """The judges who counted while the groups had `_size` pairs between them."""
        self._size = 0

    def spent(self, judge: int, size: int) -> set[int] | None:
        """The items on which a judge no longer counts, or None if that is all of them."""
        if size == self._size and judge in self._lately:
            return None
        return self._items(judge)

    def admit(self, judge: int, pair: Pair, same: bool, size: int) -> bool:
        """Note an answer if it counts, and say whether it does."""
        spent = self.spent(judge, size)
        if spent is None or not spent.isdisjoint(pair):
            return False
        if size != self._size:
            self._size, self._lately = size, set()
        self._lately.add(judge)
        self._records.setdefault(judge, []).append((*pair, same))
        return True

    def absorb(self, other: "Witnesses") -> list[bool]:
        """Take in another account's records, and return the answers that turn out to be repeats.

        Two answers on one item were both fresh while their other items lay in different groups.
        """
        repeats = []
        for judge, added in other._records.items():
            known, records = self._items(judge), self._records.setdefault(judge, [])
            for left, right, same in added:
                if same is not None and (left in known or right in known):
                    repeats.append(same)
                    records.append((left, right, None))
                else:
                    records.append((left, right, same))
        return repeats

    def _items(self, judge: int) -> set[int]:
        return {item for left, right, _ in self._records.get(judge, ()) for item in (left, right)}
