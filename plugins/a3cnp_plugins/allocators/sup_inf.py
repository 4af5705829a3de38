"""The paper's allocation."""

import math
from typing import ClassVar

import attrs

from a3cnp.roles import Estimate, Floats, between, option
from a3cnp.theory import optimal_allocation
from a3cnp_plugins.every_pair import MAX_ITEMS

_STEP = 1.05
"""The shares hardly move when p or q moves 5% further from ½, so such estimates share them."""
_LEAST_MARGIN = 1e-3
"""At exactly ½ every allocation is as good as any other, and the solver has nothing to go by."""


@attrs.frozen
class SupInf:
    """The shares that best tell the estimate from its closest alternative: λ*(σ; C)."""

    max_items: ClassVar[int] = MAX_ITEMS

    sigma: float = attrs.field(
        default=1e-3,
        validator=between(0, math.inf, "[)"),
        metadata=option("The weight of the regulariser, which pulls the shares towards even."),
    )

    def __call__(self, estimate: Estimate) -> Floats:
        p, q = 0.5 + _rounded(estimate.p - 0.5), 0.5 - _rounded(0.5 - estimate.q)
        return optimal_allocation(estimate.partition, p, q, self.sigma)


def _rounded(margin: float) -> float:
    """A distance from ½ to within 2.5%, so that estimates which only drift share a solution."""
    steps = round(math.log(2 * max(margin, _LEAST_MARGIN), _STEP))
    return _STEP**steps / 2
