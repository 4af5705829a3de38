"""Finds items by any part of their id or their record, whatever the letter case or accents."""

import re
import unicodedata

from a3cnp.model.items import Items

# Only the accents of Latin, Greek and Cyrillic letters, and the optional vowels and stretching of
# Arabic and Hebrew. In other scripts a mark is part of the spelling.
_OPTIONAL_MARKS = re.compile("[\u0300-\u036f\u0591-\u05bd\u0640\u064b-\u0652]")


class Search:
    def __init__(self, items: Items) -> None:
        rows = items.rows or [()] * len(items)
        self._texts = [
            _fold(" ".join((name, *row))) for name, row in zip(items.names, rows, strict=True)
        ]
        self._by_id = {_fold(name): item for item, name in enumerate(items.names)}

    def find(self, query: str) -> list[int]:
        """The items that hold every word of the query."""
        found = list(range(len(self._texts)))
        for word in sorted(set(_fold(query).split()), key=len, reverse=True):
            found = [item for item in found if word in self._texts[item]]
        return found

    def named(self, query: str) -> int | None:
        """The item whose whole id is the query, if there is one."""
        return self._by_id.get(_fold(query.strip()))


def _fold(text: str) -> str:
    return _OPTIONAL_MARKS.sub("", unicodedata.normalize("NFKD", text)).casefold()
