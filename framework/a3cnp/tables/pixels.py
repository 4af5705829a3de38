"""One item's image: whether it can be read, and its pixels, fit to be shown."""

import io
import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from a3cnp.errors import InputError

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.ImageFile import ImageFile

# The last bytes of a whole file. One that ends otherwise is cut short, or has an appendix.
_ENDINGS = {"JPEG": b"\xff\xd9", "MPO": b"\xff\xd9", "GIF": b"\0;", "PNG": b"IEND\xaeB`\x82"}
# Cameras and scanners fill 10, 12 or 14 of a file's 16 bits, and some programs only 8.
_DEPTHS = (8, 10, 12, 14, 16)
# Out of 255. Ink lighter than this is hard to see on white, and plain on this dark grey.
_LIGHT_INK, _DARK_GROUND = 200, (64, 64, 64)


def read_image(path: Path, side: int) -> "Image":
    """The pixels alone, without EXIF or comments: upright, sRGB, at most `side` across.

    What is transparent becomes white, or dark grey if the picture itself is nearly white.
    """
    from PIL import Image

    try:
        image = _decoded(path, side)
    except Exception as error:  # Pillow lets through whatever its many decoders raise.
        raise InputError(f"{path} cannot be shown ({_reason(error)}). Replace the file.") from None
    canvas = Image.new("RGB", image.size, _ground(image))
    canvas.paste(image, mask=image)
    return canvas


def image_fault(path: Path) -> str | None:
    """Why an image cannot be read. Only one that does not begin and end as it should is decoded."""
    try:
        with _opened(path, 1) as image, path.open("rb") as file:
            ending = _ENDINGS.get(image.format or "")
            file.seek(-len(ending or b""), os.SEEK_END)
            if ending and file.read() == ending:
                image.verify()  # A PNG's checksums.
            elif image.format != "WEBP":  # Opening one of those has checked its length.
                image.load()
    except Exception as error:
        return _reason(error)
    return None


def _reason(error: Exception) -> str:
    from PIL import Image, UnidentifiedImageError

    if isinstance(error, UnidentifiedImageError | SyntaxError):
        return "it is damaged, or not an image"
    if isinstance(error, Image.DecompressionBombError):
        return "it has too many pixels"
    if "truncated" in str(error).lower():
        return "it is cut short"
    return getattr(error, "strerror", None) or str(error)


def _opened(path: Path, side: int) -> "ImageFile":
    """The image, set to decode no larger than it must."""
    from PIL import Image, JpegImagePlugin

    with path.open("rb") as file:
        is_jpeg = file.read(3) == b"\xff\xd8\xff"
    # Image.open refuses a large image by its full size. A JPEG decodes at down to an eighth of
    # its width, so it is held to the same limit after that reduction.
    image = JpegImagePlugin.JpegImageFile(path) if is_jpeg else Image.open(path)
    width, height = (max(length * side // max(image.size), 1) for length in image.size)
    image.draft(None, (width, height))
    if Image.MAX_IMAGE_PIXELS and image.width * image.height > 2 * Image.MAX_IMAGE_PIXELS:
        image.close()
        raise Image.DecompressionBombError
    return image


def _decoded(path: Path, side: int) -> "Image":
    from PIL import ImageOps

    with _opened(path, side) as original:
        is_deep_colour = original.mode in ("RGB", "RGBA") and ";16B" in str(original.tile)
        image = ImageOps.exif_transpose(original)
    image = _true_colour(_brightened(image) if is_deep_colour else image)
    image.thumbnail((side, side))
    return image


def _brightened(image: "Image") -> "Image":
    """Pillow keeps the top 8 of 16 bits of colour, which are nearly black if only 12 are used."""
    peak = int(np.asarray(image)[..., :3].max()) << 8
    gain = next(2 ** (16 - bits) for bits in _DEPTHS if peak < 2**bits)
    levels = [min(level * gain, 255) for level in range(256)]
    return image.point(3 * levels + [*range(256)] * (image.mode == "RGBA"))


def _true_colour(image: "Image") -> "Image":
    from PIL import Image

    if image.mode.startswith("I"):
        # A plain conversion would clip 16 bits to white.
        levels = np.asarray(image).clip(0, 2**16 - 1)
        white = next(2**bits - 1 for bits in _DEPTHS if levels.max() < 2**bits)
        image = Image.fromarray((levels.astype(np.uint32) * 255 // white).astype(np.uint8))
    elif (profile := image.info.get("icc_profile")) and image.mode in ("RGB", "CMYK"):
        from PIL import ImageCms

        with suppress(ImageCms.PyCMSError):
            source, srgb = io.BytesIO(profile), ImageCms.createProfile("sRGB")
            image = ImageCms.profileToProfile(image, source, srgb, outputMode="RGB") or image
    return image.convert("RGBA")


def _ground(image: "Image") -> tuple[int, int, int]:
    opacity = np.asarray(image.getchannel("A"), dtype=np.float32)
    if opacity.min() == 255 or not opacity.any():
        return 255, 255, 255
    light = np.average(np.asarray(image.convert("L")) > _LIGHT_INK, weights=opacity)
    return _DARK_GROUND if light > 0.5 else (255, 255, 255)
