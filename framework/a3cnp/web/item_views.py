"""What a page may see of an item: its visible fields and its image, and nothing else."""

import functools
from collections.abc import Callable, Collection
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from typing import Any

import anyio
import anyio.to_thread
from starlette.responses import Response

from a3cnp.errors import InputError
from a3cnp.model.items import Items
from a3cnp.web.call import Call
from a3cnp.web.pictures import prepare
from a3cnp.web.refusal import Refusal
from a3cnp.web.secret import Secret
from a3cnp.web.site import Site

_SIZES = {
    # The path: the most pixels on a side, the images kept in memory, and the threads at work.
    # A full image fills a laptop's screen, and a thumbnail is sharp at 160 CSS pixels on a phone.
    # Each size has threads of its own, so that a page of thumbnails never holds up a judge.
    "images": (1600, 512, 2),
    "thumbnails": (320, 2048, 1),
}
_BRIEF_LENGTH = 300
"""About three lines on a phone."""


class ItemViews:
    """Items as JSON, with their images served on `site` under addresses that tell nothing.

    `warn` is told once of each image that turns out to be unreadable.
    """

    def __init__(
        self,
        site: Site,
        items: Items,
        secret: Secret,
        warn: Callable[[str], None],
        hide: Collection[str] = (),
    ) -> None:
        self._root = site.root
        self._items = items
        self._warn = warn
        self._visible = {name: at for at, name in enumerate(items.columns) if name not in hide}
        self._addresses = [secret.derive(f"image {_version(file)}") for file in items.images]
        self._files = dict(zip(self._addresses, items.images, strict=True))
        self._unreadable: set[Path] = set()
        for path, size in _SIZES.items():
            self._serve(site, path, *size)

    def full(self, item: int) -> dict[str, Any]:
        """An item's `fields` and `image`, without its id, which could sway a judge."""
        fields = {name: self._items.rows[item][at] for name, at in self._visible.items()}
        return {"fields": fields, "image": self._address("images", item)}

    def brief(self, item: int) -> dict[str, Any]:
        """An item's `id`, its fields as one short `text`, and its `thumbnail`."""
        cells = (self._items.rows[item][at][:_BRIEF_LENGTH] for at in self._visible.values())
        return {
            "id": self._items.names[item],
            "text": " · ".join(filter(None, cells))[:_BRIEF_LENGTH],
            "thumbnail": self._address("thumbnails", item),
        }

    def can_show(self, item: int) -> bool:
        """False once the item's image has failed to load."""
        return not self._items.images or self._items.images[item] not in self._unreadable

    def _address(self, path: str, item: int) -> str | None:
        return f"{self._root}/{path}/{self._addresses[item]}" if self._addresses else None

    def _serve(self, site: Site, path: str, side: int, kept: int, threads: int) -> None:
        prepared, limiter = functools.lru_cache(kept)(prepare), anyio.CapacityLimiter(threads)

        async def send(call: Call) -> Response:
            file = self._files.get(call.text("address"))
            if file is None:
                raise Refusal(HTTPStatus.NOT_FOUND, "There is no such image.")
            try:
                picture = await anyio.to_thread.run_sync(prepared, file, side, limiter=limiter)
            except InputError as error:
                if file not in self._unreadable:
                    self._unreadable.add(file)
                    self._warn(f"Warning: {error}")
                raise Refusal(HTTPStatus.NOT_FOUND, "This image cannot be shown.") from None
            self._unreadable.discard(file)
            headers = {"Cache-Control": "private, max-age=600"}
            return Response(picture.content, HTTPStatus.OK, headers, picture.media_type)

        site.route("GET", f"/{path}/{{address}}", send)


def _version(file: Path) -> str:
    """Browsers keep images, so after the items change an address must not lead to another one."""
    with suppress(OSError):
        status = file.stat()
        return f"{file.absolute()} {status.st_size} {status.st_mtime_ns}"
    return str(file)
