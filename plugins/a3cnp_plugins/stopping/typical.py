"""The problem that a rule supposes when it forecasts its answers before the first question."""

import math

TYPICAL_ERROR = 0.1
"""Paid crowds err about this often. Careful people take fewer answers, and hard items more."""


def typical_cluster_count(item_count: int) -> int:
    """Midway, as ratios go, between one cluster and one for each item."""
    return math.isqrt(item_count)
