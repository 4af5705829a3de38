"""The built-in strategies."""

from collections.abc import Mapping

import a3cnp

_PAPER = {
    "projection": "hamming",
    "sampler": "d-tracking",
    "allocator": "sup-inf",
    "threshold": "beta",
}
_RANKING = {"projection": "correlation", "stopping": "every-pair"}
_PIVOTS = {"projection": "pivots", "sampler": "pivots"}


@a3cnp.hookimpl
def a3cnp_presets() -> dict[str, Mapping[str, object]]:
    return {
        "active-learning": {
            "projection": "predicted",
            "sampler": "uncertainty",
            "stopping": "plateau",
            "beliefs": "matcher",
        },
        "certified": {"projection": "posterior", "sampler": "focused", "stopping": "ledger"},
        "best-effort": {"projection": "posterior", "sampler": "sketch", "stopping": "confidence"},
        "a3cnp": {**_PAPER, "stopping": "z-hat"},
        "track-and-stop": {**_PAPER, "stopping": "glr"},
        "mixture": {"projection": "hamming", "sampler": "challenger", "stopping": "mixture"},
        "chen": {"projection": "hamming", "sampler": "chen", "stopping": "lil"},
        "entropy": {**_RANKING, "sampler": "entropy"},
        "maxexp": {**_RANKING, "sampler": "maxexp"},
        "qecc": {**_PIVOTS, "stopping": {"name": "pivots", "repeats": 1}},
        "kc-fb": {**_PIVOTS, "stopping": "pivots"},
    }
