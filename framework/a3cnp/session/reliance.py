"""Objects to a clustering that a judge who misread an item could have decided.

This is for rules with no guard of their own. `theory.support` has the test.
"""

from collections.abc import Sequence

from a3cnp.errors import some
from a3cnp.model.evidence import Log
from a3cnp.model.partition import Partition
from a3cnp.roles import Guarantee
from a3cnp.theory import thinly_supported


def reliance(
    log: Log, partition: Partition, guarantee: Guarantee, delta: float, names: Sequence[str]
) -> list[str]:
    """A sentence that names the items and clusters which rest on too few judges, if any do."""
    claims = [
        names[one] if one == other else f"{names[one]} against {names[other]}"
        for one, other in thinly_supported(log, partition, guarantee.error_ceiling, delta)
    ]
    finding = (
        f"too few judges stand behind the place of {some(claims)}. A judge who misreads an item "
        "is wrong on all its pairs, so more answers from the same judges prove nothing."
    )
    return [finding] if claims else []
