"""What a plugin package can announce, and what it can observe.

Hooks are synchronous. Those that announce a role return a mapping from names, as users write
them in a configuration, to attrs classes whose fields are the plugin's options.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from a3cnp import roles
    from a3cnp.model.questions import Question
    from a3cnp.model.result import Result

hookspec = pluggy.HookspecMarker("a3cnp")
hookimpl = pluggy.HookimplMarker("a3cnp")

# mypy: disable-error-code="empty-body"


@hookspec
def a3cnp_similarities() -> Mapping[str, type[roles.Similarity]]:
    """Announce similarities, which find look-alike items and describe pairs."""


@hookspec
def a3cnp_beliefs() -> Mapping[str, type[roles.Beliefs]]:
    """Announce beliefs, which model the judges and say how sure each item's place is."""


@hookspec
def a3cnp_projections() -> Mapping[str, type[roles.Projection]]:
    """Announce projections, which turn evidence into a partition."""


@hookspec
def a3cnp_allocators() -> Mapping[str, type[roles.Allocator]]:
    """Announce allocators, which give each pair its share of the questions."""


@hookspec
def a3cnp_samplers() -> Mapping[str, type[roles.Sampler]]:
    """Announce samplers, which choose the next pair."""


@hookspec
def a3cnp_stopping_rules() -> Mapping[str, type[roles.StoppingRule]]:
    """Announce stopping rules, which turn answers into a verdict."""


@hookspec
def a3cnp_thresholds() -> Mapping[str, type[roles.Threshold]]:
    """Announce thresholds, which give the number that a rule's statistic must pass."""


@hookspec
def a3cnp_oracles() -> Mapping[str, type[roles.Oracle] | type[roles.SimpleOracle]]:
    """Announce oracles, which take questions and bring answers."""


@hookspec
def a3cnp_presets() -> Mapping[str, Mapping[str, Any]]:
    """Announce presets: named `[strategy]` tables."""


@hookspec
def a3cnp_on_answer(
    question: Question,
    same: bool | None,
    judge: str | None,
    progress: roles.Progress,
    summary: str | None,
) -> None:
    """Observe an oracle's answer, once the session has it. `same` is None for unsure."""


@hookspec
def a3cnp_on_result(result: Result) -> None:
    """Observe the result of a run or a replay, once its files are written."""
