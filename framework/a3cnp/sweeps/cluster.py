"""Runs on an existing Dask cluster."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from a3cnp.running.blocks import connect
from a3cnp.sweeps.work import Row, Run, failed, perform

_MOST_SUBMITTED = 5000
"""Enough to keep a large cluster busy. A million at once would fill the scheduler's memory."""


def on_cluster(runs: Iterable[Run], address: str) -> Generator[Row, None, None]:
    """The runs' rows, as they end. Closing the generator cancels what has not begun."""
    with connect(address) as client:
        try:
            suspects = yield from _submit(client, iter(runs), _MOST_SUBMITTED)
            # Dask blames every run that was assigned to a dying worker, so each gets a try alone.
            guilty = yield from _submit(client, iter(suspects), 1)
        except CancelledError:
            raise ConnectionError(f"The cluster at {address} has gone away.") from None
        for run in guilty:
            yield from failed(run, "Its worker process died each time that it was tried.")


def _submit(client: Any, runs: Iterator[Run], width: int) -> Generator[Row, None, list[Run]]:
    """Keep `width` runs on the cluster, and return those that Dask blames for workers' deaths."""
    import distributed

    as_completed: Any = distributed.as_completed
    ending, submitted, blamed = as_completed(loop=client.loop), dict[str, Run](), list[Run]()
    while True:
        for run in islice(runs, width - len(submitted)):
            future = client.submit(perform, run, pure=False)
            submitted[future.key] = run
            ending.add(future)
        if not submitted:
            return blamed
        future = next(ending)
        run = submitted.pop(future.key)
        try:
            yield from future.result()
        except distributed.KilledWorker:
            blamed.append(run)
