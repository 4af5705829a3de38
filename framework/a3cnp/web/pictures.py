"""An image file as a browser gets it: the pixels that `read_image` shows, and nothing else."""

import io
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PIL import Image
from PIL.JpegImagePlugin import JpegImageFile
from PIL.PngImagePlugin import PngImageFile

from a3cnp.tables import read_image

_LOSSLESS_PIXELS = 400 * 400
"""A small image is enlarged on the page, where JPEG's artefacts would show, and is a small PNG."""
_JPEG_QUALITY = 88
"""High enough that artefacts do not show under the page's zoom; above it, files grow quickly."""
_UNTOUCHED_BYTES = 1_000_000
"""A larger file is worth compressing again: it would take over a second on a phone."""
_PLAIN_JFIF, _JPEG_END = ("APP0", 14), b"\xff\xd9"
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PIXEL_CHUNKS = {b"IHDR", b"PLTE", b"IDAT", b"IEND"}
_CHUNK_FRAME = 12
"""A PNG chunk has four bytes each of length, name and checksum around its data."""


class Picture(NamedTuple):
    content: bytes
    media_type: str


def prepare(file: Path, side: int) -> Picture:
    """An image at most `side` across and without metadata. One that is so already is untouched."""
    image = read_image(file, side)
    with suppress(OSError, SyntaxError):  # The second is how Pillow says "not of this format".
        if untouched := _untouched(file, image):
            return untouched
    encoded = io.BytesIO()
    if image.width * image.height <= _LOSSLESS_PIXELS or image.getcolors(256):
        image.save(encoded, "PNG")
        return Picture(encoded.getvalue(), "image/png")
    image.save(encoded, "JPEG", quality=_JPEG_QUALITY)
    return Picture(encoded.getvalue(), "image/jpeg")


def _untouched(file: Path, shown: Image.Image) -> Picture | None:
    """The file itself, if a browser would draw just `shown` from it and learn nothing more."""
    if file.stat().st_size > _UNTOUCHED_BYTES:
        return None
    content = file.read_bytes()
    # Not `Image.open`, which would object to a huge image before we could see that it is one.
    kind = PngImageFile if content.startswith(_PNG_SIGNATURE) else JpegImageFile
    with kind(io.BytesIO(content)) as original:
        if (
            original.size == shown.size
            and not original.has_transparency_data
            and _is_bare(original, content)
            and original.convert("RGB").tobytes() == shown.tobytes()
        ):
            return Picture(content, Image.MIME[str(original.format)])
    return None


def _is_bare(image: Image.Image, content: bytes) -> bool:
    """Whether a PNG or JPEG file holds its pixels and nothing else, not even after its end."""
    if isinstance(image, JpegImageFile):
        segments = [(name, len(data)) for name, data in image.applist]
        return segments in ([], [_PLAIN_JFIF]) and content.find(_JPEG_END) == len(content) - 2
    at = len(_PNG_SIGNATURE)
    while content[at + 4 : at + 8] in _PIXEL_CHUNKS:
        at += _CHUNK_FRAME + int.from_bytes(content[at : at + 4])
    # Pillow and a browser draw 16-bit grey differently, so equal pixels here would prove nothing.
    return at == len(content) and not image.mode.startswith("I")
