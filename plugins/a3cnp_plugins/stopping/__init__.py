"""The built-in stopping rules."""

import a3cnp
from a3cnp_plugins.baselines.pivots import PivotRule
from a3cnp_plugins.baselines.quota import EveryPair
from a3cnp_plugins.stopping.audit import AuditRule
from a3cnp_plugins.stopping.confidence import Confidence
from a3cnp_plugins.stopping.glr import Glr, ZHat
from a3cnp_plugins.stopping.ledger import Ledger
from a3cnp_plugins.stopping.lil import Lil
from a3cnp_plugins.stopping.mixture import Mixture
from a3cnp_plugins.stopping.plateau import Plateau


@a3cnp.hookimpl
def a3cnp_stopping_rules() -> dict[str, type]:
    return {
        "audit": AuditRule,
        "confidence": Confidence,
        "every-pair": EveryPair,
        "glr": Glr,
        "ledger": Ledger,
        "lil": Lil,
        "mixture": Mixture,
        "pivots": PivotRule,
        "plateau": Plateau,
        "z-hat": ZHat,
    }
