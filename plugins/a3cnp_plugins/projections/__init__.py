"""The built-in projections."""

import a3cnp
from a3cnp_plugins.projections.audit import Audited
from a3cnp_plugins.projections.hamming import Hamming
from a3cnp_plugins.projections.posterior import Posterior
from a3cnp_plugins.projections.predicted import Predicted


@a3cnp.hookimpl
def a3cnp_projections() -> dict[str, type]:
    return {"audit": Audited, "hamming": Hamming, "posterior": Posterior, "predicted": Predicted}
