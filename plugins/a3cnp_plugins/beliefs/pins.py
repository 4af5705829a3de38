"""Brings a clustering that was fitted to the answers alone into line with the pins.

People pin what they saw to be wrong, so pins are no fair sample of the judges' work. In the fit, a
few would make a careful judge look careless, and move rows that they have nothing to do with. So
they come afterwards, and reach only as far as they must:

- A pin of "different" on the one link that holds two parts of a cluster together parts them.
- A pin of "same" merges two clusters, unless other answers speak against that.
- Any other pin that does not hold yet moves a pinned item, the less firmly held one, and no other.

An item that is pinned both out of its cluster and into another is simply moved.
"""

from collections import defaultdict

import numpy as np

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.beliefs.judges import PINNED
from a3cnp_plugins.beliefs.moves import compact
from a3cnp_plugins.beliefs.pairs import Flags, Pairs, sums
from a3cnp_plugins.beliefs.search import local_search


def heed_pins(pairs: Pairs, labels: Ints, weights: Floats, rng: np.random.Generator) -> Ints:
    """`labels`, changed so that all the pins of `pairs` hold."""
    inside = pairs.inside(labels)
    parting, joining = (pairs.pinned < 0) & inside, (pairs.pinned > 0) & ~inside
    moved = _items_of(pairs, parting) & _items_of(pairs, joining)
    stays = ~(moved[pairs.left] | moved[pairs.right])
    labels = pairs.components(inside & (pairs.called_same | (parting & ~stays)))
    labels = _merged(pairs, labels, np.where(pairs.pinned > 0, 0, weights), joining & stays, rng)
    holding = np.where(pairs.inside(labels) & (pairs.pinned == 0), weights, 0)
    firmness = sums(np.append(pairs.left, pairs.right), np.tile(holding, 2), len(labels))
    # The lot breaks ties, so that the items' order decides nothing.
    return _moved(pairs, labels, firmness + 1e-6 * rng.random(len(labels)))


def _items_of(pairs: Pairs, chosen: Flags) -> Flags:
    return np.isin(np.arange(pairs.item_count), [pairs.left[chosen], pairs.right[chosen]])


def _merged(
    pairs: Pairs, labels: Ints, weights: Floats, joining: Flags, rng: np.random.Generator
) -> Ints:
    """Merge along the `joining` pairs, but never two clusters with negative weight between them."""
    between, count = ~pairs.inside(labels), int(labels.max()) + 1
    ends = np.sort([labels[pairs.left[between]], labels[pairs.right[between]]], axis=0)
    keys, which = np.unique(ends[0] * count + ends[1], return_inverse=True)
    against = sums(which, weights[between], len(keys)) < 0
    gains = np.where(against, -PINNED, sums(which, joining[between], len(keys)))
    return local_search(count, keys // count, keys % count, gains, rng)[labels]


def _moved(pairs: Pairs, labels: Ints, firmness: Floats) -> Ints:
    """Place each unit, which is a set of items that are pinned together, the firmest first.

    It follows its most firmly held item whose cluster has no unit that it differs from. If there
    is none, it stands alone.
    """
    labels, units = labels.copy(), pairs.components(pairs.pinned > 0)
    members: dict[int, list[int]] = defaultdict(list)
    for item in np.flatnonzero(_items_of(pairs, pairs.pinned != 0)).tolist():
        members[units.item(item)].append(item)
    rivals: dict[int, list[int]] = defaultdict(list)
    for one, other in units[np.array([pairs.left, pairs.right]).T[pairs.pinned < 0]].tolist():
        rivals[one].append(other)
        rivals[other].append(one)

    def turn(unit: int) -> tuple[bool, float]:
        """One that lies in one cluster has a better claim than one that has to move anyway."""
        return len(set(labels[members[unit]])) > 1, -firmness[members[unit]].sum()

    placed: dict[int, int] = {}
    for unit in sorted(members, key=turn):
        items, barred = members[unit], {placed.get(rival) for rival in rivals[unit]}
        options = [item for item in items if labels[item] not in barred]
        best = max(options, key=firmness.item, default=None)
        labels[items] = placed[unit] = len(labels) + unit if best is None else labels.item(best)
    return compact(labels)
