"""The things to be grouped, and the pairs of them that look alike."""

from collections import Counter
from collections.abc import Hashable
from functools import cached_property
from pathlib import Path

import attrs

from a3cnp.errors import InputError
from a3cnp.limits import MAX_ITEMS
from a3cnp.model.arrays import Floats, Ints


@attrs.frozen(slots=False)
class Items:
    """Distinct ids, each with a record or an image if there is one to show.

    Plugins know an item by its position in `ids`.
    """

    ids: tuple[Hashable, ...]
    columns: tuple[str, ...] = ()
    """The records' headers, without the id's."""
    rows: tuple[tuple[str, ...], ...] = ()
    """Each item's record, in the order of `columns`; empty when there are no records."""
    images: tuple[Path, ...] = ()
    """Each item's image file; empty when there are no images."""
    sources: tuple[int, ...] = attrs.field(default=(), kw_only=True)
    """Each item's table, numbered from 0; empty unless there are several."""
    vectors: Floats | None = attrs.field(default=None, kw_only=True, eq=False)
    """A row for each item, if a program passed its own embeddings."""
    numbered: bool = attrs.field(default=False, kw_only=True, eq=False)
    """Whether the ids are only row numbers, which say nothing once the table has changed."""
    unusable: frozenset[int] = attrs.field(default=frozenset(), kw_only=True, eq=False)
    """The items that cannot be shown, such as broken images. No one is asked about them."""

    def __attrs_post_init__(self) -> None:
        if len(self.ids) > MAX_ITEMS:
            raise InputError(f"There are {len(self.ids):,} items; the limit is {MAX_ITEMS:,}.")
        try:
            distinct = len(self.positions)
        except TypeError as error:
            raise InputError(f"Items must be hashable ({error}). Pass ids, or a frame.") from None
        if distinct < len(self.ids):
            [(repeated, _)] = Counter(self.ids).most_common(1)
            raise InputError(f"The item {repeated!r} is repeated. Give each item once.")

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        return {item: position for position, item in enumerate(self.ids)}

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The ids as text, for files and messages."""
        names = tuple(map(str, self.ids))
        return names if len(set(names)) == len(names) else tuple(map(repr, self.ids))


@attrs.frozen(eq=False)
class Candidates:
    """Distinct pairs that may be the same, chosen before any answer, with `left < right`."""

    left: Ints
    right: Ints
    score: Floats | None = None
    """Higher for pairs that are more alike, on any scale."""

    def __len__(self) -> int:
        return len(self.left)
