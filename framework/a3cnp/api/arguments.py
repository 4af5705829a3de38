"""Turns what Python programs hold, such as frames, arrays and lists, into the model's terms."""

import math
import numbers
import os
from collections.abc import Hashable, Iterable, Mapping, Sized
from pathlib import Path
from typing import Any, TypeAlias

import attrs
import numpy as np

from a3cnp import tables
from a3cnp.errors import InputError, log, some
from a3cnp.model.items import Candidates, Items
from a3cnp.tables import frames
from a3cnp.tables.candidates import distinct_pairs, read_candidates

Folder: TypeAlias = str | os.PathLike[str] | None


def as_path(out: Folder) -> Path | None:
    return None if out is None else Path(out)


def as_items(items: Any, vectors: Any = None) -> Items:
    """A frame's rows, or any distinct values."""
    is_file = isinstance(items, str) and "." in items and os.path.isfile(items)  # noqa: PTH113
    is_columns = (
        isinstance(items, Mapping) and items and all(isinstance(it, list) for it in items.values())
    )
    if is_file or is_columns:
        log.warning(
            "The items are the %s. To cluster a table's rows, pass a frame.",
            f"characters of {items!r}" if is_file else "keys of this mapping",
        )
    found = frames.frame_items(items) if frames.is_frame(items) else Items(tuple(items))
    if vectors is None:
        return found
    try:
        # A sparse matrix, as scikit-learn's vectorisers give, is no array to numpy.
        array = np.asarray(vectors.toarray() if hasattr(vectors, "toarray") else vectors)
    except ValueError:
        raise InputError("vectors: they differ in length. Give all the same.") from None
    if array.ndim == 0 or len(array) != len(found):
        raise InputError(
            f"vectors has the shape {array.shape}, and there are {len(found):,} items. Give a "
            "row for each item, in the items' order."
        )
    return attrs.evolve(found, vectors=array)


def as_candidates(candidates: Any, items: Items) -> Candidates | None:
    """A file, a frame, or pairs of items, each perhaps with a score."""
    if candidates is None:
        return None
    if isinstance(candidates, str | os.PathLike):
        return read_candidates(Path(candidates), items)
    if frames.is_frame(candidates):
        return frames.frame_candidates(candidates, items)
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


def as_truth(truth: Any, items: Items) -> dict[Hashable, Hashable] | None:
    """A file, a mapping from item to label, or labels in the items' order."""
    if truth is None:
        return None
    labelled: Iterable[tuple[Any, Any]]
    if isinstance(truth, str | os.PathLike):
        labelled = tables.read_truth(Path(truth), items).items()
    elif frames.is_frame(truth):
        labelled = _labels_in_frame(truth)
    elif isinstance(truth, Mapping) or _is_indexed_by(truth, items):
        labelled = truth.items()
    elif isinstance(truth, Sized) and isinstance(truth, Iterable) and len(truth) == len(items):
        labelled = zip(items.ids, truth, strict=True)
    else:
        raise InputError(
            "truth must be a file, a mapping from each item to its label, or a label for each of "
            f"the {len(items):,} items in their order."
        )
    # Files know items by name, so the name serves where the item itself is not found.
    by_name = dict(zip(items.names, items.ids, strict=True))
    found = {
        item if item in items.positions else by_name.get(str(item), item): label
        for item, label in labelled
        if not is_missing(label)
    }
    if not all(isinstance(label, Hashable) for label in found.values()):
        raise InputError("truth must give each item one label, such as a name or a number.")
    if len(items) and items.positions.keys().isdisjoint(found):
        raise InputError(f"truth has none of the items, such as {some(items.names, 3)}.")
    return found


def position(item: Any, items: Items, argument: str) -> int:
    try:
        return items.positions[item]
    except (KeyError, TypeError):
        raise InputError(
            f"{argument} has {item!r}, which is not one of the items, such as "
            f"{some([*map(repr, items.ids[:3])])}. Those of a frame are its index."
        ) from None


def is_missing(value: object) -> bool:
    """None, NaN, and pandas' NA and NaT."""
    return value is None or (not isinstance(value, str) and str(value) in ("nan", "<NA>", "NaT"))


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and math.isfinite(value)


def _is_indexed_by(labels: Any, items: Items) -> bool:
    """Whether it is a pandas Series that goes by its index, and not by its order."""
    if not (hasattr(labels, "items") and hasattr(labels, "index")):
        return False
    covers = set(map(str, labels.index)).issuperset(items.names)
    return covers or len(labels) != len(items) or type(labels.index).__name__ != "RangeIndex"


def _labels_in_frame(frame: Any) -> list[tuple[Any, Any]]:
    rows = frames.frame_rows(frame)
    if not rows or not {"item", "cluster"} <= rows[0].keys():
        raise InputError(
            'A frame as truth needs the columns "item" and "cluster". Or pass one column of labels.'
        )
    return [(row["item"], row["cluster"]) for row in rows]
