"""Images, small enough to live inside the page."""

import base64
import io
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from PIL.Image import Image

from a3cnp.errors import InputError
from a3cnp.tables import read_image

_MOST_BYTES_READ = 400_000_000
"""Decoding takes time by the byte, and a run that has ended should not wait minutes for this."""
_MOST_PIXELS = 40_000_000
"""As JPEG, so many keep the page at about 10 MB."""
_SIDES = (64, 224)
"""From the least at which a picture can be made out, to what a sharp screen shows of one."""


def thumbnails(files: Sequence[Path], wanted: Sequence[int]) -> dict[int, str]:
    """Addresses for as many of the `wanted` items as can be afforded, from the first on."""
    chosen, spent = [], 0
    for item in wanted:
        with suppress(OSError):
            spent += files[item].stat().st_size
            chosen.append(item)
        if spent > _MOST_BYTES_READ:
            break
    least, most = _SIDES
    side = min(max(round((_MOST_PIXELS / max(len(chosen), 1)) ** 0.5), least), most)
    with ThreadPoolExecutor(4) as pool:
        addresses = pool.map(partial(_thumbnail, side=side), (files[item] for item in chosen))
        return {item: one for item, one in zip(chosen, addresses, strict=True) if one}


def data_address(image: Image, kind: str) -> str:
    encoded = io.BytesIO()
    image.save(encoded, kind, optimize=True)
    return f"data:image/{kind};base64,{base64.b64encode(encoded.getvalue()).decode()}"


def _thumbnail(file: Path, side: int) -> str | None:
    try:
        return data_address(read_image(file, side), "jpeg")
    except InputError:
        return None
