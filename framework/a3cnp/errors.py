"""The errors and warnings that users meet, and the wording that their messages share."""

import difflib
import logging
from collections.abc import Iterable, Sequence

log = logging.getLogger("a3cnp")


class InputError(ValueError):
    """Bad input. The message says what happened, where, and what to do."""


class PluginError(ValueError):
    """A plugin broke its role's contract. The message names it, its method and what was wrong."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or all of them when none is near."""
    names = sorted(known)
    if nearest := difflib.get_close_matches(word.lower(), names, n=1):
        return f'Did you mean "{nearest[0]}"?'
    return f"Use one of: {', '.join(names)}." if names else "Nothing can be set here."


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")
