"""The built-in projections."""

import a3cnp
from a3cnp_plugins.baselines.correlation import Correlation
from a3cnp_plugins.baselines.pivots import PivotProjection
from a3cnp_plugins.projections.audit import Audited
from a3cnp_plugins.projections.hamming import Hamming
from a3cnp_plugins.projections.posterior import Posterior
from a3cnp_plugins.projections.predicted import Predicted


@a3cnp.hookimpl
def a3cnp_projections() -> dict[str, type]:
    return {
        "audit": Audited,
        "correlation": Correlation,
        "hamming": Hamming,
        "pivots": PivotProjection,
        "posterior": Posterior,
        "predicted": Predicted,
    }
