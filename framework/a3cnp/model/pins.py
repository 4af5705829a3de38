"""Pins are facts about pairs, which no answer or model overrules.

Pins of "same" tie items into components that can only move as a whole. A pin of "different"
inside a component is a contradiction. Otherwise any partition can be made to respect the pins:
each component is gathered in one of the clusters that it touches, and then components leave
their clusters until no pin of "different" lies inside one. Items without a pin never move.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Container, Iterable, Sequence
from itertools import pairwise
from typing import TypeAlias

from a3cnp.errors import InputError
from a3cnp.model.arrays import Floats
from a3cnp.model.partition import Partition

Pin: TypeAlias = tuple[int, int, bool]
"""Two items by position, the smaller first, and whether they are the same."""


def pin(one: int, other: int, same: bool) -> Pin:
    return (min(one, other), max(one, other), bool(same))


def consistent(pins: Iterable[Pin], names: Sequence[str]) -> tuple[Pin, ...]:
    """The distinct pins. If they contradict each other, an error shows the chain."""
    distinct = tuple(dict.fromkeys(pin(*each) for each in pins))
    component = components(distinct)
    for left, right, same in distinct:
        if not same and component[left] == component[right]:
            chain = _chain(distinct, left, right)
            steps = ", ".join(f"{names[one]} = {names[other]}" for one, other in pairwise(chain))
            raise InputError(
                f"These pins contradict each other: {steps or f'{names[left]} is itself'}, but "
                f"{names[left]} differs from {names[right]}. Remove or change one of them."
            )
    return distinct


def respects(partition: Partition, pins: Iterable[Pin]) -> bool:
    labels = partition.labels
    return all((labels[left] == labels[right]) == same for left, right, same in pins)


def respect(partition: Partition, pins: Sequence[Pin], confidence: Floats) -> Partition:
    """`partition` with few pinned items moved, the less certain first, so that all pins hold."""
    if respects(partition, pins):
        return partition
    # In one order, so that taking a pin back restores just what was there before it.
    pins = sorted(pins)
    labels, sizes, component = partition.labels.copy(), partition.sizes, components(pins)
    members, rivals = defaultdict(list), defaultdict(list)
    for item, root in component.items():
        members[root].append(item)
    for left, right, same in pins:
        if not same:
            rivals[component[left]].append(right)
            rivals[component[right]].append(left)

    def conflicts(root: int, cluster: int) -> int:
        return sum(labels[rival] == cluster for rival in rivals[root])

    for root, items in members.items():
        if len(items) == 1 or len(held := Counter(labels[items].tolist())) == 1:
            continue
        surest = {
            int(labels[item]): confidence[item] for item in sorted(items, key=confidence.item)
        }
        labels[items] = max(
            held, key=lambda it: (-conflicts(root, it), held[it], sizes[it], surest[it])
        )

    def urgency(root: int) -> tuple[int, int, float]:
        return -conflicts(root, labels[root]), len(members[root]), confidence[root]

    ends = ((left, right) for left, right, same in pins if not same)
    torn = {component[it] for pair in ends if labels[pair[0]] == labels[pair[1]] for it in pair}
    for new, root in enumerate(sorted(sorted(torn), key=urgency), start=len(sizes)):
        if conflicts(root, labels[root]):
            labels[members[root]] = new
    return Partition(labels)


def pinned_confidence(
    confidence: Floats, partition: Partition, before: Partition, pins: Sequence[Pin]
) -> Floats:
    """The confidences of `before`, but 1 for the items whose place the pins have settled.

    Those are the items that are pinned to a cluster mate, and those that pins have set apart.
    """
    alone = partition.sizes[partition.labels] == 1
    set_apart = alone & (before.sizes[before.labels] > 1)
    settled = confidence.copy()
    settled[[it for left, right, same in pins for it in (left, right) if same or set_apart[it]]] = 1
    return settled


def components(pins: Sequence[Pin]) -> dict[int, int]:
    """For each pinned item, one item that stands for all that are pinned to be the same."""
    parent = {item: item for left, right, _ in pins for item in (left, right)}

    def root(item: int) -> int:
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for left, right, same in pins:
        if same:
            parent[root(left)] = root(right)
    return {item: root(item) for item in parent}


def _chain(pins: Sequence[Pin], start: int, end: int) -> list[int]:
    """The shortest way from `start` to `end` along pins of "same"."""
    neighbours = defaultdict(list)
    for left, right, same in pins:
        if same:
            neighbours[left].append(right)
            neighbours[right].append(left)
    onward, queue = {end: end}, deque([end])
    while start not in onward:
        item = queue.popleft()
        reached = [other for other in neighbours[item] if other not in onward]
        onward |= dict.fromkeys(reached, item)
        queue.extend(reached)
    chain = [start]
    while chain[-1] != end:
        chain.append(onward[chain[-1]])
    return chain


def bridged(pins: Sequence[Pin], gone: Container[int]) -> tuple[list[Pin], list[Pin]]:
    """What pins still say of the other items once some are `gone`, and the pins that this replaces.

    If a = b and b = c, then a = c holds also without b.
    """
    component, left = components(pins), defaultdict(list)
    for item in sorted(component):
        if item not in gone:
            left[component[item]].append(item)
    added, replaced = [], []
    for one, other, same in pins:
        ours, theirs = left[component[one]], left[component[other]]
        if (one in gone or other in gone) and len({*ours[:2], *theirs[:2]}) > 1 and ours and theirs:
            added += (
                [pin(*it, True) for it in pairwise(ours)]
                if same
                else [pin(ours[0], theirs[0], False)]
            )
            replaced.append((one, other, same))
    return list(dict.fromkeys(added)), replaced
