"""From the chances of pairs and the answers to clusters.

The items are agglomerated twice: with the link model's prior, which gives that model its examples,
and then with what it has learned. A merge is never undone, so at the end each item that no answer
holds in place may move to a cluster that suits it better.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from a3cnp.roles import Floats, Ints
from a3cnp_plugins.beliefs.matcher.agglomeration import (
    ANSWERS,
    EDGES,
    MASS,
    POSTERIOR,
    SIZE,
    VOLUME,
    Dendrogram,
    Groups,
    Links,
    Meetings,
    agglomerate,
)
from a3cnp_plugins.beliefs.matcher.answers import Answers
from a3cnp_plugins.beliefs.matcher.copies import Copies
from a3cnp_plugins.beliefs.matcher.graph import Graph
from a3cnp_plugins.beliefs.matcher.link_model import LinkModel
from a3cnp_plugins.beliefs.matcher.regression import Regression
from a3cnp_plugins.beliefs.pairs import Flags, components, sums

_SWEEPS = 2
"""How often items may move. The second sweep moves few, and a third next to none."""
_LEAST_TARGET = 3
"""Items move at once, and so only to clusters of this size, which will still be there."""
_LATE = 0.01
"""What an edge counts for in the order of merges, if it must wait: less than any usual link."""
_TABLE_BITS = 63
"""Tables beyond so many share a bit, which can only keep a few true matches from the model."""


class Units(NamedTuple):
    """What agglomeration starts from: single items and merged copies, and the links among them."""

    of_item: Ints
    cores: Ints
    """The answers' cores, with merged copies in the same one."""
    groups: Groups
    links: Links
    by_chance: Ints
    """The places in the prediction of the edges that `Links.best` ranks."""
    ranked: Floats
    """Their log-odds, and a last one of 0 for no edge."""
    by_doubt: Ints
    """The asked pairs that `Links.asked` ranks."""
    by_centrality: Ints
    """The items that `Groups.centre` ranks."""

    @classmethod
    def of(cls, graph: Graph, copies: Copies, answers: Answers) -> Self:
        count, items, pairs = graph.item_count, np.arange(graph.item_count), answers.pairs
        edges, chance = copies.prediction.edges, expit(copies.prediction.log_odds)
        left, right, touched = graph.left[edges], graph.right[edges], answers.touched
        centrality, typical = _centrality(
            count, left, right, chance * graph.shared_neighbours[edges]
        )
        # An item on the rim of its group may be a stray, whose answers say nothing of its
        # neighbours. So it merges last, when those have found their own clusters.
        late = touched & ~typical
        posterior = chance * np.where(late[left] | late[right], _LATE, 1)
        asked = answers.edges >= 0
        posterior[np.searchsorted(edges, answers.edges[asked])] = expit(answers.log_odds[asked])
        by_chance = np.argsort(copies.prediction.log_odds, kind="stable")
        by_doubt = np.argsort(answers.doubt, kind="stable")
        links = Links.joined(
            Links.of_edges(
                left[by_chance], right[by_chance], chance[by_chance], posterior[by_chance]
            ),
            Links.of_answers(pairs.left[by_doubt], pairs.right[by_doubt], answers.ratios[by_doubt]),
        ).between(copies.units)
        # The many edges between two sets of copies all say the same, so they count as one.
        links.sums[:, : POSTERIOR + 1] /= np.maximum(links.sums[:, [EDGES]], 1)

        joined = pairs.inside(answers.cores)
        cores = components(
            count,
            np.append(items, pairs.left[joined]),
            np.append(copies.units, pairs.right[joined]),
        )
        heard = sums(cores, touched, count)[cores]
        # A question about a member of the largest core builds on the most answers.
        by_centrality = np.lexsort((centrality, heard * typical))
        centre = np.empty_like(items)
        centre[by_centrality] = items
        tables = np.zeros_like(items)
        if graph.sources is not None:
            np.bitwise_or.at(tables, cores, 1 << graph.sources % _TABLE_BITS)
        singles = Groups(np.ones((count, 3)), np.where(heard > 0, cores, -1), tables[cores], centre)
        groups = singles.merged(copies.units)
        groups.sums[:, MASS] = groups.sums[:, SIZE] > 0
        ends = np.append(links.one, links.other)
        groups.sums[:, VOLUME] = sums(ends, np.tile(links.sums[:, EDGES], 2), count)
        ranked = np.append(copies.prediction.log_odds[by_chance], 0)
        return cls(copies.units, cores, groups, links, by_chance, ranked, by_doubt, by_centrality)

    def agglomerated(self, model: LinkModel) -> Dendrogram:
        return agglomerate(self.links, self.groups, self.of_item, lambda links: model(links)[0])


