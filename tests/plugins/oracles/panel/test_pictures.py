"""Images reach judges as pixels alone."""

import io

from PIL import Image

from tests.plugins.oracles.panel.harness import configure, serving


def test_only_the_listed_images_are_served_under_opaque_addresses(open_panel, tmp_path):
    (tmp_path / "photos").mkdir()
    for name, colour in [("robin-1.png", "red"), ("robin-2.png", "blue")]:
        Image.new("RGB", (8, 8), colour).save(tmp_path / "photos" / name)
    (tmp_path / "photos" / "notes.txt").write_text("private")
    site = open_panel(items='folder = "photos"')
    asked = site.join().next()
    replies = [site.http.get(asked.json()[side]["image"]) for side in ("left", "right")]

    pixels = {Image.open(io.BytesIO(reply.content)).getpixel((0, 0)) for reply in replies}
    assert pixels == {(255, 0, 0), (0, 0, 255)}
    assert "robin" not in asked.text + str([reply.headers for reply in replies])
    assert not {"etag", "last-modified"} & set(replies[0].headers)
    for name in ("robin-1.png", "notes.txt", "0", "..%2Fpanel.toml", "%2E%2E/panel.out/links.json"):
        for folder in ("images", "thumbnails", "static", "photos"):
            assert site.http.get(f"/{folder}/{name}").status_code == 404


def test_a_damaged_image_is_named_to_the_organiser_alone(open_panel, tmp_path, capsys):
    (tmp_path / "photos").mkdir()
    for name in ("robin-1.png", "robin-2.png"):
        Image.new("RGB", (8, 8)).save(tmp_path / "photos" / name)
    site = open_panel(items='folder = "photos"')
    for file in (tmp_path / "photos").iterdir():
        file.write_bytes(b"no image")
    address = site.join().question()["left"]["image"]
    for reply in (site.http.get(address), site.http.get(address)):
        assert reply.status_code == 404
        assert "robin" not in reply.text
    assert capsys.readouterr().err.count("cannot be shown") == 1


def paint(folder, **colours):
    folder.mkdir(exist_ok=True)
    for name, colour in colours.items():
        Image.new("RGB", (8, 8), colour).save(folder / f"{name}.png")


def images_of(question):
    return {question[side]["image"] for side in ("left", "right")}


def test_once_an_image_has_failed_nobody_else_is_shown_it(open_panel, tmp_path, hasty):
    paint(tmp_path / "photos", a="red", b="green", c="blue", d="black", e="grey", f="white")
    site = open_panel(items='folder = "photos"')
    (tmp_path / "photos" / "a.png").write_bytes(b"no image")
    broken = set()
    while not broken:
        addresses = images_of(site.join().question())
        broken = {it for it in addresses if site.http.get(it).status_code == 404}
    replies = [site.join().next() for _ in range(5)]
    shown = [images_of(reply.json()) for reply in replies if reply.status_code == 200]
    assert shown
    assert not broken & set().union(*shown)


def test_an_address_never_leads_to_another_image_after_the_folder_changes(tmp_path):
    """Browsers keep images, so a judge would be shown the old one in the new one's place."""
    config, served = configure(tmp_path, items='folder = "photos"'), {}
    for colours in [{"b": "red", "c": "green"}, {"a": "blue", "c": "black"}]:
        paint(tmp_path / "photos", **colours)
        with serving(config) as site:
            ann = site.join()
            ann.answer(question := ann.question(), "different")
            for address in images_of(question):
                content = site.http.get(address).content
                assert served.setdefault(address, content) == content
    assert len(served) > 2
