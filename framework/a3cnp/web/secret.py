"""One random key, from which a site derives its links, ids and addresses.

The key has a private file of its own, so that the journal can be shared without giving away the
links. What is derived from it is the same after a restart, and so need not be stored.
"""

import hashlib
import hmac
import os
import secrets
from pathlib import Path
from typing import Self

_KEY_BYTES = 32
_DERIVED_BYTES = 16
"""128 bits cannot be guessed, and still make a link that fits on a line."""


class Secret:
    """A key that nobody can guess. Without one given, it is new and lasts as long as the object."""

    def __init__(self, key: bytes | None = None) -> None:
        self._key = key or secrets.token_bytes(_KEY_BYTES)

    @classmethod
    def load(cls, path: Path) -> Self:
        """The key in a file, which is made anew if it is missing or damaged."""
        key = path.read_bytes() if path.exists() else b""
        if len(key) != _KEY_BYTES:
            key = secrets.token_bytes(_KEY_BYTES)
            cls.store(path, key)
        return cls(key)

    @staticmethod
    def store(path: Path, content: bytes) -> None:
        """Replace a file at one stroke with one that only its owner can read."""
        draft = path.with_name(f".{path.name}.new")
        draft.unlink(missing_ok=True)
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)

    def derive(self, purpose: str) -> str:
        """Hex digits that tell nothing of the key, or of those for any other purpose."""
        text = purpose.encode(errors="surrogatepass")
        return hashlib.blake2b(text, key=self._key, digest_size=_DERIVED_BYTES).hexdigest()

    def matches(self, purpose: str, given: object) -> bool:
        """Whether `given` is what `derive` gives. The time taken does not tell how near it is."""
        if not (isinstance(given, str) and given.isascii()):
            return False
        return hmac.compare_digest(given, self.derive(purpose))
