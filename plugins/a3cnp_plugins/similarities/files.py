"""Telling identical contents by a digest."""

import hashlib
from pathlib import Path

from a3cnp import InputError
from a3cnp.roles import Items, Workspace
from a3cnp_plugins.similarities.pairs import spans

BLOCK_FILES = 64
"""The image files in a block: about a second's work for large photographs."""


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def image_digests(items: Items, workspace: Workspace) -> list[str]:
    """A digest of each item's file. A file that cannot be shown is like no other."""
    paths = [None if at in items.unusable else path for at, path in enumerate(items.images)]
    blocks = [paths[span] for span in spans(len(paths), BLOCK_FILES)]
    found = [
        it for part in workspace.map(_digests, blocks, "Finding identical files") for it in part
    ]
    return [it or f"unusable {name}" for it, name in zip(found, items.names, strict=True)]


def _digests(paths: list[Path | None]) -> list[str | None]:
    return [_file_digest(path) if path else None for path in paths]


def _file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). With --scheduler, the workers need the "
            "images at the same path."
        ) from None
