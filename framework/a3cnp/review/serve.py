"""Serves a review on loopback until it is interrupted."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import anyio

from a3cnp.errors import log
from a3cnp.review.api import Api
from a3cnp.review.files import Files
from a3cnp.review.state import Review
from a3cnp.review.views import Views
from a3cnp.web import ItemViews, Secret, Site


async def serve(review: Review, name: str, port: int, announce: Callable[[str], None]) -> None:
    """`announce` gets the link once it works. The link's secret is new each time, and not kept."""
    site, secret, files = Site(Path(__file__).parent), Secret(), Files(review)
    items = ItemViews(site, review.folder.items, secret, partial(log.info, "%s"))
    Api(review, Views(review, items), files, secret).add_to(site)
    site.page("/review", partial(secret.matches, "review"), "review.html", folder=name)
    with site.reserve("127.0.0.1", port, "--port ") as (host, port):
        try:
            async with (
                site.serving(partial(log.warning, "%s")),
                anyio.create_task_group() as tasks,
            ):
                # In a task of its own, which Ctrl-C does not stop in the middle of writing.
                tasks.start_soon(files.follow)
                announce(f"http://{host}:{port}/review/{secret.derive('review')}")
        finally:
            with anyio.CancelScope(shield=True):
                if files.behind:
                    log.info("Bringing the files up to date.")
                    await files.write()
                if files.trouble:
                    log.warning("%s Run a3cnp review again to write them.", files.trouble)
