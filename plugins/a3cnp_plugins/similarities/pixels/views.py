"""An image as a short vector, made of four views that survive different changes.

The layout is a tiny grey copy at a standard contrast, and survives resizing, compression and a
change of brightness. The other views of shape look at the subject, which is whatever differs from
the border, centred and brought to a standard size by its moments. Its edges are a histogram of
oriented gradients, and survive a shaky hand. Its symmetry is the spectrum of each ring about the
centre, and survives turning and mirroring. The colours survive all of that, and cropping too.
"""

from itertools import accumulate
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps
from scipy import ndimage

from a3cnp.roles import Floats
from a3cnp.tables import read_image
from a3cnp_plugins.similarities.pairs import Singles

SIDE = 48
"""The pixels across an image as it is analysed: six for each cell of the edges' grid."""
LAYOUT_SIDE = 12
"""So coarse that a light crop moves the layout by less than one of its pixels."""
GRID, ORIENTATIONS = 8, 8
"""Finer than a hand repeats, so each cell is blurred into its neighbours and every other kept."""
RINGS, HARMONICS = 6, 10
"""The rings lie about four pixels apart. Higher harmonics are lost in the subject's blur."""
SHADES = 4
"""The levels of red, green and blue. With more, a change of light moves most pixels to another."""
REACH = 2.2
"""The standard deviations of the subject that are looked at. An even patch spans 1.7."""
FRAME_NOISE = 24
"""How far compression moves a plain margin's levels, of 255."""
LEAST_PICTURE, LEAST_FILLED = 0.3, 0.9
"""A framed picture spans this much of the image, and this much of its box. A disc fills 0.79."""

_SIZES = {
    "layout": LAYOUT_SIDE**2,
    "edges": (GRID // 2) ** 2 * ORIENTATIONS,
    "symmetry": RINGS * HARMONICS,
    "colours": SHADES**3,
}
VIEWS = {
    f"{name}: alike": slice(end - size, end)
    for (name, size), end in zip(_SIZES.items(), accumulate(_SIZES.values()), strict=True)
}
WEIGHTS = (0.2, 1.0, 0.7, 0.5)
"""The edges count most, since they survive the most kinds of change and still tell shapes apart."""


def describe(paths: list[Path | None]) -> Singles:
    """A row for each image; of zeros for one that cannot be shown."""
    rows = np.zeros((len(paths), sum(_SIZES.values())), np.float32)
    for row, path in zip(rows, paths, strict=True):
        if path is not None:
            row[:] = _vector(_unframed(read_image(path, 4 * SIDE)))
    return rows


def _unframed(image: Image.Image) -> Image.Image:
    """A picture without its plain margins. A drawing keeps them, as they are its background."""
    levels = np.asarray(image, np.int16)
    inked = np.abs(levels - levels[0, 0]).max(axis=2) > FRAME_NOISE
    # A row of a picture is inked nearly throughout, and specks in a margin are few.
    rows, columns = (np.flatnonzero(inked.mean(axis=it) > LEAST_PICTURE) for it in (1, 0))
    if len(rows) and len(columns):
        box = int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1
        inside = inked[box[1] : box[3], box[0] : box[2]]
        if min(inside.mean(), inside.sum() / inked.sum()) > LEAST_FILLED:
            # Compression and resizing smear the margin a little way into the picture.
            return ImageOps.crop(image.crop(box), min(inside.shape) // 40)
    return image


def _vector(image: Image.Image) -> Floats:
    small = image.resize((SIDE, SIDE), Image.Resampling.BOX)
    grey = small.convert("F")
    layout = np.asarray(grey.resize((LAYOUT_SIDE,) * 2, Image.Resampling.BILINEAR), float)
    colours = np.asarray(small, float) / 255
    subject = _subject(colours)
    views = layout - layout.mean(), _edges(subject), _symmetry(subject), _colours(colours)
    # Rounding leaves a little in a blank image, which must not be blown up to unit length.
    units = [view.ravel() / max(float(np.linalg.norm(view)), 1e-3) for view in views]
    return np.concatenate([view * weight for view, weight in zip(units, WEIGHTS, strict=True)])


def _subject(colours: Floats) -> Floats:
    border = np.concatenate([colours[0], colours[-1], colours[:, 0], colours[:, -1]])
    ink = np.linalg.norm(colours - np.median(border, axis=0), axis=2)
    if not ink.any():
        return np.zeros((SIDE, SIDE))
    at = np.arange(SIDE)
    # Squared, so that faint noise in the background does not count as part of the subject.
    profiles = np.array([(ink**2).sum(axis=1), (ink**2).sum(axis=0)]) / (ink**2).sum()
    centre = profiles @ at
    spread = np.sqrt((profiles * (at - centre[:, None]) ** 2).sum(axis=1)).clip(1)
    # Half of the way to a square, so that a tall subject stays taller than a wide one.
    zoom = np.sqrt(spread * spread.max()) * 2 * REACH / SIDE
    moved = ndimage.affine_transform(
        ink, np.diag(zoom), centre - zoom * (SIDE - 1) / 2, order=1, mode="nearest"
    )
    blurred: Floats = ndimage.gaussian_filter(moved, 1)
    return blurred


def _edges(subject: Floats) -> Floats:
    down, across = np.gradient(subject)
    turn = np.arctan2(down, across) / (2 * np.pi) * ORIENTATIONS
    apart = (turn[..., None] - np.arange(ORIENTATIONS) + ORIENTATIONS / 2) % ORIENTATIONS
    votes = (1 - np.abs(apart - ORIENTATIONS / 2)).clip(0) * np.hypot(down, across)[..., None]
    cells = votes.reshape(GRID, SIDE // GRID, GRID, SIDE // GRID, ORIENTATIONS).sum(axis=(1, 3))
    cells = ndimage.gaussian_filter(cells, (0.7, 0.7, 0))
    pooled = cells.reshape(GRID // 2, 2, GRID // 2, 2, ORIENTATIONS).sum(axis=(1, 3))
    edges: Floats = np.sqrt(pooled)
    return edges


def _symmetry(subject: Floats) -> Floats:
    radii = (np.arange(RINGS) + 1) / (RINGS + 0.5) * SIDE / 2
    around = np.exp(2j * np.pi * np.arange(SIDE) / SIDE)
    spots = radii[:, None] * around + (SIDE - 1) / 2 * (1 + 1j)
    rings = ndimage.map_coordinates(subject, [spots.real, spots.imag], order=1)
    return np.sqrt(np.abs(np.fft.rfft(rings)[:, :HARMONICS]))


def _colours(colours: Floats) -> Floats:
    """A pixel is shared between the nearest shades, so that no small change moves all of it."""
    shares = (1 - np.abs(colours.reshape(-1, 3, 1) * (SHADES - 1) - np.arange(SHADES))).clip(0)
    red, green, blue = shares.swapaxes(0, 1)
    counts: Floats = (red[:, :, None] * green[:, None, :]).reshape(len(red), -1).T @ blue
    return np.sqrt(counts)
