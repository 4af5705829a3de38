import numpy as np
import pytest
from PIL import Image, ImageEnhance, ImageOps

from a3cnp import InputError
from a3cnp.roles import Items
from a3cnp.running.blocks import Blocks
from a3cnp_plugins.similarities import Pixels


def scene(seed):
    patches = np.random.default_rng(seed).integers(30, 220, (5, 6, 3), np.uint8)
    return Image.fromarray(patches).resize((120, 100), Image.Resampling.BICUBIC)


def saved(folder, images, **more):
    paths = tuple(folder / f"{at}.jpg" for at in range(len(images)))
    for path, image in zip(paths, images, strict=True):
        image.save(path, quality=60)
    return Items(tuple(path.name for path in paths), images=paths, **more)


@pytest.mark.parametrize(
    "edit",
    [
        lambda image: image.resize((50, 40)),
        lambda image: ImageEnhance.Brightness(image).enhance(1.2),
        lambda image: image.crop((6, 3, 116, 95)),
        lambda image: ImageOps.expand(image, 15, "white"),
        ImageOps.grayscale,
    ],
    ids=["smaller", "brighter", "cropped", "framed", "grey"],
)
def test_an_edited_copy_is_among_the_nearest(tmp_path, edit):
    scenes = [scene(seed) for seed in range(30)]
    items = saved(tmp_path, scenes + [edit(it) for it in scenes[:10]])
    found = Pixels().index(items, Blocks()).nearest(2)
    assert np.sum(found.right - found.left == 30) >= 9


@pytest.mark.filterwarnings("error")
def test_identical_files_are_copies_and_blank_or_broken_ones_do_no_harm(tmp_path):
    images = [scene(0), scene(0), Image.new("RGB", (1, 1)), scene(1), scene(2)]
    items = saved(tmp_path, images, unusable=frozenset({3, 4}))
    for path in items.images[3:]:
        path.write_bytes(b"broken")
    index = Pixels().index(items, Blocks())
    assert index.copies[0] == index.copies[1]
    assert len(set(index.copies)) == 4
    assert index.score(np.array([3]), np.array([4])) < 0.3
    assert np.isfinite(index.features(*np.triu_indices(5, 1))).all()


def test_records_are_refused_with_the_way_out():
    with pytest.raises(InputError, match='"text"'):
        Pixels().index(Items(("a",), ("name",), (("Ann",),)), Blocks())
