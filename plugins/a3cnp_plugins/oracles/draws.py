"""Random numbers for oracles that must give the same answers after a restart."""

import hashlib
import json

import numpy as np

_BLOCK = 4096
"""How many numbers one generator makes. Another size would change every seed's answers."""


def draw(seed: int, *subject: str | int) -> float:
    """A uniform number that belongs to a subject, such as a pair, and needs no memory."""
    digest = hashlib.blake2b(json.dumps([seed, *subject]).encode(), digest_size=6).digest()
    return int.from_bytes(digest) / 2**48


class Draws:
    """A uniform number for each question number, which depends on no earlier draw."""

    def __init__(self, seed: int, purpose: str) -> None:
        self._entropy = [seed, *purpose.encode()]
        self._block = -1
        self._values: list[float] = []

    def __getitem__(self, number: int) -> float:
        block, place = divmod(number, _BLOCK)
        if block != self._block:
            self._values = (
                np.random.default_rng([*self._entropy, block + 1]).random(_BLOCK).tolist()
            )
            self._block = block
        return self._values[place]
