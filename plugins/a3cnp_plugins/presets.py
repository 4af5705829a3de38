"""The built-in strategies."""

import a3cnp

_PAPER = {
    "projection": "hamming",
    "sampler": "d-tracking",
    "allocator": "sup-inf",
    "threshold": "beta",
}


@a3cnp.hookimpl
def a3cnp_presets() -> dict[str, dict[str, str]]:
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
    }
