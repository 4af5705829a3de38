"""Turns a person's correction into pins.

A review stores nothing but pins: the clusters are those of the last run, made to respect them.
Pins are facts for every later run too, so a correction pins what the person said and no more.
Taking an item out of a cluster says that it differs from each of those that stay. It does not say
that those are all the same.

Every correction is first written as the clustering that the person means. Earlier pins that this
clustering breaks are `overruled`, and are removed only with the person's consent. What those
pins implied about other items is pinned anew, so that one change never undoes another.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import combinations

import attrs
import numpy as np

from a3cnp.model.arrays import Ints
from a3cnp.model.partition import Partition
from a3cnp.model.pins import Pin, components, pin


@attrs.frozen
class Change:
    pins: frozenset[Pin]
    unpins: frozenset[Pin]

    def reversed(self) -> "Change":
        return Change(self.unpins, self.pins)


@attrs.frozen(eq=False)
class Correction:
    """The clustering that a person means, and what they said about it."""

    labels: Ints
    said: Sequence[Pin]

    def overruled(self, pins: Iterable[Pin]) -> list[Pin]:
        return [each for each in pins if not self._allows(each)]

    def change(self, pins: Collection[Pin], preview: Callable[[list[Pin]], Partition]) -> Change:
        """The pins to add and to remove. `preview` gives the clustering under any set of pins."""
        overruled = self.overruled(pins)
        wanted = set(pins).difference(overruled)
        if overruled:
            _extend(wanted, filter(self._allows, self._implied(pins, overruled)))
        _extend(wanted, self.said)

        # A pin does not say which of its two items is to move. Where that leaves a choice and
        # the wrong one is made, the clusters concerned are pinned whole.
        meant = Partition(self.labels)
        while (got := preview(sorted(wanted))) != meant:
            before = len(wanted)
            _extend(wanted, _settling(meant.labels, got.labels))
            assert len(wanted) > before, "A clustering that breaks its own pins was previewed."
        return Change(frozenset(wanted.difference(pins)), frozenset(overruled))

    def _allows(self, each: Pin) -> bool:
        left, right, same = each
        return bool(self.labels[left] == self.labels[right]) == same

    def _implied(self, pins: Collection[Pin], overruled: Sequence[Pin]) -> Iterator[Pin]:
        """What the earlier pins said, through chains that the overruled ones were links of."""
        root = components(list(pins))
        touched = {root[item] for left, right, _ in overruled for item in (left, right)}
        # A component falls into one piece for each cluster that its items are now meant for.
        pieces = defaultdict[int, dict[int, int]](dict)
        for item in sorted(root):
            first = pieces[root[item]].setdefault(int(self.labels[item]), item)
            if root[item] in touched and first != item:
                yield pin(first, item, True)
        for left, right, same in sorted(pins):
            if not same and touched & {root[left], root[right]}:
                for one in pieces[root[left]].values():
                    yield from (pin(one, other, False) for other in pieces[root[right]].values())


def confirm(labels: Ints, item: int, neighbours: Sequence[int]) -> Correction:
    """The item's cluster is one thing, and each of the `neighbours` is another."""
    return Correction(labels, _said(_mates(labels, item), neighbours))


def merge(labels: Ints, item: int, other: int) -> Correction:
    """The clusters of two items are one."""
    merged = np.where(labels == labels[item], labels[other], labels)
    return Correction(merged, _said(_mates(merged, item), ()))


def move(labels: Ints, items: Sequence[int], target: int | None) -> Correction:
    """Some of a cluster's items leave it together, to join `target` or else as a new cluster."""
    moved = labels.copy()
    moved[list(items)] = labels.max() + 1 if target is None else labels[target]
    staying = np.flatnonzero(moved == labels[items[0]]).tolist()
    return Correction(moved, _said(items if target is None else [*items, target], staying))


def isolate(labels: Ints, items: Sequence[int]) -> Correction:
    """Each of these items differs from every other in their cluster."""
    moved, mates = labels.copy(), _mates(labels, items[0])
    moved[list(items)] = labels.max() + 1 + np.arange(len(items))
    return Correction(moved, [pin(it, mate, False) for it in items for mate in mates if it != mate])


def _said(together: Sequence[int], apart: Sequence[int]) -> list[Pin]:
    """The items `together` are all the same, and differ from each of those `apart`."""
    first, *others = together
    return [pin(first, it, True) for it in others] + [pin(first, it, False) for it in apart]


def _mates(labels: Ints, item: int) -> list[int]:
    mates: list[int] = np.flatnonzero(labels == labels[item]).tolist()
    return mates


def _extend(pins: set[Pin], more: Iterable[Pin]) -> None:
    """Add those of `more` that say something new."""
    new = list(more)
    root = components(list(pins))
    joined: dict[int, int] = {}

    def find(item: int) -> int:
        item = root.get(item, item)
        while item in joined:
            item = joined[item]
        return item

    for left, right, same in new:
        if same and find(left) != find(right):
            joined[find(right)] = find(left)
            pins.add((left, right, True))
    apart = {frozenset((find(left), find(right))) for left, right, same in pins if not same}
    for left, right, same in new:
        if not same and (ends := frozenset((find(left), find(right)))) not in apart:
            apart.add(ends)
            pins.add((left, right, False))


def _settling(meant: Ints, got: Ints) -> Iterator[Pin]:
    """Pins that keep whole each cluster that `got` divides, and part those that it joins."""
    _, firsts = np.unique(meant, return_index=True)
    divided = np.isin(meant, meant[got != got[firsts[meant]]])
    for item in np.flatnonzero(divided).tolist():
        yield pin(int(firsts[meant[item]]), item, True)
    if divided.any():
        return
    sharing = defaultdict(list)
    for first in firsts.tolist():
        sharing[got[first]].append(first)
    for joined in sharing.values():
        yield from (pin(one, other, False) for one, other in combinations(joined, 2))
