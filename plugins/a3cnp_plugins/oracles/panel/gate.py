"""A lock that many tasks may share, or one may have alone."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import anyio


class Gate:
    def __init__(self) -> None:
        self._entry = anyio.Lock(fast_acquire=True)
        self._inside: set[anyio.Event] = set()

    @asynccontextmanager
    async def shared(self) -> AsyncIterator[None]:
        async with self._entry:
            self._inside.add(left := anyio.Event())
        try:
            yield
        finally:
            self._inside.remove(left)
            left.set()

    @asynccontextmanager
    async def alone(self) -> AsyncIterator[None]:
        """Keep newcomers out, and wait for those inside to leave."""
        async with self._entry:
            for left in list(self._inside):
                await left.wait()
            yield
