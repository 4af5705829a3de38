"""The paper's lower bound, its two upper bounds and the gap between them."""

import math
from collections.abc import Iterable

import attrs
import numpy as np

from a3cnp.errors import InputError
from a3cnp.limits import MAX_ITEMS
from a3cnp.model.partition import Partition
from a3cnp.theory.allocation import Allocation, solve

_MOST_ITEMS_IN_A_MATRIX = 100
"""The matrix of shares is for reading or plotting, and grows with the square of the items."""
_LEAST_MARGIN = 1e-6
"""Closer to ½ than this, rounding errors swamp the divergences."""


@attrs.frozen(kw_only=True)
class Bounds:
    """What the paper says of one instance. None stands for a bound that is void."""

    d_star: float
    """D*, in nats an answer (Theorem 1)."""
    lower_bound: float
    """The mean answers that any δ-correct strategy needs: d(δ, 1 - δ) / D*."""
    allocation: list[list[float]] | None
    """λ*(σ; C) as a symmetric matrix whose upper triangle sums to 1; None above 100 items."""
    d_epsilon: float
    """The rate that `glr` reaches with D-tracking (Theorem 3)."""
    d_tilde: float
    """The rate that `z-hat` reaches with D-tracking (Theorem 4)."""
    upper_bound_glr: float | None
    """ln(1/δ) / `d_epsilon`. It bounds the mean answers only in the limit δ → 0."""
    upper_bound_z_hat: float | None
    """ln(1/δ) / `d_tilde`, in the same limit."""
    gap: float | None
    """`d_epsilon` / `d_tilde`."""
    gap_bound: float | None
    """The paper's explicit bound on `gap`."""
    gap_proxy: float
    """The largest share of any pair over the smallest, after the uniform mix."""


def bounds(
    sizes: Iterable[int],
    p: float,
    q: float,
    *,
    delta: float = 0.01,
    sigma: float = 1e-3,
    epsilon: float = 0.1,
) -> Bounds:
    """All that `a3cnp bound` prints, for clusters of these sizes. Raises `InputError`."""
    sizes = tuple(sizes)
    _check(sizes, p, q, delta, sigma, epsilon)
    in_order = tuple(sorted(sizes))
    d_star = solve(in_order, p, q, 0.0).rate
    optimum = solve(in_order, p, q, sigma)

    tracked = optimum.mixed(epsilon)
    least, most = tracked.extremes
    pair_count = optimum.pair_count
    separation = optimum.mixed(1.0).rate * pair_count  # The paper's A(C).
    d_epsilon = tracked.rate - sigma / 2 * tracked.norm
    d_tilde = least * separation - sigma / 2 * tracked.norm
    largest_norm = (1 - epsilon) ** 2 + (2 * epsilon - epsilon**2) / pair_count

    # From δ = ½ on, a guess is good enough and Theorem 1 says nothing.
    information = max(0.0, 1 - 2 * delta) * abs(math.log1p(-delta) - math.log(delta))
    return Bounds(
        d_star=d_star,
        lower_bound=information / d_star,
        allocation=_matrix(optimum, sizes),
        d_epsilon=d_epsilon,
        d_tilde=d_tilde,
        upper_bound_glr=_ratio(-math.log(delta), d_epsilon),
        upper_bound_z_hat=_ratio(-math.log(delta), d_tilde),
        gap=_ratio(d_epsilon, d_tilde),
        gap_bound=_ratio(most * separation, least * separation - sigma / 2 * largest_norm),
        gap_proxy=most / least,
    )


def _ratio(numerator: float, denominator: float) -> float | None:
    return numerator / denominator if denominator > 0 else None


def _matrix(allocation: Allocation, sizes: tuple[int, ...]) -> list[list[float]] | None:
    item_count = sum(sizes)
    if item_count > _MOST_ITEMS_IN_A_MATRIX:
        return None
    upper = np.zeros((item_count, item_count))
    upper[np.triu_indices(item_count, 1)] = allocation.by_pair(Partition.from_sizes(sizes))
    matrix: list[list[float]] = (upper + upper.T).tolist()
    return matrix


def _check(
    sizes: tuple[int, ...], p: float, q: float, delta: float, sigma: float, epsilon: float
) -> None:
    if min(sizes, default=1) < 1:
        raise InputError(f"sizes must each be at least 1, not {min(sizes)}.")
    if sum(sizes) < 2:
        raise InputError("sizes must hold at least two items; with fewer there is nothing to ask.")
    if sum(sizes) > MAX_ITEMS:
        raise InputError(f"sizes hold {sum(sizes):,} items, and the limit is {MAX_ITEMS:,}.")
    ranges = [
        ("p", p, 0.5 < p <= 1, "above 0.5 and at most 1"),
        ("q", q, 0 <= q < 0.5, "at least 0 and below 0.5"),
        ("p", p, p - 0.5 >= _LEAST_MARGIN, f"at least {_LEAST_MARGIN:f} above 0.5"),
        ("q", q, 0.5 - q >= _LEAST_MARGIN, f"at least {_LEAST_MARGIN:f} below 0.5"),
        ("delta", delta, 0 < delta < 1, "above 0 and below 1"),
        ("sigma", sigma, 0 <= sigma < math.inf, "a finite number, 0 or more"),
        ("epsilon", epsilon, 0 <= epsilon <= 1, "at least 0 and at most 1"),
    ]
    for name, value, holds, wanted in ranges:
        if not holds:
            raise InputError(f"{name} must be {wanted}, not {value}.")
