"""The `uncertainty` sampler."""

from typing import ClassVar

import attrs

from a3cnp.roles import SamplerView, Sampling
from a3cnp_plugins.beliefs.matcher import ReadsMatcher


@attrs.frozen
class Uncertainty(ReadsMatcher):
    """Ask where the matcher is least sure and most pairs are at stake."""

    reads: ClassVar[tuple[str, ...]] = ("estimate",)

    def start(self, view: SamplerView) -> Sampling:
        from a3cnp_plugins.samplers.uncertainty.asking import Asking

        return Asking(view)
