"""Auditing a clustering, with a function as the judge."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

import attrs
import numpy as np

from a3cnp.api.arguments import Folder, as_candidates, as_items, as_path, position
from a3cnp.api.function import Function, Judge
from a3cnp.api.labels import labels_of
from a3cnp.api.progress import ProgressLine
from a3cnp.api.results import frame_of, presented
from a3cnp.config.settings import parse
from a3cnp.config.strategy import Chosen
from a3cnp.discovery.registry import Registry
from a3cnp.errors import InputError, log, some
from a3cnp.model.items import Items
from a3cnp.model.partition import Partition
from a3cnp.model.result import Result
from a3cnp.running.audit import Terms, opened_audit
from a3cnp.running.inputs import Given
from a3cnp.running.runs import drive
from a3cnp.tables import frames


def audit(
    clusters: Result | Iterable[Iterable[Hashable]] | Mapping[Any, Hashable],
    judge: Judge,
    items: Any = None,
    precision: float = 0.95,
    recall: float = 0.9,
    candidates: Any = None,
    margin: int | None = None,
    delta: float = 0.01,
    independent: bool = False,
    in_flight: int = 1,
    budget: int | None = None,
    seed: int = 0,
    out: Folder = None,
) -> Result:
    """Prove that a clustering has this precision and recall, or that it has not.

    `clusters` is a `Result`, lists of items, or a mapping from each item to its label. The judge
    is called as in `cluster`, on random pairs. It gets two rows if `items` is a frame, or if the
    result was made from one. A target of 0 is off. Recall is measured between the clusters that
    `candidates` link: pairs of items, a frame or a file. Without them, that is between look-alike
    rows, or else between any two.

    The status is `certified` or `refuted`. `result.audit` has the bounds, which hold however the
    audit ends, and the errors found. With `out`, the same call resumes, also with other targets.
    """
    function = Function.of(judge, independent, in_flight, may_block=True)
    groups = _groups(clusters)
    made_from, progress = frame_of(clusters), ProgressLine()
    frame = made_from if items is None else frames.kept(items)
    if made_from is not None and frame is not None and frame is not made_from:
        _check_same_rows(made_from, frame)
    if frame is not None:
        items, function = frame, attrs.evolve(function, rows=frames.frame_rows(frame))
    listed = as_items(_members(clusters, groups) if items is None else items)
    given = Given(
        items=listed,
        clustering=_partition(groups, listed),
        candidates=as_candidates(candidates, listed),
        show=progress.step,
    )
    config = parse({"delta": delta, "budget": budget, "seed": seed}, registry=Registry([progress]))
    config = attrs.evolve(config, oracle=Chosen("function", function))
    terms = Terms(precision=precision, recall=recall, margin=margin)
    with opened_audit(config, terms, given, as_path(out)) as engine:
        drive(engine)
    return presented(engine.close().result, frame)


def _groups(clusters: Any) -> list[list[Hashable]]:
    if isinstance(clusters, Result):
        return clusters.clusters
    # A pandas Series is no Mapping, but has `items` as one does.
    if hasattr(clusters, "items") and not frames.is_frame(clusters):
        return _by_label(clusters.items())
    if isinstance(clusters, Iterable) and not frames.is_frame(clusters):
        groups = list(clusters)
        if all(isinstance(it, Iterable) and not isinstance(it, str | bytes) for it in groups):
            # A set's order differs from process to process, and a resumed audit needs one order.
            return [sorted(it, key=repr) if isinstance(it, Set) else list(it) for it in groups]
    raise InputError(
        "clusters must be a Result, lists of items, or a mapping from each item to its label. "
        "For labels in the items' order, pass dict(zip(ids, labels)); a frame's ids are its "
        "index, or its row numbers."
    )


def _by_label(labelled: Iterable[tuple[Hashable, Any]]) -> list[list[Hashable]]:
    groups: dict[Hashable, list[Hashable]] = {}
    for item, label in labels_of(labelled, "clusters").items():
        groups.setdefault(object() if label is None else label, []).append(item)
    return list(groups.values())


def _check_same_rows(made_from: Any, frame: Any) -> None:
    """A frame that was sorted and then numbered afresh has other rows under the result's ids."""
    old, new = frames.frame_items(made_from), frames.frame_items(frame)
    shared = [name for name in old.columns if name in new.columns]

    def rows(items: Items) -> dict[Hashable, tuple[str, ...]]:
        places = [items.columns.index(name) for name in shared]
        cells = (tuple(row[at] for at in places) for row in items.rows)
        return dict(zip(items.ids, cells, strict=False))

    then, now = rows(old), rows(new)
    if then != now and Counter(then.values()) == Counter(now.values()):
        raise InputError(
            "items has the rows that were clustered, but under other ids, as after sorting or "
            "reset_index. Leave items out, and the judge gets the result's own rows."
        )


def _members(clusters: Any, groups: list[list[Hashable]]) -> Iterable[Hashable]:
    """The items in the order that the user has them, which is that of `result.labels`."""
    if isinstance(clusters, Result) and hasattr(clusters, "_placement"):
        return clusters._placement.ids
    if hasattr(clusters, "items"):
        return [item for item, _ in clusters.items()]
    return [item for group in groups for item in group]


def _partition(groups: list[list[Hashable]], items: Items) -> Partition:
    labels = np.full(len(items), -1)
    for label, group in enumerate(groups):
        for item in group:
            if labels[place := position(item, items, "clusters")] >= 0:
                raise InputError(f"clusters lists {item!r} twice. Give it one cluster.")
            labels[place] = label
    if len(alone := np.flatnonzero(labels < 0)):
        labels[alone] = len(groups) + alone
        names = some([items.names[item] for item in alone])
        log.warning("clusters leaves out these items, so each counts as alone: %s.", names)
    return Partition(labels)
