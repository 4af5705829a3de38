"""A browser gets an image's pixels, fit to be seen, and nothing else."""

import io

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from a3cnp.web.pictures import prepare

TELLTALE = b"robin"


def described():
    exif, text = Image.Exif(), PngImagePlugin.PngInfo()
    exif[0x010E] = TELLTALE.decode()
    text.add_text("Title", TELLTALE.decode())
    return [
        ("a.jpg", {"exif": exif}),
        ("a.jpg", {"comment": TELLTALE}),
        ("a.jpg", {"xmp": TELLTALE}),
        ("a.png", {"pnginfo": text}),
        ("a.png", {"exif": exif}),
        ("a.webp", {"exif": exif}),
        ("a.gif", {"comment": TELLTALE}),
    ]


@pytest.mark.parametrize(("name", "metadata"), described())
def test_metadata_is_left_behind(tmp_path, name, metadata):
    Image.effect_mandelbrot((500, 400), (-2, -1, 1, 1), 50).save(tmp_path / name, **metadata)
    assert TELLTALE in (tmp_path / name).read_bytes()
    content = prepare(tmp_path / name, 1600).content
    assert TELLTALE not in content
    assert Image.open(io.BytesIO(content)).size == (500, 400)


@pytest.mark.parametrize("name", ["a.png", "a.jpg"])
def test_a_bare_image_is_untouched_unless_it_is_too_large_or_has_a_tail(tmp_path, name):
    file = tmp_path / name
    Image.radial_gradient("L").save(file)
    assert prepare(file, 256).content == file.read_bytes()
    assert Image.open(io.BytesIO(prepare(file, 64).content)).size == (64, 64)
    file.write_bytes(file.read_bytes() + TELLTALE)
    assert TELLTALE not in prepare(file, 256).content


def seen(file, side=1600):
    """The grey levels that a browser draws on the page's white."""
    image = Image.open(io.BytesIO(prepare(file, side).content))
    assert image.mode in ("L", "P", "RGB")
    assert not image.has_transparency_data
    return np.asarray(image.convert("L"))


def disc():
    return np.hypot(*np.mgrid[-32:32, -32:32]) < 20


@pytest.mark.parametrize("mode", ["RGBA", "LA", "P"])
def test_white_on_transparency_can_be_seen(tmp_path, mode):
    if mode == "P":
        image = Image.fromarray(disc().astype(np.uint8)).convert("P")
        image.putpalette([255] * 6)
        image.info["transparency"] = 0
    else:
        image = Image.new(mode, (64, 64), "white")
        image.putalpha(Image.fromarray(disc()))
    image.save(tmp_path / "a.png")
    assert np.ptp(seen(tmp_path / "a.png")) > 50


@pytest.mark.parametrize("brightest", [255, 4095, 65535])
def test_sixteen_bits_can_be_seen_however_few_are_used(tmp_path, brightest):
    Image.fromarray(disc().astype(np.uint16) * brightest).save(tmp_path / "a.png")
    assert np.ptp(seen(tmp_path / "a.png")) > 200


def test_an_image_above_pillows_limit_is_reduced(tmp_path, monkeypatch):
    Image.fromarray(disc()).convert("L").resize((2048, 2048)).save(tmp_path / "a.jpg")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 1_000_000)
    assert seen(tmp_path / "a.jpg", 256).shape == (256, 256)
