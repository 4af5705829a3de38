"""The built-in beliefs, and the parts that all of them share.

`judges` is the one model of the judges, `search` the one local search, and `confidence` the one
confidence. They work on any prior for each pair. `bayes` adds its own in `prior`.
"""

import a3cnp
from a3cnp_plugins.beliefs.bayes import Bayes
from a3cnp_plugins.beliefs.matcher import Matcher


@a3cnp.hookimpl
def a3cnp_beliefs() -> dict[str, type]:
    return {"bayes": Bayes, "matcher": Matcher}
