"""Where a similarity's blocks of work are done: on this machine's cores, or on a Dask cluster.

Local blocks run in threads. numpy, scipy and rapidfuzz release the interpreter's lock, and threads
share the index, where each process would need a copy. A cluster gets the function once for each
worker, and then the blocks. Either way the results come back in the blocks' order.
"""

import logging
import os
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import attrs

from a3cnp.errors import InputError, log

Block = TypeVar("Block")
T = TypeVar("T")

MOST_THREADS = 8
"""Each thread holds a block's memory, and more would mostly wait for the interpreter's lock."""
_CONNECT_SECONDS = 10
"""A scheduler that is up answers well within this, even from another network."""


@attrs.frozen(kw_only=True)
class Blocks:
    """A `Workspace`."""

    cache: Path | None = None
    duplicates_within: bool = True
    scheduler: str | None = None
    """The address of a Dask cluster."""
    show: Callable[[str, int, int], None] | None = None

    def map(
        self, function: Callable[[Block], T], blocks: Iterable[Block], step: str = ""
    ) -> list[T]:
        work, results = list(blocks), list[T]()
        if not work:
            return results
        if self.scheduler:
            coming = _on_cluster(function, work, self.scheduler)
        else:
            coming = _on_threads(function, work)
        self.progress(step, 0, len(work))
        with closing(coming):
            for result in coming:
                results.append(result)
                self.progress(step, len(results), len(work))
        return results

    def progress(self, step: str, done: int, total: int) -> None:
        if self.show and step:
            self.show(step, done, total)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def connect(address: str) -> Any:
    """A client of the Dask cluster at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask. Install a3cnp with its extra "dask".') from None
    # Its tracebacks only repeat what the errors raised here say.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    client_class: Any = distributed.Client
    try:
        # A client that is given a malformed address hangs when the program exits.
        distributed.comm.addressing.get_address_host_port(address, strict=False)
        client = client_class(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, NotImplementedError) as error:
        raise InputError(
            f'--scheduler: no Dask scheduler answers at "{address}" ({error}). Give the address '
            "that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None
    if not client.nthreads():
        log.warning("The cluster at %s has no workers yet. Waiting for one.", address)
    return client


def _on_threads(
    function: Callable[[Block], T], blocks: Sequence[Block]
) -> Generator[T, None, None]:
    threads = min(cores(), MOST_THREADS, len(blocks))
    if threads == 1:
        yield from map(function, blocks)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(function, blocks)
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(
    function: Callable[[Block], T], blocks: Sequence[Block], address: str
) -> Generator[T, None, None]:
    with connect(address) as client:
        import distributed

        try:
            client.wait_for_workers(1)
            [shared] = client.scatter([function], broadcast=True, hash=False)
            # Inside a partial, a block is not searched for Dask's own keys and tasks.
            futures = [client.submit(partial(_apply, it), shared, pure=False) for it in blocks]
            for future in futures:
                yield future.result()
                future.release()
        except (CancelledError, distributed.KilledWorker):
            raise ConnectionError(
                f"The cluster at {address} has gone away, or its workers died. See their logs."
            ) from None


def _apply(block: Block, function: Callable[[Block], T]) -> T:
    return function(block)
