"""The built-in oracles."""

import a3cnp
from a3cnp_plugins.oracles.batch import Batch
from a3cnp_plugins.oracles.bernoulli import Bernoulli
from a3cnp_plugins.oracles.llm import LanguageModel
from a3cnp_plugins.oracles.panel import Panel
from a3cnp_plugins.oracles.recorded import Recorded


@a3cnp.hookimpl
def a3cnp_oracles() -> dict[str, type]:
    return {
        "batch": Batch,
        "bernoulli": Bernoulli,
        "llm": LanguageModel,
        "panel": Panel,
        "recorded": Recorded,
    }