def _centrality(count: int, left: Ints, right: Ints, weights: Floats) -> tuple[Floats, Flags]:
    """Each item's total weight of edges, and whether that is as much as its neighbours have."""
    ends, others, weights = np.append(left, right), np.append(right, left), np.tile(weights, 2)
    totals = sums(ends, weights, count)
    return totals, totals**2 >= sums(ends, weights * totals[others], count)


class Places(NamedTuple):
    """The links from each unit to each cluster near it, and to its own with itself left out."""

    labels: Ints
    clusters: Groups
    meetings: Meetings
    home: Flags
    """Whether a link is to the unit's own cluster."""
    lead: Floats
    """The log-odds of that place against the present one; for a link `home`, of standing alone."""
    log_odds: Floats
    variance: Floats

    @classmethod
    def of(cls, units: Units, labels: Ints, model: LinkModel) -> Self:
        groups, clusters = units.groups, units.groups.merged(labels)
        links = Links.joined(
            units.links._replace(other=labels[units.links.other]),
            units.links._replace(one=units.links.other, other=labels[units.links.one]),
        ).summed()
        unit, cluster = links.one, links.other
        home = labels[unit] == cluster
        sides = np.stack([groups.sums[unit], clusters.sums[cluster]], axis=1)
        sides[home, 1] -= sides[home, 0]
        centres = np.column_stack([groups.centre[unit], clusters.centre[cluster]])
        meetings = Meetings(links, sides, centres, np.full_like(centres, -1))
        odds, variance = model(meetings)
        odds[~home & (groups.tables[unit] & clusters.tables[cluster] != 0)] = -np.inf
        at_home = sums(unit[home], odds[home], len(labels))
        lead = np.where(home, 0, odds) - at_home[unit]
        return cls(labels, clusters, meetings, home, lead, odds, variance)

    def moved(self, units: Units) -> Ints:
        """The labels once each unit that is in no core with another has taken its best place."""
        links, count = self.meetings.links, len(self.labels)
        free = sums(units.cores, units.groups.sums[:, MASS], count)[units.cores] == 1
        large = self.meetings.sides[:, 1, MASS] >= _LEAST_TARGET
        better = np.flatnonzero(
            ~self.home & (self.lead > 0) & (self.log_odds > 0) & free[links.one] & large
        )
        better = better[np.argsort(self.lead[better], kind="stable")]
        labels = self.labels.copy()
        labels[links.one[better]] = links.other[better]
        return labels[units.of_item]


class Clustering(NamedTuple):
    units: Units
    model: LinkModel
    tree: Dendrogram
    places: Places

    @classmethod
    def of(cls, units: Units, regression: Regression, *, movable: bool) -> Self:
        """`regression` is the link model's."""
        model = LinkModel(units.ranked, regression)
        tree = units.agglomerated(model)
        places = Places.of(units, tree.labels, model)
        for _ in range(_SWEEPS if movable else 0):
            labels = places.moved(units)
            if np.array_equal(labels, places.labels):
                break
            places = Places.of(units, labels, model)
        return cls(units, model, tree, places)


def learn_links(units: Units) -> tuple[Regression, Floats]:
    """The link model's regression, and its log-odds for each asked pair's link without that answer.

    Of the asked pairs in one link, only the least certain has such log-odds. The others have 0.
    """
    seen = Meetings.of(units.links.take(np.arange(0)), units.groups)
    if len(units.by_doubt):
        seen = units.agglomerated(LinkModel.fit(units.ranked, seen)).meetings
    examples = seen.take((seen.links.sums[:, ANSWERS] > 0) & (seen.links.sums[:, EDGES] > 0))
    regression = LinkModel.fit(units.ranked, examples).regression
    held_out = np.zeros(len(units.by_doubt))
    held_out[units.by_doubt[examples.links.asked]] = regression.held_out
    return regression, held_out
