"""The built-in samplers."""

import a3cnp
from a3cnp_plugins.baselines.entropy import Entropy
from a3cnp_plugins.baselines.maxexp import Maxexp
from a3cnp_plugins.baselines.pivots import PivotSampler
from a3cnp_plugins.samplers.audit import AuditSampler
from a3cnp_plugins.samplers.chen import Chen
from a3cnp_plugins.samplers.focused import Focused
from a3cnp_plugins.samplers.sketch import Sketch
from a3cnp_plugins.samplers.tracking import Challenger, DTracking, Uniform
from a3cnp_plugins.samplers.uncertainty import Uncertainty


@a3cnp.hookimpl
def a3cnp_samplers() -> dict[str, type]:
    return {
        "audit": AuditSampler,
        "challenger": Challenger,
        "chen": Chen,
        "d-tracking": DTracking,
        "entropy": Entropy,
        "focused": Focused,
        "maxexp": Maxexp,
        "pivots": PivotSampler,
        "sketch": Sketch,
        "uncertainty": Uncertainty,
        "uniform": Uniform,
    }
