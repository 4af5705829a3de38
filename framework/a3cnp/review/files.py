"""Keeps the output files in step with a review, without making anyone wait for them.

A correction is safe once it is in the journal. The files take seconds to write for a large table,
so they follow in the background, whenever the person pauses.
"""

import time

import anyio
import anyio.to_thread

from a3cnp.errors import InputError
from a3cnp.review.state import Review

_PAUSE_SECONDS = 1.0
"""Longer than the gap between two quick corrections, and shorter than it takes to open a file."""


class Files:
    def __init__(self, review: Review) -> None:
        self.turn = anyio.CapacityLimiter(1)
        """Held by whichever thread reads or changes the review."""
        self.trouble: str | None = None
        self._review = review
        self._written = -1 if review.folder.stale else review.version

    @property
    def behind(self) -> bool:
        return self._written != self._review.version

    async def follow(self) -> None:
        took = 0.0
        while True:
            version = self._review.version
            # Writing slows the page a little, so it gets half of the time at most.
            await anyio.sleep(max(_PAUSE_SECONDS, took))
            if self.behind and version == self._review.version:
                began = time.monotonic()
                await self.write()
                took = time.monotonic() - began

    async def write(self) -> None:
        async with self.turn:
            version, publish = self._review.version, self._review.folder.publisher()
        try:
            await anyio.to_thread.run_sync(publish)
        except (OSError, InputError) as error:
            self.trouble = f"Your corrections are saved, but the files are not up to date: {error}"
        else:
            self._written, self.trouble = version, None
