"""Items from a folder of images."""

import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from a3cnp.errors import InputError, log, some
from a3cnp.limits import MAX_ITEMS
from a3cnp.model.items import Items
from a3cnp.tables.cells import counted, listed, quoted
from a3cnp.tables.opening import unreadable
from a3cnp.tables.pixels import image_fault

_SUFFIXES = (".avif", ".bmp", ".gif", ".jpeg", ".jpg", ".png", ".webp")
# Leaving these out in silence would lose items.
_UNUSABLE_SUFFIXES = (".heic", ".heif", ".svg", ".tif", ".tiff")
_RAW_SUFFIXES = (".arw", ".cr2", ".cr3", ".dng", ".jp2", ".jxl", ".nef", ".pdf", ".psd", ".raf")
# How the same formats begin, for a file with another extension or none.
_IMAGE_START = re.compile(
    rb"\xff\xd8\xff|\x89PNG|GIF8[79]a|RIFF....WEBP|....ftypavi[fs]|BM....\0\0\0\0", re.DOTALL
)
_UNUSABLE_START = re.compile(rb"II\*\0|MM\0\*|....ftyp(hei[cx]|mif1)", re.DOTALL)


def read_images(folder: Path) -> Items:
    """The images in a folder and below it. An id is a path within the folder, with slashes.

    One that cannot be read stays an item, so that ids in other files hold, but is `unusable`.
    """
    images: dict[str, Path] = {}
    unusable, pictures, others = list[str](), list[str](), list[str]()
    for file in _visible_files(folder):
        name, suffix = _name(folder, file), file.suffix.lower()
        if suffix in _UNUSABLE_SUFFIXES:
            unusable.append(name)
        elif suffix not in _SUFFIXES and not _IMAGE_START.match(start := _start(file)):
            is_picture = suffix in _RAW_SUFFIXES or _UNUSABLE_START.match(start)
            (pictures if is_picture else others).append(name)
        elif not file.is_file():
            raise InputError(f"{file} is a broken link, or not a file. Mend it, or remove it.")
        elif images.setdefault(name, file) != file:
            raise InputError(f"{folder}: two files are named {quoted(name)}. Rename one.")
        if len(images) > MAX_ITEMS:
            raise InputError(f"{folder} holds more than {MAX_ITEMS:,} images, which is the limit.")
    advice = "cannot be shown to judges. Convert to JPEG or PNG, or move out of the folder."
    if unusable:
        raise InputError(f"{folder}: {listed(sorted(unusable))} {advice}")
    if (others or pictures) and not images:
        raise InputError(
            f"{folder} holds no images ({', '.join(_SUFFIXES)}). For a table, name its file."
        )

    left_out = f"; left out other files: {listed(sorted(others))}" if others else ""
    log.info("Read %s: %s%s.", folder.name or folder, counted(len(images), "image"), left_out)
    if pictures:
        log.warning("%s: left out %s, which %s", folder, listed(sorted(pictures)), advice)
    names = sorted(images, key=_natural_order)
    files = tuple(images[name] for name in names)
    if faults := {at: fault for at, file in enumerate(files) if (fault := image_fault(file))}:
        log.warning(
            "%s: no one will be asked about %s that cannot be read: %s. Replace or remove %s.",
            *(folder, counted(len(faults), "image")),
            some([f"{quoted(names[at])} ({reason})" for at, reason in faults.items()], most=10),
            "it" if len(faults) == 1 else "them",
        )
    return Items(tuple(names), images=files, unusable=frozenset(faults))


def _visible_files(folder: Path) -> Iterator[Path]:
    """Linked folders are followed, after the real ones, unless they lead to what was seen."""

    def fail(error: OSError) -> None:
        raise unreadable(Path(error.filename), error)

    roots, seen = [folder], set[Path]()
    for root in roots:
        for parent, folders, files in os.walk(root, onerror=fail):
            real = Path(parent).resolve()
            if real in seen or real in folder.resolve().parents:
                log.warning("%s is left out: it links to a folder that is read already.", parent)
                folders.clear()
                continue
            seen.add(real)
            folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
            roots.extend(Path(parent, name) for name in folders if Path(parent, name).is_symlink())
            yield from (Path(parent, name) for name in files if not name.startswith("."))


def _start(file: Path) -> bytes:
    """A file's first bytes; none from a pipe, which would wait, or a file that is closed to us."""
    try:
        if file.is_file():
            with file.open("rb") as opened:
                return opened.read(16)
    except OSError:
        pass
    return b""


def _name(folder: Path, file: Path) -> str:
    """The same on every system: macOS stores accents apart, and the locale may not be UTF-8."""
    stored = os.fsencode(file.relative_to(folder).as_posix())
    return unicodedata.normalize("NFC", stored.decode(errors="backslashreplace"))


def _natural_order(name: str) -> tuple[str, str]:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name), name
