"""Which answers of a named judge count between two groups.

The proof needs each answer to be right at least half the time, given the earlier ones. A judge who
takes an item for something else is wrong on all its pairs, and one who confuses two kinds of thing
is wrong on all pairs between them. Only the first such answer is a fresh chance of being right.
So between two groups a judge counts

- once for each item, also after the groups have been joined to others, and
- once for as long as both groups stay as they are.

Whether an answer counts never depends on what it says, so the proof is untouched.
"""

from struct import Struct

from a3cnp.roles import Pair

_RECORD = Struct("=iibq")
"""An answer's two items, what it said, and the `size` at the time. A large log has a record for
most of its answers, and as tuples those would take three times the memory."""
_REPEAT = -1
"""Takes the place of what an answer said, once it has been found to repeat another."""


class Witnesses(dict[int, bytes]):
    """For each judge, the records of the answers that have counted between two groups.

    Groups only grow, so `size`, the number of pairs between them, tells whether they have changed.
    """

    __slots__ = ()

    def spent(self, judge: int, size: int) -> set[int] | None:
        """The items on which a judge no longer counts, or None if that is all of them."""
        items: set[int] = set()
        for left, right, _, size_then in _RECORD.iter_unpack(self.get(judge, b"")):
            if size_then == size:
                return None
            items.update((left, right))
        return items

    def admit(self, judge: int, pair: Pair, same: bool, size: int) -> bool:
        """Note an answer if it counts, and say whether it does."""
        if earlier := self.get(judge, b""):
            spent = self.spent(judge, size)
            if spent is None or not spent.isdisjoint(pair):
                return False
        self[judge] = earlier + _RECORD.pack(pair[0], pair[1], same, size)
        return True

    def absorb(self, other: "Witnesses") -> list[bool]:
        """Take in another account's records, and return the answers that turn out to be repeats.

        Two answers on one item were both fresh while their other items lay in different groups.
        """
        repeats = []
        for judge, added in other.items():
            records = bytearray(self.get(judge, b""))
            known = {item for record in _RECORD.iter_unpack(records) for item in record[:2]}
            for left, right, said, size in _RECORD.iter_unpack(added):
                if said != _REPEAT and (left in known or right in known):
                    repeats.append(bool(said))
                    said = _REPEAT
                records += _RECORD.pack(left, right, said, size)
            self[judge] = bytes(records)
        return repeats
