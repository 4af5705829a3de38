"""The chance that two groups are one, learned from the answers that fell between groups.

The chances of single edges do not settle it. Two halves of one cluster of handwritten digits and
two different digits both have likely edges between them, but the halves have many more. In one
table a third record seldom belongs with a matched pair, and in another it nearly always does. So a
second logistic regression weighs a link's edges, how many there are, and the sizes of its groups.
Its examples are the links that held an answer, as they were when they merged or were left apart.
"""

from typing import Self

import attrs
import numpy as np
from scipy.special import logit

from a3cnp.roles import Floats
from a3cnp_plugins.beliefs.matcher.agglomeration import (
    ANSWERS,
    CHANCE,
    EDGES,
    MASS,
    RATIO,
    VOLUME,
    Meetings,
)
from a3cnp_plugins.beliefs.matcher.answers import FIRMEST, tempered
from a3cnp_plugins.beliefs.matcher.regression import Prior, Regression

_PRIOR = Prior.of(
    # The log-odds of the edges' mean chance, which for two single items are the pair's own. The
    # pair model's prior shrinks them, and this weight learns by how much to stretch them again.
    (1.2, 0.4),
    (0.2, 0.3),  # How far the best edge is above that.
    (0.7, 0.5),  # The log of the share that are there of the edges that one cluster would have.
    (0.0, 0.5),  # The log of the smaller group's size.
    (0.0, 0.5),  # The log of the larger's.
    (0.0, 1.0),  # Whether either has several items.
    (0.0, 0.2),  # The intercept, which the pair model has already.
)
_MOST_ABOVE = 6.0
"""An edge that is so far above the mean is simply the only good one."""
_SUREST = 1e-6
"""Mean chances are kept this far from 0 and 1, where their log-odds would be infinite."""


@attrs.frozen(eq=False)
class LinkModel:
    ranked: Floats
    """The log-odds of the edges, from the least likely up, and a last one of 0 for no edge."""
    regression: Regression

    @classmethod
    def fit(cls, ranked: Floats, examples: Meetings) -> Self:
        ratios = examples.links.sums[:, RATIO].clip(-FIRMEST, FIRMEST)
        return cls(ranked, Regression.fit(_rows(ranked, examples), ratios, _PRIOR))

    def __call__(self, meetings: Meetings) -> tuple[Floats, Floats]:
        """The log-odds of each link given its answers, and the variance of the model's part."""
        sums, (one, other) = meetings.links.sums, meetings.cores.T
        odds, variance = self.regression.predict(_rows(self.ranked, meetings))
        odds[sums[:, EDGES] == 0] = 0
        # Two parts of one core are joined by answers, though perhaps only through a third part.
        implied = np.where((one == other) & (one >= 0), np.maximum(odds, 0) + FIRMEST, odds)
        return np.where(sums[:, ANSWERS] > 0, tempered(odds) + sums[:, RATIO], implied), variance


def _rows(ranked: Floats, meetings: Meetings) -> Floats:
    sums, sides = meetings.links.sums, meetings.sides
    one, other = sides[:, 0, MASS], sides[:, 1, MASS]
    volume, other_volume = sides[:, 0, VOLUME], sides[:, 1, VOLUME]
    edges = np.maximum(sums[:, EDGES], 1)
    mean = logit((sums[:, CHANCE] / edges).clip(_SUREST, 1 - _SUREST))
    # If the two groups' edges fell at random among them all, so many would lie between the two.
    expected = volume * other_volume / np.maximum(volume + other_volume, 1)
    columns = [
        mean,
        (ranked[meetings.links.best] - mean).clip(0, _MOST_ABOVE),
        np.log(edges / np.maximum(np.minimum(expected, one * other), edges)),
        np.log(np.minimum(one, other)),
        np.log(np.maximum(one, other)),
        one + other > 2,
        np.ones(len(mean)),
    ]
    return np.array(columns).T
