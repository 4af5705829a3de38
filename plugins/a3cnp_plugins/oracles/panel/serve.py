"""Opens the panel's port in the engine's event loop, and closes it after the end."""

import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

import anyio
import uvicorn
from starlette.types import ASGIApp

from a3cnp.roles import Desk, Items
from a3cnp_plugins.oracles.panel import address
from a3cnp_plugins.oracles.panel.app import build_app
from a3cnp_plugins.oracles.panel.guards import MAX_REQUEST_BYTES
from a3cnp_plugins.oracles.panel.keys import Keys
from a3cnp_plugins.oracles.panel.options import Options
from a3cnp_plugins.oracles.panel.sitting import Sitting


async def serve(options: Options, items: Items, desk: Desk) -> None:
    assert desk.folder is not None, "The panel declares needs_folder."
    keys = Keys.load(desk.folder)
    sitting = Sitting(options, desk, keys)
    with address.reserve(options, desk.saved().get("port")) as reserved:
        await desk.save("port", reserved.getsockname()[1])
        base = address.base_url(options, reserved)
        links = address.Links(f"{base}/join/{keys.invite}", f"{base}/dashboard/{keys.dashboard}")
        app = build_app(options, items, sitting, keys, links)
        links.write(desk.folder)
        address.listen(options, reserved)

        desk.announce(f"Send this link to the judges:\n  {links.judges}")
        desk.announce(f"Keep this one, your dashboard, to yourself:\n  {links.dashboard}")
        for note in filter(None, [address.advice(options, reserved), sitting.requirement]):
            desk.announce(note)
        async with _serving(app, reserved):
            await sitting.run()
            if options.linger_seconds:
                desk.announce(
                    f"The pages stay up for {options.linger_seconds:g} s, so that judges see "
                    "the end. It is safe to press Ctrl-C."
                )
                await anyio.sleep(options.linger_seconds)


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leave Ctrl-C to whoever started the run."""
        yield


@asynccontextmanager
async def _serving(app: ASGIApp, listening: socket.socket) -> AsyncIterator[None]:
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
        # Longer than a proxy keeps an idle connection, so that it never reuses a closing one.
        timeout_keep_alive=125,
        timeout_graceful_shutdown=5,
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
