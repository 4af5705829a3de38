"""The built-in beliefs. A strategy has one, and all its parts speak from it.

Both plugins weigh answers by the model in `judges`. `bayes` (start at `belief`) learns its `prior`
from the answers, and `matcher` learns one from the items. Each says how sure a clustering is under
its own prior. `search` is the one local search, which projections and baselines use too.
"""

import a3cnp
from a3cnp_plugins.beliefs.bayes import Bayes
from a3cnp_plugins.beliefs.matcher import Matcher


@a3cnp.hookimpl
def a3cnp_beliefs() -> dict[str, type]:
    return {"bayes": Bayes, "matcher": Matcher}
