"""Checks each value that a plugin returns, where it enters the framework.

A value that cannot lead to a right result is refused. One that can is let through with a warning,
so that a plugin which works today keeps working.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import attrs
import numpy as np

from a3cnp.config.strategy import Chosen
from a3cnp.errors import PluginError
from a3cnp.model.arrays import Floats
from a3cnp.model.items import Candidates
from a3cnp.model.partition import Estimate, Partition
from a3cnp.roles import Verdict

T = TypeVar("T")
Warn: TypeAlias = Callable[[str], None]

_ROUNDING = 1e-3
"""Sums of chances, and what a solver returns, may pass 0 or 1 by an error of up to this."""
_BLANKS = {"statistic": None, "threshold": None, "remaining": None, "share": 0}
"""A verdict's numbers, and what takes the place of a NaN in each."""


def blame(role: str, chosen: Chosen[Any], method: str, fault: str) -> str:
    return f'The {role} "{chosen.name}": {method}() {fault}.'


def with_methods(value: T, role: str, chosen: Chosen[Any], method: str, *needed: str) -> T:
    """`value`, which a plugin's `method` returned, provided that it has the `needed` methods."""
    if missing := [name for name in needed if not callable(getattr(value, name, None))]:
        fault = f"returned {_kind(value)}, which has no method {' or '.join(missing)}"
        raise PluginError(blame(role, chosen, method, fault))
    return value


def checked_estimate(value: Any, chosen: Chosen[Any], count: int, warn: Warn) -> Estimate:
    def say(fault: str) -> str:
        return blame("projection", chosen, "__call__", fault)

    if not all(hasattr(value, name) for name in ("partition", "p", "q")):
        raise PluginError(say(f"returned {_kind(value)}, not an Estimate"))
    estimate: Estimate = value
    _check_partition(estimate.partition, count, say, warn)
    if _is_nan(estimate.p) or _is_nan(estimate.q):
        warn(say("gave NaN for p or q"))
    if estimate.confidence is not None and not _are_chances(estimate.confidence, count):
        warn(say("gave confidences that are not one chance for each item, so they are not used"))
        return attrs.evolve(estimate, confidence=None)
    return estimate


def checked_verdict(value: Any, chosen: Chosen[Any], count: int, warn: Warn) -> Verdict:
    def say(fault: str) -> str:
        return blame("stopping rule", chosen, "verdict", fault)

    if not isinstance(value, Verdict):
        raise PluginError(say(f"returned {_kind(value)}, not a Verdict"))
    if _is_nan(value.stop):
        raise PluginError(say("gave NaN for stop"))
    if value.partition is not None and value.stop:
        _check_partition(value.partition, count, say, warn)
    for name, blank in _BLANKS.items():
        if _is_nan(getattr(value, name)):
            warn(say(f"gave NaN for {name}"))
            changes: dict[str, Any] = {name: blank}
            value = attrs.evolve(value, **changes)
    verdict: Verdict = value
    return verdict


def checked_allocation(value: Any, chosen: Chosen[Any], count: int, warn: Warn) -> Floats:
    def say(fault: str) -> str:
        return blame("allocator", chosen, "__call__", fault)

    pairs, shares = math.comb(count, 2), _as_numbers(value)
    if shares is None:
        raise PluginError(say(f"returned {_kind(value)}, not an array of numbers"))
    if shares.shape != (pairs,):
        raise PluginError(say(f"returned an array of shape {shares.shape}, for {pairs:,} pairs"))
    if not np.isfinite(shares).all():
        raise PluginError(say("gave a pair a share that is NaN or infinite"))
    if shares.min() < -_ROUNDING or not shares.any():
        warn(say("gave negative shares, or only zeros. They should be from 0 and sum to 1"))
    return shares


def checked_threshold(value: Any, chosen: Chosen[Any]) -> float:
    try:
        if not math.isnan(value):
            return float(value)
    except TypeError:
        pass
    raise PluginError(blame("threshold", chosen, "__call__", f"returned {value!r}, not a number"))


def checked_confidence(value: Any, chosen: Chosen[Any], count: int) -> Floats:
    if not _are_chances(value, count):
        fault = "did not return one chance, from 0 to 1, for each item"
        raise PluginError(blame("beliefs", chosen, "confidence", fault))
    chances: Floats = np.clip(np.asarray(value, dtype=float), 0, 1)
    return chances


def checked_candidates(value: Any, chosen: Chosen[Any], count: int) -> Candidates:
    if not isinstance(value, Candidates):
        fault = f"returned {_kind(value)}, not Candidates"
    elif not ((value.left >= 0) & (value.left < value.right) & (value.right < count)).all():
        fault = "gave a pair that is not two positions, the smaller first"
    elif value.score is not None and not np.isfinite(value.score).all():
        fault = "gave a score that is NaN or infinite"
    else:
        return value
    raise PluginError(blame("similarity", chosen, "nearest", fault))


def _check_partition(value: Any, count: int, say: Callable[[str], str], warn: Warn) -> None:
    if not isinstance(value, Partition):
        raise PluginError(say(f"gave {_kind(value)} as its partition, not a Partition"))
    if value.labels.shape != (count,):
        raise PluginError(say(f"gave {value.labels.size:,} labels for {count:,} items"))
    if value._had_noise_label:
        warn(
            say(
                "gave several items the label -1, so they form one cluster. If it means "
                '"in no cluster", as in scikit-learn, give each a label of its own'
            )
        )


def _are_chances(values: Any, count: int) -> bool:
    chances = _as_numbers(values)
    if chances is None or chances.shape != (count,):
        return False
    return bool((np.abs(chances - 0.5) < 0.5 + _ROUNDING).all())


def _as_numbers(value: Any) -> Floats | None:
    try:
        return None if value is None else np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        return None


def _is_nan(value: object) -> bool:
    return isinstance(value, (float, np.floating)) and math.isnan(value)


def _kind(value: object) -> str:
    return "None" if value is None else f"a {type(value).__name__}"
