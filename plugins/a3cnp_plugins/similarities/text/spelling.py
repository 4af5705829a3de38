"""Rare words taken for the commoner words that they are one slip away from.

In a large table of names no trigram is rare, so it is whole words that bring two records together,
and a typo would hide one. Two words are a slip apart if they are equal once at most one letter is
left out of each (the symmetric deletes of SymSpell). Only the word's token is changed: its trigrams
and its letters still show the difference.
"""

import numpy as np

from a3cnp.roles import Ints
from a3cnp_plugins.similarities.pairs import places
from a3cnp_plugins.similarities.text.tokens import WORD, code_points, letter_hashes, numbered

LETTERS = range(4, 25)
"""The lengths of word that are mended. Shorter ones are a slip away from too many others."""
COMMONER = 5
"""A word is a slip if its neighbour is this many times as common. Two real names seldom are."""


def mended(values: list[str], tokens: Ints, frequency: Ints) -> Ints:
    """For each of the values' sorted `tokens`, the place of the one that it stands for."""
    meant = np.arange(len(tokens))
    words = [it for it in set(" ".join(values).split()) if len(it) in LETTERS and it.isalpha()]
    if not words:
        return meant
    sizes = np.array(list(map(len, words)))
    letters, place, starts = code_points("".join(words)), places(sizes), np.cumsum(sizes) - sizes
    # A word's hash is a sum over its letters, and those after a deletion move up by one place.
    kept, moved = letter_hashes(letters, place), letter_hashes(letters, place - 1)
    whole = np.add.reduceat(kept, starts)
    before, after = np.cumsum(kept) - kept, np.cumsum(moved)
    deleted = before - np.repeat(before[starts], sizes)
    deleted += np.repeat(after[starts + sizes - 1], sizes) - after

    word = np.searchsorted(tokens, numbered(whole, WORD))
    keys, owners = np.concatenate([whole, deleted]), np.concatenate([word, np.repeat(word, sizes)])
    order = np.argsort(keys)
    keys, owners = keys[order], owners[order]
    groups = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
    # Words that share a key are a slip apart. Each finds the commonest of those, as the maximum of
    # numbers that hold a word's frequency in their high bits and its place in their low ones.
    commonest = frequency << 32 | meant
    heads = np.maximum.reduceat(commonest[owners], groups)
    np.maximum.at(commonest, owners, np.repeat(heads, np.diff(groups, append=len(keys))))

    neighbour = commonest & 0xFFFFFFFF
    meant = np.where(
        (frequency <= 1) | (frequency[neighbour] >= COMMONER * frequency), neighbour, meant
    )
    # If a real word was taken for a slip, its own slips must go where it went.
    return meant[meant]
