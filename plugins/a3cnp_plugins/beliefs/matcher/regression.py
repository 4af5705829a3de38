"""Bayesian logistic regression on labels that may be wrong.

A label is given as the log-likelihood ratio of its answers, so an example with log-odds z has the
likelihood σ(z)·exp(ratio) + 1 − σ(z). An example that the rest of the data contradict by far more
than its ratio is therefore taken for a slip, and stops pulling at the weights.

The posterior is Laplace's approximation: a Gaussian around the most likely weights. Its variance
tells where the model has seen too little, and gives each example's leave-one-out prediction with
no second fit. scikit-learn has neither that, nor a prior with a mean, nor such labels.
"""

from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from a3cnp.roles import Floats

Matrix: TypeAlias = NDArray[np.floating[Any]]

_STEPS = 25
"""Newton's method needs about six. The rest serve the few fits in which slips bend the loss."""
_HALVINGS = 12
"""A step that must be halved more often to lower the loss is too small to matter."""
_CLOSE_ENOUGH = 0.02
"""A step that moves no example's log-odds by more changes no chance by half a percent."""
_MODERATION = 0.1
"""The share of the variance that predictions allow for.

A Gaussian spreads evenly, but answers that separate well rule out one side only: weights may be
far larger than the most likely ones, and hardly smaller. With three times this share, the
confidences implied two to five times the items that were misplaced on clean tables.
"""


class Prior(NamedTuple):
    """Independent normal priors on the weights."""

    mean: Floats
    deviation: Floats
    stiffness: Floats
    """The extra precision, in units of the prior's own, that holds a weight back below zero."""

    @classmethod
    def of(cls, *weights: tuple[float, float]) -> Self:
        """From each weight's mean and deviation, with none held back."""
        mean, deviation = np.transpose(weights)
        return cls(mean, deviation, np.zeros(len(weights)))


class Regression(NamedTuple):
    weights: Floats
    root: Floats
    """A matrix R such that R·Rᵀ is the weights' covariance."""
    held_out: Floats
    """Each example's log-odds as the other examples predict it."""

    @classmethod
    def fit(cls, rows: Matrix, ratios: Floats, prior: Prior, shares: Floats | float = 1.0) -> Self:
        """`shares` is how much of an example each row counts for."""
        # The loss is not convex. Taking the labels at their word first, which is, keeps a prior
        # that is far off from explaining them all away as slips.
        loss = _Loss(rows.astype(np.float64), ratios, shares, prior, slips=False)
        weights = loss.minimised(prior.mean)
        loss = loss._replace(slips=True)
        weights = loss.minimised(weights)

        pull, curvature, hessian = loss.derivatives(weights)
        root = np.linalg.inv(np.linalg.cholesky(hessian)).T
        variance = np.square(loss.rows @ root).sum(axis=1)
        without = variance / np.maximum(1 - variance * curvature, 1e-3)
        return cls(weights, root, _moderated(loss.rows @ weights - without * pull, without))

    def predict(self, rows: Matrix) -> tuple[Floats, Floats]:
        """Each row's log-odds, which allow for the doubt about the weights, and their variance."""
        spread = rows @ self.root.astype(rows.dtype)
        variance = np.einsum("ij,ij->i", spread, spread).astype(np.float64)
        return _moderated(rows @ self.weights.astype(rows.dtype), variance), variance


class _Loss(NamedTuple):
    """Minus the logarithm of the posterior."""

    rows: Floats
    ratios: Floats
    shares: Floats | float
    prior: Prior
    slips: bool

    def __call__(self, weights: Floats) -> float:
        odds, (mean, deviation, stiffness) = self.rows @ weights, self.prior
        fit = np.logaddexp(0, odds + self.ratios) if self.slips else expit(self.ratios) * odds
        penalty = ((weights - mean) ** 2 + stiffness * np.minimum(weights, 0) ** 2) / deviation**2
        return float(np.sum(self.shares * (np.logaddexp(0, odds) - fit)) + penalty.sum() / 2)

    def derivatives(self, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """Each example's pull on its log-odds and its curvature, and the Hessian."""
        odds = self.rows @ weights
        chance = expit(odds)
        pull = self.shares * (expit(self.ratios + self.slips * odds) - chance)
        curvature = self.shares * chance * (1 - chance)
        precision = (1 + self.prior.stiffness * (weights < 0)) / self.prior.deviation**2
        return pull, curvature, np.diag(precision) + self.rows.T @ (self.rows * curvature[:, None])

    def minimised(self, weights: Floats) -> Floats:
        """By Newton's method from these weights."""
        mean, deviation, stiffness = self.prior
        for _ in range(_STEPS):
            pull, _, hessian = self.derivatives(weights)
            held = (weights - mean + stiffness * np.minimum(weights, 0)) / deviation**2
            step, before = np.linalg.solve(hessian, self.rows.T @ pull - held), self(weights)
            done = np.abs(self.rows @ step).max(initial=0) < _CLOSE_ENOUGH
            for _ in range(_HALVINGS):
                if self(weights + step) <= before:
                    break
                step /= 2
            weights = weights + step
            if done:
                break
        return weights


def _moderated(log_odds: Matrix, variance: Floats) -> Floats:
    """The log-odds of the mean chance, where the log-odds are normal (MacKay's approximation)."""
    moderated: Floats = log_odds / np.sqrt(1 + np.pi / 8 * _MODERATION * variance)
    return moderated
