import struct
import zlib

import pytest
from PIL import Image

from a3cnp import tables
from a3cnp.tables import ids
from tests.framework.tables.saving import complaint, save


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("item,id\nchair,x\nchair,y\n", ("x", "y")),
        ("name,shop_id\nA,x\nB,y\n", ("x", "y")),
        ("name,shop_id\nA,x\nB,x\n", ("1", "2")),
        (",name\n0,A\n1,B\n", ("0", "1")),
        ("source_dataset,unique_id\nold,1\nnew,1\n", ("old:1", "new:1")),
        ("My list\nitem\nx\ny\n", ("x", "y")),
        ("Shops, north\nid,name\n5,A\n6,B\n", ("5", "6")),
        ("name,state,zip\nReno,NV,1\n\nBoise,ID,2\n", ("1", "2")),
        ('["x", "y"]', ("x", "y")),
        ('{"x": {"name": "A"}, "y": {"name": "B"}}', ("x", "y")),
        ("id,name\n", ()),
        ("[]", ()),
    ],
)
def test_ids_are_found_or_numbered(tmp_path, text, expected):
    assert tables.read_items(save(tmp_path, text)).ids == expected


def test_the_column_of_ids_can_be_named(tmp_path):
    path = save(tmp_path, "id,Name\n1,A\n1,B\n")
    assert tables.read_items(path, "name").ids == ("A", "B")
    assert 'row 3: the id "1" is repeated from row 2' in complaint(tables.read_items, path)


def test_every_column_gets_a_name_of_its_own(tmp_path):
    items = tables.read_items(save(tmp_path, "id,a,a (2),a,\n1,w,x,y,z\n"))
    assert items.columns == ("a", "a (2)", "a (3)", "column 5")


def test_an_earlier_clustering_is_no_part_of_a_record(tmp_path):
    items = tables.read_items(save(tmp_path, "item,cluster,confidence,id\nx,1,0.9,A\n"))
    assert (items.ids, items.columns, items.rows) == (("x",), ("id",), (("A",),))


def test_a_row_of_totals_is_no_item(tmp_path):
    path = save(tmp_path, "name,price\nA,2\nB,3\nTotal,5\n")
    assert "row 4: this looks like a row of totals" in complaint(tables.read_items, path)


def test_reading_stops_at_the_first_item_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(ids, "MAX_ITEMS", 2)
    path = save(tmp_path, "id\na\nb\nc\nc\n")
    assert "row 4: there are more than" in complaint(tables.read_items, path)


def test_a_folder_gives_its_visible_images_in_natural_order(tmp_path):
    for name in ["10.png", "2.JPG", "more/e\u0301.webp", ".3.png", "__MACOSX/2.JPG", "notes.txt"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    items = tables.read_items(tmp_path)
    assert items.ids == ("2.JPG", "10.png", "more/é.webp")
    assert items.images[1] == tmp_path / "10.png"


@pytest.mark.parametrize(("name", "words"), [("a.heic", "Convert"), ("a.csv", "holds no images")])
def test_a_folder_is_not_silently_read_as_less_than_it_holds(tmp_path, name, words):
    (tmp_path / name).touch()
    assert words in complaint(tables.read_items, tmp_path)


def test_an_image_is_upright_small_and_bare(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6  # The camera was on its side.
    Image.new("RGB", (400, 200)).save(tmp_path / "a.jpg", exif=exif)
    image = tables.read_image(tmp_path / "a.jpg", 100)
    assert (image.size, image.info) == ((50, 100), {})


@pytest.mark.parametrize(("mode", "colour", "grey"), [("RGBA", 0, 255), ("I;16", 257 * 100, 100)])
def test_transparent_and_deep_images_keep_their_look(tmp_path, mode, colour, grey):
    Image.new(mode, (4, 4), colour).save(tmp_path / "a.png")
    assert tables.read_image(tmp_path / "a.png", 9).getpixel((0, 0)) == (grey,) * 3


def test_a_broken_image_is_named(tmp_path):
    assert "a.png cannot be shown" in complaint(tables.read_image, save(tmp_path, "x", "a.png"), 9)


def _photo(path, size=(64, 64)):
    path.parent.mkdir(exist_ok=True)
    Image.effect_noise(size, 50).save(path, "JPEG")
    return path


def test_images_are_found_by_their_content_and_through_links(tmp_path, caplog):
    for name in ["in/a.jfif", "in/b", "in/c.jpg", "elsewhere/d.jpg"]:
        _photo(tmp_path / name)
    (tmp_path / "in/linked").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "in/loop").symlink_to(tmp_path)
    (tmp_path / "in/raw.nef").touch()
    assert tables.read_items(tmp_path / "in").ids == ("a.jfif", "b", "c.jpg", "linked/d.jpg")
    assert 'left out "raw.nef"' in caplog.text
    assert "loop is left out" in caplog.text


@pytest.mark.parametrize("suffix", ["jpg", "png", "gif", "bmp", "webp", "avif"])
def test_an_image_that_is_cut_short_is_named_and_not_asked_about(tmp_path, caplog, suffix):
    Image.effect_noise((64, 64), 50).convert("RGB").save(whole := tmp_path / f"a.{suffix}")
    save(tmp_path, whole.read_bytes()[:-300], f"b.{suffix}")
    save(tmp_path, whole.read_bytes() + b"an appendix" * (suffix != "avif"), f"c.{suffix}")
    assert tables.read_items(tmp_path).unusable == {1}
    assert f'"b.{suffix}"' in caplog.text


def test_a_jpeg_past_the_limit_on_pixels_is_shown_reduced(tmp_path, monkeypatch):
    path = _photo(tmp_path / "a.jpg", (800, 400))
    Image.new("L", (800, 400)).save(tmp_path / "b.png")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 20_000)
    assert tables.read_image(path, 100).size == (100, 50)
    assert tables.read_items(tmp_path).unusable == {1}


@pytest.mark.parametrize(
    ("mode", "ground", "ink"),
    [("RGBA", 0, "white"), ("RGBA", 0, "black"), ("LA", 0, "white"), ("I;16", 0, 4095)],
)
def test_ink_stands_out_from_its_ground(tmp_path, mode, ground, ink):
    image = Image.new(mode, (4, 4), ground)
    image.paste(Image.new(mode, (2, 2), ink))
    image.save(tmp_path / "a.png")
    darkest, lightest = tables.read_image(tmp_path / "a.png", 9).convert("L").getextrema()
    assert lightest - darkest > 150


@pytest.mark.parametrize(("red", "shown"), [(0x0F00, 240), (0x8000, 128)])
def test_twelve_bits_of_colour_are_not_black(tmp_path, red, shown):
    """Pillow cannot write 16 bits of colour, so the PNG is put together by hand."""
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 16, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(struct.pack(">BHHH", 0, red, 0, 0)),
        b"IEND",
    ]
    framed = (struct.pack(f">I{len(it)}sI", len(it) - 4, it, zlib.crc32(it)) for it in chunks)
    path = save(tmp_path, b"\x89PNG\r\n\x1a\n" + b"".join(framed), "a.png")
    assert tables.read_image(path, 9).getpixel((0, 0)) == (shown, 0, 0)
