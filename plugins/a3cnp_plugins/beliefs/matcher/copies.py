"""Items with identical content are one thing or all different things, and one answer tells which.

Most sets of copies are one thing, and are merged before all else. But 400 rows of "Unknown" are
not one person. The pair model sees how often a content is repeated, and a large set puts so many
pairs at stake that it is among the first to be asked about.
"""

from typing import NamedTuple, Self

import numpy as np

from a3cnp.roles import Ints
from a3cnp_plugins.beliefs.matcher.answers import FIRMEST, Answers, tempered
from a3cnp_plugins.beliefs.matcher.graph import Graph
from a3cnp_plugins.beliefs.matcher.pair_model import Prediction
from a3cnp_plugins.beliefs.pairs import sums


class Copies(NamedTuple):
    units: Ints
    """For each item, the first of the copies that it is merged with, or else itself."""
    prediction: Prediction
    """The pair model's, with the edges of a set of copies at the log-odds of the whole set."""
    probes: Ints
    """For each set, the place in `prediction` of an edge to ask about."""

    @classmethod
    def read(cls, graph: Graph, prediction: Prediction, answers: Answers) -> Self:
        count, pairs, units = graph.item_count, answers.pairs, np.arange(graph.item_count)
        places = np.flatnonzero(graph.is_copy[prediction.edges])
        # Where no table has duplicates of its own, copies compete for each other like any items.
        if graph.sources is not None or not len(places):
            return cls(units, prediction, places[:0])

        sets = graph.copies[graph.left[prediction.edges[places]]]
        edges = np.maximum(np.bincount(sets, minlength=count), 1)
        odds = sums(sets, prediction.log_odds[places], count) / edges
        inside = pairs.inside(graph.copies)
        heard = graph.copies[pairs.left[inside]]
        ratios = sums(heard, answers.ratios[inside].clip(-FIRMEST, FIRMEST), count)
        odds[heard] = tempered(odds[heard]) + ratios[heard]

        merged = odds[graph.copies] > 0
        merged[pairs.right[inside & ~pairs.inside(answers.cores)]] = False
        members = np.flatnonzero(merged)
        _, first, place = np.unique(graph.copies[members], return_index=True, return_inverse=True)
        units[members] = members[first][place]

        log_odds = prediction.log_odds.copy()
        log_odds[places] = odds[sets]
        unasked_first = np.argsort(np.isin(prediction.edges[places], answers.edges), kind="stable")
        probes = places[unasked_first][np.unique(sets[unasked_first], return_index=True)[1]]
        return cls(units, prediction._replace(log_odds=log_odds), probes)
