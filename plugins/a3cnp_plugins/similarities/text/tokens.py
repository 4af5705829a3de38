"""The trigrams and words of many values at once, as hashes.

The values are laid end to end in one array of code points, so that all the work is numpy's. A
token's number is a hash of its characters. No vocabulary is built, and blocks need not agree on
one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from a3cnp.roles import Ints
from a3cnp_plugins.similarities.pairs import places

BITS = 26
"""The size of a token's number. Of a million words, one in seventy shares it with another."""
TRIGRAM, WORD, CODE, RANGE = range(4)
"""The kinds of token, in a number's last two bits. A code is a word with a digit in it, and a range
is the part of its column that a number lies in."""
TRIGRAM_CHARACTERS = 200
"""How far into a value trigrams are taken. Longer texts have words enough to outlast a typo."""

_SPACE = ord(" ")
_ODD = np.uint64(0x9E3779B97F4A7C15)
"""2⁶⁴ over the golden ratio, the usual multiplier of a multiplicative hash."""


class Tokens(NamedTuple):
    """Which value holds which token. A token counts once in a value."""

    value: NDArray[np.int32]
    token: NDArray[np.int32]

    @classmethod
    def of(cls, values: Sequence[Ints], tokens: Sequence[Ints]) -> "Tokens":
        key = np.sort(np.concatenate(values) << BITS | np.concatenate(tokens))
        key = key[np.diff(key, prepend=-1) != 0]
        return cls((key >> BITS).astype(np.int32), (key % (1 << BITS)).astype(np.int32))


def scrambled(numbers: NDArray[np.integer]) -> NDArray[np.uint64]:
    mixed: NDArray[np.uint64] = numbers.astype(np.uint64) * _ODD
    mixed ^= mixed >> np.uint64(32)
    mixed *= _ODD
    return mixed


def numbered(hashes: NDArray[np.integer], kind: int | Ints) -> Ints:
    return (scrambled(hashes) >> np.uint64(66 - BITS)).astype(np.int64) << 2 | kind


def kinds(tokens: NDArray[np.integer]) -> NDArray[np.int8]:
    return (tokens & 3).astype(np.int8)


def code_points(text: str) -> Ints:
    return np.frombuffer(text.encode("utf-32-le"), np.uint32).astype(np.int64)


def letter_hashes(letters: Ints, place: Ints) -> NDArray[np.uint64]:
    """The terms whose sum is a word's hash."""
    return scrambled(scrambled(letters << 32 | place))


def tokenise(values: Sequence[str]) -> Tokens:
    """The tokens of folded values."""
    letters = code_points(f" {'  '.join(values)} ")
    lengths = np.fromiter(map(len, values), np.int64, len(values)) + 2
    owner = np.repeat(np.arange(len(values)), lengths)

    # The spaces around a value are part of its trigrams, so that its ends count.
    last = np.minimum(lengths - 2, TRIGRAM_CHARACTERS)
    at = places(last) + np.repeat(np.cumsum(lengths) - lengths, last)
    trigrams = letters[at] << 42 | letters[at + 1] << 21 | letters[at + 2]

    inside = letters != _SPACE
    starts = np.flatnonzero(inside[1:] & ~inside[:-1]) + 1
    sizes = np.flatnonzero(inside[:-1] & ~inside[1:]) + 1 - starts
    spelling, offsets = letters[inside], np.cumsum(sizes) - sizes
    words = np.add.reduceat(letter_hashes(spelling, places(sizes)), offsets)
    has_digit = np.logical_or.reduceat((spelling >= ord("0")) & (spelling <= ord("9")), offsets)
    return Tokens.of(
        [owner[at], owner[starts]],
        [
            numbered(trigrams, TRIGRAM),
            numbered(words, np.where(has_digit, CODE, WORD)),
        ],
    )
