"""Where a similarity's blocks of work are done."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

import attrs

Block = TypeVar("Block")
T = TypeVar("T")


@attrs.frozen(kw_only=True)
class Blocks:
    """A `Workspace`."""

    cache: Path | None = None
    duplicates_within: bool = True
    scheduler: str | None = None
    """The address of a Dask cluster."""
    show: Callable[[str, int, int], None] | None = None

    def map(self, function: Callable[[Block], T], blocks: Iterable[Block]) -> list[T]:
        return [function(block) for block in blocks]

    def progress(self, step: str, done: int, total: int) -> None:
        if self.show:
            self.show(step, done, total)
