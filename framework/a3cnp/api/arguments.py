"""Turns what Python programs hold, such as frames, arrays and lists, into the model's terms."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import attrs
import numpy as np

from a3cnp.errors import InputError, log, some
from a3cnp.model.arrays import Floats
from a3cnp.model.items import Candidates, Items
from a3cnp.tables import frames
from a3cnp.tables.candidates import distinct_pairs, read_candidates

Folder: TypeAlias = str | os.PathLike[str] | None


def as_path(out: Folder) -> Path | None:
    return None if out is None else Path(out)


def as_flag(value: Any, argument: str) -> bool:
    """Each flag is a promise that a certificate rests on, so "no" must not pass for true."""
    if value not in (True, False):
        raise InputError(f"{argument} must be True or False, not {value!r}.")
    return bool(value)


def as_count(value: Any, argument: str) -> int:
    if not isinstance(value, numbers.Integral) or value < 1:
        raise InputError(f"{argument} must be a whole number from 1, not {value!r}.")
    return int(value)


def as_items(items: Any, vectors: Any = None) -> Items:
    """A frame's rows, or any distinct values."""
    found = frames.frame_items(items) if frames.is_frame(items) else _plain_items(items)
    return found if vectors is None else attrs.evolve(found, vectors=_as_vectors(vectors, found))


def _plain_items(items: Any) -> Items:
    advice = "To cluster a table's rows, pass a frame."
    try:
        values = iter(items)
    except TypeError:
        raise InputError(f"items must be a list or the like, not {items!r}. {advice}") from None
    if isinstance(items, str) and "." in items and os.path.isfile(items):  # noqa: PTH113
        log.warning("The items are the characters of %r. %s", items, advice)
    if isinstance(items, Mapping) and items and all(isinstance(it, list) for it in items.values()):
        log.warning("The items are the keys of this mapping. %s", advice)
    return Items(tuple(values))


def _as_vectors(vectors: Any, items: Items) -> Floats:
    index = pandas_index(vectors)
    names = () if index is None else tuple(map(str, index))
    if names != items.names and set(names) == set(items.names):
        raise InputError(
            "vectors has an index with the items in another order. To go by that index, reorder "
            "it with loc; to go by its order, pass its to_numpy()."
        )
    if isinstance(vectors, str | os.PathLike | Mapping):
        raise InputError(
            f"vectors must be an array with a row for each item, not a {type(vectors).__name__}."
        )
    try:
        # A sparse matrix, as scikit-learn's vectorisers give, is no array to numpy.
        array = np.asarray(vectors.toarray() if hasattr(vectors, "toarray") else vectors)
        if array.dtype == object:  # A column of lists, or a frame of nullable numbers.
            array = np.array(array.tolist())
    except ValueError:
        raise InputError("vectors: they differ in length. Give all the same.") from None
    if array.ndim == 0 or len(array) != len(items):
        raise InputError(
            f"vectors has the shape {array.shape}, and there are {len(items):,} items. Give a "
            "row for each item, in the items' order."
        )
    return array


def as_candidates(candidates: Any, items: Items) -> Candidates | None:
    """A file, a frame, or pairs of items, each perhaps with a score."""
    if candidates is None:
        return None
    if isinstance(candidates, str | os.PathLike):
        return read_candidates(Path(candidates), items)
    if frames.is_frame(candidates):
        return frames.frame_candidates(candidates, items)
    if not isinstance(candidates, Iterable):
        raise InputError(f"candidates must be pairs of items, not {candidates!r}.")
    if isinstance(candidates, Mapping) or pandas_index(candidates) is not None:
        candidates = _scored(candidates)
    pairs, scores = [], []
    for pair in candidates:
        parts = [*pair] if isinstance(pair, Iterable) and not isinstance(pair, str) else []
        if len(parts) not in (2, 3) or not all(map(_is_number, parts[2:])):
            raise InputError(
                f"candidates must be pairs of items, with or without a score, and {pair!r} is not."
            )
        pairs.append([position(item, items, "candidates") for item in parts[:2]])
        scores += parts[2:]
    if 0 < len(scores) < len(pairs):
        raise InputError("Only some of the candidates have a score. Give all one, or none.")
    ends = np.array(pairs, dtype=np.int64).reshape(-1, 2)
    found = distinct_pairs(ends, np.array(scores, dtype=float) if scores else None, len(items))
    # A set's order differs from process to process, and one seed must give one run.
    order = np.lexsort((found.right, found.left))
    score = None if found.score is None else found.score[order]
    return Candidates(found.left[order], found.right[order], score)


def _scored(candidates: Any) -> list[Any]:
    """The triples of a mapping or a Series from pairs to scores; or else the pairs it lists."""
    if not all(isinstance(pair, tuple | frozenset) for pair, _ in candidates.items()):
        return list(candidates)
    return [(*pair, score) for pair, score in candidates.items()]


def position(item: Any, items: Items, argument: str) -> int:
    try:
        return items.positions[item]
    except (KeyError, TypeError):
        raise InputError(
            f"{argument} has {item!r}, which is not one of the items, such as "
            f"{some([*map(repr, items.ids[:3])])}. Those of a frame are its index."
        ) from None


def pandas_index(value: object) -> Any:
    """The index of a pandas Series or frame; None for anything else."""
    index = getattr(value, "index", None)
    return None if callable(index) else index


def is_missing(value: object) -> bool:
    """None, NaN, and pandas' NA and NaT."""
    return value is None or (not isinstance(value, str) and str(value) in ("nan", "<NA>", "NaT"))


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and math.isfinite(value)
