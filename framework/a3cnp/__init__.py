"""Group items by asking noisy judges whether two are the same.

These names are for users. Plugin authors also have `a3cnp.roles`, `a3cnp.theory`,
`a3cnp.tables`, `a3cnp.web` and `a3cnp.testing`. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from a3cnp.api.auditing import audit
    from a3cnp.api.clustering import acluster, cluster, run
    from a3cnp.api.replaying import replay
    from a3cnp.api.session import Session
    from a3cnp.api.sweeping import sweep
    from a3cnp.discovery.hooks import hookimpl
    from a3cnp.errors import InputError
    from a3cnp.model.questions import Question
    from a3cnp.model.result import Result, Status

__all__ = [
    "InputError",
    "Question",
    "Result",
    "Session",
    "Status",
    "acluster",
    "audit",
    "cluster",
    "hookimpl",
    "replay",
    "run",
    "sweep",
]

# Imported on first use, so that `a3cnp --help` does not wait for numpy.
_HOMES = {
    "InputError": "errors",
    "Question": "model.questions",
    "Result": "model.result",
    "Session": "api.session",
    "Status": "model.result",
    "acluster": "api.clustering",
    "audit": "api.auditing",
    "cluster": "api.clustering",
    "hookimpl": "discovery.hooks",
    "replay": "api.replaying",
    "run": "api.clustering",
    "sweep": "api.sweeping",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in ("roles", "tables", "testing", "theory", "web"):
            return import_module(f"a3cnp.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'a3cnp' has no attribute {name!r}")
        return getattr(import_module(f"a3cnp.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
