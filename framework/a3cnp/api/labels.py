"""A label for each item, as a truth or as a clustering to audit, in the forms that users hold."""

import os
from collections.abc import Hashable, Iterable, Mapping, Set, Sized
from pathlib import Path
from typing import Any

from a3cnp import tables
from a3cnp.api.arguments import is_missing, pandas_index
from a3cnp.errors import InputError, log, some
from a3cnp.model.items import Items
from a3cnp.tables import frames
from a3cnp.tables.membership import is_noise


def as_truth(truth: Any, items: Items, source: Any = None) -> dict[Hashable, Hashable] | None:
    """A file, a mapping from item to label, or labels in the items' order.

    `source` is what the user passed as the items.
    """
    if truth is None:
        return None
    # Files know items by name, so the name serves where the item itself is not found.
    by_name = dict(zip(items.names, items.ids, strict=True))
    labelled = [
        (item if item in items.positions else by_name.get(str(item), item), label)
        for item, label in _labelled(truth, items, source)
    ]
    found = {item: it for item, it in labels_of(labelled, "truth").items() if it is not None}
    if len(items) and items.positions.keys().isdisjoint(found):
        advice = " A Series goes by its index; to go by its order, pass its to_numpy()."
        raise InputError(
            f"truth has none of the items, such as {some(items.names, 3)}."
            + advice * (pandas_index(truth) is not None)
        )
    return found


def labels_of(
    labelled: Iterable[tuple[Hashable, Any]], argument: str
) -> dict[Hashable, Hashable | None]:
    """Each item's label, or None. As in a file, each item with -1 gets a label of its own."""
    labels: dict[Hashable, Hashable | None] = {}
    for item, given in labelled:
        if not isinstance(given, Hashable):
            raise InputError(
                f"{argument} gives {item!r} the label {given!r}. Give each item a name or a "
                "number." + " To list the clusters, pass its values()." * (argument == "clusters")
            )
        label = None if is_missing(given) else given
        if labels.setdefault(item, label) != label:
            raise InputError(f"{argument} gives {item!r} two labels. Give it one.")
    distinct = {str(label) for label in labels.values() if label is not None}
    return {
        item: f"{label} ({item!r})" if is_noise(str(label), distinct) else label
        for item, label in labels.items()
    }


def is_in_order(truth: Any) -> bool:
    """Whether it is a bare sequence of labels, which cannot say whose each is."""
    is_sequence = isinstance(truth, Sized) and isinstance(truth, Iterable)
    names_items = isinstance(truth, Mapping) or pandas_index(truth) is not None
    return is_sequence and not (
        names_items or isinstance(truth, str | Set) or frames.is_frame(truth)
    )


def _labelled(truth: Any, items: Items, source: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(truth, str) and truth in items.columns and not Path(truth).exists():
        raise InputError(
            f'truth: there is no file "{truth}". For the column, pass frame["{truth}"], and drop '
            "it from the items, or the model will learn from it."
        )
    if isinstance(truth, str | os.PathLike):
        return tables.read_truth(Path(truth), items).items()
    if frames.is_frame(truth):
        return _labels_in_frame(truth)
    is_series = pandas_index(truth) is not None
    if isinstance(truth, Mapping) or (is_series and _goes_by_index(truth.index, items, source)):
        return list(truth.items())
    if (is_series or is_in_order(truth)) and len(truth) == len(items):
        return zip(items.ids, truth, strict=True)
    raise InputError(
        "truth must be a file, a mapping from each item to its label, or a label for each of "
        f"the {len(items):,} items in their order."
    )


def _goes_by_index(index: Any, items: Items, source: Any) -> bool:
    """Whether a Series' index names the items. One that only counts its rows does not."""
    if index.equals(pandas_index(source)):
        return False
    names = tuple(map(str, index))
    if len(names) != len(items):
        return True
    if set(names) != set(items.names):
        return type(index).__name__ != "RangeIndex"
    is_row_numbers = index.names == [None] and set(names) == set(map(str, range(len(names))))
    if is_row_numbers and names != items.names:
        log.warning(
            "truth is matched to the items by its index, which is in another order than they are. "
            "If its labels stand in the items' order, pass its to_numpy()."
        )
    return True


def _labels_in_frame(frame: Any) -> list[tuple[Any, Any]]:
    rows = frames.frame_rows(frame)
    if not rows or not {"item", "cluster"} <= rows[0].keys():
        raise InputError(
            'A frame as truth needs the columns "item" and "cluster". Or pass one column of labels.'
        )
    return [(row["item"], row["cluster"]) for row in rows]
