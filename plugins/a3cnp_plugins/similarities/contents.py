"""The items' distinct contents, in an order of their own.

Items with identical content are compared only once. The distinct contents are numbered in an order
that depends on the contents alone, and copies are ordered by their ids, so shuffling the rows of a
table changes nothing.
"""

import zlib

import attrs
import numpy as np
from numpy.typing import NDArray

from a3cnp.roles import Ints, Items, Workspace
from a3cnp_plugins.similarities.pairs import Singles, rarity

SELDOM_REPEATED = "not copies of something common"


@attrs.frozen(eq=False)
class Contents:
    """Where two items of one table cannot match, each table has contents of its own."""

    copies: Ints
    """For each item, a label that it shares with identical items in any table."""
    of_item: Ints
    """Each item's content."""
    order: Ints
    """The items, by content and then by id."""
    counts: Ints
    """How many items have each content."""
    labels: Ints
    """Each content's label in `copies`."""
    repeats: Ints
    """How many items have that label, in all tables."""
    tables: Ints | None
    """Each content's table, if two from one table cannot match."""

    @classmethod
    def of(cls, items: Items, copies: Ints, workspace: Workspace) -> "Contents":
        """`copies` must number the contents 0, 1, 2… in an order of their own."""
        linked = len(items.sources) > 0 and not workspace.duplicates_within
        sources = np.asarray(items.sources, np.int64) if linked else np.zeros_like(copies)
        found, of_item, counts = np.unique(
            copies << 32 | sources, return_inverse=True, return_counts=True
        )
        # Ids often follow the true clusters, so it is their checksums that put copies in order.
        checksums = np.zeros(len(items), np.int64)
        copied = np.flatnonzero(counts[of_item] > 1).tolist()
        checksums[copied] = [zlib.crc32(items.names[it].encode(errors="replace")) for it in copied]
        order = np.argsort(of_item << 32 | checksums, kind="stable")
        labels = found >> 32
        tables = found & 0xFFFFFFFF if linked else None
        return cls(copies, of_item, order, counts, labels, np.bincount(copies)[labels], tables)

    @property
    def examples(self) -> Ints:
        """An item of each content."""
        examples: Ints = self.order[self.starts]
        return examples

    @property
    def starts(self) -> Ints:
        """Where each content's items begin in `order`."""
        return np.cumsum(self.counts) - self.counts

    def identical(self, left: Ints, right: Ints) -> NDArray[np.bool_]:
        return np.equal(self.labels[left], self.labels[right])

    def seldom_repeated(self, left: Ints, right: Ints) -> Singles:
        """A feature that is below 1 for copies, and the lower the more of them there are.

        It lets a model learn that 400 rows of "Walk-in customer" are not one person.
        """
        return rarity(np.where(self.identical(left, right), self.repeats[left], 1), len(self.order))
