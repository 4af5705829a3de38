"""Embeddings kept on disk, each under the digest of what it was made from.

So a table that has grown, or a run that was interrupted, needs only those that are missing.
"""

import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from a3cnp_plugins.similarities.files import digest
from a3cnp_plugins.similarities.pairs import Singles


class Store:
    def __init__(self, cache: Path | None, model: str) -> None:
        self._folder = cache and cache / "embeddings" / _file_name(model)
        self.vectors: dict[str, Singles] = {}
        for path in sorted(self._folder.glob("*.npz")) if self._folder else ():
            # What a damaged file held is computed again.
            damaged = suppress(OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile)
            with damaged, path.open("rb") as file, np.load(file) as saved:
                self.vectors.update(zip(saved["keys"].tolist(), saved["vectors"], strict=True))

    def add(self, keys: Sequence[str], vectors: Singles) -> None:
        self.vectors.update(zip(keys, vectors, strict=True))
        if self._folder:
            self._folder.mkdir(parents=True, exist_ok=True)
            np.savez(self._folder / _file_name("".join(keys)), keys=keys, vectors=vectors)


def _file_name(text: str) -> str:
    """Short enough for the paths of Windows, and still 96 bits."""
    return digest(text.encode(errors="replace"))[:24]
