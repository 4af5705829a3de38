"""Remembers each audit's seed in its folder, so that a second try with another can be seen.

Each try errs with probability δ, so whoever starts afresh after every bad start will certify any
clustering in the end. A new folder with the same seed draws the same pairs, and is no new try.
Only the folders beside those that the user names are searched, and simulations leave no mark.
"""

import hashlib
import json
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Self

import attrs

from a3cnp.model.items import Items
from a3cnp.model.partition import Partition
from a3cnp.running.folder import replacing

_FILE = ".attempt"


@attrs.frozen(kw_only=True)
class Mark:
    """What an audit leaves in its folder."""

    clusters: str
    order: str
    seed: int
    objection: str | None
    """Why it could not certify when it began. Later events in other folders have no bearing."""

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        try:
            return cls(**json.loads((folder / _FILE).read_bytes()))
        except (OSError, ValueError, TypeError):
            return None


@attrs.frozen(kw_only=True, slots=False, eq=False)
class Attempt:
    items: Items
    clustering: Partition
    seed: int

    @cached_property
    def _clusters(self) -> str:
        """A digest of the items' names and their clusters, whatever the order of the items."""
        names = self.items.names
        clusters = sorted(sorted(names[item] for item in it) for it in self.clustering.clusters)
        return _digest(clusters)

    @cached_property
    def _order(self) -> str:
        """A digest of the items in their order, on which the draws depend too."""
        return _digest(self.items.names)

    def mark(self, folder: Path, objection: str | None) -> None:
        mark = Mark(clusters=self._clusters, order=self._order, seed=self.seed, objection=objection)
        with replacing(folder / _FILE) as file:
            json.dump(attrs.asdict(mark), file)

    def failed_before(
        self, parents: Iterable[Path], precision: float, recall: float
    ) -> Path | None:
        """The folder of a try with other draws that has not met these targets."""
        for folder in sorted(it.parent for parent in parents for it in parent.glob(f"*/{_FILE}")):
            other = Mark.read(folder)
            if (
                other
                and (other.clusters, other.objection) == (self._clusters, None)
                and (other.seed, other.order) != (self.seed, self._order)
                and _fell_short(folder, precision, recall)
            ):
                return folder
        return None


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


def _fell_short(folder: Path, precision: float, recall: float) -> bool:
    try:
        result = json.loads((folder / "result.json").read_bytes())
        bounds = result["audit"]
        return bool(result["answers"]) and (
            bounds["precision"]["at_least"] < precision or bounds["recall"]["at_least"] < recall
        )
    except (OSError, ValueError, TypeError, KeyError):
        # It is still running, or was killed.
        return True
