"""Runs on an existing Dask cluster."""

import logging
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from a3cnp.errors import InputError, log
from a3cnp.sweeps.work import Row, Run, failed, perform

_CONNECT_SECONDS = 10
_MOST_SUBMITTED = 5000


def on_cluster(runs: Iterable[Run], address: str) -> Generator[Row, None, None]:
    """A row for each run, as they end. Closing the generator cancels what has not begun."""
    with _connect(address) as client:
        if not client.nthreads():
            log.warning("The cluster at %s has no workers yet. Waiting for one.", address)
        try:
            suspects = yield from _submit(client, iter(runs), _MOST_SUBMITTED)
            # Dask blames every run that was assigned to a dying worker, so each gets a try alone.
            guilty = yield from _submit(client, iter(suspects), 1)
        except CancelledError:
            raise ConnectionError(f"The cluster at {address} has gone away.") from None
        for run in guilty:
            yield failed(run, "Its worker process died each time that it was tried.")


def _connect(address: str) -> Any:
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
        return client_class(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, NotImplementedError) as error:
        raise InputError(
            f'--scheduler: no Dask scheduler answers at "{address}" ({error}). Give the address '
            "that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None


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
            yield future.result()
        except distributed.KilledWorker:
            blamed.append(run)
