"""A port, and an HTTP server on it that runs inside the caller's event loop."""

import os
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

import anyio
import uvicorn
from starlette.types import ASGIApp

from a3cnp.web.guards import MAX_REQUEST_BYTES

BACKLOG = 1024
"""Connections that may wait to be accepted: all of a large panel comes back after a restart."""
_KEEP_ALIVE_SECONDS = 125
"""Longer than a proxy keeps an idle connection, so that it never reuses one that is closing."""
_SHUTDOWN_SECONDS = 5
"""Long enough for a reply that is under way, and short enough to wait for after Ctrl-C."""


def bind(host: str, port: int) -> socket.socket:
    """A socket that holds the port, and takes no connection yet."""
    choices = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP)
    family, kind, protocol, _, address = min(choices, key=lambda found: found[0] != socket.AF_INET)
    bound = socket.socket(family, kind, protocol)
    try:
        # A restart must not wait for the old connections to time out. On Windows it never does,
        # and the option would let two servers share a port.
        if os.name == "posix":
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        bound.bind(address)
    except OSError:
        bound.close()
        raise
    return bound


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leave Ctrl-C to whoever started the run."""
        yield


@asynccontextmanager
async def serving(app: ASGIApp, listening: socket.socket) -> AsyncIterator[None]:
    config = uvicorn.Config(
        app,
        http="h11",
        h11_max_incomplete_event_size=MAX_REQUEST_BYTES,
        ws="none",
        lifespan="off",
        proxy_headers=False,
        server_header=False,
        # The links' secrets are in their paths.
        access_log=False,
        log_config=None,
        log_level="error",
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    server = _Server(config)

    async def run_until_told() -> None:
        # Even after Ctrl-C, the requests under way get their replies.
        with anyio.CancelScope(shield=True):
            await server.serve([listening])

    async with anyio.create_task_group() as tasks:
        tasks.start_soon(run_until_told)
        try:
            yield
        finally:
            server.should_exit = True
