"""Where a session's candidates come from, and keeping them the same from run to run.

Those that a similarity found are read back from the journal for as long as their setting and the
table stay the same. Otherwise a better similarity would change the premises of an old session.
"""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sized
from typing import Any, NamedTuple

import attrs
import numpy as np

from a3cnp.config.settings import Config
from a3cnp.errors import log
from a3cnp.journal.records import identity
from a3cnp.journal.store import Journal
from a3cnp.model.arrays import Ints
from a3cnp.model.items import Candidates, Items
from a3cnp.roles import Index
from a3cnp.session.setup import Setup
from a3cnp.tables.candidates import read_candidates


class Found(NamedTuple):
    pairs: Candidates
    setting: dict[str, Any]
    """What they were found with. Under "chosen", whether the user asked for them."""
    number: int | None = None
    """Their number in the journal, if it has these already."""


def find(
    config: Config,
    items: Items,
    index: Index | None,
    table_of: Ints | None,
    journal: Journal | None = None,
    *,
    given: Candidates | None = None,
    stock: object = None,
) -> Found | None:
    """The first of: those `given`, those of `[items]`, the pairs in `stock`, and the strategy's."""
    count, file = config.items.nearest, config.items.candidates_file
    if given is not None or file:
        pairs = (
            read_candidates(file, items, config.items.encoding) if file and given is None else given
        )
        assert pairs is not None
        return _numbered(Found(_between(pairs, table_of), {"chosen": True}), journal)
    if not count and isinstance(stock, Mapping) and _stands_for_candidates(stock, config, items):
        left, right = np.array(sorted(stock), dtype=np.int64).reshape(-1, 2).T
        return _numbered(
            Found(_between(Candidates(left, right), table_of), {"chosen": False}), journal
        )
    wanted = count or config.strategy.wants_candidates(len(items))
    if not (wanted and index):
        return None
    setting = _setting(config, items, journal)
    for number, stored, pairs in _stored(journal):
        if stored == setting and pairs is not None:
            return Found(pairs, setting, number)
        if stored.get("unknown") and count and pairs is not None and _is_first_table(journal):
            log.info(
                "The session keeps its %s candidate pairs. For new ones, change "
                "items.candidates.nearest and run again.",
                f"{len(pairs):,}",
            )
            return Found(pairs, setting, number)
    pairs = index.nearest(wanted)
    return _numbered(Found(_between(pairs, table_of), setting), journal)


def added_to(setup: Setup, found: Found | None) -> Setup:
    if found is None:
        return setup
    return attrs.evolve(setup, candidates=found.pairs, candidates_chosen=found.setting["chosen"])


def _stands_for_candidates(stock: Sized, config: Config, items: Items) -> bool:
    """Whether the pairs in a recorded log serve as the candidates.

    A log that has most of all pairs says nothing of which items look alike. Then only a proven rule
    takes its pairs, since it must know which ones cannot be asked.
    """
    has_most = 2 * len(stock) > math.comb(len(items), 2)
    return config.strategy.takes_candidates and not (has_most and config.strategy.unproven)


def _setting(config: Config, items: Items, journal: Journal | None) -> dict[str, Any]:
    keys = sorted(journal.versions[-1].keys) if journal else []
    content = hashlib.sha256(np.array(keys, dtype="<i4").tobytes())
    content.update(repr(sorted(items.columns)).encode(errors="replace"))
    if items.vectors is not None and journal:
        content.update(np.asarray(items.vectors)[np.argsort(journal.versions[-1].keys)].tobytes())
    return {
        "chosen": bool(config.items.nearest),
        "nearest": config.items.nearest,
        "similarity": config.similarity and _as_written(config),
        "duplicates_within": config.items.duplicates_within,
        "items": content.hexdigest(),
    }


def _as_written(config: Config) -> dict[str, Any]:
    """The similarity's identity, but for the defaults, which a later release may add to."""
    assert config.similarity is not None
    written = config.written["items"]["similarity"]
    keys = written if isinstance(written, Mapping) else ()
    return {k: v for k, v in identity(config.similarity).items() if k == "name" or k in keys}


def _stored(journal: Journal | None) -> Iterator[tuple[int, dict[str, Any], Candidates | None]]:
    """The journal's candidates, the latest first."""
    if journal:
        numbers = (stage.premises.get("candidates") for stage in reversed(journal.stages))
        for number in dict.fromkeys(it for it in numbers if it is not None):
            yield number, *journal.candidates(number)


def _is_first_table(journal: Journal | None) -> bool:
    return journal is not None and sorted(journal.versions[-1].keys) == journal.versions[0].keys


def _numbered(found: Found, journal: Journal | None) -> Found:
    equal = (
        it for it, _, pairs in _stored(journal) if pairs is not None and _equal(pairs, found.pairs)
    )
    return found._replace(number=next(equal, None))


def _equal(ours: Candidates, theirs: Candidates) -> bool:
    def table(pairs: Candidates) -> Any:
        # Rounded, since the last digits of a score may depend on the machine.
        scores = [] if pairs.score is None else [pairs.score.round(4)]
        return np.array([pairs.left, pairs.right, *scores])[
            :, np.lexsort((pairs.right, pairs.left))
        ]

    return len(ours) == len(theirs) and np.array_equal(table(ours), table(theirs))


def _between(pairs: Candidates, table_of: Ints | None) -> Candidates:
    """The pairs that link two tables, if no table has duplicates of its own."""
    if table_of is None:
        return pairs
    kept = table_of[pairs.left] != table_of[pairs.right]
    score = None if pairs.score is None else pairs.score[kept]
    return Candidates(pairs.left[kept], pairs.right[kept], score)
